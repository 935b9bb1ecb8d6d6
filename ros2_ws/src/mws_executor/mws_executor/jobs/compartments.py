"""Which job lies in which locked compartment.

Invariant: no two jobs or leftovers share one. A job gets its own in the write that records its first step, and what it
leaves on board keeps that. One is always free, as the robot's `capacity` is at most their number and counts leftovers.
"""

from collections.abc import Collection, Sequence

from mws_core.protocol import UnavailableError
from mws_executor.journal import Held, Journal
from mws_executor.payloads.locks import Locks


class Compartments:
    """Gives out the compartments of one robot, which its `journal` remembers. `locks` is None if it has none."""

    def __init__(self, journal: Journal, locks: Locks | None = None) -> None:
        self._journal = journal
        self._locks = locks
        self._names = locks.names if locks else ()

    @property
    def any_unlocked(self) -> bool:
        """Whether a lock is released just now."""
        return bool(self._locks and self._locks.unlocked)

    def assign(self, held: Held) -> None:
        """Give `held` a compartment, unless it has one. Call this before the journal is saved."""
        if not self._names or held.is_on_board:
            return
        memory = self._journal.memory
        if held.leftover:
            held.compartment = next((left.compartment for left in memory.leftovers if left.number == held.leftover), "")
            return
        taken = {other.compartment for other in memory.jobs.values() if other.is_on_board}
        taken.update(leftover.compartment for leftover in memory.leftovers)
        held.compartment = next((name for name in self._names if name not in taken), "")

    def of(self, held: Held) -> str:
        """The compartment of `held`; empty if it has none, or the scenario no longer gives that a lock."""
        return held.compartment if held.compartment in self._names else ""

    def holding(self, job_id: str) -> list[str]:
        """The compartments with the job `job_id` in them, or with what it has left."""
        memory = self._journal.memory
        held = memory.jobs.get(job_id)
        names = [leftover.compartment for leftover in memory.leftovers if leftover.job == job_id]
        if held and held.is_on_board:
            names.append(held.compartment)
        return [name for name in names if name in self._names]

    def open_for(self, jobs: Sequence[Held], name: str) -> list[str]:
        """Unlock the `jobs` of a visit for the person of this `name`, and return their compartments.

        The journal has it first, so after a crash a hand-over that it shows as unopened has surely not happened.
        Raises UnavailableError if the journal or a lock fails.
        """
        names = list(dict.fromkeys(filter(None, map(self.of, jobs))))
        before = [held.opened_by for held in jobs]
        for held in jobs:
            held.opened_by = name
        try:
            if not self._journal.save():
                raise UnavailableError(self._journal.error)
            self.unlock(names)
        except UnavailableError:
            for held, opened_by in zip(jobs, before, strict=True):
                held.opened_by = opened_by
            self._journal.save()
            raise
        return names

    def unlock(self, names: Collection[str]) -> None:
        """Release the locks of these `names` for a few seconds, and no other. Raises UnavailableError."""
        if self._locks:
            self._locks.unlock(names)

    def lock(self) -> None:
        """Lock them all."""
        if self._locks:
            self._locks.lock()


def in_words(names: Sequence[str]) -> str:
    """The compartments of these `names`, as in "compartments A, B and C"."""
    *others, last = dict.fromkeys(names)
    return f"compartments {', '.join(others)} and {last}" if others else f"compartment {last}"
