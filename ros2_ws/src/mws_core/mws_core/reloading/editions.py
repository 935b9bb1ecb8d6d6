"""A scenario as an edition, and back. An edition holds the site itself, so it needs no map file."""

import hashlib
import json

from pydantic import ValidationError

from mws_core.errors import from_validation
from mws_core.protocol.editions import Edition
from mws_core.scenario import Scenario


def edition_of(scenario: Scenario) -> Edition:
    """All of `scenario` but its jobs, which are the queue's alone."""
    text = scenario.model_dump_json(by_alias=True, exclude={"jobs"})
    return Edition(hashlib.sha256(text.encode()).hexdigest()[:16], text)


def scenario_in(text: str) -> Scenario:
    """The scenario whose JSON is `text`. Raises InputError, as for a plug-in that this computer lacks."""
    try:
        return Scenario.model_validate_json(text)
    except ValidationError as error:
        raise from_validation(error, "the server's scenario", Scenario) from None


def names_in(edition: Edition) -> list[str]:
    """The names of an edition's robots, and stations with machines. Unlike `scenario_in`, this needs no plug-in."""
    content = json.loads(edition.text)
    stations = [station for station in content["stations"] if station["machines"]]
    return [workstation["name"] for workstation in (*content["robots"], *stations)]
