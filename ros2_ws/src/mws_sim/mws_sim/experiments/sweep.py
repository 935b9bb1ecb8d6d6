"""Running time and plan length against the number of nodes, for several solvers on the same problems."""

import csv
import resource
import statistics
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scipy import stats

from mws_core import InputError, Plan, Problem
from mws_core.verify.validate import violations


@dataclass(frozen=True)
class Entrant:
    """A solver in an experiment. `run` raises InputError where it has no answer."""

    name: str
    run: Callable[[Problem], Plan]


class Run(NamedTuple):
    solver: str
    nodes: int
    seed: int
    cpu_seconds: float
    makespan: float
    optimal: bool


class Mean(NamedTuple):
    """A mean, and half the width of its 95% confidence interval."""

    value: float
    margin: float

    @staticmethod
    def of(values: Sequence[float]) -> "Mean":
        if len(values) < 2:
            return Mean(values[0], 0.0)
        return Mean(statistics.fmean(values), float(stats.sem(values) * stats.t.ppf(0.975, len(values) - 1)))


class Point(NamedTuple):
    """One solver at one size."""

    solver: str
    nodes: int
    problems: int
    proven: int
    cpu_seconds: Mean
    makespan: Mean
    ratio: Mean
    """Of its makespan to the shortest that any solver found for the same problem."""


def sweep(
    entrants: Sequence[Entrant],
    generate: Callable[[int, int], Problem],
    sizes: Iterable[int],
    problems: int,
    tell: Callable[[str], None],
) -> Iterator[Run]:
    """Yield a run of each entrant on `problems` problems of each size. Every plan is validated.

    An entrant that has no answer to some problem gets no point at that size or above, because a mean over the
    problems that it can do would flatter it.
    """
    for entrant in entrants:
        # Loading libraries and compiled code is no part of a running time.
        entrant.run(generate(4, 0))
    left = list(entrants)
    for nodes in sorted(set(sizes)):
        batch = [generate(nodes, seed) for seed in range(problems)]
        for entrant in tuple(left):
            try:
                yield from [_run(entrant, problem, nodes, seed) for seed, problem in enumerate(batch)]
                tell(f"{nodes} nodes: {entrant.name} is done")
            except InputError as error:
                left.remove(entrant)
                tell(f"{nodes} nodes: {entrant.name} drops out: {error}")


def summarise(runs: Sequence[Run]) -> list[Point]:
    shortest: dict[tuple[int, int], float] = {}
    groups: dict[tuple[str, int], list[Run]] = {}
    for run in runs:
        shortest[run.nodes, run.seed] = min(run.makespan, shortest.get((run.nodes, run.seed), run.makespan))
        groups.setdefault((run.solver, run.nodes), []).append(run)
    return [
        Point(
            solver,
            nodes,
            len(group),
            sum(run.optimal for run in group),
            Mean.of([run.cpu_seconds for run in group]),
            Mean.of([run.makespan for run in group]),
            Mean.of([run.makespan / shortest[run.nodes, run.seed] for run in group]),
        )
        for (solver, nodes), group in groups.items()
    ]


def write_csv(path: Path, fields: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([fields, *rows])


def _run(entrant: Entrant, problem: Problem, nodes: int, seed: int) -> Run:
    before = _cpu_seconds()
    plan = entrant.run(problem)
    spent = _cpu_seconds() - before
    if broken := violations(problem, plan):
        raise RuntimeError(f"{entrant.name} gave an invalid plan for {nodes} nodes, seed {seed}: {broken[0]}")
    return Run(entrant.name, nodes, seed, round(spent, 5), plan.makespan, plan.optimal)


def _cpu_seconds() -> float:
    """Processor time, with that of other planners' binaries: unlike the clock, it hardly feels a busy machine."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
