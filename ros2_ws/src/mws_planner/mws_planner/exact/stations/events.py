"""The units of time of the model with stations, and the variables of one thing that happens.

Costs count whole **units** of `1 / scale` seconds. Durations are rounded up, so each solution is a valid plan. Events
are ordered in finer **ticks**, in which one of no length lasts one tick. All of those together make less than a unit,
so they cost nothing, but events at the same instant still have an order with no cycle.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from ortools.sat.python import cp_model

Literal = cp_model.IntVar
Number = cp_model.LinearExpr | int


@dataclass(eq=False)
class Event:
    """A step, a transfer or a service that may take place.

    Attributes:
        doers: By a workstation's number, whether that one does it. None does if it does not take place.
        places: By a place's number, whether it happens there. A process has none.
        begin: Its start in units, and
        duration: how many it lasts.
        first_tick: Its start in ticks, and
        last_tick: its end.
        drive: For an event on a base, the units of the drive to it.
        odometer: The same for all of the robot's drives up to it.
    """

    doers: dict[int, Literal]
    places: dict[int, Literal]
    begin: cp_model.IntVar
    duration: Number
    first_tick: cp_model.IntVar
    last_tick: cp_model.IntVar
    drive: Number = field(default=0)
    odometer: Number = field(default=0)

    @property
    def end(self) -> Number:
        """In units."""
        return self.begin + self.duration


class Clock:
    """Makes the variables for times in `model`.

    Args:
        model: Where they go.
        scale: The units in a second.
        horizon: The seconds by which all has ended.
        events: The most that there can be.
    """

    def __init__(self, model: cp_model.CpModel, scale: float, horizon: float, events: int) -> None:
        self.model = model
        self.scale = scale
        self.horizon = self.up(horizon) + 2 * events
        self.ticks = events + 1
        """In a unit."""

    def up(self, seconds: float) -> int:
        """The units that `seconds` take, rounded up."""
        return math.ceil(seconds * self.scale - 1e-6)

    def down(self, seconds: float) -> int:
        """The whole units in `seconds`."""
        return math.floor(seconds * self.scale + 1e-6)

    def new_unit(self) -> cp_model.IntVar:
        """A time or a duration, in units."""
        return self.model.new_int_var(0, self.horizon, "")

    def new_tick(self) -> cp_model.IntVar:
        """A time or a duration, in ticks."""
        return self.model.new_int_var(0, (self.horizon + 1) * self.ticks, "")

    def choices(self, numbers: Iterable[int]) -> dict[int, Literal]:
        """A new truth value for each of the `numbers`."""
        return {number: self.model.new_bool_var("") for number in numbers}

    def new_event(self, doers: dict[int, Literal], places: dict[int, Literal], duration: Number) -> Event:
        """An event of this `duration`, in units."""
        event = Event(doers, places, self.new_unit(), duration, self.new_tick(), self.new_tick())
        self.model.add_linear_constraint(event.first_tick - event.begin * self.ticks, 0, self.ticks - 1)
        if isinstance(duration, int):
            self.model.add(event.last_tick == event.first_tick + max(1, duration * self.ticks))
        else:
            self.model.add(event.last_tick == event.first_tick + duration * self.ticks + 1)
        return event
