"""What operators have set for the whole fleet."""

from collections.abc import Callable

from mws_core import InputError, Site
from mws_core.errors import suggestion
from mws_core.protocol import ClosedLane, ClosedPassage, ConflictError, Event, NotFoundError, Report, UnavailableError
from mws_core.rules.passage_lanes import passage_lanes
from mws_queue.alarm import Alarm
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
        closed_passages: The kind and the name of each closed door and lift, even one that the site no longer has.
        charging: The names of the robots that have been sent to charge.
        alarm: Whether the alarm is on, and why.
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
        self.charging: set[str] = set(stored.get("charging", ()))
        self.closed_passages: set[tuple[str, str]] = {(kind, name) for kind, name in stored.get("passages", ())}
        self.alarm = Alarm(store, emit, self._count_change)
        closures = {(a, b) for a, b in stored.get("closed", ())}
        self.closed: set[tuple[str, str]] = {(a, b) for a, b in closures if b in self._neighbours(a)}
        self.unknown_closures = closures - self.closed
        """Stored closures of lanes that the site no longer has. They apply again if it gets them back."""

    def take(self, site: Site) -> None:
        """Go on with a `site` that has grown by a reload. A lane that is back is closed again, if it was."""
        self._site = site
        back = {(a, b) for a, b in self.unknown_closures if b in self._neighbours(a)}
        self.closed |= back
        self.unknown_closures -= back
        self._count_change()

    def set_stopped(self, stopped: bool) -> str:
        """Halt every base and machine, or with False let them go on."""
        self.stopped = stopped
        return self._changed("the fleet is stopped" if stopped else "the fleet goes on")

    def set_paused(self, robot: str, paused: bool) -> str:
        """Pause `robot`, or with False let it go on. Raises NotFoundError for one that is neither known nor paused."""
        if robot not in self.paused:
            self._roster.require_workstation(robot)
        if paused:
            self.paused.add(robot)
            return self._changed(f"{robot} is paused")
        self.paused.discard(robot)
        return self._changed(f"{robot} goes on")

    def set_home(self, robot: str, home: bool) -> str:
        """Send `robot` home: it finishes its jobs, takes no more, and parks. With False, let it take jobs again.

        False also ends a request to charge. Raises NotFoundError for a robot that is neither known nor sent home.
        """
        if robot not in self.home:
            self._roster.require(robot)
        if home:
            self.home.add(robot)
            return self._changed(f"{robot} is sent home: it finishes the jobs it holds, and parks until it is released")
        self.home.discard(robot)
        self.charging.discard(robot)
        return self._changed(f"{robot} takes jobs again")

    def set_charge(self, robot: str, charge: bool) -> str:
        """Send `robot` to charge: it finishes its jobs, and takes no more until it is full. False withdraws that.

        Raises NotFoundError for an unknown robot, and ConflictError for one that cannot charge.
        """
        if robot not in self.charging:
            self._roster.require(robot)
        if not charge:
            self.charging.discard(robot)
            return self._changed(f"{robot} is no longer sent to charge")
        if cause := self._roster.why_no_charge(robot):
            raise ConflictError(f"{robot} cannot charge: {cause}", "robot")
        if self._roster.is_charged(robot):
            return f"{robot} is full already"
        self.charging.add(robot)
        return self._changed(f"{robot} is sent to charge: it finishes the jobs it holds, and takes no more until full")

    def hear(self, report: Report) -> None:
        """End a robot's request to charge, once its `report` says that it is full."""
        if report.charged and report.robot in self.charging:
            self.charging.remove(report.robot)
            self._changed(f"{report.robot} has charged")

    def set_passage(self, kind: str, name: str, closed: bool) -> str:
        """Close or open the door or the lift of this `name`. `kind` says which. Raises InputError for an unknown one.

        Opening one that the site no longer has forgets its closure.
        """
        if kind not in ("door", "lift"):
            raise InputError(f'the kind must be door or lift, not "{kind}"', "kind")
        names = self._site.door_names if kind == "door" else self._site.lift_names
        if name not in names and (closed or (kind, name) not in self.closed_passages):
            hint = suggestion(name, names) if names else f"; the site has no {kind} with a name"
            raise NotFoundError(f'there is no {kind} "{name}"{hint}', "name")
        if closed:
            self.closed_passages.add((kind, name))
        else:
            self.closed_passages.discard((kind, name))
        return self._changed(f"the {kind} {name} is {'closed' if closed else 'open'} to robots")

    def passage_closures(self) -> tuple[ClosedPassage, ...]:
        """The closed doors and lifts that the site has, each with its lanes."""
        lanes = passage_lanes(self._site) if self.closed_passages else {}
        return tuple(
            ClosedPassage(kind, name, tuple(ClosedLane(*ends) for ends in lanes[kind, name]))
            for kind, name in sorted(self.closed_passages & lanes.keys())
        )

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

    def _count_change(self) -> None:
        self.revision += 1

    def _changed(self, text: str) -> str:
        self._count_change()
        settings = {
            "stopped": self.stopped,
            "paused": sorted(self.paused),
            "closed": sorted(self.closed | self.unknown_closures),
            "home": sorted(self.home),
            "charging": sorted(self.charging),
            "passages": sorted(self.closed_passages),
        }
        try:
            with self._store.database.transaction():
                self._store.database.set("controls", settings)
        except UnavailableError as error:
            text = f"{text}, but only until the queue restarts: {error}"
        self._emit(Event("queue", text, time=self._store.now()))
        return text
