"""Checks what the queue has stored against the scenario, which may have been edited since."""

import itertools
from collections.abc import Iterator

from mws_core import InputError
from mws_core.protocol import Event
from mws_planner.queue.controls import Controls
from mws_planner.queue.roster import Roster
from mws_planner.queue.store import JobStore

_NAMED_JOBS = 20


def audit(store: JobStore, controls: Controls, roster: Roster) -> Iterator[Event]:
    """A warning for each closure and open job that no longer fits. Nothing is dropped: the edit may be a mistake."""
    for a, b in sorted(controls.stale):
        cause = f"the lane between {a} and {b} was closed, but the scenario no longer has it, so that way is open"
        mend = f"if it has a new name, close that; `mws open-lane {a} {b}` forgets the old closure"
        yield Event("queue", f"{cause}: {mend}", warning=True, time=store.now())
    misfits = _misfits(store, roster)
    for job_id, cause in itertools.islice(misfits, _NAMED_JOBS):
        text = f"{cause}. It was ordered under another scenario, and waits: restore that, or `mws cancel {job_id}`"
        yield Event("queue", text, warning=True, job=job_id, time=store.now())
    if more := sum(1 for _ in misfits):
        text = f"{more} more open jobs no longer fit the scenario; `mws status` gives the reason for each"
        yield Event("queue", text, warning=True, time=store.now())


def _misfits(store: JobStore, roster: Roster) -> Iterator[tuple[str, str]]:
    for job_id, status in store.open.items():
        try:
            roster.admit(status.job)
        except InputError as error:
            yield job_id, str(error)
