"""Temporal plans, and the plan file."""

import json
from dataclasses import asdict, dataclass
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from mws_core.errors import from_validation
from mws_core.jobs import StepKey

PLAN_FORMAT = 1


@dataclass(frozen=True, slots=True)
class Action:
    """A Fetch, Process, Deliver or Move with its start time. A move's `location` is where it goes."""

    robot: str
    type: Literal["fetch", "process", "deliver", "move"]
    start: float
    duration: float
    job: str = ""
    index: int = 0
    location: str = ""
    machine: str = ""

    @property
    def end(self) -> float:
        return self.start + self.duration

    @property
    def step(self) -> StepKey:
        """The step of its job that this action does. A move has none."""
        if self.type == "move":
            raise ValueError("a move is not a step of a job")
        return self.type, self.index


@dataclass(frozen=True)
class Plan:
    """A temporal plan.

    Each robot's actions appear in the order it does them: by start time, and at equal times each step after
    its prerequisites and after the step before it on its machine or base.
    """

    makespan: float
    actions: tuple[Action, ...]
    lower_bound: float = 0
    optimal: bool = False
    solver: str = ""
    solve_time: float = 0

    def to_json(self) -> str:
        """The plan file, an action a line."""
        head = {"version": PLAN_FORMAT} | {name: value for name, value in vars(self).items() if name != "actions"}
        rows = ",".join(f"\n  {json.dumps(_fields(action))}" for action in self.actions)
        return f'{json.dumps(head)[:-1]}, "actions": [{rows}]}}'

    @staticmethod
    def from_json(text: str) -> "Plan":
        try:
            return TypeAdapter(Plan).validate_json(text)
        except ValidationError as error:
            raise from_validation(error, "plan") from None


def _fields(action: Action) -> dict[str, object]:
    unused = {"move": ("job", "index", "machine"), "process": ("location",)}.get(action.type, ("machine",))
    return {name: value for name, value in asdict(action).items() if name not in unused}
