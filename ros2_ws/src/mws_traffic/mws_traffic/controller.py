"""Traffic control: hears where the robots are and want to go, and grants them the lanes in the timetable's order."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

from mws_core import InputError, Scenario
from mws_core.errors import suggestion
from mws_core.model.cells import Cells
from mws_core.model.lift_use import can_ride
from mws_core.protocol import ConflictError, Event, FleetControls, NotFoundError, UnavailableError, is_namespace
from mws_core.protocol.numbering import boots_of, first_number
from mws_core.protocol.ways import RobotWay, TrafficStatus, WayGrant, WayPoint, WayRequest
from mws_core.rules.reachability import home_of
from mws_core.runtime.clock import Clock, Pace
from mws_core.runtime.storage import Database
from mws_traffic.grants.explaining import Wait, cut_off_by, outages_before, wait_of
from mws_traffic.grants.gates import Gates, OpenGates
from mws_traffic.grants.ledger import Ledger
from mws_traffic.grants.store import GrantStore
from mws_traffic.grants.tracked_robot import OUT_OF_REACH, Claim, Record, TrackedRobot
from mws_traffic.graph.roadmap import Roadmap
from mws_traffic.routing.closures import Closures
from mws_traffic.routing.rerouting import Rerouting
from mws_traffic.routing.router import Router
from mws_traffic.search.timetable import Timetable

_LOOKAHEAD = 1.5
"""Metres granted past the hop under way. Nav2 wants its next goal a metre before it reaches one."""
_SLOW_ANSWER = 0.1
"""Real seconds. A robot is granted at least that far ahead, however fast the simulated time runs."""
_ARRIVAL_TOLERANCE = 2.0
_MOST_STOPS = 8


def roadmap_of(scenario: Scenario) -> Roadmap:
    if scenario.traffic is None:
        raise InputError("the scenario has no `traffic`, so there is nothing to control")
    return Roadmap(Cells(scenario.site, scenario.traffic))


class Controller:
    """Call `tick` after anything else, and again within the time that it returns."""

    def __init__(
        self,
        scenario: Scenario,
        roadmap: Roadmap,
        database: Database,
        clock: Clock,
        pace: Pace,
        send: Callable[[WayGrant], None],
        emit: Callable[[Event], None],
        gates: Gates | None = None,
    ) -> None:
        self._roadmap = roadmap
        self._clock = clock
        self._pace = pace
        self._send = send
        self._emit = emit
        self._gates = gates or OpenGates()
        self._lookahead = max(_LOOKAHEAD / scenario.site.speed, pace.real(_SLOW_ANSWER))
        self._store = GrantStore(database, roadmap)
        self.timetable = Timetable(roadmap)
        self.timetable.grounded = {robot.name for robot in scenario.robots if not can_ride(robot, has_traffic=True)}
        self.members: dict[str, TrackedRobot] = {}
        self._ledger = Ledger(self.timetable)
        self._router = Router(self.timetable)
        self._closures = Closures(self._ledger, self._router, roadmap)
        self._reviews = Rerouting(self.timetable, self._router, self.members, clock)
        self._controls = FleetControls()
        self._load(scenario)
        # The database may be older than the robots' grants, as after a restore. So they are heard first.
        self._opens_at = clock() + pace.silence
        self._needs_repair = True
        self._touched = set(self.members)
        self._unsaved: set[str] = set()
        self._saved_revision = -1
        self._warned: dict[str, str | None] = {}
        self.error: str | None = None

    def hear(self, request: WayRequest) -> None:
        if not (is_namespace(request.robot) and _is_sane(request)):
            return
        if request.robot not in self.members:
            self.members[request.robot] = TrackedRobot(request.robot, Record(request.parking), self._clock())
        member = self.members[request.robot]
        if self._is_outdated(request, member):
            self._ask_to_count_on(request, member)
            return
        record = member.record
        before = replace(record)
        wishes = member.stops, record.parking
        known = self._roadmap.index
        stops = itertools.takewhile(lambda stop: stop.place in known, request.stops[:_MOST_STOPS])
        member.request = replace(request, stops=tuple(stops))
        member.heard_at = self._clock()
        if (request.journal, request.epoch) != (record.journal, record.epoch):
            record.anchored = False
        record.journal = request.journal
        record.epoch = request.epoch
        record.parking = request.parking
        record.put_at = self._claim_at(request.put_at) if request.put_at in known else None
        record.may_be_put &= record.put_at == before.put_at
        record.removed &= record.put_at is None
        if request.held and not record.removed:
            self._locate(member, request)
        if record != before:
            self._unsaved.add(member.name)
        record.sequence = request.sequence
        if wishes != (member.stops, record.parking):
            self._reviews.ask(member)
        self._touched.add(member.name)

    def hear_controls(self, controls: FleetControls) -> None:
        if not controls.older_than(self._controls):
            self._controls = controls

    def remove(self, name: str) -> str:
        """Take an operator's word that a robot is off the lanes. Raises where it may still be driving on them."""
        member = self.members.get(name)
        if member is None:
            raise NotFoundError(f'there is no robot "{name}"{suggestion(name, self.members)}')
        if not (member.record.removed or self._why_halted(member)):
            raise ConflictError(f"{name} is in touch and may be driving; first run mws pause {name}")
        record = replace(member.record, removed=True, anchored=False, claim=None, put_at=None, may_be_put=False)
        # Stored first: if that fails, the operator is told so and nothing has changed.
        self._store.save([(name, record, [])], {name: None})
        member.record = record
        self._drop_course(member)
        text = f"{name} is removed from the lanes; to bring it back, run mws rescue {name} --at PLACE"
        self._emit(Event("traffic", text, time=self._clock()))
        return text

    def tick(self) -> float:
        now = self._clock()
        if now < self._opens_at:
            if any(member.request is None and not member.record.removed for member in self.members.values()):
                return self._opens_at - now
            self._opens_at = now
        self._gates.tick()
        self._admit()
        if self._closures.update([*self._controls.closed_pairs, *self._gates.out_of_service()], self.members):
            self._needs_repair = True
        self._notice_halts()
        if self._needs_repair:
            self._reviews.ask_all()
        self._touched.update(self._reviews.run(self._needs_repair))
        self._needs_repair = False
        self._extend_grants()
        gates_due = self._gates.tick()  # again, for what they have just been asked
        if not self._save():
            return self._pace.real(0.5)
        for name in sorted(self._touched):
            self._answer(self.members[name])
        self._touched.clear()
        falls_silent = min((m.heard_at for m in self.members.values() if m.halted != OUT_OF_REACH), default=math.inf)
        due = min(self._reviews.next_due, falls_silent + self._pace.silence * 1.01)
        return max(min(due - now, gates_due, self._pace.silence), self._pace.real(1e-4))

    def status(self) -> TrafficStatus:
        cells = self._roadmap.cells
        ways = []
        for name, member in self.members.items():
            claim = member.record.claim
            held = self._ledger.held(member) or [p for p in (claim.points if claim else ()) if p in self._roadmap.index]
            points = tuple(WayPoint(at.x, at.y, at.level) for at in map(cells.site.locations.__getitem__, held))
            towards = cells.place_ahead(held[-1], held[-2] if len(held) > 1 else None)[0] if held else ""
            wait = self._wait_of(member)
            ways.append(RobotWay(name, points, towards, wait.robot or "", wait.detail or "", member.record.removed))
        return TrafficStatus(cells.clearance, tuple(ways), self.error or "")

    def _load(self, scenario: Scenario) -> None:
        """A robot that has never been heard is taken to stand at its start."""
        for robot in scenario.robots:
            record = Record(home_of(robot, scenario.site), claim=self._claim_at(robot.start))
            self.members[robot.name] = TrackedRobot(robot.name, record, self._clock())
        listed = set(self.members)
        for stored in self._store.load():
            record = stored.record
            if record.journal is None and not record.removed:
                continue
            if stored.course:
                self.timetable.courses[stored.name] = stored.course
            elif stored.held:
                known = [point for point in stored.held if point in self._roadmap.index]
                whole = self._ledger.hops_along(stored.held) is not None
                record.claim = self._claim_at(*(known if whole else known[:1])) if known else None
                record.anchored = False
            if stored.name in listed or not record.removed:
                self.members[stored.name] = TrackedRobot(stored.name, record, self._clock())

    def _claim_at(self, *points: str) -> Claim:
        at = self._roadmap.cells.site.locations[points[0]]
        return Claim(points, at.x, at.y)

    def _is_outdated(self, request: WayRequest, member: TrackedRobot) -> bool:
        """A robot with a new journal is believed once the old one is silent, as two executors may share its name."""
        record = member.record
        if record.journal in (None, request.journal):
            return record.journal is not None and request.sequence <= record.sequence
        return self._clock() - member.heard_at <= self._pace.silence

    def _ask_to_count_on(self, request: WayRequest, member: TrackedRobot) -> None:
        """A robot whose journal was restored says only what seems outdated. An empty grant names an unused epoch."""
        record = member.record
        if request.journal == record.journal and self._clock() - member.heard_at > self._pace.silence:
            boots = boots_of(record.sequence) + 1
            self._send(WayGrant(member.name, request.journal, first_number(boots)))

    def _locate(self, member: TrackedRobot, request: WayRequest) -> None:
        """Take a robot's word for what it holds."""
        record = member.record
        if record.anchored:
            passed = request.passed - record.passed
            if passed < 0:
                return
            if tuple(self._ledger.held(member)[passed : passed + len(request.held)]) == request.held:
                record.sent = max(record.sent, request.passed + len(request.held) - 1)
                if passed:
                    self._ledger.release(member, request.passed)
                    member.moved_at = self._clock()
                return
        known = self._ledger.hops_along(request.held) is not None
        member.moved_at = self._clock()
        if known and self._ledger.resume(member, request.held, request.passed, self._closures.barred):
            self._needs_repair = True
            return
        record.anchored = False
        record.claim = Claim(request.held, request.x, request.y)
        if known:
            record.passed = request.passed
            self._drop_course(member)

    def _drop_course(self, member: TrackedRobot) -> None:
        if self.timetable.courses.pop(member.name, None):
            self.timetable.touch()
            self._needs_repair = True
        member.predecessor = None
        member.in_the_way = []
        self._unsaved.add(member.name)
        self._touched.add(member.name)

    def _admit(self) -> None:
        for name, member in self.members.items():
            record = member.record
            if record.claim or record.put_at:
                self._touched.add(name)
            if record.put_at and not (record.may_be_put or self._in_the_way_of(member, record.put_at)):
                record.may_be_put = True
                self._unsaved.add(name)
            if record.claim and self._ledger.admit(member, record.claim):
                member.moved_at = self._clock()
                self.timetable.touch()
                self._needs_repair = True
                self._unsaved.add(name)

    def _why_halted(self, member: TrackedRobot) -> str | None:
        request = member.request
        if self._clock() - member.heard_at > self._pace.silence or (
            request is None and self._clock() >= self._opens_at
        ):
            return OUT_OF_REACH
        if request is None or request.halted:
            return request.halted if request else None
        if member.record.put_at:
            return "being rescued"
        return None if request.held or member.record.removed else "not sure where it is"

    def _notice_halts(self) -> None:
        """When a robot halts or goes on, every route is searched again, and each robot learns what is cut off."""
        courses = self.timetable.courses
        for member in self.members.values():
            halted = self._why_halted(member)
            if halted != member.halted:
                member.halted = halted
                member.moved_at = self._clock()
                self._needs_repair = True
        if not self._needs_repair:
            return
        halted_hops = [hop for name, course in courses.items() if self.members[name].halted for hop in course.held]
        cut_off = self._closures.cut_off_by(halted_hops, self._gates.out_of_service())
        for name, course in courses.items():
            member = self.members[name]
            member.cut_off = () if member.halted else cut_off(self.timetable.point_after(course, course.granted))

    def _extend_grants(self) -> None:
        routes_changed = self.timetable.revision != self._saved_revision
        news = frozenset(self._touched)
        for name, member in self.members.items():
            if not (
                name in news or member.gate or (member.predecessor and routes_changed) or member.predecessor in news
            ):
                continue
            self._touched.add(name)
            record = member.record
            course = self.timetable.courses.get(name)
            before = course.granted if course else 0, record.sent
            member.predecessor = None
            if course and record.anchored and not (member.halted or self._is_recalled(member)):
                self._ledger.extend(member, self._lookahead)
            way = self._ledger.held(member)
            sent = record.sent - record.passed
            stays = member.halted or self._is_recalled(member)
            cells, member.gate = self._gates.passable(name, way[: sent + 1] if stays else way, sent)
            if course and record.anchored and not self._is_recalled(member):
                if record.sent == record.passed:
                    member.moved_at = self._clock()
                record.sent = max(record.sent, record.passed + min(cells, len(way) - 1))
            if before != (course.granted if course else 0, record.sent):
                self._unsaved.add(name)
            self._reviews.note_wait(member, member.predecessor is not None)

    def _is_recalled(self, member: TrackedRobot) -> bool:
        """Whether a robot holds a barred cell that it cannot yet have entered."""
        if not self._closures.barred:
            return False
        record = member.record
        way = [self._roadmap.index[point] for point in self._ledger.held(member)]
        under_way = min(1, record.sent - record.passed)
        return any(cell in self._closures.barred for cell in itertools.pairwise(way[under_way:]))

    def _save(self) -> bool:
        courses = self.timetable.courses
        retimed = self.timetable.revision != self._saved_revision
        if not (self._unsaved or retimed):
            return True
        robots = [(name, self.members[name].record, self._ledger.held(self.members[name])) for name in self._unsaved]
        try:
            self._store.save(robots, {name: courses.get(name) for name in (self.members if retimed else self._unsaved)})
        except UnavailableError as error:
            if self.error is None:
                self._emit(Event("traffic", f"nothing new is granted, as {error}", warning=True, time=self._clock()))
            self.error = str(error)
            return False
        self.error = None
        self._unsaved.clear()
        self._saved_revision = self.timetable.revision
        return True

    def _in_the_way_of(self, member: TrackedRobot, claim: Claim) -> list[str]:
        """The robots that hold this room, stand there without a course, or are just being put there."""
        hops = self._ledger.hops_along(claim.points)
        if hops is None:
            return []
        shadow = self._roadmap.shadow(hops)
        names = self.timetable.holders(hops, member.name)
        for name, other in self.members.items():
            for theirs in (other.record.claim, other.record.put_at if other.record.may_be_put else None):
                if theirs and other is not member and shadow[self._ledger.hops_along(theirs.points) or []].any():
                    names.append(name)
        return names

    def _wait_of(self, member: TrackedRobot) -> Wait:
        claim = member.record.put_at or member.record.claim
        holders = self._in_the_way_of(member, claim) if claim else []
        return wait_of(member, self.members, holders, self._outages_before(member))

    def _outages_before(self, member: TrackedRobot) -> list[str]:
        return outages_before(member.cut_off, self._gates.out_of_service())

    def _answer(self, member: TrackedRobot) -> None:
        """Send a robot its grant, if that has changed or the robot has missed it."""
        request = member.request
        if request is None:
            return
        record = member.record
        wait = self._wait_of(member)
        self._warn_of(member, wait)
        halted = self._halted_in_the_way() if member.cut_off else []
        last = member.grant
        grant = WayGrant(
            robot=member.name,
            journal=request.journal,
            epoch=record.epoch,
            revision=last.revision if last else request.heard,
            first=record.passed,
            points=tuple(self._ledger.held(member)[: record.sent - record.passed + 1]) if record.anchored else (),
            detail=wait.detail or "",
            recalled=record.anchored and self._is_recalled(member),
            may_be_put=record.may_be_put,
            removed=record.removed,
            cut_off=member.cut_off,
            cut_off_by=cut_off_by(self.members, halted, self._outages_before(member)),
        )
        if last is None or _news(grant) != _news(last) or _has_shifted(member.arrival, member.told_arrival):
            grant = replace(grant, revision=grant.revision + 1)
        elif request.heard == grant.revision or self._clock() - member.sent_at < self._pace.real(0.2):
            return
        member.grant = grant
        member.sent_at = self._clock()
        member.told_arrival = member.arrival
        self._send(replace(grant, arrives_in=max(0, member.arrival - self._clock())) if member.arrival else grant)

    def _halted_in_the_way(self) -> list[str]:
        """One that has halted at its own parking is blamed only where no other has."""
        halted = {name: course for name, course in self.timetable.courses.items() if self.members[name].halted}
        return [name for name, course in halted.items() if course.held != [course.parking]] or list(halted)

    def _warn_of(self, member: TrackedRobot, wait: Wait) -> None:
        lasting = wait.detail if wait.for_good else None
        if lasting and lasting != self._warned.get(member.name):
            self._emit(Event("traffic", f"{member.name} {lasting}", warning=True, time=self._clock()))
        self._warned[member.name] = lasting


def _news(grant: WayGrant) -> object:
    """That a robot has passed a point is no news to it."""
    return replace(grant, first=grant.first + len(grant.points) if grant.points else 0, points=())


def _has_shifted(arrival: float | None, told: float | None) -> bool:
    if arrival is None or told is None:
        return arrival != told
    return abs(arrival - told) > _ARRIVAL_TOLERANCE


def _is_sane(request: WayRequest) -> bool:
    spans = [span for stop in request.stops for span in (stop.ready_in, stop.duration)]
    return all(0 <= span <= 1e10 for span in spans) and math.isfinite(request.x + request.y)
