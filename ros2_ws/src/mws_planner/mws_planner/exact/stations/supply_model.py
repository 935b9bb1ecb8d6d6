"""One robot's battery and stocks in the CP-SAT model with stations. The formulation is the project's own.

A supply has a number of optional services, in order of time. Its level at each is what the robot began with, plus what
the earlier services have added, less what the steps before it have used. It may not be negative there, nor at the end.
A process that draws power does not run during a charge, so that those are the moments at which the level is lowest.
"""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from mws_core.rules.stock import REFILL_MARGIN
from mws_planner.exact.stations.events import Clock, Event, Literal, Number
from mws_planner.exact.variables import whole_scale
from mws_planner.stations.kernels.tables import BATTERY, NONE, Model

_PARTS_OF_A_WATT = 10


class Service(NamedTuple):
    """A charge or a refill that a robot may make: its `event`, whether it is `made`, and at which of the `sources`."""

    event: Event
    made: Literal
    sources: dict[int, Literal]


class SupplyModel:
    """One `supply` of one `robot`, with up to `count` services. `services` must join the robot's circuit."""

    def __init__(self, tables: Model, clock: Clock, robot: int, supply: int, count: int) -> None:
        self._tables = tables
        self._clock = clock
        self.robot = robot
        self.supply = supply
        usable = (tables.sources["supply"] == supply) & (tables.source_free[robot] < math.inf)
        sources = usable.nonzero()[0].tolist()
        self.services = [self._new_service(sources) for _ in range(count if sources else 0)]
        for earlier, later in itertools.pairwise(self.services):
            clock.model.add_implication(later.made, earlier.made)
            clock.model.add(later.event.first_tick >= earlier.event.last_tick).only_enforce_if(later.made)

    def _new_service(self, numbers: list[int]) -> Service:
        clock = self._clock
        made = clock.model.new_bool_var("")
        sources = clock.choices(numbers)
        clock.model.add(sum(sources.values()) == made)
        places = {int(self._tables.sources["place"][number]): chosen for number, chosen in sources.items()}
        event = clock.new_event({self.robot: made}, places, clock.new_unit())
        for number, chosen in sources.items():
            free = clock.up(self._tables.source_free[self.robot, number])
            clock.model.add(event.begin >= free).only_enforce_if(chosen)
            if self.supply != BATTERY:
                seconds = self._tables.sources["seconds"][number]
                clock.model.add(event.duration == clock.up(seconds)).only_enforce_if(chosen)
        return Service(event, made, sources)

    def keep_stock(self, steps: Mapping[int, Event]) -> None:
        """Keep the stock from running out in these `steps`, which are all, by number."""
        model = self._clock.model
        amounts = {step: float(self._tables.uses[step, self.supply]) for step in steps}
        users = {step: event for step, event in steps.items() if amounts[step] and self.robot in event.doers}
        present = float(self._tables.present[self.robot, self.supply])
        full = float(self._tables.full[self.robot, self.supply])
        scale = whole_scale({present, full, *amounts.values()}, full * len(users))
        level: Number = round(present * scale)
        for event, made, _ in self.services:
            used: Number = 0
            for step, user in users.items():
                takes_first = user.begin + self._clock.up(REFILL_MARGIN) <= event.end
                used += round(amounts[step] * scale) * self._is_before(user, made, takes_first, event)
            model.add(level >= used).only_enforce_if(made)
            gain = model.new_int_var(0, round(full * scale), "")
            model.add(gain == 0).only_enforce_if(~made)
            level += gain
            model.add(level - used <= round(full * scale)).only_enforce_if(made)
        model.add(level >= sum(round(amounts[step] * scale) * user.doers[self.robot] for step, user in users.items()))

    def keep_battery(self, steps: Mapping[int, Event], finish: Event, onward: Number, is_used: Literal) -> None:
        """Keep the reserve.

        Args:
            steps: All of them, by number.
            finish: The end of the robot's circuit.
            onward: The units of the drive from there to the nearest charger.
            is_used: Whether the robot does anything.
        """
        clock = self._clock
        model = clock.model
        robot = self._tables.workstations[self.robot]
        idle, driving = (math.ceil(robot[name] * _PARTS_OF_A_WATT - 1e-6) for name in ("idle", "driving"))
        full = clock.down(self._tables.full[self.robot, BATTERY] * _PARTS_OF_A_WATT)
        energies = self._energies(steps)
        level: Number = clock.down(self._tables.present[self.robot, BATTERY] * _PARTS_OF_A_WATT)
        machines = self._tables.machines[robot["machines_from"] : robot["machines_to"]]
        running_until = clock.up(machines["free"][machines["watts"] > 0].max(initial=0))
        for event, made, sources in self.services:
            used = idle * event.begin + driving * event.odometer
            for process, energy in energies.items():
                if energy:
                    used += energy * self._is_before(process, made, process.end <= event.begin, event)
            model.add(level >= used).only_enforce_if(made)
            model.add(event.begin >= running_until).only_enforce_if(made)
            gain = model.new_int_var(0, full + idle * clock.horizon, "")
            model.add(gain == 0).only_enforce_if(~made)
            for number, chosen in sources.items():
                watts = math.floor(self._tables.sources["watts"][number] * _PARTS_OF_A_WATT + 1e-6)
                model.add(gain <= watts * event.duration).only_enforce_if(chosen)
            level += gain
            model.add(level - used - idle * event.duration <= full).only_enforce_if(made)
        last = clock.new_unit()
        model.add(last >= finish.begin)
        for process in energies:
            model.add(last >= process.end).only_enforce_if(process.doers[self.robot])
        used = idle * (last + onward) + driving * (finish.odometer + onward)
        used += sum(energy * process.doers[self.robot] for process, energy in energies.items())
        model.add(level >= used).only_enforce_if([] if robot["is_measured"] else [is_used])

    def _energies(self, steps: Mapping[int, Event]) -> dict[Event, int]:
        """What each process that the robot may do would take, in parts of a watt times units."""
        tables = self._tables
        found = {}
        for number, event in steps.items():
            step = tables.steps[number]
            if step["place"] == NONE and self.robot in event.doers:
                watts = tables.machines["watts"][tables.machine_of[self.robot, step["machine_name"]]]
                found[event] = self._clock.up(watts * _PARTS_OF_A_WATT * step["duration"])
        return found

    def _is_before(self, step: Event, made: Literal, condition: object, service: Event) -> Literal:
        """Whether the robot does `step` before a `service`, which means this `condition`. Else it follows that."""
        model = self._clock.model
        does = step.doers[self.robot]
        is_before = model.new_bool_var("")
        model.add_implication(is_before, does)
        model.add(condition).only_enforce_if(is_before, made)  # type: ignore[arg-type]
        model.add(step.first_tick >= service.last_tick).only_enforce_if(~is_before, does, made)
        return is_before
