"""What the picture says of a robot, and of times."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from mws_core.protocol import BatteryStatus, RobotStatus
from mws_core.protocol.ways import PassageStatus

MAX_LINE = 48


def caption(robot: RobotStatus) -> str:
    """A robot's name, trouble, charge and work. Long lines are broken, never cut: what to do is often last."""
    return "\n".join(part for line in _doing(robot) for part in textwrap.wrap(line, MAX_LINE, subsequent_indent="  "))


def station_caption(station: RobotStatus, lying: Sequence[str]) -> str:
    """A station's name, trouble and work, and the ids of the other jobs that are `lying` there."""
    in_work = {job.id for job in station.jobs if any(step.state != "done" for step in job.steps)}
    waiting = [job_id for job_id in lying if job_id not in in_work]
    if not waiting:
        return caption(station)
    return "\n".join([caption(station), shortened(f"waiting: {', '.join(waiting)}")])


def outage_text(passage: PassageStatus) -> str:
    """The lines that say what is wrong with a door or a lift."""
    return textwrap.fill(f"{passage.kind} {passage.name} {passage.outage}", MAX_LINE, subsequent_indent="  ")


def shortened(text: str, length: int = MAX_LINE) -> str:
    """`text` in at most `length` characters, ending in three dots if it was cut."""
    return text if len(text) <= length else f"{text[: length - 3]}..."


def when(due: float) -> str:
    """ "in 1:30" for something that is `due` in 90 seconds, or "now"."""
    return f"in {span(due)}" if due >= 0.5 else "now"


def span(seconds: float) -> str:
    """`seconds` as 1:30 or 1:01:30, or as "?" if that is not finite."""
    if not math.isfinite(seconds):
        return "?"
    minutes, rest = divmod(round(max(seconds, 0)), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _charge(battery: BatteryStatus) -> str:
    share = f"{battery.charge:.0%}" if math.isfinite(battery.charge) else "?"
    words = [f"battery {share}" if battery.measured else f"battery about {share}"]
    if battery.at_charger:
        words.append(battery.at_charger)
    if battery.charge < battery.reserve:
        words.append("under its reserve")
    return ", ".join(words)


def _doing(robot: RobotStatus) -> Iterator[str]:
    yield robot.name if robot.state in ("idle", "working") else f"{robot.name} ({robot.state})"
    yield robot.alarm_detail
    yield robot.detail or (robot.wait_detail if robot.waits_for == "way" else "")
    if robot.standby:
        yield f"on standby: {robot.standby}"
    if battery := robot.battery:
        yield _charge(battery)
        yield from battery.alerts
    for job in robot.jobs:
        for step in job.steps:
            what = f"{step.machine or step.type}: {step.item or job.id}"
            if step.state == "running":
                yield f"{what}, {span(step.remaining)} left"
            elif step.state == "unknown":
                yield f"{what}, needs a decision"
            elif step.state != "done":
                yield f"{what}, {step.detail or 'waiting'}"
