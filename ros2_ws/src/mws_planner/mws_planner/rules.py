"""The rules beyond the paper's model. Each solver declares those that it `HANDLES`, and the rest are refused."""

import enum
from collections.abc import Collection, Iterator

from mws_core import InputError, Overrun, Problem

_ADVICE = {
    "reserve": "add a charger or a robot, or plan fewer jobs",
    "fresh_for": "allow it more time",
    "stock": "give a place `refills` of it, or plan fewer jobs",
}


class Rule(enum.Enum):
    """A rule that not every solver keeps. Its value is its key in a scenario."""

    SLOTS = "slots"
    FRESH_FOR = "fresh_for"
    NOT_BEFORE = "not_before"
    BATTERY = "battery"
    STOCK = "uses"
    STATIONS = "stations"


def rules_in(problem: Problem) -> Iterator[tuple[Rule, str]]:
    """Each use of a rule, with the robot or job that has it."""
    if problem.stations:
        yield Rule.STATIONS, "the scenario"
    for robot in problem.robots:
        if robot.slots:
            yield Rule.SLOTS, f"robot {robot.name}"
        if robot.battery:
            yield Rule.BATTERY, f"robot {robot.name}"
    for job in problem.jobs:
        if job.perishable:
            yield Rule.FRESH_FOR, f"job {job.id}"
        if job.uses_stock:
            yield Rule.STOCK, f"job {job.id}"
        if any(step.not_before for step in job.steps.values()):
            yield Rule.NOT_BEFORE, f"job {job.id}"


def has_free_times(problem: Problem) -> bool:
    """Whether a plan may need charges, refills or late starts, so that its orders alone do not give its times."""
    has_batteries = any(robot.battery for robot in problem.robots)
    return has_batteries or any(job.perishable or job.uses_stock for job in problem.jobs)


def refuse_unhandled(problem: Problem, handled: Collection[Rule], who: str) -> None:
    """Raise InputError if `problem` uses a rule that `who`, such as 'the solver "local"', does not handle."""
    if len(handled) == len(Rule):
        return
    for rule, owner in rules_in(problem):
        if rule not in handled:
            mend = 'remove the key, or plan with the solver "auto" or "exact"'
            raise InputError(f"{owner} has `{rule.value}`, which {who} does not handle; {mend}", "solver")


def no_plan_keeps(overrun: Overrun) -> InputError:
    """The error of a search whose best plan has this `overrun`, which is not admissible."""
    return InputError(f"found no plan that keeps every rule: in the best one, {overrun}; {_ADVICE[overrun.rule]}")
