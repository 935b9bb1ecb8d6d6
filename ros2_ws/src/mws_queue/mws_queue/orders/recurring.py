"""Orders that the queue places again and again.

A **firing** is the placing of one recurring order for one of its times. Each has a request id made of that day and
time, which is stored in one transaction with its jobs. So an order never fires twice for one time, whatever crashes and
however the wall clock steps.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone

from pydantic import TypeAdapter

from mws_core import InputError, Order, Scenario
from mws_core.calendar.recurrence import Repeat, parse_repeat
from mws_core.calendar.times_of_day import local_text
from mws_core.protocol import (
    ConflictError,
    Event,
    NotFoundError,
    RecurringItem,
    RecurringOrder,
    Submission,
    UnavailableError,
)
from mws_core.rules.booking import lead_time
from mws_core.rules.opening import Opening
from mws_core.text.control_characters import id_fault
from mws_queue.orders.caps import check_open
from mws_queue.orders.intake import MAX_LABEL, Intake
from mws_queue.storage.store import JobStore

MAX_RECURRING = 2000
MAX_OF_CUSTOMER = 20
MAX_ORDERS = 100
NOTICE = 900
"""Real seconds before the work must start at which the jobs are ordered, so that a customer can still cancel."""
GRACE = 900
"""Real seconds after its time for which an order is still placed. A lunch is not wanted in the evening."""
RESTORED_UTC = "restored_utc"
"""The setting that says when the database was put back from a backup, which lacks the firings since."""

_RETRY = 60
_WEEK = 7 * 86_400
_ORDERS = TypeAdapter(tuple[Order, ...])


@dataclass
class _Entry:
    number: int
    id: str
    request_id: str | None
    owner: str
    repeat: Repeat
    orders: tuple[Order, ...]
    created_utc: float
    warned_utc: float = 0
    """The last of its times about which operators were warned."""
    quiet: tuple[float, float] = (0, 0)
    """The span of wall-clock times in which there is nothing to do for it."""
    client: str = ""

    @property
    def customer(self) -> str:
        return self.owner or self.client


class Recurring:
    """Stores the recurring orders, and places each as a booking shortly before its work must start.

    Args:
        store: Its database holds them, and it tells the time.
        scenario: Gives the time zone, the products and the caps.
        intake: Checks that the fleet can do an order.
        place: Stores the orders of one firing, given them and the recurring order's id.
        emit: Takes the events, such as the warning that a firing was missed.
    """

    def __init__(
        self,
        store: JobStore,
        scenario: Scenario,
        intake: Intake,
        place: Callable[[Sequence[Submission], str], object],
        emit: Callable[[Event], None],
    ) -> None:
        self._store = store
        self._scenario = scenario
        self._intake = intake
        self._place = place
        self._emit = emit
        self._entries: dict[str, _Entry] = {}
        self._restored_utc: float = store.database.setting(RESTORED_UTC, 0)
        query = "SELECT number, id, request_id, owner, repeat, orders, created_utc, warned_utc, client FROM recurring"
        with store.database.reading():
            for number, name, request, owner, repeat, text, created, warned, client in store.database.sql.execute(
                query
            ):
                orders = _ORDERS.validate_json(text)
                self._entries[name] = _Entry(
                    number,
                    name,
                    request,
                    owner,
                    parse_repeat(repeat),
                    orders,
                    created_utc=created,
                    warned_utc=warned,
                    client=client,
                )

    def add(
        self,
        orders: Sequence[Order],
        repeat: str,
        owner: str = "",
        recurring_id: str = "",
        request_id: str = "",
        capped: bool = True,
        client: str = "",
    ) -> RecurringOrder:
        """Store a recurring order, and return it as people see it. Raises InputError.

        Repeating an id or a request id with the same content adds nothing.

        Args:
            orders: What is placed each time. They have no id, time or document.
            repeat: When they are wanted, such as "weekdays at 12:00".
            owner: Who ordered; may be empty.
            recurring_id: By default the queue makes one up.
            request_id: Optional and unique. It makes a repeated request harmless where there is no id.
            capped: Whether the caps on a customer apply, which they do only if there is an `owner` or a `client`.
            client: As in `Submission`.
        """
        if max(len(owner), len(client), len(request_id), len(recurring_id)) > MAX_LABEL:
            raise InputError(f"`id`, `owner`, `client` and `request_id` hold at most {MAX_LABEL} characters", "id")
        if fault := id_fault(recurring_id):
            raise InputError(fault, "id")
        if not 1 <= len(orders) <= MAX_ORDERS:
            raise InputError(f"a recurring order holds from 1 to {MAX_ORDERS} orders", "orders")
        checked = tuple(map(self._checked, orders))
        number = self._next_number()
        name = recurring_id or f"recurring-{number}"
        entry = _Entry(
            number, name, request_id or None, owner, parse_repeat(repeat), checked, self._store.utc(), client=client
        )
        if earlier := self._earlier(entry):
            return self._shown(earlier)
        self._intake.alarm.refuse_orders()
        self._require_open(entry)
        self._check_limits(entry, capped and bool(entry.customer))
        text = _ORDERS.dump_json(checked, exclude_defaults=True).decode()
        with self._store.database.transaction() as sql:
            row = number, name, entry.request_id, owner, str(entry.repeat), text, entry.created_utc, client
            sql.execute("INSERT INTO recurring VALUES (?, ?, ?, ?, ?, ?, ?, 0, ?)", row)
        self._entries[name] = entry
        self._emit(Event("queue", f"{name} is ordered {entry.repeat}", time=self._store.now()))
        return self._shown(entry)

    def of(self, owner: str = "") -> tuple[RecurringOrder, ...]:
        """The recurring orders of `owner`; with none, everyone's."""
        return tuple(self._shown(entry) for entry in self._entries.values() if owner in ("", entry.owner))

    def remove(self, recurring_id: str, owner: str = "") -> None:
        """Delete a recurring order, but not the jobs that it has placed.

        Raises NotFoundError if there is none, or if an `owner` is given and it is someone else's.
        """
        entry = self._entries.get(recurring_id)
        if entry is None or owner not in ("", entry.owner):
            raise NotFoundError(f'there is no recurring order "{recurring_id}"', "id")
        with self._store.database.transaction() as sql:
            sql.execute("DELETE FROM recurring WHERE id = ?", (recurring_id,))
            sql.execute("DELETE FROM firings WHERE recurring = ?", (recurring_id,))
        del self._entries[recurring_id]

    def misfits(self) -> Iterator[str]:
        """A sentence for each recurring order that the scenario no longer allows."""
        for entry in self._entries.values():
            try:
                for order in entry.orders:
                    self._checked(order)
            except InputError as error:
                yield f"the recurring order {entry.id} will be refused each time, until it is removed: {error}"
                continue
            try:
                self._require_open(entry)
            except InputError as error:
                yield f"the recurring order {entry.id} will be refused outside the opening hours: {error}"

    def fire(self) -> None:
        """Place the orders that are due."""
        now = self._store.utc()
        for entry in self._entries.values():
            quiet_from, quiet_until = entry.quiet
            if not quiet_from <= now < quiet_until:
                entry.quiet = now, self._attend_to(entry, now)

    def _attend_to(self, entry: _Entry, now: float) -> float:
        """Fire `entry` for each time that is due, or warn why not. Return the Unix time at which to look again."""
        ahead = NOTICE + self._lead_time(entry) / self._store.time_scale
        instants = entry.repeat.instants(max(entry.created_utc, now - _WEEK), self._scenario.site.zone)
        while (instant := next(instants)) - ahead <= now:
            if self._has_fired(entry, instant):
                continue
            # A booked job never comes early, so one for a later time had not been delivered by then.
            if instant <= self._restored_utc <= now:
                self._warn(entry, instant, "it may have been delivered before the backup was restored")
                continue
            if instant < now - GRACE:
                self._warn(entry, instant, "the queue was not running then")
                continue
            try:
                self._place(self._submissions(entry, instant), entry.id)
            except (InputError, UnavailableError) as error:
                self._warn(entry, instant, str(error))
                return now + _RETRY
        return instant - ahead

    def _submissions(self, entry: _Entry, instant: float) -> list[Submission]:
        timing = {"deliver_at": datetime.fromtimestamp(instant, timezone.utc).isoformat()}
        return [
            Submission(
                order=order.model_copy(update=timing),
                owner=entry.owner,
                request_id=self._request_id(entry, instant, i),
                capped=False,
                client=entry.client,
            )
            for i, order in enumerate(entry.orders)
        ]

    def _request_id(self, entry: _Entry, instant: float, position: int) -> str:
        # By the site's own clock, so that it stays the same if the scenario's time zone is corrected.
        return f"recurring/{entry.number}/{local_text(instant, self._scenario.site.zone)}/{position}"

    def _has_fired(self, entry: _Entry, instant: float) -> bool:
        query = "SELECT 1 FROM firings WHERE request_id = ?"
        return self._store.database.sql.execute(query, (self._request_id(entry, instant, 0),)).fetchone() is not None

    def _lead_time(self, entry: _Entry) -> float:
        try:
            return max(lead_time(self._intake.draft(order)[1], self._scenario) for order in entry.orders)
        except InputError:  # the scenario has changed, and placing the order will say how
            return 0

    def _warn(self, entry: _Entry, instant: float, cause: str) -> None:
        if instant <= entry.warned_utc:
            return
        entry.warned_utc = instant
        text = f"{entry.id} is not ordered for {local_text(instant, self._scenario.site.zone)}: {cause}"
        self._emit(Event("queue", text, warning=True, time=self._store.now()))
        with contextlib.suppress(UnavailableError), self._store.database.transaction() as sql:
            sql.execute("UPDATE recurring SET warned_utc = ? WHERE id = ?", (instant, entry.id))

    def _checked(self, order: Order) -> Order:
        """`order` in the scenario's spelling. Raises InputError unless it can recur and the fleet can do it."""
        product = self._scenario.products.get(self._intake.spelt(order).product or "")
        if order.document or (product and product.needs_document):
            raise InputError("an order with a PDF cannot repeat; order it for each day with its time", "document")
        times = order.job or order
        if order.deliver_at or order.deliver_in is not None or times.release or times.deadline is not None:
            raise InputError("a recurring order has its time in `repeat`, and no other", "repeat")
        if order.id:
            raise InputError("the queue names each day's jobs, so the orders of a recurring order have no `id`", "id")
        if order.job:
            order = order.with_id(Submission.UNNAMED)
        spelt, _ = self._intake.draft(order)
        return spelt

    def _require_open(self, entry: _Entry) -> None:
        """Raise InputError unless each of its orders is open at each of its times in the coming week."""
        now = self._store.utc()
        instants = list(itertools.islice(entry.repeat.instants(now, self._scenario.site.zone), len(entry.repeat.days)))
        for order in entry.orders:
            _, job = self._intake.draft(order)
            opening = Opening.of(self._scenario, self._scenario.products.get(order.product or ""), job)
            lead = lead_time(job, self._scenario) / self._store.time_scale
            for instant in instants:
                opening.require(order.product or "the station of the job", now, instant, lead, "repeat")

    def _earlier(self, entry: _Entry) -> _Entry | None:
        for other in self._entries.values():
            if other.id == entry.id or (entry.request_id and other.request_id == entry.request_id):
                if (other.owner, other.repeat, other.orders) == (entry.owner, entry.repeat, entry.orders):
                    return other
                if other.id == entry.id:
                    raise ConflictError(f'the id "{other.id}" already belongs to a different recurring order', "id")
                raise ConflictError("the request id already belongs to a different recurring order", "request_id")
        return None

    def _check_limits(self, entry: _Entry, capped: bool) -> None:
        if len(self._entries) >= MAX_RECURRING:
            raise ConflictError(f"the queue holds at most {MAX_RECURRING} recurring orders", "repeat")
        if not capped:
            return
        own = [other for other in self._entries.values() if other.customer == entry.customer]
        if len(own) >= MAX_OF_CUSTOMER:
            raise ConflictError(f"you have {len(own)} recurring orders, which is the most; cancel one", "repeat")
        # The cap is applied here, as a refusal on the day would have nobody to read it.
        held = sum(order.quantity for other in own for order in other.orders)
        wanted = sum(order.quantity for order in entry.orders)
        check_open(self._scenario.ordering, held, wanted, "in your recurring orders", bool(entry.client))

    def _next_number(self) -> int:
        """A number that no recurring order has had, not even a removed one."""
        row = self._store.database.sql.execute("SELECT seq FROM sqlite_sequence WHERE name = 'recurring'").fetchone()
        last = row[0] if row else 0
        return next(n for n in itertools.count(last + 1) if f"recurring-{n}" not in self._entries)

    def _shown(self, entry: _Entry) -> RecurringOrder:
        instants = entry.repeat.instants(max(entry.created_utc, self._store.utc()), self._scenario.site.zone)
        coming = next(instant for instant in instants if not self._has_fired(entry, instant))
        return RecurringOrder(entry.id, str(entry.repeat), entry.owner, tuple(map(_item, entry.orders)), coming)


def _item(order: Order) -> RecurringItem:
    place = order.job.deliver[-1].location if order.job and order.job.deliver else order.deliver_to or ""
    return RecurringItem(order.product or "", place, order.quantity, order.note or "", order.recipient or "")
