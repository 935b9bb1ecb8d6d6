"""What operators have set for the whole fleet."""

from collections.abc import Callable

from mws_core import InputError, Site
from mws_core.errors import suggestion
from mws_core.protocol import Event, UnavailableError
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore


class Controls:
    """A change takes effect even where it cannot be stored: a full disk must not keep anyone from stopping a robot."""

    def __init__(self, store: JobStore, site: Site, roster: Roster, emit: Callable[[Event], None]) -> None:
        self._store = store
        self._site = site
        self._roster = roster
        self._emit = emit
        stored = store.database.setting("controls", {})
        self.revision = 0
        self.stopped: bool = stored.get("stopped", False)
        self.paused: set[str] = set(stored.get("paused", ()))
        self.home: set[str] = set(stored.get("home", ()))
        closures = {(a, b) for a, b in stored.get("closed", ())}
        self.closed: set[tuple[str, str]] = {(a, b) for a, b in closures if b in self._neighbours(a)}
        self.stale = closures - self.closed
        """Stored closures of lanes that the site no longer has. They apply again if it gets them back."""

    def set_stopped(self, stopped: bool) -> str:
        self.stopped = stopped
        return self._changed("the fleet is stopped" if stopped else "the fleet goes on")

    def set_paused(self, robot: str, paused: bool) -> str:
        if robot not in self.paused:
            self._roster.require(robot)
        (self.paused.add if paused else self.paused.discard)(robot)
        return self._changed(f"{robot} is paused" if paused else f"{robot} goes on")

    def set_home(self, robot: str, home: bool) -> str:
        if robot not in self.home:
            self._roster.require(robot)
        (self.home.add if home else self.home.discard)(robot)
        if home:
            return self._changed(f"{robot} is sent home: it finishes the jobs it holds, and parks until it is released")
        return self._changed(f"{robot} takes jobs again")

    def set_lane(self, source: str, target: str, closed: bool) -> str:
        pair = min(source, target), max(source, target)
        if pair in self.stale and not closed:
            self.stale.remove(pair)
            return self._changed(f"the closure between {source} and {target} is forgotten")
        if pair not in self.closed:
            self._require_lane(source, target)
        (self.closed.add if closed else self.closed.discard)(pair)
        return self._changed(f"the lane between {source} and {target} is {'closed' if closed else 'open'}")

    def _require_lane(self, source: str, target: str) -> None:
        for field, place in ("source", source), ("target", target):
            if place not in self._site.locations:
                raise InputError(f'there is no place "{place}"{suggestion(place, self._site.locations)}', field)
        neighbours = self._neighbours(source)
        if target not in neighbours:
            hint = f"; its lanes lead to {', '.join(sorted(neighbours))}" if neighbours else ""
            raise InputError(f'no lane joins "{source}" to "{target}"{hint}', "target")

    def _neighbours(self, place: str) -> set[str]:
        graph = self._site.graph
        return {*graph.successors(place), *graph.predecessors(place)} if place in graph else set()

    def _changed(self, text: str) -> str:
        self.revision += 1
        try:
            with self._store.database.transaction():
                closures = sorted(self.closed | self.stale)
                settings = {"stopped": self.stopped, "paused": sorted(self.paused), "closed": closures}
                self._store.database.set("controls", settings | {"home": sorted(self.home)})
        except UnavailableError as error:
            text = f"{text}, but only until the queue restarts: {error}"
        self._emit(Event("queue", text, time=self._store.now()))
        return text
