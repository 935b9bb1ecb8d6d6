"""`mws status`."""

import dataclasses
import json
import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mws_cli.connection import connect, has_traffic_control, latest
from mws_cli.traffic_display import print_traffic
from mws_core.protocol import (
    FINISHED_STATES,
    OPEN_STATES,
    FleetControls,
    JobFilter,
    JobForecast,
    JobStatus,
    RobotStatus,
)
from mws_core.protocol.controls import ALARM_SOURCES
from mws_core.protocol.ways import TrafficStatus
from mws_core.rules.leftovers import describe_leftover
from mws_core.text.control_characters import escape_controls

if TYPE_CHECKING:
    from rich.table import Table

app = typer.Typer()
RECENT = 10
"""How many finished jobs are listed without --all."""


@app.command()
def status(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every job there has been.")] = False,
    everything: Annotated[bool, typer.Option("--all", help=f"List every finished job, not the last {RECENT}.")] = False,
) -> None:
    """Show the robots, the stations and the jobs of a running fleet."""
    with connect() as client:
        from mws_ros import topics

        client.list_jobs(JobFilter(limit=1))  # says so if there is no fleet
        controls = latest(client, topics.CONTROLS) or FleetControls()
        fleet = latest(client, topics.FLEET)
        robots = fleet.robots if fleet else ()
        stations = fleet.stations if fleet else ()
        plan = latest(client, topics.PLAN, timeout=2) if fleet else None
        is_controlled = has_traffic_control(client, robots)
        traffic = latest(client, topics.TRAFFIC) if is_controlled else None
        if as_json or everything:
            jobs = list(client.all_jobs())
        else:
            finished = JobFilter(states=FINISHED_STATES, newest_first=True, limit=RECENT)
            jobs = [*reversed(client.list_jobs(finished).jobs), *client.all_jobs(JobFilter(states=OPEN_STATES))]
    forecasts = {forecast.job: forecast for forecast in plan.forecasts} if plan else {}
    now = fleet.now if fleet else controls.now
    summary = {
        "now": now,
        "planner_running": fleet is not None,
        "stopped": controls.stopped,
        "alarm": controls.alarm,
        "alarm_sources": controls.alarm_sources,
        "closed_lanes": [(lane.source, lane.target) for lane in controls.closed_lanes],
        "closed_passages": [{"kind": passage.kind, "name": passage.name} for passage in controls.closed_passages],
        "sent_to_charge": controls.charging,
        "sent_home": controls.home,
        "robots": [dataclasses.asdict(robot) for robot in robots],
        "stations": [dataclasses.asdict(station) for station in stations],
        "traffic_silent": is_controlled and traffic is None,
        "traffic": dataclasses.asdict(traffic) if traffic else None,
        "jobs": [_job(job, forecasts.get(job.job.id) if job.state in OPEN_STATES else None, now) for job in jobs],
    }
    if as_json:
        print(json.dumps(summary, indent=1))
    else:
        _print_tables(summary, robots, stations, traffic)


def _job(status: JobStatus, forecast: JobForecast | None, now: float) -> dict[str, Any]:
    return {
        "id": status.job.id,
        "state": status.state,
        "robot": status.robot or (forecast.robot if forecast else "") or None,
        "product": status.product or None,
        "deliver_to": list(dict.fromkeys(step.location for step in status.job.deliver)),
        "steps": len(status.job.steps),
        "steps_done": len(status.steps_done),
        "arrives_in": round(max(0, forecast.arrival - now), 1) if forecast and not forecast.waiting else None,
        "reason": status.reason or (forecast.waiting if forecast else ""),
        "stale": status.stale,
        "station": status.station or None,
        "in_line": bool(forecast and not forecast.robot and not forecast.waiting),
    }


def _doing(robot: RobotStatus) -> str:
    parts = [robot.alarm_detail, robot.detail]
    if robot.goal:
        parts.append(f"driving to {robot.goal}")
    if robot.standby:
        parts.append(f"on standby: {robot.standby}")
    if robot.waits_for == "time":
        parts.append("waiting for a booked job")
    elif robot.waits_for in ("charge", "stock") or _awaits_a_station(robot):
        parts.append(f"waiting for {robot.wait_detail}")
    elif robot.waits_for in ("way", "queue", "disk") and robot.wait_detail != robot.detail:
        parts.append(f"held up for {robot.waited:.0f} s: {robot.wait_detail}")
    parts += [f"refuses {refusal.job}, which {refusal.cause}" for refusal in robot.refusals[:3]]
    parts += robot.battery.alerts if robot.battery else []
    parts += [f"{describe_leftover(leftover)}; mws clear {robot.name}" for leftover in robot.leftovers]
    for job in robot.jobs:
        for step in job.steps:
            what = f"{step.machine or step.type} {job.id}"
            if step.state == "unknown":
                parts.append(f"{what}: outcome unknown; mws decide {job.id} retry|done|fail")
            elif step.under_way:
                progress = (
                    f"waiting for {step.elapsed:.0f} s" if step.state == "waiting" else f"{step.remaining:.0f} s left"
                )
                parts.append(f"{what}: {progress} ({step.detail})" if step.detail else f"{what}: {progress}")
    return "\n".join(escape_controls(part) for part in parts if part)


def _awaits_a_station(robot: RobotStatus) -> bool:
    return robot.waits_for == "machine" and not any(step.under_way for job in robot.jobs for step in job.steps)


def _battery(robot: RobotStatus) -> str:
    if robot.battery is None:
        return ""
    estimated = "" if robot.battery.measured else "about "
    charging = f", {robot.battery.at_charger}" if robot.battery.at_charger else ""
    simulated = " (simulated)" if robot.battery.simulated else ""
    return f"{estimated}{robot.battery.charge:.0%}{charging}{simulated}"


def _stock(robot: RobotStatus) -> str:
    return "\n".join(escape_controls(f"{stock.name} {stock.left:g}/{stock.full:g}") for stock in robot.stock)


def _print_tables(
    summary: dict[str, Any],
    robots: tuple[RobotStatus, ...],
    stations: tuple[RobotStatus, ...],
    traffic: TrafficStatus | None,
) -> None:
    from rich.console import Console

    console = Console(highlight=False, markup=False)
    for note in _notes(summary):
        console.print(note, style="bold yellow")
    console.print(_robot_table(robots))
    if stations:
        console.print(_station_table(stations, summary["jobs"]))
    if traffic:
        print_traffic(console, traffic)
    console.print(_job_table(summary["jobs"]) if summary["jobs"] else "No jobs yet.")


def _notes(summary: dict[str, Any]) -> list[str]:
    """What holds up the fleet, or makes the tables incomplete."""
    notes = [f"The lane between {a} and {b} is closed." for a, b in summary["closed_lanes"]]
    notes += [f"{name} is sent home; `mws release {name}` lets it work again." for name in summary["sent_home"]]
    notes += [f"{name} is sent to charge; `mws release {name}` withdraws that." for name in summary["sent_to_charge"]]
    for passage in summary["closed_passages"]:
        notes.append("The {kind} {name} is closed; `mws open-{kind} {name}` reopens it.".format(**passage))
    if summary["alarm"]:
        sources = " and ".join(ALARM_SOURCES.get(source, source) for source in summary["alarm_sources"])
        notes.append(f"The alarm is on, raised by {sources}; orders are refused until it is over.")
    if summary["stopped"]:
        notes.append("The fleet is stopped; `mws resume` lets it go on.")
    if not summary["planner_running"]:
        notes.append("The planner is silent, so robots and arrival times are missing.")
    if summary["traffic_silent"]:
        notes.append("The traffic node is silent, so each robot stops at the end of its grant.")
    return notes


def _robot_table(robots: tuple[RobotStatus, ...]) -> "Table":
    from rich import box
    from rich.table import Table

    supplies = {name: cell for name, cell in (("battery", _battery), ("stock", _stock)) if any(map(cell, robots))}
    table = Table("robot", "state", "near", *supplies, "doing", box=box.SIMPLE_HEAD)
    for robot in robots:
        in_trouble = robot.state in ("stuck", "lost") or robot.fault or robot.not_clear
        cells = [cell(robot) for cell in supplies.values()]
        table.add_row(robot.name, robot.state, robot.place, *cells, _doing(robot), style="red" if in_trouble else "")
    return table


def _station_table(stations: tuple[RobotStatus, ...], jobs: list[dict[str, Any]]) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table("station", "state", "at", "jobs there", "doing", box=box.SIMPLE_HEAD)
    for station in stations:
        lying = ", ".join(job["id"] for job in jobs if job["station"] == station.name and job["state"] in OPEN_STATES)
        style = "red" if station.state == "lost" or station.fault else ""
        table.add_row(station.name, station.state, station.place, lying, _doing(station), style=style)
    return table


def _job_table(jobs: list[dict[str, Any]]) -> "Table":
    from rich import box
    from rich.table import Column, Table

    table = Table(
        Column("job", no_wrap=True),
        "state",
        "robot",
        "to",
        "steps",
        "arrives in",
        Column("note", overflow="fold"),
        box=box.SIMPLE_HEAD,
    )
    for job in jobs:
        remarks = ["stale" if job["stale"] else "", "in line" if job["in_line"] else "", job["reason"]]
        table.add_row(
            job["id"],
            job["state"],
            f"at {job['station']}" if job["station"] else job["robot"],
            ", ".join(job["deliver_to"]),
            f"{job['steps_done']}/{job['steps']}",
            _arrival(job),
            escape_controls("; ".join(filter(None, remarks))),
            style="" if job["state"] in OPEN_STATES else "dim",
        )
    return table


def _arrival(job: dict[str, Any]) -> str:
    if job["arrives_in"] is None:
        return ""
    if job["in_line"]:
        return f"about {math.ceil(job['arrives_in'] / 60)} min"
    return f"{job['arrives_in']:.0f} s"
