"""mws experiment: the paper's experiments."""

import signal
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from mws_cli.commands.export import PLANNER_HELP

if TYPE_CHECKING:
    from mws_core import Problem
    from mws_sim.experiments.sweep import Entrant

T = TypeVar("T")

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
    from mws_sim.experiments import entrants
    from mws_sim.generators import floors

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
    from mws_sim.experiments import entrants
    from mws_sim.generators import floors

    peers = entrants.temporal_planners(planner, time_limit)
    _sweep(entrants.searches() + peers, floors.problem_with_nodes, sizes, problems, out / "pddl")


@experiments.command()
def job_shop(problems: Problems = PROBLEMS, sizes: Sizes = SIZES, time_limit: Limit = 60, out: Out = Path()) -> None:
    """The searches against OR-Tools as a job-shop solver, where travel depends only on the destination."""
    from mws_sim.experiments import entrants
    from mws_sim.experiments.job_shop import job_shop_problem

    _sweep([*entrants.searches(), entrants.job_shop(time_limit)], job_shop_problem, sizes, problems, out / "job-shop")


@experiments.command()
def overlap(
    rates: Annotated[str, typer.Option(metavar="N,N,...", help="Orders an hour.")] = "15,30,45,60",
    hours: Annotated[float, typer.Option(min=0.1, max=240, metavar="H", help="The length of a day.")] = 8,
    days: Annotated[int, typer.Option(min=1, metavar="N", help="Days for each point, each on another floor.")] = 1,
    out: Out = Path(),
) -> None:
    """What overlap is worth: the waits in a simulated day of orders, through the real replanning logic."""
    from mws_sim.experiments.overlap.comparison import Wait, compare, far_order_waits, plot_waits, rows_by_day
    from mws_sim.experiments.sweep import write_csv

    orders_an_hour = _numbers("--rates", rates, least=1)
    stem = out / "overlap"
    _make_folder(out)
    points = _until_interrupted(compare(orders_an_hour, hours, days, _tell))
    write_csv(stem.with_suffix(".csv"), Wait._fields, (wait for point in points for wait in point.waits))
    plot_waits(points, stem.with_suffix(".png"))
    if days > 1:
        print("Means over the days, with 95% intervals:")
        _print_table(("Rate", "Fleet", "Mean (s)", "95th (s)", "Mean / mws"), rows_by_day(points))
        print("All days together:")
    columns = ("Rate", "Fleet", "Orders", "Mean (s)", "95th (s)", "Max (s)", "Moved", "No gain")
    _report(columns, (point.row() for point in points), stem)
    for name, wait in far_order_waits(hours=2).items():
        print(f"A far order among two hours of near ones waits {wait:.0f} s with {name}")


@experiments.command()
def on_board(
    distances: Annotated[str, typer.Option(metavar="M,M,...", help="Metres from the kitchen.")] = "10,30,60,120,240",
    loads: Annotated[str, typer.Option(metavar="N,N,...", help="Orders at once.")] = "1,4,12",
    problems: Problems = 5,
    out: Out = Path(),
) -> None:
    """A machine on board against a fixed one with a courier, over distance and load."""
    from mws_sim.experiments.on_board import FLEETS, Trial, mean_waits, plot_trials, trials
    from mws_sim.experiments.sweep import write_csv

    metres = _numbers("--distances", distances, least=1)
    orders = _numbers("--loads", loads, least=1)
    stem = out / "on-board"
    _make_folder(out)
    found = _until_interrupted(trials(metres, orders, problems, _tell))
    done = [trial for group in found for trial in group]
    write_csv(stem.with_suffix(".csv"), Trial._fields, done)
    plot_trials(done, stem.with_suffix(".png"))
    waits = mean_waits(done)
    rows = ((*map(str, point), *(f"{wait.value:.0f}" for wait in own.values())) for point, own in waits.items())
    print("The mean wait, in seconds:")
    _report(("Orders", "Metres", *FLEETS), rows, stem)


def _sweep(
    entrants: Sequence["Entrant"], generate: Callable[[int, int], "Problem"], sizes: str, problems: int, stem: Path
) -> None:
    """Run the solvers, print their table, and write `stem` with the endings .csv and .png."""
    from mws_sim.experiments.plots import plot_sweep
    from mws_sim.experiments.sweep import Run, summarise, sweep, write_csv

    counts = _numbers("--nodes", sizes, least=3)
    _make_folder(stem.parent)
    runs = _until_interrupted(sweep(entrants, generate, counts, problems, _tell))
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


def _numbers(option: str, text: str, least: int) -> list[int]:
    from mws_core import InputError

    if not all(part.strip().isdecimal() and int(part) >= least for part in text.split(",")):
        raise InputError(f'{option} takes whole numbers from {least} up with commas between them, not "{text}"')
    return sorted(set(map(int, text.split(","))))


class _Interrupt(BaseException):
    """Ctrl-C. `auto` would take a KeyboardInterrupt as its own, and hand a search cut short to the experiment."""


def _until_interrupted(results: Iterable[T]) -> list[T]:
    """Collect `results` until they end or Ctrl-C is pressed. With none at all, exit with status 1."""

    def interrupt(*_: object) -> None:
        raise _Interrupt

    kept: list[T] = []
    handler = signal.signal(signal.SIGINT, interrupt)
    try:
        for result in results:
            kept.append(result)
    except _Interrupt:
        _tell("Interrupted: keeping the points that are done.")
    finally:
        signal.signal(signal.SIGINT, handler)
    if not kept:
        raise typer.Exit(1)
    return kept


def _make_folder(folder: Path) -> None:
    from mws_core import InputError

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _tell(line: str) -> None:
    typer.echo(line, err=True)


def _report(columns: Sequence[str], rows: Iterable[Sequence[str]], stem: Path) -> None:
    _print_table(columns, rows)
    print(f"Wrote {stem}.png and {stem}.csv")


def _print_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    Console(markup=False).print(table)
