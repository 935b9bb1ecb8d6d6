"""mws experiment: the paper's experiments."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mws_bringup.commands.export import PLANNER_HELP

if TYPE_CHECKING:
    from mws_core import Problem
    from mws_planner.experiments.sweep import Entrant

app = typer.Typer()
experiments = typer.Typer(help="Run one of the paper's experiments; needs no ROS.", no_args_is_help=True)
app.add_typer(experiments, name="experiment")

Problems = Annotated[int, typer.Option(min=1, metavar="N", help="Problems for each point.")]
Sizes = Annotated[str, typer.Option("--nodes", metavar="N,N,...", help="The sizes of the problems.")]
Limit = Annotated[float, typer.Option(min=0.1, metavar="S", help="Seconds for a slow solver on one problem.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the plot and for the CSV file of every run.")]
PROBLEMS = 120
SIZES = "4,8,12,16,20,24,28,32,36,40"


@experiments.command()
def nodes(problems: Problems = PROBLEMS, sizes: Sizes = SIZES, time_limit: Limit = 60, out: Out = Path()) -> None:
    """Running time and plan length of every solver, against the number of nodes."""
    from mws_planner.experiments import entrants, floors

    slow = [entrants.exact(time_limit), *(entrants.exhaustive(name, time_limit) for name in ("complete", "forward"))]
    _sweep(entrants.searches() + slow, floors.problem_with_nodes, sizes, problems, out / "nodes")


@experiments.command()
def pddl(
    planner: Annotated[str, typer.Option(metavar="COMMAND", help=PLANNER_HELP)] = "lpg",
    problems: Problems = PROBLEMS,
    sizes: Sizes = SIZES,
    time_limit: Limit = 60,
    out: Out = Path(),
) -> None:
    """The searches against a general temporal planner."""
    from mws_planner.experiments import entrants, floors

    peers = entrants.temporal_planners(planner, time_limit)
    _sweep(entrants.searches() + peers, floors.problem_with_nodes, sizes, problems, out / "pddl")


@experiments.command()
def job_shop(problems: Problems = PROBLEMS, sizes: Sizes = SIZES, time_limit: Limit = 60, out: Out = Path()) -> None:
    """The searches against OR-Tools as a job-shop solver, where travel depends only on the destination."""
    from mws_planner.experiments import entrants
    from mws_planner.experiments.job_shop import job_shop_problem

    _sweep([*entrants.searches(), entrants.job_shop(time_limit)], job_shop_problem, sizes, problems, out / "job-shop")


def _sweep(
    entrants: Sequence["Entrant"], generate: Callable[[int, int], "Problem"], sizes: str, problems: int, stem: Path
) -> None:
    from mws_core import InputError
    from mws_planner.experiments.plots import plot_sweep
    from mws_planner.experiments.sweep import Run, summarise, sweep, write_csv

    if not all(size.strip().isdecimal() and int(size) >= 3 for size in sizes.split(",")):
        raise InputError(f'--nodes takes whole numbers from 3 up with commas between them, not "{sizes}"')
    _make_folder(stem.parent)
    runs: list[Run] = []
    try:
        for run in sweep(entrants, generate, map(int, sizes.split(",")), problems, _tell):
            runs.append(run)
    except KeyboardInterrupt:
        _tell("Interrupted: keeping the points that are done.")
    if not runs:
        raise typer.Exit(1)
    points = summarise(runs)
    write_csv(stem.with_suffix(".csv"), Run._fields, runs)
    plot_sweep(points, stem.with_suffix(".png"))
    rows = (
        (
            str(point.nodes),
            point.solver,
            f"{point.cpu_seconds.value:.3f}",
            "{:.0f} ± {:.0f}".format(*point.makespan),
            "{:.3f} ± {:.3f}".format(*point.ratio),
            f"{point.proven}/{point.problems}",
        )
        for point in points
    )
    _report(("Nodes", "Solver", "Time (s)", "Length (s)", "Length / best", "Proven"), rows, stem)


def _make_folder(folder: Path) -> None:
    from mws_core import InputError

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _tell(line: str) -> None:
    typer.echo(line, err=True)


def _report(columns: Sequence[str], rows: Iterable[Sequence[str]], stem: Path) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    Console(markup=False).print(table)
    print(f"Wrote {stem}.png and {stem}.csv")
