"""The fleet's health, as /diagnostics has it."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from mws_core.protocol import FleetStatus, RobotStatus, TemporalPlan
from mws_core.rules.leftovers import describe_leftover

_MOST_WAITING = 20
"""The most waiting jobs that are listed with their causes."""
_MOST_NOTES = 3
"""The most refused jobs, and the most leftovers, that are named for one robot."""


def diagnose(fleet: FleetStatus, plan: TemporalPlan, error: str) -> list[DiagnosticStatus]:
    """A status for the planner, and then one for each robot and station of `fleet`.

    The planner's is an error if there is an `error` text, and a warning while `plan` has jobs that must wait.
    """
    waiting = {forecast.job: forecast.waiting for forecast in plan.forecasts if forecast.waiting}
    level = DiagnosticStatus.OK
    if error:
        level = DiagnosticStatus.ERROR
    elif waiting:
        level = DiagnosticStatus.WARN
    summary = error or f"{len(plan.forecasts) - len(waiting)} jobs planned, {len(waiting)} waiting"
    planner = _status("planner", level, summary, dict(list(waiting.items())[:_MOST_WAITING]))
    return [planner, *map(_diagnose_robot, (*fleet.robots, *fleet.stations))]


def _diagnose_robot(robot: RobotStatus) -> DiagnosticStatus:
    undecided = [job.id for job in robot.jobs if any(step.state == "unknown" for step in job.steps)]
    notes = [robot.state, robot.detail, robot.alarm_detail]
    if undecided:
        notes.append(f"a person must decide on {', '.join(undecided)}")
    notes += [f"refuses {refusal.job}, which {refusal.cause}" for refusal in robot.refusals[:_MOST_NOTES]]
    alerts = list(robot.battery.alerts) if robot.battery else []
    alerts += map(describe_leftover, robot.leftovers[:_MOST_NOTES])
    notes += alerts
    level = DiagnosticStatus.OK
    if robot.state in ("stuck", "lost") or robot.fault or robot.not_clear:
        level = DiagnosticStatus.ERROR
    elif undecided or alerts or robot.refusals or robot.state in ("paused", "stopped", "alarm"):
        level = DiagnosticStatus.WARN
    values = {"place": robot.place, "jobs": ", ".join(job.id for job in robot.jobs), "waits for": robot.wait_detail}
    if robot.battery:
        values["battery"] = f"{robot.battery.charge:.0%}"
    return _status(robot.name, level, ": ".join(filter(None, notes)), values)


def _status(name: str, level: bytes, message: str, values: dict[str, str]) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=f"mws: {name}", message=message, hardware_id=name, values=pairs)
