"""The gates of a building: each robot goes as far as the doors and lifts on its way are ready."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from mws_core import Site
from mws_core.errors import suggestion
from mws_core.protocol import ConflictError, Event, NotFoundError
from mws_core.protocol.ways import PassageStatus, PassageUse
from mws_core.rules.traps import with_traps
from mws_core.runtime.clock import Clock, Pace
from mws_core.runtime.storage import Database
from mws_core.text.wording import some
from mws_traffic.grants.gates import Passable
from mws_traffic.passages.factory import Wiring
from mws_traffic.passages.holds import Holds
from mws_traffic.passages.layout import Ends, Layout, Need
from mws_traffic.passages.passage import Passage
from mws_traffic.passages.person import AskAPerson, in_words

_POLL_PERIOD = 0.2
"""Real seconds, while a robot waits."""

_Wanted = dict[Passage, str | None]
"""The doors and lifts that one robot needs, each lift with the level at which it must stand open."""


class Building:
    """The controller's `Gates` on a site with doors and lifts.

    The timetable has put the robots in order, so this only works each door and lift for the robot that holds it.

    Args:
        site: With its lanes cut into cells.
        wirings: Each door and lift, with its driver.
        database: Of the format `HOLDS_DATABASE`.
        clock: The fleet's time.
        pace: How fast that runs. Requests are repeated at its heartbeat.
        emit: Tells staff that a door or a lift waits for them, has gone out of service, or is tried again.
    """

    def __init__(
        self,
        site: Site,
        wirings: Iterable[Wiring],
        database: Database,
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
    ) -> None:
        self._site = site
        self._layout = Layout(site)
        self._holds = Holds(database)
        self._passages: dict[tuple[str, str], Passage] = {
            (wiring.kind, wiring.name): Passage(wiring, self._holds, clock) for wiring in wirings
        }
        self._clock = clock
        self._pace = pace
        self._emit = emit
        self._held: dict[str, _Wanted] = {}
        self._in_use: dict[str, set[Passage]] = {}
        """By robot, those that it is inside, or has been told that it may enter."""
        self._aboard: dict[str, set[Passage]] = {}
        self._asked: list[PassageStatus] = []
        """The questions that staff have been told of, and that are still open."""
        self._outages: dict[Passage, str] = {}
        self._closed: dict[Ends, str] = {}
        self._open_cabins: dict[str, str] = {}
        self._repeat_at: float | None = None
        self._has_news = False
        """Whether a robot that has been answered might now get a different answer."""

    def passable(self, robot: str, way: Sequence[str], sent: int) -> Passable:
        """Request what a `robot` needs on its `way`, release the rest, and say how far it may go. See `Gates`."""
        if not self._passages:
            return Passable(len(way))
        inside = self._wanted(self._layout.needs_at(way[0]) if way else ())
        wanted = self._wanted(self._layout.needs_along(way[: sent + 1]))
        self._aboard[robot] = set(inside)
        for passage, level in wanted.items():
            passage.hold(robot, level)
        passable = self._prepare(robot, way, sent, wanted)
        for passage, level in inside.items():
            # A lift that is on its way with the robot goes on.
            wanted.setdefault(passage, passage.wanted.get(robot, level))
            passage.hold(robot, wanted[passage])
        for passage in self._held.get(robot, {}):
            if passage not in wanted:
                passage.release(robot)
                self._has_news |= bool(passage.wanted)
        self._held[robot] = wanted
        may_enter = self._wanted(self._layout.needs_along(way[: passable.cells + 1]))
        self._in_use[robot] = {*inside, *may_enter}
        return passable

    def out_of_service(self) -> Mapping[Ends, str]:
        """By the ends of each lane of a broken door or lift, and of each trap that it makes, what is wrong."""
        return self._closed

    def open_cabins(self) -> Mapping[str, str]:
        """By the name of each lift that is out of service but stands open, its level."""
        return self._open_cabins

    def tick(self) -> float:
        """Poll the drivers, repeat requests and notice outages. Return the seconds until that is next due."""
        if not self._passages:
            return math.inf
        now = self._clock()
        is_due = self._repeat_at is None or now >= self._repeat_at
        held = [passage for wanted in self._held.values() for passage in wanted]
        heard = list(self._passages.values()) if is_due else held
        for passage in heard:
            passage.refresh()
            # Not at the first tick: it comes before the robots' ways, and one may be in a doorway.
            if is_due and self._repeat_at is not None:
                passage.repeat()
        if is_due or self._repeat_at is None:
            self._repeat_at = now + self._pace.heartbeat
            self._holds.save()
        self._note_outages(heard)
        self._note_open_cabins()
        self._note_questions()
        if self._has_news:
            self._has_news = False
            return 0
        period = self._pace.real(_POLL_PERIOD) if any(passage.is_awaited for passage in held) else math.inf
        return min(self._repeat_at - now, period)

    def status(self) -> tuple[PassageStatus, ...]:
        """The questions to a person, and then what is out of service."""
        statuses = list(self._questions())
        for passage, outage in self._outages.items():
            statuses.append(PassageStatus(passage.kind, passage.name, outage=outage, may_retry=passage.is_avoided))
        return tuple(statuses)

    def in_use(self) -> tuple[PassageUse, ...]:
        """The doors and lifts that are kept for robots."""
        return tuple(
            PassageUse(passage.kind, passage.name, robot, level or "", passage.is_ready(robot))
            for robot, wanted in self._held.items()
            for passage, level in wanted.items()
        )

    def confirm(self, kind: str, name: str, robot: str | None = None, level: str | None = None) -> str:
        """Take a person's answer about a door or a lift, and return what to tell them.

        The robot and the level must be those of the question, so that a late answer is not taken for the next one.
        Raises NotFoundError, or ConflictError if nothing of the kind has been asked.

        Args:
            kind: "door" or "lift".
            name: Which one.
            robot: The robot that it is now open for. With None, it has timed out and is worth trying again.
            level: Where a lift stands.
        """
        passage = self._passages.get((kind, name))
        if passage is None:
            names = [other.name for other in self._passages.values() if other.kind == kind]
            raise NotFoundError(f'there is no {kind} "{name}"{suggestion(name, names)}')
        if robot is None:
            if not passage.is_avoided:
                other_outage = f": it {passage.outage}" if passage.outage else ""
                raise ConflictError(f"{passage} has not timed out{other_outage}")
            text = f"{passage} will be tried again"
        elif isinstance(passage.driver, AskAPerson) and (kind, name, robot, level or "") in self._open_questions():
            passage.driver.confirm(name)
            text = f"{passage} is open for {robot}; keep it so until the robot has passed"
        else:
            raise ConflictError(f"nobody is asked to open {passage} for {robot}" + (f" at {level}" if level else ""))
        passage.retry()
        passage.refresh()
        self._note_outages([passage])
        return text

    def close(self) -> None:
        """Release what no robot may be inside. A robot drives on to the end of its grant."""
        for robot, wanted in self._held.items():
            for passage in wanted.keys() - self._in_use[robot]:
                passage.release(robot)
        self._held.clear()

    def _wanted(self, needs: Iterable[Need]) -> _Wanted:
        return {self._passages[need.kind, need.name]: need.level for need in needs}

    def _prepare(self, robot: str, way: Sequence[str], sent: int, wanted: _Wanted) -> Passable:
        """Request what each stretch needs, and add that to `wanted`, up to the first stretch that is not ready."""
        start = sent
        for end in self._layout.stretch_ends(way, sent):
            is_ride = (way[start], way[start + 1]) in self._layout.rides
            if is_ride and start:
                return Passable(start)  # the lift must not leave before the robot stands in it
            needs = self._wanted(self._layout.needs_along(way[start : end + 1]))
            # No door is kept open during the wait for a lift.
            for kind in ("lift", "door"):
                group = {passage: level for passage, level in needs.items() if passage.kind == kind}
                wait = self._request(robot, group, wanted, is_ride)
                if wait:
                    return Passable(start, wait)
            for passage in needs:
                if is_ride or passage.kind == "door":
                    passage.note_success()
            start = end
        return Passable(start)

    def _request(self, robot: str, needs: _Wanted, wanted: _Wanted, is_ride: bool) -> str | None:
        """Request the `needs`, unless one is out of service. Return what the robot must wait for, if anything."""
        needs = {
            passage: level for passage, level in needs.items() if not self._lets_out(robot, passage, level, is_ride)
        }
        for passage, level in needs.items():
            is_leaving = passage in self._aboard[robot] and not is_ride
            if passage.outage and not is_leaving:
                return passage.wait(level)
        for passage, level in needs.items():
            wanted.setdefault(passage, level)
            passage.hold(robot, wanted[passage])
        for passage, level in needs.items():
            if wanted[passage] != level or not passage.is_ready(robot):
                return passage.wait(level)
        return None

    def _lets_out(self, robot: str, passage: Passage, level: str | None, is_ride: bool) -> bool:
        """Whether a `robot` is in a failed lift that stands open at `level`, or has carried it without being asked.

        The controller opens no other ride of such a lift than those to where it stands.
        """
        is_in_it = passage.kind == "lift" and passage in self._aboard[robot]
        return is_in_it and passage.name in self._open_cabins and (is_ride or self._open_cabins[passage.name] == level)

    def _questions(self) -> Iterator[PassageStatus]:
        for robot, wanted in self._held.items():
            for passage, level in wanted.items():
                if _question_of(passage) == (robot, level):
                    aboard = passage in self._aboard[robot]
                    yield PassageStatus(passage.kind, passage.name, robot, level or "", aboard)

    def _open_questions(self) -> set[tuple[str, str, str, str]]:
        return {(asked.kind, asked.name, asked.robot, asked.level) for asked in self._questions()}

    def _note_questions(self) -> None:
        questions = list(self._questions())
        for question in questions:
            if question not in self._asked:
                self._emit(Event("traffic", in_words(question), warning=True, time=self._clock()))
        self._asked = questions

    def _note_open_cabins(self) -> None:
        levels = {passage.name: passage.stands_open_at for passage in self._outages}
        open_cabins = {name: level for name, level in levels.items() if level is not None}
        self._has_news |= open_cabins != self._open_cabins
        self._open_cabins = open_cabins

    def _note_outages(self, heard: Iterable[Passage]) -> None:
        news: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        for passage in heard:
            outage = passage.outage
            if outage == self._outages.get(passage):
                continue
            news[passage.kind, outage].append(passage.name)
            if outage:
                self._outages[passage] = outage
            else:
                del self._outages[passage]
        if not news:
            return
        self._has_news = True
        self._closed = self._closed_by_outages()
        for (kind, outage), names in news.items():
            subject = f"the {kind} {names[0]}" if len(names) == 1 else f"each of the {kind}s {some(names)}"
            text = f"{subject} {outage}, so robots avoid it" if outage else f"{subject} is tried again"
            self._emit(Event("traffic", text, warning=outage is not None, time=self._clock()))

    def _closed_by_outages(self) -> dict[Ends, str]:
        broken = {
            ends: f"{passage} {outage}"
            for passage, outage in self._outages.items()
            for ends in self._layout.lanes[passage.kind, passage.name]
        }
        return {ends: broken.get(ends, "no way would lead back") for ends in with_traps(broken, self._site)}


def _question_of(passage: Passage) -> tuple[str, str | None] | None:
    return passage.driver.question(passage.name) if isinstance(passage.driver, AskAPerson) else None
