"""A simulated computer that runs one node: it has a clock of its own, crashes, and loses its link."""

import contextlib
import sqlite3
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, TypeVar

from mws_core.protocol import UnavailableError
from mws_core.runtime.clock import Clock
from mws_core.runtime.storage import Database, Format
from mws_sim.world import World

T = TypeVar("T")
R = TypeVar("R")

RESTART = 2.0
"""The seconds for which a crashed process is down, unless a test says otherwise."""


class Crash(BaseException):
    """The process dies here. Not an Exception, so that no handler of the product can catch it."""


class Host(Generic[T]):
    """A computer in `world` that runs one node's logic. A subclass gives `boot` and `tick`."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.logic: T | None = None
        """What the process holds in memory, and None while it is down."""
        self.linked = True
        """While this is false, its messages are lost in both directions."""
        self.clock: Clock = lambda: 0
        self._ticks = 0
        self._crashes = 0

    def boot(self) -> T:
        """Build the node's logic afresh, from what is on its disk."""
        raise NotImplementedError

    def tick(self, logic: T) -> float:
        """Do what is due, and return the seconds until the next tick."""
        raise NotImplementedError

    def power_off(self) -> None:
        """What a crash does besides losing the memory."""

    def start(self) -> None:
        """Start the process. Its clock gets a new random origin, so that no node can rely on another's clock."""
        origin = self.world.now - self.world.random.uniform(0, 1e5)
        self.clock = lambda: self.world.now - origin
        try:
            self.logic = self.boot()
        except (Crash, UnavailableError):
            self.crash()
        self.call(lambda _: None)

    def crash(self, down_for: float = RESTART) -> None:
        """Kill the process, and start it again after `down_for` seconds."""
        self.logic = None
        self.power_off()
        self._crashes += 1
        self.world.after(down_for, partial(self._restart, self._crashes))

    def may_crash(self) -> None:
        """Raise Crash, with the chance that the world's faults give."""
        if self.world.happens(self.world.faults.crash):
            raise Crash

    def call(self, action: Callable[[T], R]) -> R | None:
        """Run `action` on the logic, then tick. The result is None if the process is down, or dies meanwhile."""
        logic = self.logic
        if logic is None:
            return None
        try:
            result = action(logic)
            self._ticks += 1
            wake = partial(self._wake, self._ticks)
            self.world.after(self.tick(logic), wake)
        except Crash:
            self.crash()
            return None
        return result

    def send(self, to: "Host[R]", action: Callable[[R], object]) -> None:
        """Send a message over the world's network. If it arrives, `action` runs on the logic of the host `to`."""
        self.may_crash()
        if self.linked:
            self.world.send(partial(to._receive, action))

    def _receive(self, action: Callable[[T], object]) -> None:
        if self.linked:
            self.call(action)

    def _restart(self, crash: int) -> None:
        if crash == self._crashes:  # or else a later crash has put the restart off
            self.start()

    def _wake(self, tick: int) -> None:
        if tick == self._ticks:  # or else a later tick has set another time
            self.call(lambda _: None)


class Disk(Database):
    """A real SQLite database, in memory, that outlives its host's crashes.

    Args:
        kind: The database's format.
        world: Gives the chance of a full disk.
        may_crash: That of its host.
    """

    def __init__(self, kind: Format, world: World, may_crash: Callable[[], None]) -> None:
        super().__init__(None, kind)
        self._world = world
        self._may_crash = may_crash

    @contextlib.contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """A transaction that may meet a full disk, or a crash just before or just after its commit."""
        with super().transaction() as sql:
            yield sql
            self._may_crash()
            if self._world.happens(self._world.faults.disk_full):
                raise sqlite3.OperationalError("simulated: database or disk is full")
        self._may_crash()
