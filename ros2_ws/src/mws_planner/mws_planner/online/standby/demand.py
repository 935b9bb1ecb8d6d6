"""Learns what is ordered for which place at which time of day, and says what to expect now.

A forecast adds up four counts of orders. All but the first are capped, so that a rush today outweighs any history:

| Count | Forgets | Stands for at most |
|---|---|---|
| The latest orders | By half in 20 minutes | |
| Those of this hour on earlier days | A tenth each day | 30 orders |
| Those of all hours | Likewise | 10 orders |
| Every product for every place, all alike | | 3 orders |

That is exponential smoothing, with the last row as a Dirichlet prior. Bookings are not counted: they give notice.
"""

import contextlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from mws_core import Scenario
from mws_core.protocol import JobStatus, LearntDemand, UnavailableError
from mws_core.rules.destinations import destinations
from mws_core.rules.opening import Opening
from mws_core.runtime.clock import Clock
from mws_core.runtime.storage import Database, Format
from mws_planner.online.standby.calls import Call, call_of, fixed_machines

LEARNT_DEMAND = Format(
    "file of learnt demand",
    0x6D777344,
    (
        """
        CREATE TABLE orders (
            hour INTEGER NOT NULL,
            product TEXT NOT NULL,
            place TEXT NOT NULL,
            lead REAL NOT NULL,
            machines TEXT NOT NULL,
            count REAL NOT NULL,
            PRIMARY KEY (hour, product, place, lead, machines)
        ) WITHOUT ROWID;
        CREATE TABLE hours (hour INTEGER PRIMARY KEY, days REAL NOT NULL)
        """,
    ),
)

_HOUR = 3600
_RECENT = 1200 / math.log(2)
"""The seconds in which the count of the latest orders falls to 1/e."""
_KEPT_A_DAY = 0.9
_FORGOTTEN = 0.02
"""A smaller count is dropped."""
_OF_THIS_HOUR = 30
_OF_ALL_HOURS = 10
_OF_THE_PRODUCTS = 3
_MOST_GUESSES = 120
"""So many pairs of a product and a place stand for all of them."""
_AHEAD = 600
"""The seconds by which robots are placed for the coming hour before it begins."""
_STALE = 600
"""An order that is first heard of after so many seconds says nothing about this hour."""
_LEAD_STEP = 10
"""The lead of a whole job is rounded to so many seconds, so that like jobs count together."""
_SAVE_PERIOD = 60.0


class Kind(NamedTuple):
    """Orders that count together: those of a `product` for a `place`, or else whole jobs that make the same call."""

    product: str
    place: str
    lead: float = 0
    machines: tuple[str, ...] = ()


class Forecast(NamedTuple):
    """The orders to expect now: so many `per_hour`, of which each kind has one of the `shares`, which add up to 1."""

    per_hour: float
    shares: Mapping[Kind, float]


class Demand:
    """The learnt demand of a fleet. Losing what is not yet saved costs only accuracy, so a full disk holds nothing up.

    Args:
        database: Of the format `LEARNT_DEMAND`.
        scenario: Its products are expected until orders have come.
        clock: Fleet seconds from any origin.
        unix_time: Gives the time of day.
    """

    def __init__(self, database: Database, scenario: Scenario, clock: Clock, unix_time: Clock) -> None:
        self._database = database
        self._scenario = scenario
        self._zone = scenario.site.zone
        self._clock = clock
        self._unix_time = unix_time
        self._guesses = _guesses(scenario)
        self._hours = {name: Opening.of(scenario, product).hours for name, product in scenario.products.items()}
        self._fixed = fixed_machines(scenario)
        self._calls: dict[Kind, Call | None] = {}
        self._by_hour: list[dict[Kind, float]] = [{} for _ in range(24)]
        self._days = [0.0] * 24
        """By hour, on how many days the fleet ran then. It is forgotten as the orders are."""
        self._recent: dict[Kind, float] = {}
        self._started = clock()
        self._faded_at = self._started
        self._unsaved: set[int] = set()
        self._next_save = -math.inf
        self._fleet_id = ""
        self._counted_until = -math.inf
        """On the clock of that job database, when the last order that is counted was placed."""
        self._hour_began = ""
        """The date and hour whose counts were last made a day older."""
        self._simultaneous: set[tuple[str, Kind]] | None = None
        """Who has ordered what at the moment `_counted_until`. None after a restart: all of that is counted."""
        with database.reading():
            self._load()

    def hear(self, statuses: Iterable[JobStatus], fleet_id: str, now: float) -> None:
        """Count the new orders among the queue's `statuses`. `now` is on the clock of the job database `fleet_id`."""
        if fleet_id != self._fleet_id or now < self._counted_until - _STALE:  # another database, or a restored one
            self._fleet_id = fleet_id
            self._counted_until = -math.inf
        since = max(self._counted_until, now - _STALE)
        latest = [status for status in statuses if status.submitted_at >= since and not status.return_of]
        for status in sorted(latest, key=lambda status: status.submitted_at):
            if status.submitted_at > self._counted_until:
                self._counted_until = status.submitted_at
                self._simultaneous = set()
            kind = _kind_of(status, self._fixed)
            # Twenty coffees at once call one robot, not twenty.
            if kind and self._simultaneous is not None and (status.owner, kind) not in self._simultaneous:
                self._simultaneous.add((status.owner, kind))
                self._count(kind)

    def update(self) -> None:
        """Call it every minute or so: it notes the hours in which nobody orders, and saves now and then."""
        self._present_hour()
        if self._unsaved and self._clock() >= self._next_save:
            self._next_save = self._clock() + _SAVE_PERIOD
            self.save()

    def forecast(self) -> Forecast:
        """What to expect in the next minutes."""
        self._fade()
        hour = self._local_time(_AHEAD).hour
        all_hours: Counter[Kind] = Counter()
        for counts in self._by_hour:
            all_hours.update(counts)
        expected: Counter[Kind] = Counter()
        expected.update(self._recent)
        expected.update(_capped(self._by_hour[hour], _OF_THIS_HOUR))
        expected.update(_capped(all_hours, _OF_ALL_HOURS))
        expected.update({kind: _OF_THE_PRODUCTS / len(self._guesses) for kind in self._guesses})
        closed = self._closed_products()
        possible = {kind: count for kind, count in expected.items() if self.call(kind) and kind.product not in closed}
        total = sum(possible.values())
        per_hour = max(self._recent_rate(), self._usual_rate(hour), self._usual_rate(self._local_time().hour))
        return Forecast(per_hour, {kind: count / total for kind, count in possible.items()})

    def call(self, kind: Kind) -> Call | None:
        """What an order of this `kind` asks for, by today's scenario. None if it cannot be ordered any more."""
        if kind not in self._calls:
            call: Call | None = Call(kind.place, kind.lead, kind.machines)
            if kind.product:
                product = self._scenario.products.get(kind.product)
                call = call_of(product.order("any", kind.place), self._fixed) if product else None
            self._calls[kind] = call if call and call.place in self._scenario.site.locations else None
        return self._calls[kind]

    def table(self) -> list[LearntDemand]:
        """The orders an hour of each product for each place, by hour."""
        rates: dict[tuple[int, str, str], float] = {}
        for hour, counts in enumerate(self._by_hour):
            for kind, count in counts.items():
                key = hour, kind.product, kind.place
                rates[key] = rates.get(key, 0) + count / max(1, self._days[hour])
        return [LearntDemand(product, place, hour, rate) for (hour, product, place), rate in sorted(rates.items())]

    def reset(self, place: str = "") -> None:
        """Forget all orders, or those for one `place`. Raises UnavailableError if that cannot be stored."""
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM orders WHERE ? IN ('', place)", (place,))
            sql.execute("DELETE FROM hours WHERE ? = ''", (place,))
            self._database.set("counted", [self._fleet_id, self._counted_until])
        for counts in (*self._by_hour, self._recent):
            for kind in [kind for kind in counts if place in ("", kind.place)]:
                del counts[kind]
        if not place:
            self._days = [0.0] * 24
            self._hour_began = ""

    def save(self) -> None:
        """Write what has changed, or leave it for the next try if the disk refuses."""
        with contextlib.suppress(UnavailableError):
            with self._database.transaction() as sql:
                for hour in sorted(self._unsaved):
                    rows = [
                        (hour, kind.product, kind.place, kind.lead, json.dumps(kind.machines), count)
                        for kind, count in self._by_hour[hour].items()
                    ]
                    sql.execute("DELETE FROM orders WHERE hour = ?", (hour,))
                    sql.executemany("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?)", rows)
                    sql.execute("INSERT OR REPLACE INTO hours VALUES (?, ?)", (hour, self._days[hour]))
                self._database.set("counted", [self._fleet_id, self._counted_until])
                self._database.set("hour", self._hour_began)
            self._unsaved.clear()

    def _load(self) -> None:
        database = self._database
        for hour, product, place, lead, machines, count in database.sql.execute("SELECT * FROM orders"):
            kind = Kind(product, place, float(lead), tuple(json.loads(machines)))
            self._by_hour[int(hour) % 24][kind] = float(count)
        for hour, days in database.sql.execute("SELECT * FROM hours"):
            self._days[int(hour) % 24] = float(days)
        fleet_id, counted_until = database.setting("counted", ["", -math.inf])
        self._fleet_id = str(fleet_id)
        self._counted_until = float(counted_until)
        self._hour_began = str(database.setting("hour", ""))

    def _closed_products(self) -> set[str]:
        """Those that can be ordered neither now nor in the next minutes."""
        moments = self._unix_time(), self._unix_time() + _AHEAD
        return {name for name, hours in self._hours.items() if not any(hours.is_open(at, self._zone) for at in moments)}

    def _count(self, kind: Kind) -> None:
        self._fade()
        hour = self._present_hour()
        for counts in (self._recent, self._by_hour[hour]):
            counts[kind] = counts.get(kind, 0) + 1
        self._unsaved.add(hour)

    def _present_hour(self) -> int:
        """The hour of the day. As one begins, its counts become a day older."""
        now = self._local_time()
        began = f"{now:%Y-%m-%d %H}"
        if began != self._hour_began:
            self._hour_began = began
            self._by_hour[now.hour] = _scaled(self._by_hour[now.hour], _KEPT_A_DAY)
            self._days[now.hour] = self._days[now.hour] * _KEPT_A_DAY + 1
            self._unsaved.add(now.hour)
        return now.hour

    def _fade(self) -> None:
        now = self._clock()
        self._recent = _scaled(self._recent, math.exp((self._faded_at - now) / _RECENT))
        self._faded_at = now

    def _recent_rate(self) -> float:
        """In orders an hour. Soon after the start, the latest orders are those of a short time."""
        running = max(_SAVE_PERIOD, self._clock() - self._started)
        seconds = _RECENT * -math.expm1(-running / _RECENT)
        return sum(self._recent.values()) * _HOUR / seconds

    def _usual_rate(self, hour: int) -> float:
        """In orders an hour. One order in half a day more is assumed, so an hour is quiet only once it proves so."""
        return (sum(self._by_hour[hour].values()) + 1) / (self._days[hour] + 0.5)

    def _local_time(self, ahead: float = 0) -> datetime:
        return datetime.fromtimestamp(self._unix_time() + ahead, self._zone)


def _kind_of(status: JobStatus, fixed: Mapping[str, str]) -> Kind | None:
    """None for an order that does not call any robot at once."""
    job = status.job
    if status.deadline_from == "booking" or job.release or job.robot or status.retry_of:
        return None
    if status.product and status.place:
        return Kind(status.product, status.place)
    call = call_of(job, fixed)
    if call is None:
        return None
    return Kind("", call.place, _LEAD_STEP * round(call.lead / _LEAD_STEP), call.machines)


def _guesses(scenario: Scenario) -> list[Kind]:
    products = list(scenario.products)[:_MOST_GUESSES]
    places = destinations(scenario)
    stride = max(1, math.ceil(len(products) * len(places) / _MOST_GUESSES))
    return [Kind(product, place) for product in products for place in places[::stride]]


def _capped(counts: Mapping[Kind, float], most: float) -> dict[Kind, float]:
    factor = most / max(most, sum(counts.values()))
    return {kind: count * factor for kind, count in counts.items()}


def _scaled(counts: Mapping[Kind, float], factor: float) -> dict[Kind, float]:
    return {kind: count * factor for kind, count in counts.items() if count * factor >= _FORGOTTEN}
