"""Refills: those of the plan, and the one that a robot decides on by itself when no plan has helped."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from mws_core import Action, RobotState, Site
from mws_core.protocol import Activity, StockStatus
from mws_core.rules.stock import refill_places
from mws_core.runtime.clock import Clock, Pace
from mws_executor.driving.driver import Driver
from mws_executor.jobs.schedule import Leg, patience
from mws_executor.jobs.steps import StepExecutor
from mws_executor.link.announcer import Announcer


class _Refill(NamedTuple):
    """The refill of a `leg`, between two moments on the robot's clock."""

    leg: Leg
    start: float
    end: float


class Refilling:
    """Times each refill. One that has begun goes on whatever the next plan says, as somebody is filling the robot.

    Args:
        steps: Has the counts, and says what is running.
        driver: Says where the base stands.
        announcer: Tells people of each refill.
        clock: The robot's clock.
        pace: For the time that a plan takes to come.
    """

    def __init__(self, *, steps: StepExecutor, driver: Driver, announcer: Announcer, clock: Clock, pace: Pace) -> None:
        self._stock = steps.stock
        self._steps = steps
        self._driver = driver
        self._announcer = announcer
        self._clock = clock
        self._patience = patience(pace)
        self._running: _Refill | None = None
        self._finished: Leg | None = None
        self._lacking: str | None = None
        """The stock that a step was refused for, in this tick."""
        self._short_since: float | None = None
        self._own_legs: list[Leg] = []

    @property
    def under_way(self) -> Leg | None:
        """The leg whose refill occupies the base just now."""
        return self._running.leg if self._running else None

    @property
    def wait(self) -> str | None:
        """What the robot waits for in this tick, if that is about stock."""
        if leg := self.under_way:
            return f"its {leg.activity.stock} to be refilled at {leg.activity.location}"
        return f"a refill of {self._lacking}" if self._lacking else None

    def update(self) -> None:
        """End a refill whose time is up, or whose place the robot has left. Call it at the start of each tick."""
        self._lacking = None
        if self._running and not self._driver.stands_at(self._running.leg.activity.location):
            self.interrupt()
        self._finish_if_due()

    def interrupt(self) -> None:
        """Give up a refill that is under way. It counts for nothing."""
        self._running = None

    def allows(self, uses: Mapping[str, float]) -> bool:
        """Whether enough is left for a step with these `uses`. If not, `wait` says so."""
        lacking = self._stock.lacking(uses) if uses else None
        self._lacking = self._lacking or lacking
        return lacking is None

    def is_settled(self, leg: Leg, site: Site) -> bool:
        """Whether nothing is left to do for a refill's `leg`: it is done, its stock is full, or `site` has none."""
        stock = leg.activity.stock
        if leg is self.under_way:
            return False
        is_offered = leg.activity.location in site.refills.get(stock, ())
        return leg is self._finished or not is_offered or self._stock.left.get(stock) == self._stock.full.get(stock)

    def refill(self, leg: Leg, site: Site) -> float:
        """Refill for a `leg` at whose place the robot stands. Return the moment at which that ends."""
        if self._running is None:
            now = self._clock()
            self._running = _Refill(leg, now, now + site.refills[leg.activity.stock][leg.activity.location])
            self._announcer.say(f"{self._announcer.name} refills its {leg.activity.stock} at {leg.activity.location}")
        end = self._running.end
        self._finish_if_due()
        return end

    def own_legs(self, side: Collection[str], site: Site) -> list[Leg]:
        """The refill that the robot has decided on by itself, if any. The caller removes it when it has ended.

        It decides so once a step has lacked its stock for a while, and nothing else has happened. `side` has the
        places that it may be sent to, and `site` only the open lanes.
        """
        now = self._clock()
        stock = self._lacking
        if stock is None or self._own_legs or self._driver.goal or self._steps.running:
            self._short_since = None
        elif self._short_since is None:
            self._short_since = now
        elif now - self._short_since >= self._patience:
            self._short_since = None
            self._choose_refill(stock, RobotState(self._driver.report.place, side=frozenset(side)), site)
        return self._own_legs

    def status(self) -> tuple[StockStatus, ...]:
        """The stocks' part of the robot's status."""
        refilled = self._running.leg.activity.stock if self._running else None
        seconds = max(0.0, self._running.end - self._clock()) if self._running else 0.0
        return tuple(
            StockStatus(stock, left, self._stock.full[stock], stock == refilled, seconds if stock == refilled else 0)
            for stock, left in self._stock.left.items()
        )

    def _choose_refill(self, stock: str, state: RobotState, site: Site) -> None:
        places = refill_places(site, state, stock)
        if not places:
            return
        place = min(places, key=lambda place: site.travel(state.location, place) + places[place])
        name = self._announcer.name
        self._announcer.warn(f"{name} is short of {stock} and has no plan for that, so it refills at {place}")
        self._own_legs.append(Leg(Activity("refill", location=place, stock=stock), -math.inf))

    def _finish_if_due(self) -> None:
        if self._running is None or self._clock() < self._running.end:
            return
        leg, start, end = self._running
        self._running = None
        self._finished = leg
        self._lacking = None
        name = self._announcer.name
        stock = leg.activity.stock
        self._stock.fill(stock)
        done = Action(name, "refill", start, end - start, location=leg.activity.location, stock=stock)
        self._announcer.say(f"{name} has refilled its {stock}", done=(done,))
