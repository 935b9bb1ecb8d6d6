"""The instant lower bounds, from relaxations: problems with some of the rules left out.

Each relaxation looks at one thing alone: a job, the bases (with a minimum spanning forest for their driving), a
compartment, or a kind of machine (with the heads and tails of job shop scheduling). Every plan solves each of them, so
no plan beats the greatest. Times are in seconds.
"""

import math
from typing import NamedTuple

import numpy as np

from mws_planner.search.bounds.kernels import MOST_TOURED, heads_and_tails, spanning_forest
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import BASE, NONE, Model, Table

MOST_PLACES_CLOSED = 120
"""Up to so many places, the shortest ways through a matrix of travel times are found for all pairs."""
MOST_ROBOTS_PAIRED = 8
"""Up to so many robots, each pair of the longest steps is tried on one machine."""


class Bounds(NamedTuple):
    """What no plan can beat: in weighted `lateness`, and in the seconds of its `makespan`."""

    lateness: float
    makespan: float
    bases: float = 0
    """What the stops and drives alone give of that makespan."""


def bounds(encoding: Encoding) -> Bounds:
    """What no plan can beat: in the lateness of the jobs with steps left, and in makespan."""
    model = encoding.model
    count = len(encoding.keys)
    steps = model.steps[:count]
    starts = model.robots["place"]
    ends = model.steps["place"][count:]
    shortest = _shortest_times(encoding)
    must_drive = (ends != starts) & (ends < len(encoding.places))
    drives_to_end = (model.free[:, BASE] + shortest[starts, ends])[must_drive]
    least = max(model.robots["floor"].max(initial=0), drives_to_end.max(initial=0))
    if not count:
        return Bounds(0.0, float(least))
    heads, tails = np.empty((2, len(model.robots), count))
    scratch = np.empty((int(model.jobs["count"].max()), MOST_TOURED + 1), np.int64)
    heads_and_tails(model, shortest, heads, tails, scratch)
    firsts = model.jobs["first"].astype(np.intp)
    finishes = heads + steps["duration"]
    completions = np.maximum(np.maximum.reduceat(finishes, firsts, axis=1).min(axis=0), model.jobs["floor"])
    alone = np.maximum.reduceat(finishes + tails, firsts, axis=1).min(axis=0).max()
    # A matrix of times may make the way by a charger or a refill shorter than the direct one.
    drives = shortest if model.replenished else model.travel
    bases = _base_bound(model, steps, drives)
    least = max(least, alone, bases, _compartment_bound(model, shortest))
    holders = model.jobs["holder"][steps["job"]]
    for machine in np.setdiff1d(steps["resource"], BASE):
        on_it = steps["resource"] == machine
        least = max(least, _machine_bound(heads[:, on_it], tails[:, on_it], steps["duration"][on_it], holders[on_it]))
    lateness = model.jobs["weight"] @ np.maximum(0, completions - model.jobs["deadline"])
    lateness += model.jobs["late_weight"] @ np.maximum(0, completions - model.jobs["due"])
    return Bounds(float(lateness), rounded_up(model, least), bases)


def rounded_up(model: Model, least: float) -> float:
    """Round the bound `least` up if all the problem's times are whole seconds, as the shortest makespan then is."""
    given = model.steps["duration"], model.steps["ready"], model.free, model.robots["floor"]
    if model.replenished or model.perishable:
        return float(least)
    if all(map(_is_whole, (*given, *np.array_split(model.travel, 16)))):
        least = math.ceil(least - 1e-6)
    return float(least)


def _is_whole(times: Table) -> bool:
    return bool((times == times.round()).all())


def _shortest_times(encoding: Encoding) -> Table:
    """Times that no way between two places beats, not even one by other stops."""
    model = encoding.model
    if encoding.problem.site.travel_times is None:
        return model.travel
    given = model.travel[:-1, :-1]
    shortest = np.zeros_like(model.travel)
    if len(given) <= MOST_PLACES_CLOSED:
        for via in range(len(given)):
            given = np.minimum(given, given[:, via, None] + given[via])
        shortest[:-1, :-1] = given
        return shortest
    # All pairs would take too long, so most stay 0.
    for start in np.unique(model.robots["place"])[:4]:
        shortest[start, :-1] = _times_from(given, start)
    for end in np.setdiff1d(model.steps["place"][len(encoding.keys) :], len(given))[:4]:
        shortest[:-1, end] = _times_from(given.T, end)
    return shortest


def _times_from(given: Table, source: int) -> Table:
    times: Table = given[source]
    changed = np.ones(len(given), bool)
    while changed.any():
        better = np.minimum(times, (times[changed, None] + given[changed]).min(axis=0))
        changed = better < times
        times = better
    return times


def fill(offsets: Table, work: float) -> float:
    """The least time by which robots can share `work` seconds, if each that takes a part first loses its offset.

    With `offsets` of 0, 10 and 100, work of 30 ends at 20: the first robot does 20, the second 10, and the third none.
    """
    sharers = np.arange(1, len(offsets) + 1)
    return float(((work + np.cumsum(np.sort(offsets))) / sharers).min())


def _base_bound(model: Model, steps: Table, drives: Table) -> float:
    """The bases must do every stop and charge for every joule, and their drives connect every place to a start."""
    stops = steps[steps["resource"] == BASE]
    if not len(stops):
        return 0.0
    places = np.unique(stops["place"])
    reach = drives[model.robots["place"]][:, places].min(axis=0)
    driving = spanning_forest(drives, places, reach)
    work = stops["duration"].sum() + driving
    joules = _least_charge(model, steps, driving)
    if not joules:
        return fill(model.free[:, BASE], work)
    watts = model.chargers["watts"]
    return max(fill(model.free[:, BASE], work + joules / watts.max()), float(joules / watts.sum()))


def _least_charge(model: Model, steps: Table, driving: float) -> float:
    """The joules that the batteries lack, if no robot may overrun."""
    batteries = model.batteries
    if not (len(model.chargers) and batteries["fitted"].all()) or batteries["measured"].any():
        return 0.0
    watts = model.machines["watts"].min(axis=0)
    watts[BASE] = batteries["idle"].min()
    joules = watts[steps["resource"]] @ steps["duration"] + driving * (batteries["idle"] + batteries["driving"]).min()
    return float(max(0.0, joules - batteries["present"].clip(0).sum()))


def _compartment_bound(model: Model, shortest: Table) -> float:
    """The places of a compartment, over all robots, must hold each of its jobs for as long as it is on board."""
    least = 0.0
    stays = _least_stays(model, shortest) if model.limits.size else np.empty(0)
    for c in range(model.limits.shape[1]):
        limited = model.robots["compartments"] >> c & 1 == 1
        users = (model.jobs["compartments"] >> c & 1 == 1) & (model.jobs["holder"] == NONE)
        users &= ~model.able[:, ~limited].any(axis=1)
        if users.any():
            places = model.limits[model.able[users].any(axis=0), c].sum()
            least = max(least, stays[users].sum() / places)
    return least


def _least_stays(model: Model, shortest: Table) -> Table:
    """By job: its longest chain of steps, with the drive from the latest stop in that chain to the next."""
    needs = model.needs.tolist()
    ends: list[float] = []
    departures: list[tuple[float, int]] = []
    anywhere = len(shortest) - 1
    steps = model.steps[: -len(model.robots)][["duration", "resource", "place", "needs_from", "needs_to"]]
    for duration, resource, place, needs_from, needs_to in steps.tolist():
        start = 0.0
        departure = 0.0, anywhere
        for needed in needs[needs_from:needs_to]:
            start = max(start, ends[needed])
            if departures[needed][1] != anywhere and departures[needed][0] >= departure[0]:
                departure = departures[needed]
        if resource == BASE:
            start = max(start, departure[0] + shortest.item(departure[1], place))
            departure = start + duration, place
        ends.append(start + duration)
        departures.append(departure)
    stays: Table = np.maximum.reduceat(np.array(ends), model.jobs["first"].astype(np.intp))
    return stays


def _share_machine(heads: Table, tails: Table, work: float) -> float:
    """As `fill`, where each robot that takes a part has a first step and a last that no other robot has."""
    most = min(heads.shape)

    def least_sums(times: Table) -> Table:
        sums: Table = np.cumsum(np.sort(times)[:most])
        return sums

    lead_ins = np.maximum(least_sums(heads.min(axis=0)), least_sums(heads.min(axis=1)))
    lead_outs = np.maximum(least_sums(tails.min(axis=0)), least_sums(tails.min(axis=1)))
    offsets = np.maximum(lead_ins + lead_outs, least_sums(heads.min(axis=1) + tails.min(axis=1)))
    return float(((work + offsets) / np.arange(1, most + 1)).min())


def _machine_bound(heads: Table, tails: Table, durations: Table, holders: Table) -> float:
    """One kind of machine must do these steps. Heads and tails are by robot and step, and infinite where not able."""
    carriers = np.isfinite(heads).any(axis=1)
    least = _share_machine(heads[carriers], tails[carriers], durations.sum())
    if (holders != NONE).any():
        held = holders == np.arange(len(heads))[:, None]
        around = heads.min(axis=1, where=held, initial=math.inf) + tails.min(axis=1, where=held, initial=math.inf)
        least = max(least, (around + held @ durations).max(where=held.any(axis=1), initial=0))
    robots = int(carriers.sum())
    if robots < len(durations) and robots <= MOST_ROBOTS_PAIRED:
        # Of the longest steps, one more than there are robots, some two follow each other on one machine.
        longest = np.argsort(-durations)[: robots + 1]
        before = (heads + durations)[carriers][:, longest]
        after = (durations + tails)[carriers][:, longest]
        pairs = (before[:, :, None] + after[:, None, :]).min(axis=0)
        least = max(least, pairs[~np.eye(robots + 1, dtype=bool)].min())
    return least
