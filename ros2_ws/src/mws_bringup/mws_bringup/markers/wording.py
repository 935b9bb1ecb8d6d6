"""What the picture says of a robot, and of times."""

import math
import textwrap
from collections.abc import Iterator

from mws_core.protocol import BatteryStatus, RobotStatus
from mws_core.protocol.ways import PassageStatus

MAX_LINE = 48


def caption(robot: RobotStatus) -> str:
    """A robot's name, trouble, charge and work. Long lines are broken, never cut: the mend is often at the end."""
    return "\n".join(part for line in _doing(robot) for part in textwrap.wrap(line, MAX_LINE, subsequent_indent="  "))


def outage_text(passage: PassageStatus) -> str:
    return textwrap.fill(f"{passage.kind} {passage.name} {passage.outage}", MAX_LINE, subsequent_indent="  ")


def shortened(text: str, length: int = MAX_LINE) -> str:
    return text if len(text) <= length else f"{text[: length - 3]}..."


def when(due: float) -> str:
    return f"in {span(due)}" if due >= 0.5 else "now"


def span(seconds: float) -> str:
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
    yield robot.detail or (robot.wait_detail if robot.waits_for == "way" else "")
    if battery := robot.battery:
        yield _charge(battery)
        yield from battery.alerts
    for job in robot.jobs:
        for step in job.steps:
            what = f"{step.machine or step.type}: {step.item or job.id}"
            if step.state == "running":
                yield f"{what}, {span(step.remaining)} left"
            elif step.state != "done":
                yield f"{what}, {'needs a decision' if step.state == 'unknown' else step.detail or 'waiting'}"
