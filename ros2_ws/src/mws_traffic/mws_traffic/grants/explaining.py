"""Why a robot gets no further, for people."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from mws_traffic.grants.tracked_robot import OUT_OF_REACH, TrackedRobot

_NAMED = 3
"""The most causes that one message names."""


class Wait(NamedTuple):
    """Why a robot gets no further. It is empty if there is nothing to say."""

    robot: str | None = None
    """The robot that it waits for."""
    detail: str | None = None
    """Reads on from the waiting robot's name, as in "waits for porter"."""
    for_good: bool = False
    """Whether it may last until an operator acts."""


def wait_of(
    robot: TrackedRobot,
    robots: Mapping[str, TrackedRobot],
    holders: Sequence[str],
    outages: Sequence[str] = (),
    mutex_held_by: Callable[[str], str | None] = lambda _: None,
) -> Wait:
    """Say why a robot gets no further.

    Args:
        robot: The one to explain.
        robots: All that are tracked, by name.
        holders: Those in the way of the place where it is to be put, or was found.
        outages: What is wrong with the doors and lifts that cut it off from some places.
        mutex_held_by: Gives for another robot's name the mutex group that it holds and this one needs, if any.
    """
    record = robot.record
    if record.put_at and holders:
        how = _holding(mutex_held_by(holders[0])) or "is in the way"
        detail = f"waits to be put at {record.put_at.points[0]}, where {holders[0]} {how}"
        return _for_space(detail, robots[holders[0]])
    if record.removed:
        return Wait(detail="has been declared removed")
    if record.found_at and holders:
        how = _holding(mutex_held_by(holders[0])) or "is within the clearance of it"
        return _for_space(f"waits for {holders[0]}, which {how}", robots[holders[0]])
    if record.found_at:
        return Wait(detail="is off the lanes that traffic control knows; give every computer the same scenario")
    if robot.halted:
        return Wait()
    aim = robot.shelter or (robot.stops[0] if robot.stops else record.parking)
    at_end_of_grant = record.passed == record.sent
    if robot.in_the_way is None and outages:
        return Wait(detail=f"has no open way to {aim}, as {' and '.join(outages[:_NAMED])}")
    if robot.in_the_way is None:
        return Wait(detail=f"has no open way to {aim}")
    if robot.in_the_way and (robot.stops or at_end_of_grant):
        other = robots[robot.in_the_way[0]]
        who = described(other, mutex_held_by(other.name))
        return Wait(other.name, f"cannot get to {aim} past {who}{_advice(other)}", for_good=True)
    if at_end_of_grant and robot.gate:
        return Wait(detail=robot.gate)
    if at_end_of_grant and robot.predecessor:
        return _queue(robot, robots, mutex_held_by(robot.predecessor))
    return Wait()


def described(robot: TrackedRobot, mutex: str | None = None) -> str:
    """A robot's name, any `mutex` that it holds, and why it has halted if it has, as in "porter, which is paused"."""
    facts = [_holding(mutex), robot.halted and f"is {robot.halted}"]
    return f"{robot.name}, which {' and '.join(filter(None, facts))}" if any(facts) else robot.name


def cut_off_by(robots: Mapping[str, TrackedRobot], names: Sequence[str], outages: Sequence[str] = ()) -> str:
    """Say what cuts a robot off: the `outages`, and why those of the `robots` with these `names` have halted."""
    causes = [*outages, *(f"{name} is {robots[name].halted}" for name in names)]
    return " and ".join(causes[:_NAMED])


def outages_before(cut_off: Collection[str], out_of_service: Mapping[tuple[str, str], str]) -> list[str]:
    """What is wrong with the doors and lifts that lead to the `cut_off` places.

    `out_of_service` gives, by the ends of a lane, why it cannot be used.
    """
    if not out_of_service:
        return []
    beyond = set(cut_off)
    return list(dict.fromkeys(why for (a, b), why in out_of_service.items() if (a in beyond) != (b in beyond)))


def _holding(mutex: str | None) -> str | None:
    return mutex and f"holds the mutex {mutex}"


def _for_space(detail: str, holder: TrackedRobot) -> Wait:
    if holder.halted:
        return Wait(holder.name, f"{detail} and is {holder.halted}{_advice(holder)}", for_good=True)
    if holder.in_the_way is None and holder.record.passed == holder.record.sent:
        return Wait(holder.name, f"{detail} and has no open way; move one of them by hand", for_good=True)
    return Wait(holder.name, detail)


def _advice(other: TrackedRobot) -> str:
    """What an operator can do. A robot that is out of reach may be long gone, as when it has been renamed."""
    return f"; if it is no longer there, run mws remove {other.name}" if other.halted == OUT_OF_REACH else ""


def _queue(robot: TrackedRobot, robots: Mapping[str, TrackedRobot], mutex: str | None) -> Wait:
    """Names the robot just ahead, any `mutex` that it holds, and the head of the queue if that has halted."""
    ahead = head = robots[robot.predecessor or ""]
    seen = {robot.name}
    while not head.halted and head.predecessor and head.name not in seen:
        seen.add(head.name)
        head = robots[head.predecessor]
    behind = f", behind {described(head)}" if head.halted and head is not ahead else ""
    return Wait(ahead.name, f"waits for {described(ahead, mutex)}{behind}", for_good=bool(head.halted))
