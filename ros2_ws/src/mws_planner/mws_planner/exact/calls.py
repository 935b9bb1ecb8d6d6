"""The stops that a robot may make for no job. CP-SAT takes each into the robot's circuit, or leaves it out.

A **call** is a refill, or a relay stop: one of no duration at a charger. The way from any stop may have a charge, so a
relay stop lets a long leg take one more. There are as many calls as a plan can have use for.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from mws_core import Action, Robot
from mws_core.rules.energy import usable_chargers, way_to_charger
from mws_core.rules.relays import Relays, range_left
from mws_core.rules.stock import TOLERANCE, first_stock, refill_places
from mws_planner.supertree import Supertree, Task


class Call(NamedTuple):
    """A stop that a robot may make, as a `task` of a job of its own.

    A refill is the robot's `number`-th of this `stock`, from 0, at one of the places that offer it. A relay stop has
    no `stock`.
    """

    task: Task
    stock: str = ""
    number: int = 0

    def action(self, robot: str, start: float) -> Action:
        """The refill of a plan in which `robot` begins this call at the second `start`."""
        return Action(robot, "refill", start, self.task.duration, location=self.task.location, stock=self.stock)


def calls_of(tree: Supertree, robot: Robot) -> list[Call]:
    """Every call that `robot` may make in a plan of the problem `tree`."""
    numbers = itertools.count()

    def task(place: str, seconds: float) -> Task:
        # No real job's id has a control character.
        return Task(f"\0{robot.name} {next(numbers)}", ("deliver", 0), seconds, place, "", 0, ())

    site = tree.problem.site_for(robot)
    state = tree.problem.state(robot)
    calls = [Call(task(place, 0)) for place in _relay_stops(tree, robot)]
    for stock, left in first_stock(robot, state).items():
        for number in range(_most_refills(left, list(users_of(tree, robot, stock).values()))):
            calls += [Call(task(*offer), stock, number) for offer in refill_places(site, state, stock).items()]
    return calls


def users_of(tree: Supertree, robot: Robot, stock: str) -> dict[Task, float]:
    """By each task that `robot` may do and that uses `stock`: how much."""
    amounts = ((task, tree.jobs[task.job].steps[task.key].uses.get(stock, 0)) for task in _tasks_of(tree, robot))
    return {task: amount for task, amount in amounts if amount}


def _tasks_of(tree: Supertree, robot: Robot) -> Iterator[Task]:
    return (task for job, tasks in tree.tasks.items() if robot in tree.able[job] for task in tasks)


def _most_refills(left: float, amounts: list[float]) -> int:
    """Each refill serves a step at least. None is needed before what is `left` runs out, at worst on the largest."""
    return sum(used > left + TOLERANCE for used in itertools.accumulate(sorted(amounts, reverse=True)))


def _relay_stops(tree: Supertree, robot: Robot) -> list[str]:
    """The place of each relay stop: every charger, once for each stop to which some leg needs several charges."""
    battery = robot.battery
    if battery is None:
        return []
    site = tree.problem.site_for(robot)
    state = tree.problem.state(robot)
    chargers = [place for place, watts in usable_chargers(site, state).items() if watts > battery.idle]
    if len(chargers) < 2:
        return []
    relays = Relays(battery, chargers, site)
    stops = [task.location for task in _tasks_of(tree, robot) if task.location]
    # At a stop, a robot may have only enough left for the nearest charger.
    origins = {(place, way_to_charger(site, place, chargers)) for place in stops}
    origins.add((state.location, range_left(battery, state)))
    targets = [*stops, *filter(None, [robot.end])]
    far = {
        target
        for target in set(targets)
        if any(len(relays.on_the_way(origin, target, left)) > 1 for origin, left in origins)
    }
    return [place for target in targets if target in far for place in chargers]
