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
    """One solver on the problem that `nodes` and `seed` name: a row of the CSV file. The makespan is in seconds."""

    solver: str
    nodes: int
    seed: int
    cpu_seconds: float
    makespan: float
    optimal: bool
    """Whether the solver proved that."""


class Mean(NamedTuple):
    """A mean, and half the width of its 95% confidence interval."""

    value: float
    margin: float

    @staticmethod
    def of(values: Sequence[float]) -> "Mean":
        """The mean of independent `values`, with Student's interval. A single value has a margin of 0."""
        if len(values) < 2:
            return Mean(values[0], 0.0)
        return Mean(statistics.fmean(values), float(stats.sem(values) * stats.t.ppf(0.975, len(values) - 1)))


class Point(NamedTuple):
    """One solver's means over all the `problems` of one size. The makespan is in seconds."""

    solver: str
    nodes: int
    problems: int
    proven: int
    """On how many of them it proved its plan optimal."""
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
    """Yield a run of each entrant on each problem. Every plan is validated.

    An entrant that has no answer to some problem gets no point at that size or above, because a mean over the problems
    that it can do would flatter it.

    Args:
        entrants: The solvers.
        generate: Makes a problem from a number of nodes and a seed.
        sizes: The numbers of nodes.
        problems: How many problems of each size.
        tell: Hears a line of progress for each solver and size.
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
    """Average the `runs` into a point for each solver and size."""
    shortest: dict[tuple[int, int], float] = {}
    groups: dict[tuple[str, int], list[Run]] = {}
    for run in runs:
        problem = run.nodes, run.seed
        shortest[problem] = min(run.makespan, shortest.get(problem, run.makespan))
        groups.setdefault((run.solver, run.nodes), []).append(run)
    return [
        Point(
            solver=solver,
            nodes=nodes,
            problems=len(group),
            proven=sum(run.optimal for run in group),
            cpu_seconds=Mean.of([run.cpu_seconds for run in group]),
            makespan=Mean.of([run.makespan for run in group]),
            ratio=Mean.of([run.makespan / shortest[run.nodes, run.seed] for run in group]),
        )
        for (solver, nodes), group in groups.items()
    ]


def write_csv(path: Path, fields: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write `rows` to `path`, under a header of `fields`."""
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
