"""The fleet's health, as /diagnostics has it."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from mws_core.protocol import FleetStatus, RobotStatus, TemporalPlan
from mws_core.rules.leftovers import describe_leftover


def diagnose(fleet: FleetStatus, plan: TemporalPlan, error: str) -> list[DiagnosticStatus]:
    waiting = {forecast.job: forecast.waiting for forecast in plan.forecasts if forecast.waiting}
    level = DiagnosticStatus.ERROR if error else DiagnosticStatus.WARN if waiting else DiagnosticStatus.OK
    summary = error or f"{len(plan.forecasts) - len(waiting)} jobs planned, {len(waiting)} waiting"
    planner = _status("planner", level, summary, dict(list(waiting.items())[:20]))
    return [planner, *map(_diagnose_robot, fleet.robots)]


def _diagnose_robot(robot: RobotStatus) -> DiagnosticStatus:
    undecided = [job.id for job in robot.jobs if any(step.state == "unknown" for step in job.steps)]
    notes = [robot.state, robot.detail]
    if undecided:
        notes.append(f"a person must decide on {', '.join(undecided)}")
    notes += [f"refuses {refusal.job}, which {refusal.cause}" for refusal in robot.refusals[:3]]
    alerts = [*(robot.battery.alerts if robot.battery else ()), *map(describe_leftover, robot.leftovers[:3])]
    notes += alerts
    level = DiagnosticStatus.OK
    if robot.state in ("stuck", "lost") or robot.fault:
        level = DiagnosticStatus.ERROR
    elif undecided or alerts or robot.refusals or robot.state in ("paused", "stopped"):
        level = DiagnosticStatus.WARN
    values = {"place": robot.place, "jobs": ", ".join(job.id for job in robot.jobs), "waits for": robot.wait_detail}
    if robot.battery:
        values["battery"] = f"{robot.battery.charge:.0%}"
    return _status(robot.name, level, ": ".join(filter(None, notes)), values)


def _status(name: str, level: bytes, message: str, values: dict[str, str]) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=f"mws: {name}", message=message, hardware_id=name, values=pairs)
