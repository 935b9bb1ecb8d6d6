"""The validator's check that a job passes from one workstation to the next by the rules."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mws_core.model.jobs import Job
from mws_core.model.plan import Action
from mws_core.model.problem import Problem


class Stay(NamedTuple):
    """A job's time with one workstation. A transfer belongs to the robot's stay.

    Attributes:
        holder: The workstation's name.
        actions: Those of the job, in order of time.
        is_under_way: Whether the stay began before time 0.
    """

    holder: str
    actions: list[Action]
    is_under_way: bool = False


def stays_of(actions: Sequence[Action], holder: str | None) -> list[Stay]:
    """Cut the steps and transfers of one job into stays. `holder` has the job at time 0, if it has begun."""
    stays = [] if holder is None else [Stay(holder, [], is_under_way=True)]
    for action in sorted(actions, key=lambda action: (round(action.start, 3), round(action.end, 3))):
        is_open = stays and not (stays[-1].actions and stays[-1].actions[-1].type == "drop")
        if not is_open or stays[-1].holder != action.robot or action.type == "collect":
            stays.append(Stay(action.robot, []))
        stays[-1].actions.append(action)
    return stays


def chain_violations(problem: Problem, job: Job, stays: Sequence[Stay], tolerance: float) -> Iterator[str]:
    """A sentence for each time that `job` is in two places, or changes hands other than by a proper transfer.

    Times may be off by `tolerance` seconds.
    """
    stations = {station.name for station in problem.stations}
    found = problem.whereabouts.get(job.id)
    touchable = max(job.release, problem.passing.get(job.id, 0))
    """When the job may next be worked on: its last transfer has ended."""
    idle = max([touchable, *(found.started.values() if found else ())])
    """When it may next be passed on: its steps have ended too."""
    holder = None
    for stay in stays:
        if not stay.is_under_way:
            first = stay.actions[0]
            giver = first.station if first.type == "collect" else first.robot
            begins_here = holder is None and first.type != "collect"
            if not begins_here and (giver != holder or holder not in stations):
                yield f"{job.id} is with {holder or 'nobody'} when {first.robot} takes it at {first.start:g} s"
        holder = stay.holder
        for action in stay.actions:
            free = idle if action.is_transfer else touchable
            if action.start < free - tolerance:
                yield f"{action.robot}'s {action.type} of {job.id} at {action.start:g} s must wait until {free:g} s"
            idle = max(idle, action.end)
            if action.is_transfer:
                touchable = action.end
            yield from _at_station(problem, action, tolerance)
            if action.type == "drop":
                holder = action.station
    if not job.deliver and holder not in stations:
        yield f"{job.id} has no delivery, and does not end at a station"


def _at_station(problem: Problem, action: Action, tolerance: float) -> Iterator[str]:
    name = action.station if action.is_transfer else action.robot
    station = next((station for station in problem.stations if station.name == name), None)
    if station is None:
        return
    what = f"{action.robot}'s {action.type} of {action.job} at {action.start:g} s"
    if action.type != "collect" and not problem.station_state(station).in_service:
        yield f"{what}: {name} is out of service"
    if action.is_transfer and action.location != station.location:
        yield f"{what} is at {action.location}, but {name} stands at {station.location}"
    if action.is_transfer and action.duration < station.transfer - tolerance:
        yield f"{what} lasts {action.duration:g} s, but a transfer at {name} takes {station.transfer:g} s"
