"""A simulated computer that runs one node: it has a clock of its own, crashes, and loses its link."""

import contextlib
import sqlite3
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from mws_core.protocol import UnavailableError
from mws_core.runtime.clock import Clock
from mws_core.runtime.storage import Database, Format
from mws_sim.world import World

T = TypeVar("T")
R = TypeVar("R")

RESTART = 2.0


class Crash(BaseException):
    """The process dies here. Not an Exception, so that no handler of the product can catch it."""


class Host(Generic[T]):
    """`logic` is what the process holds in memory, and None while it is down."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.logic: T | None = None
        self.linked = True
        self.clock: Clock = lambda: 0
        self._ticks = 0
        self._restarts = 0

    def boot(self) -> T:
        raise NotImplementedError

    def tick(self, logic: T) -> float:
        """Do what is due, and return the seconds until the next tick."""
        raise NotImplementedError

    def power_off(self) -> None:
        """What a crash does besides losing the memory."""

    def start(self) -> None:
        origin = self.world.now - self.world.random.uniform(0, 1e5)
        self.clock = lambda: self.world.now - origin
        try:
            self.logic = self.boot()
        except (Crash, UnavailableError):
            self.crash()
        self.call(lambda _: None)

    def crash(self, down_for: float = RESTART) -> None:
        self.logic = None
        self.power_off()
        self._restarts = restart = self._restarts + 1
        self.world.after(down_for, lambda: self.start() if self._restarts == restart else None)

    def may_crash(self) -> None:
        if self.world.happens(self.world.faults.crash):
            raise Crash

    def call(self, action: Callable[[T], R]) -> R | None:
        """Run `action` in the process. The result is None if that is down, or dies before it can answer."""
        if (logic := self.logic) is None:
            return None
        try:
            result = action(logic)
            self._ticks = tick = self._ticks + 1
            self.world.after(self.tick(logic), lambda: self._ticks == tick and self.call(lambda _: None))
        except Crash:
            self.crash()
            return None
        return result

    def send(self, to: "Host[R]", action: Callable[[R], object]) -> None:
        self.may_crash()
        if self.linked:
            self.world.send(lambda: to.linked and to.call(action))


class Disk(Database):
    """A real SQLite database that outlives its host's crashes, in memory."""

    def __init__(self, kind: Format, world: World, may_crash: Callable[[], None]) -> None:
        super().__init__(None, kind)
        self._world, self._may_crash = world, may_crash

    @contextlib.contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with super().transaction() as sql:
            yield sql
            self._may_crash()
            if self._world.happens(self._world.faults.disk_full):
                raise sqlite3.OperationalError("simulated: database or disk is full")
        self._may_crash()
