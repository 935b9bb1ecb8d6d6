"""The paper's first figure, measured: a machine on board against a fixed one with a courier.

Meals are ordered at once to rooms along a corridor that begins at the kitchen. Each is fetched there, heated, and
delivered. One robot works from the kitchen, and the microwave is on board, in the kitchen, or in both places, so that
the planner chooses. Each plan lowers the sum of the waits.
"""

import dataclasses
import itertools
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from mws_core import Deliver, Fetch, Job, Lane, Location, Problem, Process, Robot, Site, Station
from mws_core.model.costs import Cost
from mws_core.verify.validate import violations
from mws_planner import objective, solve
from mws_sim.experiments.plots import DPI, MARKERS
from mws_sim.experiments.sweep import Mean

FLEETS = ("On board", "Fixed, with a courier", "Both")
CAPACITY = 4
HANDLING = 10
"""The seconds of a fetch, a transfer and a delivery."""
HEATING = (60, 180)
"""The least and the most seconds in the microwave."""
_ITERATIONS_PER_ORDER = 150


class Trial(NamedTuple):
    """One plan: a row of the CSV file. The rooms lie `metres` from the kitchen on average. Times are in seconds."""

    fleet: str
    orders: int
    metres: int
    seed: int
    mean_wait: float
    makespan: float


def corridor_problem(fleet: str, orders: int, metres: int, seed: int) -> Problem:
    """So many `orders` for one of the `FLEETS`. Rooms and heating times depend only on `orders` and the `seed`."""
    generator = random.Random(f"{orders} {seed}")
    rooms = {f"room{n}": metres * generator.uniform(0.5, 1.5) for n in range(orders)}
    along = ["kitchen", *sorted(rooms, key=rooms.__getitem__)]
    site = Site(
        locations={place: Location(x=rooms.get(place, 0), y=0) for place in along},
        lanes=tuple(Lane.model_validate({"from": a, "to": b}) for a, b in itertools.pairwise(along)),
    )
    # Where the kitchen has the microwave, it loads that itself: the courier only collects.
    is_fixed = fleet == FLEETS[1]
    fetch = () if is_fixed else (Fetch(location="kitchen", duration=HANDLING),)
    jobs = tuple(
        Job(
            id=room,
            fetch=fetch,
            process=(Process(machine="microwave", duration=generator.randint(*HEATING)),),
            deliver=(Deliver(location=room, duration=HANDLING),),
        )
        for room in rooms
    )
    robot = Robot(name="robot", start="kitchen", machines=() if is_fixed else ("microwave",), capacity=CAPACITY)
    # With no machine it is a shelf, so that all three fleets are planned by the same search.
    machines = () if fleet == FLEETS[0] else ("microwave",)
    station = Station(name="galley", location="kitchen", machines=machines, transfer=HANDLING)
    problem = Problem(site, (robot,), jobs, stations=(station,))
    return dataclasses.replace(problem, costs={job.id: Cost(0, 1) for job in jobs})


def trials(
    distances: Sequence[int], loads: Sequence[int], problems: int, tell: Callable[[str], None]
) -> Iterator[list[Trial]]:
    """Yield the trials of every fleet on so many `problems`, for each load and distance. Every plan is validated.

    `distances` are in metres, `loads` are numbers of orders, and `tell` hears a line of progress for each point.
    """
    for orders, metres in itertools.product(loads, distances):
        yield [_trial(fleet, orders, metres, seed) for fleet in FLEETS for seed in range(problems)]
        tell(f"{orders} orders at {metres} m are done")


def _trial(fleet: str, orders: int, metres: int, seed: int) -> Trial:
    problem = corridor_problem(fleet, orders, metres, seed)
    plan = solve(problem, iterations=_ITERATIONS_PER_ORDER * orders, workers=1)
    if broken := violations(problem, plan):
        raise RuntimeError(f'an invalid plan for "{fleet}", {orders} orders, {metres} m, seed {seed}: {broken[0]}')
    return Trial(fleet, orders, metres, seed, objective(problem, plan).completions / orders, plan.makespan)


def mean_waits(done: Sequence[Trial]) -> dict[tuple[int, int], dict[str, Mean]]:
    """By orders and metres, and then by fleet: the mean wait over the trials that are `done`."""
    waits: dict[tuple[int, int], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for trial in done:
        waits[trial.orders, trial.metres][trial.fleet].append(trial.mean_wait)
    return {point: {fleet: Mean.of(own) for fleet, own in fleets.items()} for point, fleets in waits.items()}


def plot_trials(done: Sequence[Trial], path: Path) -> None:
    """Draw each fleet's mean wait against the distance, with a panel for each load, into the image file at `path`."""
    waits = mean_waits(done)
    loads = sorted({orders for orders, _ in waits})
    figure = Figure(figsize=(4 * len(loads), 4), layout="constrained")
    for axes, load in zip(figure.subplots(1, len(loads), squeeze=False)[0], loads, strict=True):
        distances = [metres for orders, metres in waits if orders == load]
        for fleet, marker in zip(FLEETS, MARKERS, strict=False):
            means, margins = zip(*(waits[load, metres][fleet] for metres in distances), strict=True)
            axes.errorbar(distances, means, margins, label=fleet, marker=marker, mfc="none", capsize=2)
        title = "1 order" if load == 1 else f"{load} orders at once"
        axes.set(title=title, xlabel="Mean distance from the kitchen (m)", ylabel="Mean wait (s)", ylim=(0, None))
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(FLEETS), frameon=False)
    figure.savefig(path, dpi=DPI)
