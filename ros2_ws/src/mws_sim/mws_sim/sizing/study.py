"""Simulates the choices from the smallest up, and skips those that cannot matter.

A choice cannot matter if it has more chargers than robots with a battery, or than a fleet that never waited for one.
Nor can it if a smaller one is surely enough, except for the next larger after the answer, which shows what that buys.

Invariant: a choice is judged only by those before it, once all of them are settled. What workers have simulated ahead
is thrown away if it turns out not to matter, so the result does not depend on their number or their speed.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from mws_core import InputError, Scenario
from mws_core.text.wording import counted
from mws_planner.kernels import load_kernels
from mws_sim.demand.menu import Menu
from mws_sim.sizing.choices import Assumption, Choice, FleetBuilder
from mws_sim.sizing.days import Day, kinds_of_order
from mws_sim.sizing.reach import OutOfReach, out_of_reach
from mws_sim.sizing.rows import Row
from mws_sim.sizing.target import Target
from mws_sim.sizing.trial import Trial, run_trial
from mws_sim.sizing.workers import Task, Workers, cores
from mws_traffic.warm_up import warm_up

_POLL = 0.2
"""Real seconds between two reports of progress."""


class Candidate(NamedTuple):
    """A `scenario` to size, by its `name`, with the `days` of orders that it is to serve."""

    name: str
    scenario: Scenario
    days: Sequence[Day]


@dataclass
class Sizing:
    """What a study has found.

    Attributes:
        target: What a fleet must achieve.
        rows: The choices that were simulated on every day, from the smallest up.
        skipped: Each of the others, with the reason.
        unfinished: After an interruption, the choices that had only some of their days.
        interrupted: Whether it was stopped before its end.
        assumptions: By scenario, the robots and chargers that its choices add.
        out_of_reach: By scenario, the orders that take longer than the target even with a robot waiting for them.
    """

    target: Target
    rows: list[Row] = field(default_factory=list)
    skipped: dict[Choice, str] = field(default_factory=dict)
    unfinished: list[Row] = field(default_factory=list)
    interrupted: bool = False
    assumptions: dict[str, list[Assumption]] = field(default_factory=dict)
    out_of_reach: dict[str, OutOfReach] = field(default_factory=dict)

    @property
    def scenarios(self) -> list[str]:
        """Their names, as they were given."""
        return list(self.assumptions)

    @property
    def enough(self) -> Row | None:
        """The row with the fewest robots, and then chargers, that meets the target. Of equals, the best."""
        rows = (row for row in self.rows if row.is_enough)
        return min(rows, key=lambda row: (row.choice.robots, row.choice.chargers, -row.within_target), default=None)

    def rows_of(self, scenario: str) -> list[Row]:
        """Those of the scenario of this name."""
        return [row for row in self.rows if row.choice.scenario == scenario]

    def assumed_for(self, scenario: str) -> list[str]:
        """A sentence for each robot and charger that the rows of the `scenario` of this name have added to it."""
        choices = [row.choice for row in self.rows_of(scenario)]
        return [assumed.text for assumed in self.assumptions[scenario] if any(map(assumed.holds_for, choices))]

    def best_of(self, scenario: str) -> Row | None:
        """A scenario's smallest row that is enough or, if none is, the one that comes nearest."""
        rows = self.rows_of(scenario)
        nearest = min(rows, key=lambda row: (-row.within_target, row.wait.mean if row.wait else math.inf), default=None)
        return next((row for row in rows if row.is_enough), nearest)


class Progress(NamedTuple):
    """The `share` of the work that is done, from 0 to 1, the choice that is `next` to be settled, and the `rows`."""

    share: float
    next: Choice
    rows: Sequence[Row]


def size_fleet(
    candidates: Sequence[Candidate],
    robots: Sequence[int],
    chargers: Sequence[int] | None,
    target: Target,
    *,
    delay: float = 0,
    skip: bool = True,
    workers: int | None = None,
    progress: Callable[[Progress], None] = lambda _: None,
    stop: Callable[[], bool] = lambda: False,
) -> Sizing:
    """Find out which fleets meet the `target`. Raises InputError if no choice can be simulated at all.

    Args:
        candidates: The scenarios, each with its days.
        robots: The numbers of robots to try.
        chargers: The numbers of chargers to try. By default, each scenario keeps its own.
        target: What a fleet must achieve.
        delay: As in `simulate`.
        skip: Whether to leave out the choices that cannot matter.
        workers: How many processes simulate; by default one for each core.
        progress: Is called several times a second.
        stop: Is asked as often. Once it says True, the rows so far are returned.
    """
    sizing = Sizing(target)
    fleets: dict[Choice, Scenario] = {}
    for candidate in candidates:
        fleets.update(_fleets(candidate, sorted(robots), chargers, sizing))
        if slow := out_of_reach(candidate.scenario, candidate.days, target):
            sizing.out_of_reach[candidate.name] = slow
    if not fleets:
        raise InputError(f"no choice can be simulated: {list(sizing.skipped.values())[-1]}")
    load_searches(candidates)
    days = {candidate.name: candidate.days for candidate in candidates}
    open_choices = sorted(fleets, key=lambda choice: (choice.robots, choice.chargers))
    tasks: list[Task[Trial]] = []
    numbers = {}
    for choice in open_choices:
        numbers[choice] = range(len(tasks), len(tasks) + len(days[choice.scenario]))
        tasks += [partial(run_trial, fleets[choice], day, target, delay) for day in days[choice.scenario]]
    trials: dict[int, Trial] = {}
    with Workers(tasks, workers or cores()) as pool:
        while open_choices and not stop():
            for choice in list(open_choices) if skip else ():
                if reason := _why_needless(choice, fleets[choice], sizing.rows_of(choice.scenario), fleets):
                    sizing.skipped[choice] = reason
                    open_choices.remove(choice)
                    for number in numbers[choice]:
                        pool.drop(number)
            if open_choices and all(number in trials for number in numbers[open_choices[0]]):
                choice = open_choices.pop(0)
                sizing.rows.append(Row(choice, target, [trials[number] for number in numbers[choice]]))
            elif open_choices:
                progress(Progress(pool.share_done, open_choices[0], sizing.rows))
                trials.update(pool.results(_POLL))
    sizing.interrupted = bool(open_choices)
    for choice in open_choices:
        if done := [trials[number] for number in numbers[choice] if number in trials and trials[number].waits]:
            sizing.unfinished.append(Row(choice, target, done))
    return sizing


def load_searches(candidates: Sequence[Candidate]) -> None:
    """Load or compile the kernels that the `candidates` need, so that the workers need not each do that."""
    for candidate in candidates:
        load_kernels(for_stations=bool(candidate.scenario.stations))
        if candidate.scenario.traffic:
            warm_up()


def _fleets(
    candidate: Candidate, robots: Sequence[int], chargers: Sequence[int] | None, sizing: Sizing
) -> Iterator[tuple[Choice, Scenario]]:
    """The fleets of a candidate that can serve its days. The others are noted in `sizing`, as is what was assumed."""
    scenario = candidate.scenario
    kinds = kinds_of_order(candidate.days)
    if not kinds:
        raise InputError("the demand is so low that no order came on these days; raise `per_hour`, or --days", "demand")
    has_batteries = any(robot.battery for robot in scenario.robots)
    chargers = sorted(chargers) if chargers and has_batteries else [len(scenario.site.chargers)]
    needed = {place for product, to in kinds for place in scenario.products[product].order("any", to).locations}
    builder = FleetBuilder(scenario, max(robots), max(chargers), needed)
    sizing.assumptions[candidate.name] = builder.assumptions
    for robot_count in robots:
        for charger_count in chargers:
            choice = Choice(candidate.name, robot_count, charger_count if has_batteries else 0)
            try:
                fleet = builder.fleet(robot_count, charger_count)
            except InputError as error:
                sizing.skipped[choice] = str(error)
                continue
            menu = Menu(fleet)
            if refusal := next(filter(None, (menu.refusal(*kind) for kind in kinds)), None):
                sizing.skipped[choice] = f"it cannot serve the demand: {refusal}"
            else:
                yield choice, fleet


def _why_needless(choice: Choice, fleet: Scenario, rows: Sequence[Row], every: dict[Choice, Scenario]) -> str:
    """Why `choice` cannot matter, given the `rows` of its scenario so far and `every` choice; empty if it can."""
    has_fewer_chargers = choice._replace(chargers=choice.chargers - 1) in every
    if has_fewer_chargers and choice.chargers > sum(robot.battery is not None for robot in fleet.robots):
        return "it has more chargers than robots with a battery"
    answer = next((row.choice for row in rows if row.is_enough), choice)
    larger = (other for other in every if other._replace(robots=answer.robots) == answer and other > answer)
    follows_the_answer = choice == min(larger, default=None)
    for row in rows:
        smaller = row.choice
        if smaller.chargers > choice.chargers:
            continue
        if row.is_surely_enough and not follows_the_answer:
            return f"a smaller fleet, of {counted(smaller.robots, 'robot')}, is surely enough"
        if smaller.robots == choice.robots and not any(trial.waited_for_charging for trial in row.trials):
            return f"no order waited for charging with {counted(smaller.chargers, 'charger')}"
    return ""
