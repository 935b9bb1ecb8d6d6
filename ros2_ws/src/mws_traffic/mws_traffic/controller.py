"""Traffic control: hears where the robots are and want to go, and grants them the lanes in the timetable's order.

The controller only calls its parts in the right order. `Controller.tick` is the outline of the whole package.
"""

import math
from collections.abc import Callable

from mws_core import InputError, Scenario
from mws_core.errors import suggestion
from mws_core.model.cells import Cells
from mws_core.model.own_site import running_mobility
from mws_core.protocol import ConflictError, Event, FleetControls, NotFoundError, UnavailableError
from mws_core.protocol.ways import TrafficStatus, WayGrant, WayRequest
from mws_core.rules.passage_lanes import passage_lanes
from mws_core.rules.traps import Ends, with_traps
from mws_core.runtime.clock import Clock, Pace
from mws_core.runtime.storage import Database
from mws_traffic.grants.gates import Gates, OpenGates
from mws_traffic.grants.granting import Granter
from mws_traffic.grants.reporting import Reporter
from mws_traffic.grants.requests import RequestReader
from mws_traffic.grants.store import GrantStore
from mws_traffic.grants.tracked_fleet import TrackedFleet
from mws_traffic.grants.tracked_robot import OUT_OF_REACH, TrackedRobot
from mws_traffic.graph.roadmap import Roadmap
from mws_traffic.routing.cabins import Cabins
from mws_traffic.routing.closures import Closures
from mws_traffic.routing.rerouting import Rerouting
from mws_traffic.routing.router import Router
from mws_traffic.search.timetable import Timetable

_LOOKAHEAD = 1.5
"""Metres granted past the hop under way. Nav2 wants its next goal a metre before it reaches one."""
_SLOW_ANSWER = 0.1
"""Real seconds. A robot is granted at least that far ahead, however fast the simulated time runs."""
_SAVE_RETRY = 0.5
"""Real seconds until a failed write is tried again."""
_SHORTEST_TICK = 1e-4
"""Real seconds."""
_SILENCE_MARGIN = 1.01
"""A tick that is to notice a robot's silence comes just after the limit, not on it."""


def roadmap_of(scenario: Scenario) -> Roadmap:
    """Build the roadmap of a scenario's site. Raises InputError unless the scenario has `traffic` and lanes."""
    if scenario.traffic is None:
        raise InputError("the scenario has no `traffic`, so there is nothing to control")
    mobilities = (running_mobility(robot, has_traffic=True) for robot in scenario.robots)
    return Roadmap(Cells(scenario.site, scenario.traffic), mobilities)


class Controller:
    """All that the traffic node decides, without ROS. Call `tick` after anything else, and again when it says.

    Args:
        scenario: The site and its robots. Robots that it does not list may join.
        roadmap: What `roadmap_of` gives for the scenario.
        database: Of the format `TRAFFIC_DATABASE`. The controller goes on from what that holds.
        clock: The fleet's time.
        pace: How fast that clock runs, and after how long a silent robot is out of reach.
        send: Sends a grant to its robot. It may be lost, late or repeated.
        emit: Tells operators of an event.
        gates: The doors and lifts. By default each is ready at once.
    """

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
        self._clock = clock
        self._pace = pace
        self._emit = emit
        self._gates = gates or OpenGates()
        self._site = scenario.site
        self._controls = FleetControls()
        self._closed_lanes: list[Ends] = []
        self._closed_in_an_alarm = _doors_that_need_a_person(scenario)
        self._cabins = Cabins(roadmap.cells.site)
        self.error: str | None = None
        """Why the database cannot be written. Nothing new is granted meanwhile."""

        self.timetable = Timetable(roadmap)
        self._fleet = fleet = TrackedFleet(self.timetable, GrantStore(database, roadmap))
        fleet.restore(scenario, clock())
        self.members = fleet.robots
        """Every tracked robot, by name."""
        # The database may be older than the robots' grants, as after a restore. So they are heard first.
        self._opens_at = clock() + pace.silence

        lookahead = max(_LOOKAHEAD / scenario.site.speed, pace.real(_SLOW_ANSWER))
        router = Router(self.timetable)
        self._requests = RequestReader(fleet, clock, pace, send)
        self._closures = Closures(fleet.ledger, router, roadmap)
        self._rerouting = Rerouting(self.timetable, router, fleet.robots, clock)
        self._granter = Granter(fleet, self._gates, clock, lookahead)
        self._reporter = Reporter(fleet, self._gates, clock, pace, send, emit)

    def hear(self, request: WayRequest) -> None:
        """Take in where a robot is and where it wants to go. A malformed or outdated `request` changes nothing."""
        has_new_aim = self._requests.read(request, self._closures.barred)
        robot = self._fleet.robots.get(request.robot)
        if robot and robot.request and (own := robot.request.mobility) and own.is_sane:
            self._fleet.set_mobility(robot, own)
        if robot and has_new_aim:
            self._granter.withdraw(robot)
            self._rerouting.ask(robot)

    def hear_controls(self, controls: FleetControls) -> None:
        """Take in the closed lanes and the alarm, unless newer `controls` have been heard."""
        if not controls.older_than(self._controls):
            if controls.barred_lanes != self._controls.barred_lanes:
                self._closed_lanes = with_traps(controls.closed_pairs, self._site)
            self._controls = controls

    def remove(self, name: str) -> str:
        """Free all that the robot `name` holds, as an operator has taken it off the lanes. Return what to tell them.

        Raises NotFoundError, ConflictError if the robot may still be driving, and UnavailableError if the removal
        cannot be stored.
        """
        robot = self._fleet.robots.get(name)
        if robot is None:
            raise NotFoundError(f'there is no robot "{name}"{suggestion(name, self._fleet.robots)}')
        if not (robot.record.removed or self._why_halted(robot)):
            raise ConflictError(f"{name} is in touch and may be driving; first run mws pause {name}")
        self._fleet.remove(robot)
        text = f"{name} is removed from the lanes; to bring it back, run mws rescue {name} --at PLACE"
        self._emit(Event("traffic", text, time=self._clock()))
        return text

    def tick(self) -> float:
        """Route, grant, store and only then answer. Return the seconds within which to call this again."""
        now = self._clock()
        if now < self._opens_at:
            if self._fleet.has_unheard_robot():
                return self._opens_at - now
            self._opens_at = now
        self._gates.tick()
        self._granter.admit()
        self._notice_halts()
        self._notice_alarm()
        self._notice_closures()
        self._reroute()
        for robot in self._granter.extend(self._closures.barred):
            self._rerouting.note_wait(robot, waits=robot.predecessor is not None)
        gates_due = self._gates.tick()  # again, for what they have just been asked
        self._save()
        if self.error is not None:
            return self._pace.real(_SAVE_RETRY)
        self._reporter.answer(self._closures.barred)
        due = min(self._rerouting.next_due, self._next_silence())
        wait = min(due - now, gates_due, self._pace.silence)
        return max(wait, self._pace.real(_SHORTEST_TICK))

    def status(self) -> TrafficStatus:
        """What people are shown: each robot's grant, and what it waits for."""
        return self._reporter.status(self.error or "")

    def _notice_alarm(self) -> None:
        """The word of a robot that is in touch will do too, as the queue may be down."""
        robots = self._fleet.robots.values()
        alarm = self._controls.alarm or any(r.request and r.request.alarm and r.halted != OUT_OF_REACH for r in robots)
        if alarm == self._rerouting.alarm:
            return
        for robot in robots:
            self._granter.withdraw(robot)
        self._rerouting.set_alarm(alarm)
        self._fleet.needs_repair = True

    def _notice_closures(self) -> None:
        alarm = self._rerouting.alarm
        closed_lanes = [*self._closed_lanes, *self._gates.out_of_service()]
        if alarm:
            closed_lanes += self._closed_in_an_alarm
        ways = map(self._fleet.ledger.held, self._fleet.robots.values())
        cabins = self._cabins.cells(alarm, ways, self._gates.open_cabins())
        has_changed = self._closures.update(closed_lanes, cabins, self._fleet.robots)
        if has_changed:
            self._fleet.needs_repair = True

    def _notice_halts(self) -> None:
        """When a robot halts or goes on, every route is searched again."""
        for robot in self._fleet.robots.values():
            halted = self._why_halted(robot)
            if halted != robot.halted:
                robot.halted = halted
                robot.moved_at = self._clock()
                self._fleet.needs_repair = True

    def _why_halted(self, robot: TrackedRobot) -> str | None:
        now = self._clock()
        request = robot.request
        if now - robot.heard_at > self._pace.silence:
            return OUT_OF_REACH
        if request is None:
            return OUT_OF_REACH if now >= self._opens_at else None
        if request.halted:
            return request.halted
        if robot.record.put_at:
            return "being rescued"
        return None if request.held or robot.record.removed else "not sure where it is"

    def _reroute(self) -> None:
        fleet = self._fleet
        if fleet.needs_repair:
            for robot in fleet.robots.values():
                self._granter.withdraw(robot)
            self._note_cut_off_places()
            self._rerouting.ask_all()
        rerouted = self._rerouting.run(repair=fleet.needs_repair)
        fleet.unanswered.update(rerouted)
        fleet.needs_repair = False

    def _note_cut_off_places(self) -> None:
        """Work out for each robot the places that halted robots, and broken doors and lifts, keep it from."""
        robots = self._fleet.robots
        courses = self.timetable.courses
        halted_hops = [hop for name, course in courses.items() if robots[name].halted for hop in course.held]
        cut_off_from = self._closures.cut_off_by(halted_hops, self._gates.out_of_service())
        for name, course in courses.items():
            end_of_grant = self.timetable.point_after(course, course.granted)
            robots[name].cut_off = () if robots[name].halted else cut_off_from(end_of_grant, course.mobility)

    def _save(self) -> None:
        """Store what has changed, or else set `error`."""
        try:
            self._fleet.save()
        except UnavailableError as error:
            if self.error is None:
                self._emit(Event("traffic", f"nothing new is granted, as {error}", warning=True, time=self._clock()))
            self.error = str(error)
        else:
            self.error = None

    def _next_silence(self) -> float:
        """When the next robot is out of reach, if none is heard again."""
        heard = [robot.heard_at for robot in self._fleet.robots.values() if robot.halted != OUT_OF_REACH]
        return min(heard, default=math.inf) + self._pace.silence * _SILENCE_MARGIN


def _doors_that_need_a_person(scenario: Scenario) -> list[Ends]:
    """The lanes through them. Nobody is asked to hold a door for a robot while the building is being cleared."""
    traffic = scenario.traffic
    return [
        ends
        for (kind, name), lanes in passage_lanes(scenario.site).items()
        if kind == "door" and traffic and traffic.driver_of_door(name).type == "person"
        for ends in lanes
    ]
