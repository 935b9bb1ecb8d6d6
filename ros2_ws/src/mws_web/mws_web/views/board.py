"""Everything that a page watches, as JSON entries that are each made once for all watchers.

A watcher is sent the difference between the entries that it has and the present ones (delta encoding):
`{"now": 12.5, "set": {KEY: VALUE}, "drop": [KEY]}`. Invariant: after applying a message it has exactly its entries of
the latest refresh, however many refreshes it has missed.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from pydantic_core import to_json

from mws_core import Action
from mws_core.protocol import OPEN_STATES, JobStatus, RobotStatus
from mws_web.auth.access import Caller
from mws_web.auth.tokens import Role
from mws_web.mirror import Mirror
from mws_web.views.fleet_view import FleetView, RobotViews
from mws_web.views.job_view import JobViews
from mws_web.views.menu import Menu
from mws_web.views.past import Past
from mws_web.views.station_view import StationView
from mws_web.views.traffic_view import PassageView, WayView

Texts = Mapping[str, str]
"""Entries by key, each as the JSON text `"key":value`."""


class _Entry(NamedTuple):
    facts: object
    """What the text was made from. While they are equal, it is not made again."""
    gist: object
    """The part of the facts whose change cannot wait for the next refresh in detail."""
    text: str
    """As it stands in a JSON object: `"key":value`."""


class _Update(NamedTuple):
    sent: Texts
    message: str


class Board:
    """The entries that pages watch. Use it only on the server's event loop.

    Staff get `fleet`, `totals`, `plan`, `due`, `job/ID`, `robot/NAME`, `station/NAME`, `plan/NAME` and `past/NAME`,
    and with traffic control `way/NAME` and any `passages` and `in_use`. A replan moves the arrival of nearly every job,
    so the arrivals are all in `due`, and the jobs' own entries stay as they are.

    A customer gets `fleet`, their own jobs with the arrivals in them, and `position/NAME` for each robot that has one.

    Args:
        mirror: The fleet's present state.
        past: What each robot did lately.
        robots: Makes the views of robots.
        menu: If given, everyone also gets `menu`.
    """

    def __init__(self, mirror: Mirror, past: Past, robots: RobotViews, menu: Menu | None = None) -> None:
        self._menu = menu
        self._mirror = mirror
        self._past = past
        self._robots = robots
        self._entries: dict[tuple[Role, str], _Entry] = {}
        self._old: dict[tuple[Role, str], _Entry] = {}
        self._in_detail = True
        self._next_chart = 0
        self._texts: Texts = {}
        self._last_update: _Update | None = None
        self._customer_views = JobViews(mirror, for_customer=True)
        self._jobs_by_owner: dict[str, list[JobStatus]] = {}
        self._robots_by_name: dict[str, RobotStatus] = {}

    def refresh(self, in_detail: bool = True, most_charts: int | None = None) -> None:
        """Bring the entries up to date with the mirror.

        Args:
            in_detail: If false, robots' motion and the Gantt chart's bars, which are most of the bytes, stay as they
                were.
            most_charts: How many robots have their planned bars brought up to date, round robin; None for all.
        """
        self._old = self._entries
        self._entries = {}
        self._in_detail = in_detail
        queue = self._mirror.queue
        self._put("fleet", FleetView.of(self._mirror))
        if self._menu:
            self._put("menu", self._menu.view())
        self._put("totals", {"delivered": queue.delivered, "cancelled": queue.cancelled, "failed": queue.failed})
        self._put_robots()
        self._put_stations()
        self._put_plan(most_charts)
        self._put_jobs()
        texts = {key: entry.text for (_, key), entry in self._entries.items()}
        if texts != self._texts:
            self._texts = texts
        self._last_update = None

    def update(self, caller: Caller, sent: Texts) -> tuple[str, Texts]:
        """The message for a watcher, and the entries that it has afterwards.

        Pass those entries as `sent` the next time, and an empty mapping at first. So a slow watcher skips states
        instead of queueing them, and staff who keep up share one message. `caller` decides which entries it gets.
        """
        if not caller.is_staff:
            texts = self._texts_of_customer(caller.name)
            return self._message(sent, texts), texts
        if self._last_update is None or self._last_update.sent is not sent:
            self._last_update = _Update(sent, self._message(sent, self._texts))
        return self._last_update.message, self._texts

    def _message(self, sent: Texts, texts: Texts) -> str:
        changed = ",".join(text for key, text in texts.items() if sent.get(key) != text)
        dropped = to_json(list(sent.keys() - texts.keys())).decode()
        return f'{{"now":{self._mirror.now():.3f},"set":{{{changed}}},"drop":{dropped}}}'

    def _texts_of_customer(self, name: str) -> Texts:
        views = self._customer_views
        texts = {key: self._texts[key] for key in ("fleet", "menu") if key in self._texts}
        for status in self._jobs_by_owner.get(name, ()):
            key = f"job/{status.job.id}"
            facts = status, views.live_facts(status), views.customer_status_of(status)
            texts[key] = self._put(key, facts, functools.partial(views.of, status), role="customer")
            robot = self._robots_by_name.get(status.robot)
            if robot and status.state in OPEN_STATES:
                key = f"position/{robot.name}"
                position = functools.partial(self._robots.position_of, robot)
                texts[key] = self._put(key, robot, position, gist=robot.state, role="customer")
        return texts

    def _put_jobs(self) -> None:
        views = JobViews(self._mirror)
        self._customer_views = JobViews(self._mirror, for_customer=True)
        self._jobs_by_owner = defaultdict(list)
        due = {}
        for status in self._mirror.queue.jobs:
            outlook, progress = views.live_facts(status)
            facts = status, outlook.waiting, views.is_late(status), progress, views.customer_status_of(status)
            self._put(f"job/{status.job.id}", facts, functools.partial(_undated, views, status))
            self._jobs_by_owner[status.owner].append(status)
            if outlook.robot or outlook.arrival is not None:
                due[status.job.id] = outlook.robot, outlook.arrival
        self._put("due", list(due.items()))

    def _put_robots(self) -> None:
        closed = self._mirror.controls.barred_lanes
        ways = self._mirror.ways
        self._robots_by_name = {robot.name: robot for robot in self._mirror.fleet.robots}
        for name, robot in self._robots_by_name.items():
            view = functools.partial(self._robots.of, robot, closed, ways.get(name))
            self._put(f"robot/{name}", (robot, closed, ways.get(name)), view, gist=_gist_of(robot))
            self._put(f"past/{name}", self._past.version(name), functools.partial(self._past_of, name), gist=name)
        if passages := self._mirror.traffic.passages:
            self._put("passages", passages, lambda: [PassageView.of(passage) for passage in passages])
        if in_use := self._mirror.traffic.in_use:
            self._put("in_use", in_use)
        for way in ways.values():
            self._put(f"way/{way.robot}", way, functools.partial(WayView.of, way), gist=(way.detail, way.removed))

    def _put_stations(self) -> None:
        mirror = self._mirror
        listed = self._menu.stations if self._menu else ()
        for station in mirror.fleet.stations:
            name = station.name
            facts = (
                station,
                mirror.plan.id,
                mirror.plan.origin,
                mirror.queue.session,
                mirror.queue.revision,
                mirror.fleet.now,
            )
            view = functools.partial(StationView.of, station, mirror, self._robots.site, listed)
            self._put(f"station/{name}", facts, view)
            self._put(f"past/{name}", self._past.version(name), functools.partial(self._past_of, name), gist=name)

    def _put_plan(self, most_charts: int | None) -> None:
        plan = self._mirror.plan
        summary = {"end": plan.origin + plan.makespan, "optimal": plan.optimal, "solve_time": plan.solve_time}
        self._put("plan", summary)
        by_robot = defaultdict(list)
        for action in plan.actions:
            by_robot[action.robot].append(action)
        charts = len(by_robot) if most_charts is None else most_charts
        for position, (name, actions) in enumerate(by_robot.items()):
            bars = functools.partial(_bars, actions, plan.origin)
            is_selected = (position - self._next_chart) % len(by_robot) < charts
            self._put(f"plan/{name}", (plan.origin, actions), bars, gist=name, is_selected=is_selected)
        if self._in_detail:
            self._next_chart += charts

    def _past_of(self, robot: str) -> object:
        return {"bars": _bars(self._past.of(robot), 0), "driving_since": self._past.driving_since(robot)}

    def _put(
        self,
        key: str,
        facts: object,
        make: Callable[[], object] | None = None,
        gist: object = None,
        role: Role = "operator",
        is_selected: bool = True,
    ) -> str:
        """Set an entry to `make()`, by default to its `facts`, and return its text.

        It is made again only when the facts differ. If it has a `gist` and that is the same, it also waits for a
        refresh in detail in which it `is_selected`.
        """
        entry = self._entries.get((role, key)) or self._old.get((role, key))
        is_due = self._in_detail and is_selected
        can_wait = entry is not None and gist is not None and not is_due and entry.gist == gist
        if entry is None or (not can_wait and entry.facts != facts):
            value = to_json(make() if make else facts, by_alias=True, inf_nan_mode="null")
            entry = _Entry(facts, gist, (to_json(key) + b":" + value).decode())
        self._entries[role, key] = entry
        return entry.text


def _undated(views: JobViews, status: JobStatus) -> object:
    return views.of(status).model_dump(exclude={"planned_robot", "arrival"})


def _gist_of(robot: RobotStatus) -> object:
    steps = [(job.id, job.finished, [(step.key, step.state, step.opened) for step in job.steps]) for job in robot.jobs]
    stocks = [(stock.left, stock.refilling) for stock in robot.stock]
    alerts = robot.alarm_detail, robot.leftovers, stocks, robot.battery and robot.battery.alerts
    return robot.state, robot.detail, robot.goal, robot.waits_for, robot.refusals, robot.fault, steps, alerts


def _bars(actions: Iterable[Action], origin: float) -> list[tuple[str, float, float, str, int, str]]:
    """Rows of type, start on the fleet clock, duration, job, index, and machine or place.

    Rows take a third of the bytes of objects.
    """
    return [
        (a.type, round(origin + a.start, 1), round(a.duration, 1), a.job, a.index, a.machine or a.location)
        for a in actions
    ]
