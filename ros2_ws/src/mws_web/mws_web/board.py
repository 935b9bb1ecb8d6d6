"""Everything that a page watches, as JSON entries that are each made once for all watchers."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from pydantic_core import to_json

from mws_core import Action
from mws_core.protocol import OPEN_STATES
from mws_web.access import Caller
from mws_web.fleet_view import FleetView, RobotViews
from mws_web.job_view import JobViews
from mws_web.mirror import Mirror
from mws_web.past import Past

Texts = Mapping[str, str]


class _Entry(NamedTuple):
    facts: object
    text: str
    """The member of a JSON object: `"key":value`."""


class Board:
    """The keys are `fleet`, `totals`, `plan`, `job/ID`, and `robot/`, `position/`, `plan/` and `past/` + NAME."""

    def __init__(self, mirror: Mirror, past: Past, robots: RobotViews) -> None:
        self._mirror, self._past, self._robots = mirror, past, robots
        self._entries: dict[str, _Entry] = {}
        self._old: dict[str, _Entry] = {}
        self._of_customer: dict[str, list[str]] = {}
        self._texts: Texts = {}
        self._last_update: tuple[Texts, str] | None = None

    def refresh(self) -> None:
        self._old, self._entries, self._of_customer = self._entries, {}, defaultdict(list)
        fleet, queue = FleetView.of(self._mirror), self._mirror.queue
        self._put("fleet", fleet)
        self._put("totals", {"delivered": queue.delivered, "cancelled": queue.cancelled, "failed": queue.failed})
        self._put_robots()
        self._put_plan()
        self._put_jobs()
        self._texts = {key: entry.text for key, entry in self._entries.items()}
        self._last_update = None

    def update(self, caller: Caller, sent: Texts) -> tuple[str, Texts]:
        """Return the message that brings a watcher up to date from the entries `sent`, and the entries it then has.

        So a slow watcher skips states instead of queueing them, and operators who keep up share one message.
        """
        if not caller.is_operator:
            keys = ["fleet", *self._of_customer.get(caller.name, ())]
            texts = {key: self._texts[key] for key in keys if key in self._texts}
            return self._message(sent, texts), texts
        if not self._last_update or self._last_update[0] is not sent:
            self._last_update = sent, self._message(sent, self._texts)
        return self._last_update[1], self._texts

    def _message(self, sent: Texts, texts: Texts) -> str:
        changed = ",".join(text for key, text in texts.items() if sent.get(key) != text)
        dropped = to_json(list(sent.keys() - texts.keys())).decode()
        return f'{{"now":{self._mirror.now():.3f},"set":{{{changed}}},"drop":{dropped}}}'

    def _put_jobs(self) -> None:
        views = JobViews(self._mirror)
        for status in self._mirror.queue.jobs:
            key = f"job/{status.job.id}"
            self._put(key, (status, views.live_facts(status)), functools.partial(views.of, status))
            self._of_customer[status.owner].append(key)
            if status.robot and status.state in OPEN_STATES:
                self._of_customer[status.owner].append(f"position/{status.robot}")

    def _put_robots(self) -> None:
        closed = self._mirror.controls.closed_lanes
        for robot in self._mirror.fleet.robots:
            self._put(f"robot/{robot.name}", (robot, closed), functools.partial(self._robots.of, robot, closed))
            self._put(f"position/{robot.name}", robot, functools.partial(self._robots.position_of, robot))
            done = functools.partial(self._past_of, robot.name)
            self._put(f"past/{robot.name}", self._past.version(robot.name), done)

    def _put_plan(self) -> None:
        plan = self._mirror.plan
        summary = {"end": plan.origin + plan.makespan, "optimal": plan.optimal, "solve_time": plan.solve_time}
        self._put("plan", summary)
        by_robot = defaultdict(list)
        for action in plan.actions:
            by_robot[action.robot].append(action)
        for name, actions in by_robot.items():
            self._put(f"plan/{name}", (plan.origin, actions), functools.partial(_bars, actions, plan.origin))

    def _past_of(self, robot: str) -> object:
        return {"bars": _bars(self._past.of(robot), 0), "driving_since": self._past.driving_since(robot)}

    def _put(self, key: str, facts: object, make: Callable[[], object] | None = None) -> None:
        """Set an entry to `make()`, by default to its `facts`. It is made again only when those differ."""
        old = self._old.get(key)
        if old is None or old.facts != facts:
            value = to_json(make() if make else facts, by_alias=True, inf_nan_mode="null")
            old = _Entry(facts, (to_json(key) + b":" + value).decode())
        self._entries[key] = old


def _bars(actions: Iterable[Action], origin: float) -> list[tuple[str, float, float, str, int, str]]:
    """Rows of type, start on the fleet clock, duration, job, index, and machine or place: a third of the bytes."""
    return [
        (a.type, round(origin + a.start, 1), round(a.duration, 1), a.job, a.index, a.machine or a.location)
        for a in actions
    ]
