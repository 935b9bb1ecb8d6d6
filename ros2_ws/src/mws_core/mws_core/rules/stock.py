"""The rule of stock: a step takes what it `uses` as it starts, and a refill fills one stock as it ends.

Example. A robot holds 3 cups, and a coffee uses one. The fourth coffee starts no earlier than the end of a refill.
"""

from collections.abc import Collection, Iterator, Sequence

from mws_core.errors import Fault, suggestion
from mws_core.model.jobs import Job, StepKey
from mws_core.model.plan import Action
from mws_core.model.problem import Problem, RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Site

TOLERANCE = 1e-6
"""So much of a stock is put down to rounding."""
REFILL_MARGIN = 0.01
"""The seconds by which a step starts before a refill ends, if it is to take from what was left before."""


def first_stock(robot: Robot, state: RobotState) -> dict[str, float]:
    """By stock, what `robot` has at time 0: as counted in `state`, or else all that it holds."""
    return {stock: min(state.stock.get(stock, full), full) for stock, full in robot.stock.items()}


def stock_needed(job: Job, started: Collection[StepKey] = ()) -> dict[str, float]:
    """By stock, what the steps of `job` use that are not among the `started` ones."""
    needed: dict[str, float] = {}
    for key, step in job.steps.items():
        for stock, amount in step.uses.items():
            if amount and key not in started:
                needed[stock] = needed.get(stock, 0) + amount
    return needed


def refill_places(site: Site, state: RobotState, stock: str) -> dict[str, float]:
    """By place, the seconds of each refill of `stock` that a robot in `state` can get to on the lanes of `site`."""
    return {
        place: seconds
        for place, seconds in site.refills.get(stock, {}).items()
        if site.reaches(state.location, place) and (state.side is None or place in state.side)
    }


def steps_beyond_a_full_stock(job: Job, started: Collection[StepKey], robot: Robot) -> Iterator[Fault]:
    """A fault for each step of `job`, but for the `started` ones, that uses more than `robot` ever holds."""
    for key, step in job.steps.items():
        for stock, amount in step.uses.items():
            full = robot.stock.get(stock, 0)
            if key in started or amount <= full + TOLERANCE:
                continue
            if full:
                cause = f"uses {amount:g} of {stock} in one step, but {robot.name} holds {full:g}"
            else:
                cause = f'uses "{stock}", of which {robot.name} has no `stock`{suggestion(stock, robot.stock)}'
            yield Fault((*key, "uses"), cause)


def lack_of_stock(job: Job, started: Collection[StepKey], robot: Robot, state: RobotState, site: Site) -> Fault | None:
    """Why `robot`, as it is in `state`, would run out in the steps of `job` that have not `started`; else None."""
    left = first_stock(robot, state)
    for stock, amount in stock_needed(job, started).items():
        if amount > left.get(stock, 0) + TOLERANCE and not refill_places(site, state, stock):
            lack = "no open way leads to a refill and back" if stock in site.refills else "no place refills it"
            return Fault((), f"uses {amount:g} of {stock}, but {robot.name} has {left.get(stock, 0):g}, and {lack}")
    return None


def shortages(problem: Problem, robot: Robot, actions: Sequence[Action]) -> dict[str, float]:
    """By stock, the most that `robot` lacks at any moment of its `actions`. A stock that lasts is left out."""
    left = first_stock(robot, problem.state(robot))
    lacking: dict[str, float] = {}

    def moment(action: Action) -> float:
        return action.end - REFILL_MARGIN / 5 if action.type == "refill" else action.start

    for action in sorted(actions, key=moment):
        if action.type == "refill":
            left[action.stock] = robot.stock.get(action.stock, 0)
        elif action.is_step:
            for stock, amount in problem.jobs_by_id[action.job].steps[action.step].uses.items():
                left[stock] = left.get(stock, 0) - amount
                if left[stock] < -TOLERANCE:
                    lacking[stock] = max(-left[stock], lacking.get(stock, 0))
    return lacking
