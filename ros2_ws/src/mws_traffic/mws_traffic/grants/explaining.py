"""Why a robot gets no further, for people."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from mws_traffic.grants.tracked_robot import OUT_OF_REACH, TrackedRobot

_NAMED = 3


class Wait(NamedTuple):
    robot: str | None = None
    detail: str | None = None
    for_good: bool = False
    """Whether it may last until an operator acts."""


def wait_of(
    member: TrackedRobot, members: Mapping[str, TrackedRobot], holders: Sequence[str], outages: Sequence[str] = ()
) -> Wait:
    """`holders` are the robots that hold the room which this one claims. `outages` cut it off from some places."""
    record = member.record
    if record.put_at and holders:
        return _for_room(
            f"waits to be put at {record.put_at.points[0]}, where {holders[0]} is in the way", members[holders[0]]
        )
    if record.removed:
        return Wait(detail="has been declared removed")
    if record.claim and holders:
        return _for_room(f"waits for {holders[0]}, which is within the clearance of it", members[holders[0]])
    if record.claim:
        return Wait(detail="is off the lanes that traffic control knows; give every computer the same scenario")
    if member.halted:
        return Wait()
    aim = member.stops[0] if member.stops else record.parking
    at_end = record.passed == record.sent
    if member.in_the_way is None and outages:
        return Wait(detail=f"has no open way to {aim}, as {' and '.join(outages[:_NAMED])}")
    if member.in_the_way is None:
        return Wait(detail=f"has no open way to {aim}")
    if member.in_the_way and (member.stops or at_end):
        other = members[member.in_the_way[0]]
        return Wait(other.name, f"cannot get to {aim} past {described(other)}{_mend(other)}", for_good=True)
    if at_end and member.gate:
        return Wait(detail=member.gate)
    if at_end and member.predecessor:
        return _queue(member, members)
    return Wait()


def described(member: TrackedRobot) -> str:
    return f"{member.name}, which is {member.halted}" if member.halted else member.name


def cut_off_by(members: Mapping[str, TrackedRobot], names: Sequence[str], outages: Sequence[str] = ()) -> str:
    causes = [*outages, *(f"{name} is {members[name].halted}" for name in names)]
    return " and ".join(causes[:_NAMED])


def outages_before(cut_off: Collection[str], out_of_service: Mapping[tuple[str, str], str]) -> list[str]:
    """What is wrong with the doors and lifts that lead to the `cut_off` places."""
    if not out_of_service:
        return []
    beyond = set(cut_off)
    return list(dict.fromkeys(why for (a, b), why in out_of_service.items() if (a in beyond) != (b in beyond)))


def _for_room(detail: str, holder: TrackedRobot) -> Wait:
    if not holder.halted:
        return Wait(holder.name, detail)
    return Wait(holder.name, f"{detail} and {holder.halted}{_mend(holder)}", for_good=True)


def _mend(other: TrackedRobot) -> str:
    """One that is out of reach may be long gone, as when the scenario has given it another name."""
    return f"; if it is no longer there, run mws remove {other.name}" if other.halted == OUT_OF_REACH else ""


def _queue(member: TrackedRobot, members: Mapping[str, TrackedRobot]) -> Wait:
    """Names the robot just ahead, and the one at the head of the queue if that has halted."""
    ahead = head = members[member.predecessor or ""]
    seen = {member.name}
    while not head.halted and head.predecessor and head.name not in seen:
        seen.add(head.name)
        head = members[head.predecessor]
    if not head.halted:
        return Wait(ahead.name, f"waits for {ahead.name}")
    behind = "" if head is ahead else f"{ahead.name}, behind "
    return Wait(ahead.name, f"waits for {behind}{described(head)}", for_good=True)
