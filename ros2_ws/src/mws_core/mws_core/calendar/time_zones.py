"""The time zone in which a site's times of day are meant."""

import warnings
from functools import cache
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator

from mws_core.errors import near_match, shown


def _known(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, OSError, ValueError):
        names = available_timezones()
        cities = {known.rpartition("/")[2]: known for known in sorted(names)}
        near = near_match(name, names) or cities.get(near_match(name, cities) or "")
        hint = f'did you mean "{near}"?' if near else "write a name such as Europe/Berlin"
        raise ValueError(f"{shown(name)} is no time zone; {hint}") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known)]
"""A name from the IANA time zone database, such as Europe/Berlin."""


@cache
def zone_named(name: str | None) -> ZoneInfo:
    """The zone of this name; with None, that of this computer, or UTC where it has none."""
    if name:
        return ZoneInfo(name)
    import tzlocal

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a container that has no zone
            return ZoneInfo(tzlocal.get_localzone_name() or "UTC")
    except (KeyError, OSError, ValueError):
        return ZoneInfo("UTC")
