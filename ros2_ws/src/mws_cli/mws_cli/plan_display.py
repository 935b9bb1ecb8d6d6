"""Planning on a terminal: progress while it runs, and the plan as a table."""

import signal
import threading
import time
from collections.abc import Iterator

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Column, Table
from rich.text import Text

from mws_core import Action, Job, Plan, Problem
from mws_core.rules.energy import charge_curve
from mws_core.rules.urgency import dues
from mws_core.text.wording import counted
from mws_planner import Progress
from mws_planner.objective import completions

STYLES = {"move": "dim", "process": "cyan", "charge": "green", "refill": "green", "drop": "yellow", "collect": "yellow"}
QUIET_FOR = 1.5
"""Real seconds of planning before any progress is shown."""
LOG_EVERY = 5
"""Seconds between lines of progress where standard error is no terminal."""


class Watch:
    """Shows the progress of a long run on standard error, and turns the first Ctrl-C into a request to stop."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, highlight=False, markup=False)
        self._best: Progress | None = None
        self._interrupted = False
        self._started = time.monotonic()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> "Watch":
        self._handler = signal.signal(signal.SIGINT, self._interrupt)
        self._thread.start()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        signal.signal(signal.SIGINT, self._handler)
        self._over.set()
        self._thread.join()
        if self._interrupted and not error:
            self._console.print("Interrupted: this is the best plan so far.")

    def interrupted(self) -> bool:
        """Whether Ctrl-C has been pressed. Pass this to `solve` as `stop`."""
        return self._interrupted

    def update(self, best: Progress) -> None:
        """Note the `best` plan so far, for the next line. Pass this to `solve` as `progress`."""
        self._best = best

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def _show(self) -> None:
        if self._over.wait(QUIET_FOR):
            return
        if self._console.is_terminal:
            with Live(console=self._console, get_renderable=self._line, transient=True, redirect_stdout=False):
                self._over.wait()
        else:
            self._console.print(self._line(), soft_wrap=True)
            while not self._over.wait(LOG_EVERY):
                self._console.print(self._line(), soft_wrap=True)

    def _line(self) -> str:
        head = f"Planning for {time.monotonic() - self._started:.0f} s"
        best = self._best
        if best is None:
            return head
        late = f", lateness {_seconds(best.lateness)} s" if best.lateness else ""
        return (
            f"{head}: makespan {_seconds(best.makespan)} s, bound {_seconds(best.lower_bound)} s{late}. Ctrl-C stops."
        )


def print_plan(problem: Problem, plan: Plan) -> None:
    """Print a table of each workstation's actions, where each job goes, and what the plan achieves."""
    console = Console(highlight=False, markup=False, emoji=False)
    jobs = {job.id: job for job in problem.jobs}
    if not jobs:
        console.print("There are no jobs: list some under `jobs` in the scenario, or give --orders FILE.")
    doer = "Workstation" if problem.stations else "Robot"
    times = (Column(name, justify="right", no_wrap=True) for name in ("Start", "End"))
    names = (Column(name, overflow="fold") for name in (doer, "Action", "Job", "Item", "Where"))
    table = Table(*times, *names, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name in [robot.name for robot in problem.robots] + [station.name for station in problem.stations]:
        for action in plan.actions:
            if action.robot == name:
                table.add_row(*map(Text, _cells(action, jobs)), style=STYLES.get(action.type))
        table.add_section()
    if plan.actions:
        console.print(table)
    if problem.stations and plan.actions:
        console.print(_chains(problem, plan))
    proof = "optimal" if plan.optimal else f"lower bound {_seconds(plan.lower_bound)} s"
    console.print(f"Makespan {_seconds(plan.makespan)} s ({proof}), by {plan.solver} in {plan.solve_time:.2f} s")
    if plan.uncompiled and not plan.optimal:
        console.print("The search was not compiled yet. In a minute or two, the same command may find a better plan.")
    for line in _remarks(problem, plan):
        console.print(line)


def _chains(problem: Problem, plan: Plan) -> Table:
    """A table of the workstations that have each job, each with the second from which it does."""
    chains: dict[str, list[tuple[str, float]]] = {job.id: [] for job in problem.jobs}
    for action in plan.actions:
        if action.job:
            chain = chains[action.job]
            holders = [(action.robot, action.start)]
            if action.type == "drop":
                holders.append((action.station, action.end))
            chain += holders[1:] if chain and chain[-1][0] == action.robot else holders
    ends = completions(problem, plan)
    columns = Column("Job", overflow="fold"), Column("Is with, from second"), Column("Done", justify="right")
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for job_id, chain in chains.items():
        stays = ", ".join(f"{name} {_seconds(since)}" for name, since in chain)
        table.add_row(Text(job_id), Text(stays), _seconds(ends[job_id]))
    return table


def _remarks(problem: Problem, plan: Plan) -> Iterator[str]:
    ends = completions(problem, plan)
    due = dues(problem.jobs)
    dated = {job.id for job in problem.jobs if job.deadline is not None}
    if lateness := sum(due[job].lateness(ends[job]) for job in dated):
        yield f"Deadlines are missed: the lateness, weighted by priority, is {_seconds(lateness)} s"
    if urgent := len(due) - len(dated):
        yield f"Priorities differ, so the wait of {counted(urgent, 'job')} comes before the makespan"
    for robot in problem.robots:
        actions = [action for action in plan.actions if action.robot == robot.name]
        if robot.battery and actions:
            lowest = min(share for _, share in charge_curve(problem, robot, actions))
            charging = sum(action.duration for action in actions if action.type == "charge")
            falls = f"its battery falls to {lowest:.0%}, with a reserve of {robot.battery.reserve:.0%}"
            yield f"{robot.name} charges for {_seconds(charging)} s; {falls}"


def _cells(action: Action, jobs: dict[str, Job]) -> tuple[str, ...]:
    item = (jobs[action.job].steps[action.step].item or "") if action.is_step else action.stock
    where = action.machine or action.station or action.location
    return _seconds(action.start), _seconds(action.end), action.robot, action.type, action.job, item, where


def _seconds(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
