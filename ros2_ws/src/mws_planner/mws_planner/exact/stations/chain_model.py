"""One job in the CP-SAT model: its stays, the transfers between them, and its steps.

A job's stays are numbered so that the even ones are at stations and the odd ones on robots. Those that take place are
consecutive, from 0 or 1. Each step chooses a stay, and lies between the transfers around that. The steps may come in
any order that their prerequisites allow. The formulation is the project's own.
"""

import itertools
import math

from mws_core.rules.abilities import members
from mws_planner.exact.stations.events import Clock, Event, Literal, Number
from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.tables import NONE


class ChainModel:
    """Adds the job of this `number`, which may be on board for so many `legs`.

    Attributes:
        holders: By stay, and by a workstation's number: whether that one has the job then.
        steps: By a step's number, its event.
        stays_of: By a step's number and a stay: whether the step is done in it.
        transfers: By stay, the event that ends it and begins the next.
        end: The unit by which the job has ended.
    """

    def __init__(self, encoding: StationEncoding, clock: Clock, number: int, legs: int) -> None:
        self._encoding = encoding
        self._clock = clock
        self._model = clock.model
        self.number = number
        self.holder = encoding.holders[number]
        self.end = clock.new_unit()
        self._floor = clock.up(encoding.model.jobs["floor"][number])
        self._model.add(self.end >= self._floor)
        self._add_stays(legs)
        self._passes: list[Literal] = []
        self.transfers = [self._add_transfer(stay) for stay in range(len(self.holders) - 1)]
        self.steps: dict[int, Event] = {}
        self.stays_of: dict[int, dict[int, Literal]] = {}
        self._add_steps()
        self._rule_out_empty_ends()

    def _add_stays(self, legs: int) -> None:
        model = self._model
        robots = self._encoding.model.robots
        takers = list(members(self._encoding.itineraries[self.number][0].takers))
        kinds = [number for number in takers if number >= robots], [number for number in takers if number < robots]
        self.holders = [self._clock.choices(kinds[stay % 2]) for stay in range(2 * legs + 1)]
        if self.holder != NONE:
            self.holders[0] = {}
            self.holders[int(self.holder < robots)] = {self.holder: model.new_constant(1)}
        self.happens = [model.new_bool_var("") for _ in self.holders]
        for happens, holders in zip(self.happens, self.holders, strict=True):
            model.add(sum(holders.values()) == happens)
        model.add_bool_or(self.happens[:2])
        for earlier, later in itertools.pairwise(self.happens[1:]):
            model.add_implication(later, earlier)
        if not self._encoding.jobs[self.number].deliver:
            for stay in range(1, len(self.happens), 2):
                model.add_implication(self.happens[stay], self.happens[stay + 1])

    def _add_transfer(self, stay: int) -> Event:
        model = self._model
        tables = self._encoding.model
        passes = model.new_bool_var("")
        model.add_min_equality(passes, self.happens[stay : stay + 2])
        stations, robots = self.holders[stay : stay + 2][:: 1 if stay % 2 == 0 else -1]
        doers = self._clock.choices(robots)
        for robot, does in doers.items():
            model.add_min_equality(does, [robots[robot], passes])
            for station, holds in stations.items():
                if not tables.meets[robot, station]:
                    model.add_bool_or([~does, ~holds])
        places = self._clock.choices({int(tables.workstations["place"][station]) for station in stations})
        model.add(sum(places.values()) == passes)
        seconds = {station: self._clock.up(tables.workstations["transfer"][station]) for station in stations}
        duration: Number = max(seconds.values(), default=0)
        if len(set(seconds.values())) > 1:
            duration = self._clock.new_unit()
            model.add(duration == sum(seconds[station] * holds for station, holds in stations.items()))
        for station, holds in stations.items():
            model.add(places[int(tables.workstations["place"][station])] == 1).only_enforce_if(holds, passes)
        event = self._clock.new_event(doers, places, duration)
        model.add(event.begin >= self._floor).only_enforce_if(passes)
        model.add(self.end >= event.end).only_enforce_if(passes)
        self._passes.append(passes)
        return event

    def _add_steps(self) -> None:
        model = self._model
        encoding = self._encoding
        for stay in range(1, len(self.transfers)):
            earlier, later = self.transfers[stay - 1 : stay + 1]
            model.add(later.first_tick >= earlier.last_tick).only_enforce_if(self._passes[stay - 1 : stay + 1])
        holder = None if self.holder == NONE else self.holder
        able = encoding.chains.abilities.doers(encoding.jobs[self.number], holder)
        holders = {number for holders in self.holders for number in holders}
        for key, number in encoding.step_numbers[self.number].items():
            self._add_step(number, holders.intersection(members(able[key])))

    def _add_step(self, number: int, able: set[int]) -> None:
        model = self._model
        clock = self._clock
        tables = self._encoding.model
        step = tables.steps[number]
        places: dict[int, Literal] = {} if step["place"] == NONE else {int(step["place"]): model.new_constant(1)}
        event = self.steps[number] = clock.new_event(clock.choices(sorted(able)), places, clock.up(step["duration"]))
        model.add_exactly_one(event.doers.values())
        model.add(event.begin >= clock.up(step["ready"]))
        model.add(self.end >= event.end)
        if step["latest"] < math.inf:
            model.add(event.begin <= clock.down(step["latest"]))
        stays = clock.choices(stay for stay, holders in enumerate(self.holders) if not able.isdisjoint(holders))
        self.stays_of[number] = stays
        model.add_exactly_one(stays.values())
        for stay, is_in in stays.items():
            for doer, does in event.doers.items():
                model.add(does == self.holders[stay].get(doer, 0)).only_enforce_if(is_in)
            model.add_implication(is_in, self.happens[stay])
            if stay > 0:
                after = event.first_tick >= self.transfers[stay - 1].last_tick
                model.add(after).only_enforce_if(is_in, self._passes[stay - 1])
            if stay < len(self.transfers):
                model.add(self.transfers[stay].first_tick >= event.last_tick).only_enforce_if(is_in, self._passes[stay])
        for needed in tables.needs[step["needs_from"] : step["needs_to"]].tolist():
            maker = self.steps[needed]
            model.add(event.first_tick >= maker.last_tick)
            model.add(self._stay(number) >= self._stay(needed))
            if (fresh_for := tables.steps["fresh_for"][needed]) < math.inf:
                model.add(event.begin <= maker.end + clock.down(fresh_for))

    def _stay(self, step: int) -> Number:
        return sum(stay * is_in for stay, is_in in self.stays_of[step].items())

    def _rule_out_empty_ends(self) -> None:
        """A job begins where its first step is done. It ends where its last is, or at the first station after that."""
        model = self._model
        delivers = bool(self._encoding.jobs[self.number].deliver)

        def steps_in(*stays: int) -> list[Literal]:
            return [own[stay] for own in self.stays_of.values() for stay in stays if stay in own]

        if self.holder == NONE:
            model.add_bool_or(steps_in(0)).only_enforce_if(self.happens[0])
            model.add_bool_or(steps_in(1)).only_enforce_if(~self.happens[0])
        for stay in range(1, len(self.holders)):
            if stay > 2 or self.holder == NONE or delivers:
                follows = self.happens[stay + 1 : stay + 2]
                used = steps_in(stay) if delivers else steps_in(stay - 1, stay)
                model.add_bool_or([*used, *follows]).only_enforce_if(self.happens[stay])

    def span(self, stay: int) -> tuple[Number, Number]:
        """The first and the last tick of a `stay` on board. Only what they enclose is fixed."""
        first: Number = 0 if stay == 1 and NONE < self.holder < self._encoding.model.robots else self._clock.new_tick()
        last = self._clock.new_tick()
        inside = [(self.steps[step], own[stay]) for step, own in self.stays_of.items() if stay in own]
        inside += [(self.transfers[end], self._passes[end]) for end in (stay - 1, stay)]
        for event, is_in in inside:
            self._model.add(event.first_tick >= first).only_enforce_if(is_in)
            self._model.add(event.last_tick <= last).only_enforce_if(is_in)
        self._model.add(last >= self._floor * self._clock.ticks).only_enforce_if(self.happens[stay])
        return first, last
