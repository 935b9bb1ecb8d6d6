"""How `mws size` shows its progress and its answer."""

import dataclasses
import json
import time
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from mws_cli.terminal import print_table, say, warn
from mws_core.text.quantities import spelt
from mws_core.text.wording import counted, some
from mws_sim.sizing import Progress, Row, Sizing
from mws_sim.sizing.rows import CONFIDENCE
from mws_sim.sizing.verdict import (
    achievement,
    cause_in_words,
    findings,
    fleet_in_words,
    headline,
    interval,
    percent,
    short_name,
)

_LOG_EVERY = 10
"""Real seconds between lines of progress where standard error is no terminal."""


class ProgressDisplay:
    """Shows a bar on standard error within a `with` block or, if that is no terminal, a line now and then."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        # It has no thread of its own, as the workers are forked meanwhile.
        self._bar = Bar(*columns, console=console, auto_refresh=False, transient=True, disable=not console.is_terminal)
        self._task = self._bar.add_task("getting ready", total=1)
        self._told_rows = 0
        self._told_at = -float(_LOG_EVERY)

    def __enter__(self) -> "ProgressDisplay":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def update(self, progress: Progress) -> None:
        """Pass this to `size_fleet` as `progress`."""
        for row in progress.rows[self._told_rows :]:
            warn(f"{row.choice.scenario}: {achievement(row)}")
        self._told_rows = len(progress.rows)
        doing = f"simulating {fleet_in_words(progress.next)}"
        self._bar.update(self._task, completed=progress.share, description=doing, refresh=True)
        if self._bar.disable and time.monotonic() >= self._told_at + _LOG_EVERY:
            self._told_at = time.monotonic()
            warn(f"{progress.share:.0%} done; {doing}")


def print_sizing(sizing: Sizing) -> None:
    """Print the table of the choices, what was skipped and assumed, and last the answer."""
    several = len(sizing.scenarios) > 1
    rows = sorted([*sizing.rows, *sizing.unfinished], key=lambda row: sizing.scenarios.index(row.choice.scenario))
    headings = "robots", "chargers", "in time", f"{CONFIDENCE:.0%} interval", "mean wait", "90% within", "limited by"
    table = [[short_name(sizing, row.choice.scenario) * several, *_cells(row), _remark(sizing, row)] for row in rows]
    print_table(("scenario", *headings, ""), table, "No day was simulated to its end.")
    for name in sizing.scenarios:
        prefix = f"{short_name(sizing, name)}: " if several else ""
        skipped: dict[str, list[str]] = {}
        for choice, reason in sorted(sizing.skipped.items()):
            if choice.scenario == name:
                skipped.setdefault(reason, []).append(fleet_in_words(choice))
        for reason, fleets in skipped.items():
            say(f"{prefix}Skipped {some(fleets)}: {reason}.")
        for assumption in sizing.assumed_for(name):
            say(f"{prefix}{assumption}")
    if sizing.interrupted:
        say("Interrupted: these are the choices so far.")
    say("")
    say(f"{headline(sizing)}.")
    for name in sizing.scenarios:
        if several and sizing.rows_of(name):
            say(f"{short_name(sizing, name)}:")
        for finding in findings(sizing, name):
            say(f"  {finding}")


def print_json(sizing: Sizing) -> None:
    """Print the whole answer, for programs to read. Shares run from 0 to 1, and times are seconds."""
    answer = {
        "rows": [_fields(row) for row in sizing.rows],
        "enough": _fields(sizing.enough) if sizing.enough else None,
        "target": dataclasses.asdict(sizing.target),
        "verdict": headline(sizing),
        "findings": {name: list(findings(sizing, name)) for name in sizing.scenarios},
        "assumptions": {name: sizing.assumed_for(name) for name in sizing.scenarios},
        "skipped": [choice._asdict() | {"reason": reason} for choice, reason in sorted(sizing.skipped.items())],
        "interrupted": sizing.interrupted,
        "unfinished": [_fields(row) for row in sizing.unfinished],
    }
    print(json.dumps(answer, indent=1))


def _fields(row: Row) -> dict[str, Any]:
    causes = [cause._asdict() | {"share": round(share, 4)} for cause, share in row.causes.items()]
    return row.choice._asdict() | {
        "within_target": round(row.within_target, 4),
        "interval": [round(bound, 4) for bound in row.interval],
        "wait": dataclasses.asdict(row.wait) if row.wait else None,
        "sure": row.is_surely_enough,
        "limit": causes[0] if causes else None,
        "causes": causes,
        "days": len(row.trials),
        "orders": len(row.waits),
        "undelivered": len(row.undelivered),
        "broken": row.broken,
    }


def _cells(row: Row) -> list[str]:
    wait = row.wait
    return [
        str(row.choice.robots),
        str(row.choice.chargers or ""),
        percent(row.within_target),
        interval(row),
        _minutes(wait.mean) if wait else "",
        _minutes(wait.p90) if wait else "",
        cause_in_words(row.limit) if row.limit else "",
    ]


def _remark(sizing: Sizing, row: Row) -> str:
    if row in sizing.unfinished:
        return f"only {counted(len(row.trials), 'day')}"
    remarks = []
    if row.is_enough:
        remarks.append("enough" if row.is_surely_enough else "likely enough")
    if row.undelivered:
        remarks.append(f"{len(row.undelivered)} undelivered")
    remarks += [f"{promise} broken" for promise in row.broken]
    return ", ".join(remarks)


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:.1f} min" if seconds < 7200 else spelt(round(seconds / 60) * 60)
