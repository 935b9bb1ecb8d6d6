"""The time zone in which a site's times of day are meant."""

import importlib.resources
import warnings
from datetime import datetime, timedelta, timezone
from functools import cache
from pathlib import Path
from typing import Annotated
from zoneinfo import TZPATH, ZoneInfo, available_timezones

from pydantic import AfterValidator

from mws_core.errors import near_match, shown

_LOCALTIME = Path("/etc/localtime")
_FAR_YEAR = 2037
"""So far ahead that only a zone's present rules apply."""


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
            return ZoneInfo(tzlocal.get_localzone_name() or name_of_zone_file(_LOCALTIME))
    except (KeyError, OSError, ValueError):
        return ZoneInfo("UTC")


def name_of_zone_file(path: Path) -> str:
    """The name of the zone whose clocks go like those of the TZif file at `path`. Raises OSError or ValueError.

    A container gets the host's /etc/localtime as a plain file, which holds no name, and browsers need one. Of the zones
    with the same rules today, this is the one that has agreed most in the past.
    """
    with path.open("rb") as file:
        wanted = ZoneInfo.from_file(file)

    def misses(name: str, moments: list[datetime]) -> int:
        zone = ZoneInfo(name)
        return sum(moment.astimezone(zone).utcoffset() != moment.astimezone(wanted).utcoffset() for moment in moments)

    far_off = datetime(_FAR_YEAR, 1, 1, tzinfo=timezone.utc)
    future = [far_off + timedelta(days=day) for day in range(0, 366, 3)]
    past = [far_off - timedelta(weeks=week) for week in range(0, 100 * 52, 4)]
    alike = [name for name in ("UTC", *_distinct_zones()) if not misses(name, future)]
    if not alike:
        raise ValueError(f"no known time zone goes like {path}")
    return min(alike, key=lambda name: misses(name, past))


def _distinct_zones() -> list[str]:
    """One name for each zone whose clocks have differed from all others' since 1970."""
    tables = (Path(folder, "zone1970.tab") for folder in TZPATH)
    table = next(filter(Path.exists, tables), None) or importlib.resources.files("tzdata") / "zoneinfo/zone1970.tab"
    return [line.split("\t")[2] for line in table.read_text("utf-8").splitlines() if not line.startswith("#")]
