"""Plans as lists of operations, and back."""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from mws_core import Action, Plan, StepKey
from mws_planner.search.tables.model import Table
from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.state import COLLECT, DROP, OPERATION, PROCESS, SERVICE, STOP
from mws_planner.stations.kernels.tables import BATTERY, NONE

_ROUNDING = 1e-6
_TRANSFERS: dict[int, Literal["drop", "collect"]] = {DROP: "drop", COLLECT: "collect"}


class _Operation(NamedTuple):
    """What `describe` needs of an operation, after its `rank` among the actions of the plan that it comes from."""

    rank: int
    kind: int
    job: int
    subject: int
    holder: int
    follows: bool = True
    is_last: bool = False
    duration: float = 0


def operations_of(encoding: StationEncoding, plan: Plan | None) -> tuple[Table, list[int]]:
    """What still holds of an earlier `plan` as a list of operations, and the numbers of the jobs that it lacks.

    A job is kept if the rest of its chain leads on from where it is now, by the rules. A basket is kept whole or not.
    """
    actions = sorted(plan.actions, key=attrgetter("start")) if plan else []
    numbers = {name: number for number, name in enumerate(encoding.names)}
    by_job = defaultdict(list)
    kept: list[_Operation] = []
    for rank, action in enumerate(actions):
        if action.job:
            by_job[action.job].append((rank, action))
        elif action.type != "move" and (service := _service(encoding, rank, action, numbers.get(action.robot))):
            kept.append(service)
    chains = [_chain(encoding, number, by_job[job.id], numbers) for number, job in enumerate(encoding.jobs)]
    baskets = encoding.model.jobs["basket"].tolist()
    broken = {basket for basket, chain in zip(baskets, chains, strict=True) if not chain} - {NONE}
    missing = []
    for number, chain in enumerate(chains):
        if chain and baskets[number] not in broken:
            kept += chain
        else:
            missing.append(number)
    kept.sort()
    operations = np.zeros(len(kept), OPERATION)
    for name, column in list(zip(_Operation._fields, zip(*kept, strict=True), strict=False))[1:]:
        operations[name] = column
    return operations, missing


def _service(encoding: StationEncoding, rank: int, action: Action, robot: int | None) -> _Operation | None:
    supply = BATTERY if action.type == "charge" else encoding.fleet.stocks.get(action.stock, NONE)
    source = encoding.fleet.source_numbers.get((supply, action.location))
    if source is None or robot is None or robot >= encoding.model.robots:
        return None
    if encoding.model.source_free[robot, source] == math.inf:
        return None
    return _Operation(rank, SERVICE, NONE, source, robot, duration=action.duration)


def _chain(
    encoding: StationEncoding, job: int, actions: Sequence[tuple[int, Action]], numbers: dict[str, int]
) -> list[_Operation]:
    """The operations of `job` among these ranked `actions` of its own; none unless they do all that is left of it."""
    steps = encoding.step_numbers[job]
    holder = encoding.holders[job]
    if holder != NONE:
        actions = _still_to_come(actions, steps, encoding.names[holder])
    order = tuple(action.step for _, action in actions if action.is_step)
    index = next((index for index, own in enumerate(encoding.itineraries[job]) if own.order == order), None)
    if index is None or not actions or len(actions) > encoding.longest_chains[job]:
        return []
    _, distances, takers = encoding.itineraries[job][index]
    prerequisites = encoding.jobs[job].prerequisites
    visitors = encoding.chains.abilities.visitors
    chain: list[_Operation] = []
    done = 0
    for rank, action in actions:
        doer = numbers.get(action.robot, NONE)
        if doer == NONE:
            return []
        if action.is_step:
            if holder not in (NONE, doer) or distances[done][doer] > 0:
                return []
            follows = not chain or chain[-1].kind >= DROP or order[done - 1] in prerequisites[order[done]]
            kind = PROCESS if action.type == "process" else STOP
            chain.append(_Operation(rank, kind, job, steps[order[done]], doer, follows))
            holder = doer
            done += 1
            continue
        station = numbers.get(action.station, NONE)
        giver, taker = (doer, station) if action.type == "drop" else (station, doer)
        if giver != holder or not visitors.get(station, 0) >> doer & 1 or not takers >> taker & 1:
            return []
        chain.append(_Operation(rank, DROP if action.type == "drop" else COLLECT, job, station, doer))
        holder = taker
    if distances[-1][holder] > 0 or chain[-1].kind == COLLECT:
        return []
    chain[-1] = chain[-1]._replace(is_last=True)
    return chain


def _still_to_come(
    actions: Sequence[tuple[int, Action]], steps: dict[StepKey, int], holder: str
) -> list[tuple[int, Action]]:
    """A job's `actions` without its started steps, and without the transfers that have brought it to its `holder`."""
    left = [(rank, action) for rank, action in actions if not action.is_step or action.step in steps]
    first = 0
    for index, (_, action) in enumerate(left):
        if action.is_step:
            break
        if holder == (action.station if action.type == "drop" else action.robot):
            first = index + 1
    return left[first:]


class TimedActions:
    """The actions of a timed list of `operations`, whose `nodes` include the robots' finishes.

    Attributes:
        actions: By start, and at equal times in the order of the list.
        late_starts: The steps that must not start before their time.
    """

    def __init__(self, encoding: StationEncoding, operations: Table, nodes: Table) -> None:
        self._encoding = encoding
        self._starts: list[float] = nodes["start"].tolist()
        self._drives: list[float] = nodes["drive"].tolist()
        self._is_late: list[bool] = nodes["starts_late"].tolist()
        robots = encoding.model.workstations[: encoding.model.robots]
        self._places: list[int] = robots["place"].tolist()
        self._free: list[float] = robots["free"].tolist()
        self._actions: list[Action] = []
        self._served = [-math.inf] * len(encoding.names)
        """By workstation, when its last charge or refill ended."""
        self.late_starts: list[tuple[str, StepKey]] = []
        if encoding.model.perishable:
            self._make_just_in_time(operations, nodes)
        columns = (operations[name].tolist() for name in ("kind", "job", "subject", "holder", "place", "duration"))
        for position, row in enumerate(zip(*columns, strict=True)):
            self._add(position, *row)
        for robot, end in enumerate(robots["end"].tolist()):
            if end < len(encoding.fleet.places):
                self._move(len(operations) + robot, robot, end, is_timed=False)
        self.actions = tuple(sorted(self._actions, key=attrgetter("start")))

    def _make_just_in_time(self, operations: Table, nodes: Table) -> None:
        """Let each perishable process at a station end as its collector comes, where its machine allows that."""
        steps = self._encoding.model.steps
        for collect in np.flatnonzero(operations["kind"] == COLLECT)[::-1].tolist():
            maker = int(nodes["job_previous"][collect])
            if maker == NONE or operations["kind"][maker] != PROCESS:
                continue
            step = steps[operations["subject"][maker]]
            if step["fresh_for"] == math.inf or step["needs_fresh"]:
                continue
            following = int(nodes["machine_next"][maker])
            end = min(self._starts[collect], math.inf if following == NONE else self._starts[following])
            start = end - float(step["duration"])
            if start > self._starts[maker] + _ROUNDING and step["duration"] > 0:
                self._starts[maker] = start
                self._is_late[maker] = True

    def _add(self, position: int, kind: int, job: int, subject: int, holder: int, place: int, duration: float) -> None:
        encoding = self._encoding
        name = encoding.names[holder]
        start = self._starts[position]
        location = ""
        if kind != PROCESS:
            # A robot comes to a dish as it is ready, and to a charger as it is free.
            self._move(position, holder, place, is_timed=kind in (COLLECT, SERVICE))
            self._free[holder] = start + duration
            location = encoding.fleet.places[place]
        if kind == SERVICE:
            self._served[holder] = start + duration
            self._actions.append(self._service(name, start, duration, subject, location))
        elif kind in _TRANSFERS:
            job_id = encoding.jobs[job].id
            station = encoding.names[subject]
            self._actions.append(Action(name, _TRANSFERS[kind], start, duration, job_id, 0, location, station=station))
        else:
            key = encoding.keys[subject]
            own = encoding.jobs[job]
            machine = own.process[key[1]].machine if kind == PROCESS else ""
            self._actions.append(Action(name, key[0], start, duration, own.id, key[1], location, machine))
            if self._is_late[position] or (kind == PROCESS and abs(start - self._served[holder]) < _ROUNDING):
                self.late_starts.append((own.id, key))

    def _service(self, name: str, start: float, duration: float, source: int, location: str) -> Action:
        supply = self._encoding.model.sources["supply"][source]
        if supply == BATTERY:
            return Action(name, "charge", start, duration, location=location)
        stock = list(self._encoding.fleet.stocks)[supply - 1]
        return Action(name, "refill", start, duration, location=location, stock=stock)

    def _move(self, position: int, robot: int, place: int, is_timed: bool) -> None:
        """Add the drive to the node at `position`. It begins at once, unless it `is_timed` to end as that starts."""
        if place == self._places[robot]:
            return
        drive = self._drives[position]
        start = self._free[robot]
        if is_timed and self._starts[position] - drive > start + _ROUNDING:
            start = self._starts[position] - drive
        location = self._encoding.fleet.places[place]
        self._actions.append(Action(self._encoding.names[robot], "move", start, drive, location=location))
        self._places[robot] = place
