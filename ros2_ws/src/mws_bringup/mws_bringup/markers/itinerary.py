"""What is left of a robot's plan, as the stops that a person would count."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from mws_core import Action
from mws_core.protocol import RobotStatus


@dataclass(frozen=True)
class Stop:
    """A stay at one place.

    Args:
        number: Its position among the robot's stops to come, from 1.
        place: Where it is.
        due: Fleet seconds from now until its first step; negative once that should have begun.
        work: What is done there, such as "fetch lunch-1, deliver 2 jobs".
    """

    number: int
    place: str
    due: float
    work: str


def stops_ahead(robot: RobotStatus, actions: Sequence[Action], now: float) -> list[Stop]:
    """The stops that `robot` has yet to make or finish, in order.

    `actions` are the robot's own, and `now` is in fleet seconds on their plan's clock.
    """
    done = {job.id: {step.key for step in job.steps if step.state == "done"} for job in robot.jobs}
    finished = {job.id for job in robot.jobs if job.finished}

    def is_ahead(action: Action) -> bool:
        # The robot knows best about the jobs that it holds: it may be early or late.
        if action.job in done:
            return action.job not in finished and (action.type, action.index) not in done[action.job]
        return action.end >= now

    ahead = [action for action in actions if action.type not in ("move", "process") and is_ahead(action)]
    stays = [list(stay) for _, stay in itertools.groupby(ahead, lambda action: action.location)]
    stops = [Stop(i, stay[0].location, stay[0].start - now, _work(stay)) for i, stay in enumerate(stays, 1)]
    last = next((action for action in reversed(actions) if action.type != "process"), None)
    if last and last.type == "move" and last.end > now:
        stops.append(Stop(len(stops) + 1, last.location, last.end - now, "end"))
    return stops


def _work(stay: list[Action]) -> str:
    jobs: dict[str, set[str]] = {}
    for action in stay:
        jobs.setdefault(action.type, set()).add(action.job)
    return ", ".join(_task(kind, ids) for kind, ids in jobs.items())


def _task(kind: str, jobs: set[str]) -> str:
    if kind in ("charge", "refill"):
        return kind
    return f"{kind} {min(jobs)}" if len(jobs) == 1 else f"{kind} {len(jobs)} jobs"
