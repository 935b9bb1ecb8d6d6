"""Whether a job could get from each step to the next in time, were it the fleet's only one.

The search follows the job from step to step, and keeps for each workstation and place the most **slack**: the seconds
of driving and transfers that are left before an item is stale. A step at a fixed place starts the slack anew. A
process on board adds to it, as the robot drives on meanwhile. Only an item that the very next step needs is counted,
so no job that can be done is refused.
"""

import math
from collections.abc import Sequence

from mws_core.errors import Fault
from mws_core.model.jobs import Job, Process, StepKey
from mws_core.model.stations import Station
from mws_core.rules.abilities import Abilities, Workstations, members

_PLENTY = 1e15
"""The slack where nothing ages. It is finite, so that a way that does not exist still takes more."""
_ROUNDING = 1e-6

_Slacks = dict[tuple[int, str | None], float]
"""By a workstation's number and the place of its last stop with the job, which is None before the first."""


def transit_fault(
    job: Job, order: Sequence[StepKey], doers: Sequence[Sequence[int]], takers: Workstations, abilities: Abilities
) -> Fault | None:
    """Why `job` cannot be driven, or kept fresh, with its steps in this `order`; None if it may.

    Args:
        job: A job that has not begun.
        order: All its steps.
        doers: For each of them, the numbers of the workstations that may do it.
        takers: The workstations that the job may be passed to.
        abilities: Says who meets whom, and how long each robot takes for a way.
    """
    slacks: _Slacks = {(number, _place_of(abilities, number)): _PLENTY for number in doers[0]}
    for position, key in enumerate(order):
        if position:
            _pass_on(slacks, takers, abilities)
        arrivals = _arrivals(job, key, doers[position], slacks, abilities)
        best = max(arrivals.values(), default=-math.inf)
        if best < -_ROUNDING:
            return _fault(job, order[position - 1], key, -best)
        is_needed_next = position + 1 < len(order) and key in job.prerequisites[order[position + 1]]
        keeps = min(job.fresh_for(key), _PLENTY) if is_needed_next else _PLENTY
        slacks = {}
        for (number, place), slack in arrivals.items():
            if slack >= -_ROUNDING:
                drives_on = key[0] == "process" and abilities.robots >> number & 1
                slacks[number, place] = keeps + (slack + job.steps[key].duration if drives_on else 0)
    return None


def _place_of(abilities: Abilities, number: int) -> str | None:
    workstation = abilities.workstations[number]
    return workstation.location if isinstance(workstation, Station) else None


def _drive(abilities: Abilities, robot: int, source: str | None, target: str) -> float:
    return 0 if source is None else abilities.sites[robot].travel(source, target)


def _pass_on(slacks: _Slacks, takers: Workstations, abilities: Abilities) -> None:
    """Add to `slacks` wherever transfers can bring the job, by correcting labels until none improves."""
    pending = list(slacks)
    while pending:
        number, place = pending.pop(0)
        for target, visitors in abilities.visitors.items():
            station = abilities.workstations[target]
            assert isinstance(station, Station)
            slack = slacks[number, place] - station.transfer
            if target == number:
                receivers = visitors & takers
            elif visitors >> number & 1:
                receivers = 1 << target & takers
                slack -= _drive(abilities, number, place, station.location)
            else:
                continue
            for receiver in members(receivers):
                if slack > slacks.get((receiver, station.location), -math.inf):
                    slacks[receiver, station.location] = slack
                    pending.append((receiver, station.location))


def _arrivals(job: Job, key: StepKey, doers: Sequence[int], slacks: _Slacks, abilities: Abilities) -> _Slacks:
    """The slack that is left as step `key` starts, on each workstation that may do it."""
    step = job.steps[key]
    found: _Slacks = {}
    for (number, place), slack in slacks.items():
        if number not in doers:
            continue
        if isinstance(step, Process):
            found[number, place] = slack
        else:
            left = slack - _drive(abilities, number, place, step.location)
            found[number, step.location] = max(left, found.get((number, step.location), -math.inf))
    return found


def _fault(job: Job, maker: StepKey, user: StepKey, excess: float) -> Fault:
    if math.isinf(excess):
        return Fault(user, f"cannot be driven: no way leads on from {maker[0]} {maker[1]} to {user[0]} {user[1]}")
    limit = job.fresh_for(maker)
    item = f'"{job.steps[maker].item}"' if job.steps[maker].item else f"the item of {maker[0]} {maker[1]}"
    wait = f"at best it is {limit + excess:.6g} s old when {user[0]} {user[1]} starts"
    return Fault((*maker, "fresh_for"), f"cannot be kept fresh: {item} keeps for {limit:g} s, but {wait}")
