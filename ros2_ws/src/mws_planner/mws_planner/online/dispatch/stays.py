"""Cuts each job of a plan into its stays, and says which of them can be claimed now."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mws_core import Action, Plan
from mws_core.protocol import Stay, StepId, Transfer
from mws_planner.online.state.snapshot import FleetSnapshot


class NextStay(NamedTuple):
    """A workstation's next `stay` with a job; None where a robot does all that is left with no transfer.

    It is `awaited` while another workstation has yet to pass the job on. It `starts` so many seconds into the plan.
    """

    stay: Stay | None = None
    awaited: bool = False
    starts: float = 0


def next_stays(snapshot: FleetSnapshot, plan: Plan) -> dict[str, dict[str, NextStay]]:
    """By workstation and job id, its next stay in `plan`. It is told of a later one once that is over."""
    found: dict[str, dict[str, NextStay]] = defaultdict(dict)
    if not snapshot.problem.stations:
        return found
    stations = {station.name for station in snapshot.problem.stations}
    for job_id, stays in _stays_by_job(plan.actions).items():
        for position, actions in enumerate(stays):
            name = actions[0].robot
            awaited = position > 0 or snapshot.reserved.get(job_id, name) != name
            is_plain = name not in stations and not any(action.is_transfer for action in actions)
            found[name].setdefault(job_id, NextStay(None if is_plain else _stay(actions), awaited, actions[0].start))
    return found


def collects_behind_a_drop(plan: Plan) -> set[tuple[str, str]]:
    """The robot and job of each collect in `plan` that may depend on another robot's drop at that station.

    That is a drop of the same job, or of any if the job still needs a machine there, as that may come first. Under
    traffic control, a collector that came early would stand in the way of that drop for ever.
    """
    drops: dict[str, list[Action]] = defaultdict(list)
    behind: dict[tuple[str, str], list[Action]] = defaultdict(list)
    collects = set()
    for action in plan.actions:
        if action.type == "drop":
            drops[action.station].append(action)
            behind[action.station, action.job].append(action)
        elif action.type == "process":
            behind[action.robot, action.job] = list(drops[action.robot])
        elif action.type == "collect":
            awaited = behind.pop((action.station, action.job), ())
            if any(drop.robot != action.robot for drop in awaited):
                collects.add((action.robot, action.job))
    return collects


def _stays_by_job(actions: Sequence[Action]) -> Mapping[str, list[list[Action]]]:
    stays: dict[str, list[list[Action]]] = defaultdict(list)
    for action in actions:
        if not (action.is_step or action.is_transfer):
            continue
        own = stays[action.job]
        if own and own[-1][-1].robot == action.robot and own[-1][-1].type != "drop":
            own[-1].append(action)
        else:
            own.append([action])
    return stays


def _stay(actions: Sequence[Action]) -> Stay:
    transfers = {
        action.type: Transfer(action.station, action.location, action.duration)
        for action in actions
        if action.is_transfer
    }
    steps = tuple(StepId(*action.step) for action in actions if action.is_step)
    return Stay(transfers.get("collect"), steps, transfers.get("drop"))
