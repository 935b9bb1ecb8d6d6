"""The validator's check of stocks and refills. As the check on the solvers, it shares no arithmetic with them."""

from collections.abc import Iterator, Sequence

from mws_core.model.plan import Action, Plan
from mws_core.model.problem import Problem
from mws_core.model.robots import Robot

_ROUNDING = 1e-4
"""Of a stock."""


def stock_violations(
    problem: Problem, plan: Plan, robot: Robot, actions: Sequence[Action], tolerance: float
) -> Iterator[str]:
    """A sentence for each refill that the site does not offer, and each step for which `robot` lacks the stock.

    Args:
        problem: Gives the site, and the robot's state at time 0.
        plan: A robot in mid-work may lack as much as its `overruns` say.
        robot: Whose stocks to check.
        actions: The robot's own.
        tolerance: The seconds by which a time may be off.
    """
    refills = [action for action in actions if action.type == "refill"]
    for refill in refills:
        what = f"{robot.name} refills {refill.stock} at {refill.location} at {refill.start:g} s"
        seconds = problem.site.locations[refill.location].refills.get(refill.stock)
        if refill.stock not in robot.stock:
            yield f"{what}, but has no such stock"
        elif seconds is None:
            yield f"{what}, where there is none"
        elif refill.duration < seconds - tolerance:
            yield f"{what} for {refill.duration:g} s, but that takes {seconds:g} s"
    overruns = plan.overruns if robot.name in problem.states else ()
    admitted = {overrun.stock: overrun.amount for overrun in overruns if overrun.robot == robot.name}
    # By stock and the number of its refills so far, what the steps have taken.
    taken: dict[tuple[str, int], float] = {}
    for action in filter(lambda action: action.is_step, actions):
        for stock, amount in problem.jobs_by_id[action.job].steps[action.step].uses.items():
            fill = sum(refill.stock == stock and refill.end <= action.start + tolerance for refill in refills)
            held = robot.stock.get(stock, 0)
            if not fill:
                held = min(held, problem.state(robot).stock.get(stock, held))
            taken[stock, fill] = taken.get((stock, fill), 0) + amount
            if amount and taken[stock, fill] > held + admitted.get(stock, 0) + _ROUNDING:
                yield f"{robot.name} is out of {stock} for {action.job} at {action.start:g} s"
