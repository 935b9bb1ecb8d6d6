"""The answer of a study, in sentences."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath

from mws_core.text.quantities import spelt
from mws_core.text.wording import counted
from mws_sim.sizing.choices import Choice
from mws_sim.sizing.rows import Row
from mws_sim.sizing.study import Sizing
from mws_sim.sizing.timeline import Cause, Kind

_WORDS: dict[Kind, tuple[str, str]] = {
    "driving": ("driving", "more or faster robots, or shorter ways"),
    "traffic": ("traffic", "a second way, or room to pass"),
    "lift": ("the lifts", "another lift, quicker rides, or supplies on each floor"),
    "charger": ("charging", "more or stronger chargers, or larger batteries"),
    "machine": ("the {name} on board", "a quicker {name}, or more robots with one"),
    "station": ("the station {name}", "more or quicker machines there"),
    "place": ("the stop at {name}", "shorter stops there, or a second place like it"),
    "handover": ("handing over", "shorter hand-overs, or more robots"),
}
"""By kind of cause: what to call it, and what would help."""
_BROKEN = {
    "reserve": "a battery went under its reserve",
    "freshness": "an item went stale",
    "booking": "a booking was late",
    "standstill": "a robot was stuck for good",
}
_NAMED_CAUSES = 3
_LONGEST_REASON = 120
"""In characters."""


def headline(sizing: Sizing) -> str:
    """The answer in one sentence, with no full stop."""
    if enough := sizing.enough:
        verb = "meets" if enough.choice.robots == 1 and not enough.choice.chargers else "meet"
        of = f" ({short_name(sizing, enough.choice.scenario)})" if len(sizing.scenarios) > 1 else ""
        return f"{fleet_in_words(enough.choice)}{of} {verb} the target of {sizing.target}"
    if not sizing.rows:
        return "No choice has had all its days"
    return f"No choice{' so far' if sizing.interrupted else ''} meets the target of {sizing.target}"


def findings(sizing: Sizing, scenario: str) -> Iterator[str]:
    """What there is to say of the `scenario` of this name: how sure its answer is, or why it has none."""
    best = sizing.best_of(scenario)
    if best is None:
        return
    yield f"{'' if best.is_enough else 'At best, '}{achievement(best)}."
    if best.is_enough and not best.is_surely_enough:
        sure = next((row for row in sizing.rows_of(scenario) if row.is_surely_enough), None)
        remedy = f"with {fleet_in_words(sure.choice)} it is sure" if sure else "more days of orders would tell"
        yield f"That is not sure, as the interval reaches under the target; {remedy}."
    tried = [*(row.choice for row in sizing.rows), *sizing.skipped]
    if best.is_enough and 1 < best.choice.robots == min(choice.robots for choice in tried):
        yield "Fewer robots were not tried, and may do too."
    if best.causes:
        shares = [f"{cause_in_words(cause)} {share:.0%}" for cause, share in best.causes.items() if share >= 0.005]
        yield f"The longest waits go to {', '.join(shares[:_NAMED_CAUSES])}."
    if best.undelivered:
        [(reason, _)] = Counter(best.undelivered).most_common(1)
        state = textwrap.shorten(reason, _LONGEST_REASON)
        yield f"{counted(len(best.undelivered), 'order')} never came; the usual state is {state}."
    for promise, count in best.broken.items():
        yield f"On these days {_BROKEN.get(promise, f'the promise of {promise} was broken')} {counted(count, 'time')}."
    if not best.is_enough and not sizing.interrupted:
        yield from _remedies(sizing, best)


def achievement(row: Row) -> str:
    """What a row achieved, with its interval."""
    seconds = spelt(row.target.seconds)
    return f"{percent(row.within_target)} come within {seconds} with {fleet_in_words(row.choice)} ({interval(row)})"


def fleet_in_words(choice: Choice) -> str:
    """Such as "3 robots and 1 charger"."""
    robots = counted(choice.robots, "robot")
    return f"{robots} and {counted(choice.chargers, 'charger')}" if choice.chargers else robots


def cause_in_words(cause: Cause) -> str:
    """Such as "the oven on board"."""
    return _WORDS[cause.kind][0].format(name=cause.name)


def short_name(sizing: Sizing, scenario: str) -> str:
    """The name of a scenario without its folder and suffix, if that still tells it from the others."""
    stems = [PurePath(name).stem for name in sizing.scenarios]
    return PurePath(scenario).stem if len(set(stems)) == len(stems) else scenario


def percent(share: float) -> str:
    """A `share`, rounded down, so that one which misses a target never reads as if it met it."""
    return f"{math.floor(share * 100 + 1e-9)}%"


def interval(row: Row) -> str:
    """A row's interval, such as "88% to 96%"."""
    low, high = row.interval
    return f"{percent(low)} to {math.ceil(high * 100 - 1e-9)}%"


def _remedies(sizing: Sizing, best: Row) -> Iterator[str]:
    scenario = best.choice.scenario
    slow = sizing.out_of_reach.get(scenario)
    if slow:
        yield (
            f"{slow.share:.0%} of the orders take longer than that even with a robot waiting for them: "
            f"{slow.example} takes at least {spelt(round(slow.seconds))}."
        )
        if 1 - slow.share < sizing.target.share:
            yield "So no number of robots is enough: allow more time, or make those orders quicker."
            return
    if best.limit:
        yield f"What would help: {_WORDS[best.limit.kind][1].format(name=best.limit.name)}."
    alike = [row for row in sizing.rows_of(scenario) if row.choice.chargers == best.choice.chargers]
    if len(alike) > 1:
        before, last = alike[-2:]
        gain = f"from {percent(before.within_target)} to {percent(last.within_target)}"
        waits = " to ".join(spelt(round(row.wait.mean)) if row.wait else "never" for row in (before, last))
        step = f"Going from {before.choice.robots} to {last.choice.robots} robots"
        yield f"{step} took the share {gain}, and the mean wait from {waits}."
