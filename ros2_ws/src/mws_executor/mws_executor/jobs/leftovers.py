"""What cancelled, failed and remade jobs have left on this robot, until a person clears it."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from mws_core import Job
from mws_core.errors import suggestion
from mws_core.model.robots import Compartment
from mws_core.protocol import ConflictError, Leftover, NotFoundError, UnavailableError
from mws_core.rules.leftovers import slots_taken
from mws_executor.journal import Journal

_MOST = 100
"""Where nobody clears them, only so many of those that take no slot are remembered."""


class Leftovers:
    """The list of leftovers in a robot's `journal`. `slots` names the machines that have a limit.

    What ended jobs leave is taken back to the place `return_to`, unless that is empty. The journal has every
    machine of a job, as the scenario may give one `slots` later.

    Attributes:
        status: The leftovers, each with only the machines in which it takes a slot.
        occupied: How many slots they take in each compartment.
    """

    def __init__(self, journal: Journal, slots: Collection[str] = (), return_to: str = "") -> None:
        self._journal = journal
        self._slots = slots
        self._return_to = return_to
        self.status: tuple[Leftover, ...] = ()
        self.occupied: Counter[Compartment] = Counter()
        self._keep(journal.memory.leftovers)

    @property
    def to_return(self) -> tuple[Leftover, ...]:
        """Those that are to be taken back."""
        return tuple(leftover for leftover in self.status if leftover.number)

    def has(self, number: int) -> bool:
        """Whether the leftover with this `number` is still on board."""
        return any(leftover.number == number for leftover in self.status)

    def add(self, job: Job, items: Sequence[str], compartment: str = "") -> None:
        """Note the `items` that `job` has left, in any `compartment`. Call this before the journal is saved."""
        leftover = Leftover(job.id, tuple(items), tuple(sorted(job.machines)), compartment)
        if self._return_to:
            self._journal.memory.last_leftover += 1
            leftover = replace(leftover, return_to=self._return_to, number=self._journal.memory.last_leftover)
        self._add(leftover)

    def remove(self, number: int) -> None:
        """Forget the leftover with this `number`, which has been taken back. Call this before the journal is saved."""
        self._keep([leftover for leftover in self._journal.memory.leftovers if leftover.number != number])

    def add_replaced(self, job: Job, items: Sequence[str]) -> None:
        """As `add`, for `items` that `job` makes again. They take no slot, as the job keeps its own."""
        self._add(Leftover(job.id, tuple(items)))

    def _add(self, new: Leftover) -> None:
        kept = [*self._journal.memory.leftovers, new]
        harmless = [leftover for leftover in kept if not (self._blocked_by(leftover) or leftover.compartment)]
        if len(harmless) > _MOST:
            kept.remove(harmless[0])
        self._keep(kept)

    def clear(self, job_id: str = "") -> str:
        """Forget what the job `job_id` has left or, with no id, every leftover. Return a sentence for people.

        Raises NotFoundError or ConflictError if there is nothing to forget, and UnavailableError if the journal cannot
        be written.
        """
        robot = self._journal.memory.robot
        before = self._journal.memory.leftovers
        cleared = [leftover for leftover in before if job_id in ("", leftover.job)]
        if not cleared and job_id:
            hint = suggestion(job_id, [leftover.job for leftover in before])
            raise NotFoundError(f'{robot} has nothing left of a job "{job_id}"{hint}', "job_id")
        if not cleared:
            raise ConflictError(f"{robot} has no leftovers")
        self._keep([leftover for leftover in before if leftover not in cleared])
        if not self._journal.save():
            self._keep(before)
            raise UnavailableError(self._journal.error)
        return f"{robot} is cleared of what {', '.join(leftover.job for leftover in cleared)} left"

    def _blocked_by(self, leftover: Leftover) -> tuple[str, ...]:
        return tuple(machine for machine in leftover.machines if machine in self._slots)

    def _keep(self, leftovers: list[Leftover]) -> None:
        self._journal.memory.leftovers = leftovers
        self.status = tuple(replace(leftover, machines=self._blocked_by(leftover)) for leftover in leftovers)
        self.occupied = slots_taken(self.status)
