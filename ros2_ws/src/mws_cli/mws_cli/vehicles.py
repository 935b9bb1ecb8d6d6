"""Which VDA 5050 vehicles the brokers of a scenario have heard."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from mws_cli.diagnosis import Finding
from mws_core import InputError, Scenario
from mws_core.errors import printable
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050 import wire
from mws_executor.bases.vda5050.roadmap import Roadmap, Spot
from mws_executor.bases.vda5050.survey import Sighting, survey


def examine_vehicles(scenario: Scenario, seconds: float) -> Iterator[Finding]:
    """One finding for each vehicle of `scenario`, and for each other that is heard within `seconds` at its broker.

    Raises InputError if the scenario has none.
    """
    by_link: dict[object, dict[str, Vda5050Settings]] = defaultdict(dict)
    for robot in scenario.robots:
        base = robot.base
        if isinstance(base, Vda5050Settings):
            by_link[base.broker, base.credentials, base.ca_file, base.prefix][robot.name] = base
    if not by_link:
        raise InputError("no robot of the scenario has a `base` of the type vda5050")
    for bases in by_link.values():
        yield from _examine_broker(scenario, bases, seconds)


def _examine_broker(scenario: Scenario, bases: Mapping[str, Vda5050Settings], seconds: float) -> Iterator[Finding]:
    first = next(iter(bases.values()))
    found = survey(first, seconds)
    if found.trouble:
        yield Finding("the broker", found.trouble, f"Until that is mended, {', '.join(bases)} cannot be commanded.")
        return
    yield Finding("the broker", f"at {first.broker}")
    for name, base in bases.items():
        yield _vehicle(scenario, name, base, found.vehicles.get(base.topic))
    named = {robot.base.topic for robot in scenario.robots if isinstance(robot.base, Vda5050Settings)}
    for topic in sorted(found.vehicles.keys() - named):
        yield Finding("another vehicle", printable(f"{topic} {_described(found.vehicles[topic])}"))


def _vehicle(scenario: Scenario, name: str, base: Vda5050Settings, sighting: Sighting | None) -> Finding:
    if sighting is None:
        mend = "Switch it on, or compare `prefix`, `manufacturer` and `serial` with any other vehicle below."
        return Finding(name, f"{base.topic} is not heard", mend)
    state = sighting.state
    mend = ""
    if sighting.malformed:
        mend = "It must speak VDA 5050 version 2.0 or 2.1."
    elif state:
        [start] = (robot.start for robot in scenario.robots if robot.name == name)
        mend = _misplacement(Roadmap(scenario.site, base), state.agv_position, start) or state.hindrance
    elif sighting.connection and not sighting.connection.is_online:
        mend = "Switch it on, and see that it can reach the broker."
    return Finding(name, printable(f"{base.topic} {_described(sighting)}"), printable(mend))


def _misplacement(roadmap: Roadmap, position: wire.Position | None, start: str) -> str | None:
    """Why `position` is not on the lanes of a robot with this `start`; None if it is."""
    if position is None or roadmap.doubt(position):
        return roadmap.doubt(position)
    return roadmap.astray(position, roadmap.find(position, Spot(start, start), (), radius=0))


def _described(sighting: Sighting) -> str:
    state = sighting.state
    if sighting.malformed:
        return f"is heard, but {sighting.malformed}"
    if state is None:
        word = sighting.connection.connection_state if sighting.connection else "nothing"
        return f"last said {word}, and has sent no state meanwhile"
    charge = "" if state.charge is None else f", with {state.charge:.0%} of its battery"
    return f"is in {state.operating_mode} mode{charge}"
