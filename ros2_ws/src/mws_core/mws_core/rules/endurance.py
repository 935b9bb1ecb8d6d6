"""Whether a battery could power a job, were that the robot's only one.

Each test compares a lower bound on the energy with what the battery has, so no job that can be done is refused. A robot
that can recharge need only get through each single step on a full battery. Any other must do the whole job on its
present charge: the bound for that follows the job's critical path. The bounds are the project's own.
Energies are in joules, and only messages give Wh.
"""

import math
from collections.abc import Hashable, Iterator

from mws_core.errors import Fault
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.model.jobs import Job, Process, StepKey
from mws_core.model.problem import RobotState
from mws_core.model.site import Site
from mws_core.rules.energy import first_charge, usable_chargers, way_to_charger
from mws_core.rules.relays import Relays, range_left

_ROUNDING = 1e-6


class Endurance:
    """What one robot's battery allows, from the state that the robot is in.

    Args:
        name: The robot's name, for the messages.
        battery: Its battery.
        state: Its place, its charge and the chargers that it may use.
        site: With only the lanes that the robot may take.
    """

    def __init__(self, name: str, battery: Battery, state: RobotState, site: Site) -> None:
        self._name = name
        self._battery = battery
        self._state = state
        self._site = site
        self._chargers = usable_chargers(site, state)
        share = first_charge(battery, state)
        self._present = battery.above_reserve(share)
        self._round_trips: dict[str, float] = {}
        way = way_to_charger(site, state.location, self._chargers)
        # A robot that is running, or under its reserve already, goes to a charger however low it is, and then works on.
        usable = self._present if self._present >= 0 else share * battery.capacity * JOULES_PER_WH
        gets_there = way < math.inf and (state.running or way * battery.moving <= usable + _ROUNDING)
        self._strongest = max(self._chargers.values(), default=0.0)
        self._recharges = gets_there and self._strongest > battery.idle
        self._in_range = set(self._chargers)
        """The chargers that it can get to, if need be from one to the next."""
        if self._recharges:
            relays = Relays(battery, self._chargers, site)
            self._in_range = relays.reachable(state.location, range_left(battery, state))

    @property
    def kind(self) -> Hashable:
        """A key that is equal for robots that get the same answers, so that only one of them need be asked."""
        drains = self._battery.model_copy(update={"charge": 1}), tuple(self._chargers), frozenset(self._in_range)
        if self._recharges and self._state.running:
            return drains
        return drains, self._present, self._state.location

    def fault(self, job: Job) -> Fault | None:
        """Why the robot cannot power `job`, with the figures; None if it may."""
        if self._recharges:
            return next(self._steps_beyond_a_full_battery(job), None)
        needed = self._least_energy(job)
        if needed <= self._present + _ROUNDING:
            return None
        if math.isinf(needed):
            return Fault((), f"would leave {self._name} with no way to a charger")
        if not self._chargers:
            lack = "it has no charger that it can use" if self._site.chargers else "it has no charger"
        elif self._strongest <= self._battery.idle:
            lack = f"no charger gives more than its `idle` {self._battery.idle:g} W"
        else:
            lack = "cannot reach a charger on that"
        left = _wh(max(0.0, self._present))
        return Fault((), f"takes at least {_wh(needed)}, but {self._name} has {left} above its reserve, and {lack}")

    def _steps_beyond_a_full_battery(self, job: Job) -> Iterator[Fault]:
        battery = self._battery
        usable = battery.above_reserve(1)
        for key, step in job.steps.items():
            if isinstance(step, Process):
                watts = battery.machines.get(step.machine, 0) + battery.idle - self._strongest
                needed = watts * step.duration
            else:
                needed = self._round_trip(step.location) + battery.idle * step.duration
            if needed <= usable + _ROUNDING:
                continue
            has = f"a full battery gives {self._name} {_wh(usable)} above its reserve"
            if isinstance(step, Process):
                on_charger = f"even on a charger of {self._strongest:g} W"
                yield Fault((*key, "duration"), f"takes {_wh(needed)} for its {step.machine}, {on_charger}, but {has}")
            elif math.isinf(needed):
                yield Fault((*key, "location"), f'would leave {self._name} at "{step.location}", with no way to charge')
            else:
                trip = f'from a charger to "{step.location}" and back'
                yield Fault((*key, "location"), f"takes {_wh(needed)} {trip}, but {has}")

    def _round_trip(self, place: str) -> float:
        """The fewest joules that a full battery has lost when the robot is back at a charger from `place`."""
        if place not in self._round_trips:
            there = self._driving(min(self._site.travel(charger, place) for charger in self._in_range))
            if not self._state.running:
                missing = self._battery.above_reserve(1) - self._present
                there = min(there, missing + self._driving(self._site.travel(self._state.location, place)))
            self._round_trips[place] = there + self._driving(way_to_charger(self._site, place, self._chargers))
        return self._round_trips[place]

    def _driving(self, seconds: float) -> float:
        return seconds * self._battery.moving if self._battery.moving else 0.0

    def _least_energy(self, job: Job) -> float:
        """A lower bound on the joules for `job` and the drive on to a charger.

        It adds up the job's machines, the idle draw during its longest chain of steps, and its longest chain of drives.
        """
        ends: dict[StepKey, float] = {}
        # For each step, the last stops that it depends on, with the least seconds of driving up to each.
        drives: dict[StepKey, dict[str, float]] = {}
        machines = 0.0
        for key, needed in job.prerequisites.items():
            step = job.steps[key]
            driven = {self._state.location: 0.0}
            for earlier in needed:
                driven |= drives[earlier]
            start = max([job.release, step.not_before or 0, *(ends[earlier] for earlier in needed)])
            if isinstance(step, Process):
                machines += step.duration * self._battery.machines.get(step.machine, 0)
            else:
                drive = max(seconds + self._site.travel(place, step.location) for place, seconds in driven.items())
                driven = {step.location: drive}
                start = max(start, drive)
            drives[key] = driven
            ends[key] = start + step.duration
        stops = [stop for driven in drives.values() for stop in driven.items()]
        longest_drive = max(seconds for _, seconds in stops)
        if math.isinf(longest_drive):
            return math.inf
        onward = min(way_to_charger(self._site, place, self._chargers) for place in job.locations)
        standing = self._battery.idle * max(ends.values())
        return machines + standing + self._battery.driving * longest_drive + self._driving(onward)


def _wh(joules: float) -> str:
    return f"{joules / JOULES_PER_WH:.4g} Wh"
