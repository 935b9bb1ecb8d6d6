"""What operators have set for the whole fleet."""

from collections.abc import Callable

from mws_core import InputError, Site
from mws_core.errors import suggestion
from mws_core.protocol import Event, UnavailableError
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore


class Controls:
    """The operators' settings. Each `set_` method stores one, and returns the sentence that it passes to `emit`.

    A change takes effect even where it cannot be stored: a full disk must not keep anyone from stopping a robot.

    Attributes:
        revision: Grows with each change since the queue started.
        stopped: Every base and machine is halted.
        paused: The names of the robots that stand still and start no step.
        home: The names of the robots that have been sent home.
        closed: The ends of each closed lane, in sorted order.
    """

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
        self.unknown_closures = closures - self.closed
        """Stored closures of lanes that the site no longer has. They apply again if it gets them back."""

    def set_stopped(self, stopped: bool) -> str:
        """Halt every base and machine, or with False let them go on."""
        self.stopped = stopped
        return self._changed("the fleet is stopped" if stopped else "the fleet goes on")

    def set_paused(self, robot: str, paused: bool) -> str:
        """Pause `robot`, or with False let it go on. Raises NotFoundError for one that is neither known nor paused."""
        if robot not in self.paused:
            self._roster.require(robot)
        if paused:
            self.paused.add(robot)
            return self._changed(f"{robot} is paused")
        self.paused.discard(robot)
        return self._changed(f"{robot} goes on")

    def set_home(self, robot: str, home: bool) -> str:
        """Send `robot` home: it finishes its jobs, takes no more, and parks. With False, let it take jobs again.

        Raises NotFoundError for a robot that is neither known nor sent home.
        """
        if robot not in self.home:
            self._roster.require(robot)
        if home:
            self.home.add(robot)
            return self._changed(f"{robot} is sent home: it finishes the jobs it holds, and parks until it is released")
        self.home.discard(robot)
        return self._changed(f"{robot} takes jobs again")

    def set_lane(self, source: str, target: str, closed: bool) -> str:
        """Close or open the lanes between two locations, both ways. Raises InputError if no lane joins them.

        Opening one of the `unknown_closures` forgets it.
        """
        pair = min(source, target), max(source, target)
        if pair in self.unknown_closures and not closed:
            self.unknown_closures.remove(pair)
            return self._changed(f"the closure between {source} and {target} is forgotten")
        if pair not in self.closed:
            self._require_lane(source, target)
        if closed:
            self.closed.add(pair)
        else:
            self.closed.discard(pair)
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
        settings = {
            "stopped": self.stopped,
            "paused": sorted(self.paused),
            "closed": sorted(self.closed | self.unknown_closures),
            "home": sorted(self.home),
        }
        try:
            with self._store.database.transaction():
                self._store.database.set("controls", settings)
        except UnavailableError as error:
            text = f"{text}, but only until the queue restarts: {error}"
        self._emit(Event("queue", text, time=self._store.now()))
        return text
