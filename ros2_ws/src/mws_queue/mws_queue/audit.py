"""Checks what the queue has stored against the scenario, which may have been edited since."""

import itertools
from collections.abc import Iterator

from mws_core import InputError, Scenario
from mws_core.protocol import Event, JobStatus
from mws_core.rules.opening import Opening
from mws_core.text.wording import some
from mws_queue.controls import Controls
from mws_queue.orders.recurring import Recurring
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore

_NAMED_JOBS = 20


def audit(
    store: JobStore, scenario: Scenario, controls: Controls, roster: Roster, recurring: Recurring
) -> Iterator[Event]:
    """A warning for each stored job, operator's setting or recurring order that no longer fits the `scenario`.

    Nothing is dropped, as the edit may be a mistake. `roster` has the scenario's robots, and those that have joined.
    """
    settings = *_closures(controls), *_robots(store, controls, roster)
    for text in (*settings, *recurring.misfits(), *_bookings(store, scenario)):
        yield Event("queue", text, warning=True, time=store.now())
    misfits = _jobs(store, roster)
    for job_id, cause in itertools.islice(misfits, _NAMED_JOBS):
        text = f"{job_id} waits until the old scenario is restored, or `mws cancel {job_id}` ends it: {cause}"
        yield Event("queue", text, warning=True, job=job_id, time=store.now())
    if more := sum(1 for _ in misfits):
        text = f"{more} more open jobs no longer fit the scenario; `mws status` gives the reason for each"
        yield Event("queue", text, warning=True, time=store.now())


def _closures(controls: Controls) -> Iterator[str]:
    for a, b in sorted(controls.unknown_closures):
        cause = f"the lane between {a} and {b} was closed, but the scenario no longer has it, so that way is open"
        yield f"{cause}: if it has a new name, close that; `mws open-lane {a} {b}` forgets the old closure"
    known = {(passage.kind, passage.name) for passage in controls.passage_closures()}
    for kind, name in sorted(controls.closed_passages - known):
        cause = f"the {kind} {name} was closed, but the scenario no longer has it"
        yield f"{cause}: if it has a new name, close that; `mws open-{kind} {name}` forgets the old closure"


def _robots(store: JobStore, controls: Controls, roster: Roster) -> Iterator[str]:
    """A sentence for each robot that is paused, sent home or holds jobs, but is not in the scenario.

    Such a robot may also be one that joins by itself, and is yet to be heard.
    """
    for name in sorted(controls.paused - roster.robots.keys() - roster.stations.keys()):
        advice = f"if it has a new name, pause that; `mws resume {name}` forgets the old pause"
        yield f"{name} was paused, but the scenario has no such robot: {advice}"
    for name in sorted(controls.home - roster.robots.keys()):
        advice = f"if it has a new name, send that home; `mws release {name}` forgets the old order"
        yield f"{name} was sent home, but the scenario has no such robot: {advice}"
    holders = {status.robot for status in store.open.values() if not status.is_unclaimed}
    for name in sorted(holders - roster.robots.keys() - roster.stations.keys()):
        yield f"{name} holds jobs, but the scenario has no such robot: if it is gone for good, `mws take-back {name}`"


def _bookings(store: JobStore, scenario: Scenario) -> Iterator[str]:
    """A sentence on the bookings that would be refused now, as what they ask for is closed then, or off the menu."""
    coming = (status for status in store.open.values() if status.deliver_at_utc > store.utc())
    if ids := [status.job.id for status in coming if status.state == "queued" and not _is_offered(status, scenario)]:
        yield f"these bookings are not on offer at their time, and are made unless you cancel them: {some(ids)}"


def _is_offered(booking: JobStatus, scenario: Scenario) -> bool:
    product = scenario.products.get(booking.product)
    if booking.product and product is None:
        return False
    return Opening.of(scenario, product, booking.job).hours.is_open(booking.deliver_at_utc, scenario.site.zone)


def _jobs(store: JobStore, roster: Roster) -> Iterator[tuple[str, str]]:
    """The id of each open job that cannot be finished, and why not."""
    for job_id, status in store.open.items():
        if status.state == "active":
            if found := roster.objection_of_holder(status):
                yield job_id, f"it {found.cause}"
            continue
        try:
            roster.admit(status.job)
        except InputError as error:
            yield job_id, str(error)
