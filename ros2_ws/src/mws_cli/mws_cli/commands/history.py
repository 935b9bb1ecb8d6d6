"""The commands that look back: at jobs, alerts and a day's figures."""

import dataclasses
import json
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Annotated, Any
from zoneinfo import ZoneInfo

import typer

from mws_cli.connection import connect, zone_of
from mws_cli.terminal import print_table, say
from mws_core.calendar.times_of_day import instant_on, local_text
from mws_core.protocol import JobFilter, JobStatus, Tally
from mws_core.rules.handovers import loading_of, taking_of
from mws_core.rules.lateness import came_late
from mws_core.text.quantities import spelt

app = typer.Typer()

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Limit = Annotated[int, typer.Option(min=1, max=1_000_000, help="Show so many, newest first.")]


@app.command()
def jobs(
    words: Annotated[
        list[str] | None, typer.Argument(help="Each must be in the id, product, place, a name, the note or the reason.")
    ] = None,
    state: Annotated[list[str] | None, typer.Option(help="queued, active, delivered, cancelled or failed.")] = None,
    owner: Annotated[str, typer.Option(help="The customer.", show_default=False)] = "",
    robot: Annotated[str, typer.Option(help="The robot that took it, or is named for it.", show_default=False)] = "",
    product: Annotated[str, typer.Option(show_default=False)] = "",
    to: Annotated[str, typer.Option(help="The place of delivery.", show_default=False)] = "",
    day: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The day of ordering.")] = None,
    limit: Limit = 50,
    as_json: AsJson = False,
    ids: Annotated[bool, typer.Option("--ids", help="Print only the ids, one a line.")] = False,
) -> None:
    """Search and filter every job there has been."""
    text = " ".join(words or ())
    wanted = JobFilter(
        states=tuple(state or ()), owner=owner, newest_first=True, text=text, robot=robot, product=product, place=to
    )
    with connect() as client:
        zone = zone_of(client)
        if day:
            since, until = (instant_on(day.date() + timedelta(n), time(), zone) for n in (0, 1))
            wanted = dataclasses.replace(wanted, since_utc=since, until_utc=until)
        total = client.list_jobs(dataclasses.replace(wanted, limit=1)).total
        found = [_job(status, zone) for _, status in zip(range(limit), client.all_jobs(wanted), strict=False)]
    if as_json:
        print(json.dumps(found, indent=1))
    elif ids:
        for job in found:
            say(job["id"])
    else:
        columns = "id", "state", "place", "owner", "recipient", "robot", "ordered", "deliver_at", "note"
        rows = [[*(job[key] or "" for key in columns), _deed(job, "loaded"), _deed(job, "taken")] for job in found]
        print_table((*columns, "loaded", "taken"), rows, "No job matches.")
    if total > len(found):
        typer.echo(f"These are the newest {len(found):,} of {total:,}; --limit shows more.", err=True)


@app.command()
def alerts(limit: Limit = 50, as_json: AsJson = False) -> None:
    """Show past warnings. The last 1,000 are kept."""
    with connect() as client:
        found = client.alerts(limit).alerts
        zone = zone_of(client)
    if as_json:
        print(json.dumps([dataclasses.asdict(alert) for alert in found], indent=1))
    else:
        rows = [(local_text(alert.utc, zone), alert.source, alert.text) for alert in found]
        print_table((f"time ({zone.key})", "from", "alert"), rows, "No alerts.")


@app.command()
def figures(
    day: Annotated[str, typer.Argument(help="A date such as 2031-05-24, or yesterday.")] = "today",
    as_json: AsJson = False,
) -> None:
    """Show a day's orders, deliveries and waits."""
    with connect() as client:
        found = client.figures(day)
    if as_json:
        print(json.dumps(dataclasses.asdict(found), indent=1))
        return
    say(f"{found.day}, in {found.timezone}")
    say(f"Ordered: {found.ordered}, of which {found.open} still open. Named customers: {found.customers}")
    say(f"Delivered: {found.delivered}, of which {found.late} late")
    say(f"Cancelled: {found.cancelled}. Failed: {found.failed}. Stale: {found.stale}. Alerts: {found.alerts}")
    if found.delivered:
        median, p95, longest = (spelt(round(wait)) for wait in (found.median_wait, found.p95_wait, found.longest_wait))
        say(f"Wait: median {median}, 95% within {p95}, longest {longest}")
    for heading, tallies in ("product", found.by_product), ("robot", found.by_robot), ("place", found.by_place):
        if tallies:
            say(f"By {heading}: {_listed(tallies)}")


def _listed(tallies: Sequence[Tally]) -> str:
    return ", ".join(f"{tally.name or 'custom jobs'} {tally.count}" for tally in tallies)


def _deed(job: dict[str, Any], deed: str) -> str:
    """When a job was "loaded" or "taken", and by whom. The day is left out if it is that of the order."""
    day, _, _ = job["ordered"].partition(" ")
    when = (job[f"{deed}_at"] or "").removeprefix(f"{day} ")
    name = job[f"{deed}_by"]
    return f"{when} by {name}" if name else when


def _job(status: JobStatus, zone: ZoneInfo) -> dict[str, Any]:
    loaded_by, loaded_utc = loading_of(status)
    taken_by, taken_utc = taking_of(status)
    return {
        "id": status.job.id,
        "state": status.state,
        "product": status.product or None,
        "deliver_to": status.destination,
        "owner": status.owner or None,
        "recipient": status.recipient or None,
        "note": status.note or None,
        "robot": status.robot or status.job.robot,
        "priority": status.job.priority,
        "basket": status.basket or None,
        "recurring": status.recurring or None,
        "ordered": local_text(status.submitted_utc, zone),
        "deliver_at": local_text(status.deliver_at_utc, zone) if status.deliver_at_utc else None,
        "reason": status.reason or None,
        "stale": status.stale,
        "place": status.ordered_for,
        "late": came_late(status),
        "retry_of": status.retry_of or None,
        "loaded_by": loaded_by or None,
        "loaded_at": local_text(loaded_utc, zone) if loaded_utc else None,
        "taken_by": taken_by or None,
        "taken_at": local_text(taken_utc, zone) if taken_utc else None,
        "return_of": status.return_of or None,
    }
