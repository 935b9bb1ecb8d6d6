"""Temporal plans, and the plan file."""

import json
from dataclasses import asdict, dataclass, field
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from mws_core.errors import from_validation
from mws_core.model.jobs import StepKey

PLAN_FORMAT = 1


@dataclass(frozen=True, slots=True)
class Action:
    """A step of a job, a transfer, a move, a charge or a refill, with its start time.

    Attributes:
        robot: Who does it. For a process at a station, that is the station.
        type: What it is.
        start: Seconds from the plan's time 0.
        duration: Seconds.
        job: The id of the job of a step or a transfer.
        index: A step's position in its job's list of that type.
        location: Where a stop, a transfer, a charge or a refill happens, or where a move goes.
        machine: What a process runs on.
        stock: What a refill fills.
        station: Where a `drop` leaves its job, or where a `collect` takes it from.
    """

    robot: str
    type: Literal["fetch", "process", "deliver", "move", "charge", "refill", "drop", "collect"]
    start: float
    duration: float
    job: str = ""
    index: int = 0
    location: str = ""
    machine: str = ""
    stock: str = ""
    station: str = ""

    @property
    def end(self) -> float:
        """When it ends, in seconds from the plan's time 0."""
        return self.start + self.duration

    @property
    def is_step(self) -> bool:
        """Whether it is a fetch, a process or a delivery."""
        return self.type in ("fetch", "process", "deliver")

    @property
    def is_transfer(self) -> bool:
        """Whether it passes a job between a robot and a station."""
        return self.type in ("drop", "collect")

    @property
    def step(self) -> StepKey:
        """The step of its job that this action does. Raises ValueError unless it `is_step`."""
        if self.type == "fetch" or self.type == "process" or self.type == "deliver":
            return self.type, self.index
        raise ValueError(f"a {self.type} is not a step of a job")


NO_WAY_TO_CHARGER = 1e9
"""The `amount` of a reserve's overrun where no charger can be reached. It is infinite, which no file can hold."""


@dataclass(frozen=True)
class Overrun:
    """A limit that a plan for a fleet in mid-work could not keep."""

    rule: Literal["fresh_for", "reserve", "stock"]
    robot: str
    amount: float
    """The seconds past a `fresh_for`, the Wh under the reserve, or what is lacking of a stock, at the worst moment."""
    job: str | None = None
    stock: str | None = None

    def __str__(self) -> str:
        if self.rule == "stock":
            return f"{self.robot} is {self.amount:g} short of {self.stock}"
        if self.amount == NO_WAY_TO_CHARGER:
            return f"{self.robot} is left where no open way leads to a charger"
        if self.rule == "reserve":
            return f"the battery of {self.robot} falls {self.amount:.4g} Wh under its reserve"
        return f"an item of {self.job} is {self.amount:.4g} s past its `fresh_for` on {self.robot}"


@dataclass(frozen=True)
class Plan:
    """A temporal plan.

    Each robot's actions appear in the order it does them: by start time, and at equal times each step after its
    prerequisites and after the step before it on its machine or base. With stations, that holds for the list as a
    whole, and each transfer stands between what comes before and after it in its job. Whatever an action waits for is
    then listed before it, so workstations that keep this order never wait for each other in a circle.

    Attributes:
        makespan: The seconds until its last action ends.
        actions: What every robot does.
        lower_bound: A makespan that no plan of its problem can beat.
        optimal: Whether it is proven that none is better.
        solver: The name of the solver that made it.
        solve_time: The real seconds that this took.
        overruns: The limits that it could not keep.
        late_starts: The steps, each with its job's id, that must not start before their time: so that an item is
            fresh, or the battery has the charge. Any other may start as soon as it can. A plan file has only times.
        uncompiled: Whether the search began before its kernels were compiled, and so tried far fewer plans.
    """

    makespan: float
    actions: tuple[Action, ...]
    lower_bound: float = 0
    optimal: bool = False
    solver: str = ""
    solve_time: float = 0
    overruns: tuple[Overrun, ...] = ()
    late_starts: tuple[tuple[str, StepKey], ...] = field(default=(), compare=False)
    uncompiled: bool = field(default=False, compare=False)

    def to_json(self) -> str:
        """The plan file, an action a line."""
        head: dict[str, object] = {"version": PLAN_FORMAT}
        head |= {name: getattr(self, name) for name in ("makespan", "lower_bound", "optimal", "solver", "solve_time")}
        if self.uncompiled:
            head["uncompiled"] = True
        if self.overruns:
            head["overruns"] = [_overrun_fields(overrun) for overrun in self.overruns]
        rows = ",".join(f"\n  {json.dumps(_fields(action))}" for action in self.actions)
        return f'{json.dumps(head)[:-1]}, "actions": [{rows}]}}'

    @staticmethod
    def from_json(text: str) -> "Plan":
        """The plan in the `text` of a plan file. Raises InputError."""
        try:
            return TypeAdapter(Plan).validate_json(text)
        except ValidationError as error:
            raise from_validation(error, "plan") from None


def _overrun_fields(overrun: Overrun) -> dict[str, object]:
    return {name: value for name, value in asdict(overrun).items() if name != "stock" or value}


def _fields(action: Action) -> dict[str, object]:
    unused = ["location" if action.type == "process" else "machine"]
    if not action.is_step:
        unused += ["index"] if action.is_transfer else ["job", "index"]
    if not action.is_transfer:
        unused.append("station")
    if action.type != "refill":
        unused.append("stock")
    return {name: value for name, value in asdict(action).items() if name not in unused}
