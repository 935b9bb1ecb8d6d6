"""What an order asks of the robot that takes it, as far as that robot's place matters."""

from collections.abc import Mapping
from typing import NamedTuple

from mws_core import Job, Process, Scenario, StepKey


class Call(NamedTuple):
    """A robot with these `machines` and `stocks` is to come to `place`, where it can begin in `lead` seconds or later.

    Example. A meal calls to the kitchen with no lead. A coffee that brews for 35 s calls to its customer with a lead
    of 35 s, so it is served as soon from anywhere within 35 s of there. A page that only a station can print calls
    to that station, with the time that it takes to print.
    """

    place: str
    lead: float
    machines: tuple[str, ...]
    stocks: tuple[str, ...] = ()


def fixed_machines(scenario: Scenario) -> dict[str, str]:
    """By machine that only stations have, the place of the first of them."""
    carried = {machine for robot in scenario.robots for machine in robot.machines}
    return {
        machine: station.location
        for station in reversed(scenario.stations)
        for machine in station.machines
        if machine not in carried
    }


def call_of(job: Job, fixed: Mapping[str, str]) -> Call | None:
    """The call to the stop of `job` that can begin first, or None. `fixed` is what `fixed_machines` gives."""
    ends: dict[StepKey, float] = {}
    stops = []
    stocks: set[str] = set()
    for key, needed in job.prerequisites.items():
        step = job.steps[key]
        start = max([step.not_before or 0, *(ends[other] for other in needed)])
        ends[key] = start + step.duration
        if isinstance(step, Process) and step.machine in fixed:
            stops.append((fixed[step.machine], ends[key]))
            continue
        stocks.update(step.uses)
        if not isinstance(step, Process):
            stops.append((step.location, start))
    if not stops:
        return None
    place, lead = min(stops, key=lambda stop: stop[1])
    return Call(place, lead, tuple(sorted(job.machines - fixed.keys())), tuple(sorted(stocks)))
