"""What the runner asks of a machine, or of the hand-over that ends fetches and deliveries."""

from dataclasses import dataclass
from typing import Literal, Protocol

from mws_core.model.jobs import Kind


@dataclass(frozen=True)
class Task:
    """One step to do. `key` is unique to this try: it changes only when a person asks for the step again."""

    key: str
    job: str
    kind: Kind
    item: str
    duration: float
    document: bytes = b""


@dataclass(frozen=True)
class TaskReport:
    """How a task stands.

    It is `waiting` while it needs something from a person (a confirmation, a closed door, paper), which `detail`
    says. `failed` fails the job. `unknown` means that the payload cannot tell whether the step happened, so
    a person decides. `remaining` estimates the seconds left; once `done`, it is minus how long ago the task ended,
    or 0 where that is not known.
    """

    state: Literal["running", "waiting", "done", "failed", "unknown"]
    remaining: float = 0
    detail: str = ""
    confirmable: bool = False


class Payload(Protocol):
    """Does one task at a time, and is polled at least five times a second meanwhile. No method blocks.

    An exception from `start` or `poll` fails the task, and is followed by `abort`.
    """

    def start(self, task: Task) -> None: ...

    def poll(self) -> TaskReport: ...

    def confirm(self) -> None:
        """A person says that a `confirmable` task is done."""

    def pause(self) -> None:
        """Switch off and keep the task: an operator stopped the fleet."""

    def resume(self) -> None: ...

    def abort(self) -> None:
        """Switch off and drop the task, if there is one."""

    def close(self) -> None:
        """Switch off and release everything."""
