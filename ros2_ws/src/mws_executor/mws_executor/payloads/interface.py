"""What the executor asks of a machine, or of the hand-over that ends fetches and deliveries.

A payload plug-in implements `Payload`. The executor starts a task, and polls until that has ended:

    start(task)
    poll()    # running, remaining=40
    poll()    # waiting, detail="close the door"
    poll()    # done

All calls come from one thread. `mws_executor.conformance.PayloadConformance` tests a driver against these rules.
"""

from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

from mws_core.model.jobs import Kind


@dataclass(frozen=True)
class Task:
    """One step for a payload to do.

    Args:
        key: Names this try of this step. It changes only when a person asks for the step again, so a driver can use it
            to avoid doing the same work twice.
        job: The id of the job that the step belongs to.
        kind: "process" on a machine; "fetch" or "deliver" for the hand-over.
        item: What is made or handed over, or "" if the step names nothing.
        duration: The seconds that the step is planned to take. It ends when the payload says so, not when these are
            over.
        document: The order's PDF, for a process of a job that has one. Otherwise empty.
    """

    key: str
    job: str
    kind: Kind
    item: str
    duration: float
    document: bytes = b""


@dataclass(frozen=True)
class TaskReport:
    """How a task stands.

    Args:
        state: `running` while the work goes on. `waiting` while it needs something from a person, such as a
            confirmation, a closed door or paper. The others end the task: `done`; `failed`, which fails the job; and
            `unknown`, where the payload cannot tell whether the step happened, so that a person decides.
        remaining: An estimate of the seconds left, which must be finite. Once `done`, it is minus how long ago the task
            ended, or 0 where that is not known.
        detail: For people: what it waits for, or why it ended. Only `running` and `done` may do without.
        confirmable: Whether a person may end the task now, through `Payload.confirm`.
        unattended: It has ended because the person whom it waited for did not come.
    """

    state: Literal["running", "waiting", "done", "failed", "unknown"]
    remaining: float = 0
    detail: str = ""
    confirmable: bool = False
    unattended: bool = False


class Payload(Protocol):
    """The driver of a machine, or of the hand-over.

    It does one task at a time, and is polled at least five times a second meanwhile. No method blocks: do slow work on
    a thread. An exception from `start`, `poll`, `pause` or `resume` fails the task, and is followed by `abort`. With no
    task, `confirm`, `pause`, `resume` and `abort` must do no harm.
    """

    def start(self, task: Task) -> None:
        """Begin `task`, and return without waiting for it. Until the first call, the machine must be off."""

    def poll(self) -> TaskReport:
        """Report how the task stands. One that has ended keeps its outcome until the next `start` or `abort`."""

    def confirm(self) -> None:
        """End a `confirmable` task, since a person says that it is done. Most machines do nothing here."""

    def pause(self) -> None:
        """Switch off and keep the task, since an operator has stopped the fleet.

        A pause must not fail the task. A machine that cannot go on from where it was ends it as `unknown`.
        """

    def resume(self) -> None:
        """Go on with the task after a `pause`."""

    def abort(self) -> None:
        """Switch off and drop the task, if there is one."""

    def close(self) -> None:
        """Switch off and release the hardware, so that another driver can open it. Nothing is started afterwards."""


@runtime_checkable
class Attended(Protocol):
    """A hand-over that people end. It gets all the items of a visit as one task."""

    def waits_for_person(self, kind: Kind) -> bool:
        """Whether a task of this `kind` lasts until a person ends it."""
