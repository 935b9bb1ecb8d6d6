"""What the planner knows of the fleet: the latest message from the queue and from each robot."""

import dataclasses
import math
import time
from collections import ChainMap, deque
from collections.abc import Callable, Collection, Mapping, Sequence

from mws_core import Robot, Site
from mws_core.calendar.hours import OpeningHours
from mws_core.model.stations import Station
from mws_core.model.stock import ByStock
from mws_core.protocol import (
    OPEN_STATES,
    Event,
    FleetControls,
    FleetStatus,
    HeldJob,
    JobQueue,
    JobStatus,
    RobotStatus,
    is_namespace,
)
from mws_core.protocol.controls import ALARM_IS_ON
from mws_core.protocol.numbering import boots_of
from mws_core.rules.reachability import home_of
from mws_core.rules.traps import with_traps
from mws_core.runtime.clock import Clock, Pace
from mws_planner.online.state import batteries, stocks
from mws_planner.online.state.alarm import AlarmWatch
from mws_planner.online.state.duplicate_names import DuplicateNames
from mws_planner.online.state.expectations import Expectations
from mws_planner.online.state.learning import Learning

_UNLISTED = Robot(name="unlisted", start="anywhere")
"""The defaults for a robot that is not in the scenario."""
_FORGET_AFTER = 600
"""Real seconds after which a robot that joined, left and holds no job is no longer shown."""


class FleetView:
    """The latest state that the planner has heard. Messages may come late, twice or out of order.

    Each `hear_*` method returns whether its message calls for a new plan. The arguments are those of `Replanner`.
    """

    def __init__(
        self,
        site: Site,
        robots: Sequence[Robot],
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
        learning: Learning | None = None,
        traffic: bool = False,
        stations: Sequence[Station] = (),
        utc: Clock = time.time,
    ) -> None:
        self._whole_site = site
        self._clock = clock
        self._utc = utc
        self._pace = pace
        self._emit = emit
        self._listed = {robot.name: robot for robot in robots}
        self.listed_stations = {station.name: station for station in stations}
        self._started = clock()
        self._homes = {robot.name: home_of(robot, site) for robot in robots}
        self._duplicates = DuplicateNames(clock, pace)
        self._deaf: set[str] = set()
        self._alarm = AlarmWatch(site, clock, pace, lambda text: self._say(text, warning=True))
        self._link_faults: Mapping[str, str] = {}
        self.site = site
        """Without the closed lanes."""
        self.expected = Expectations(site, learning, traffic, robots, stations)
        self.traffic = traffic
        """Whether the robots are under traffic control, where each has its `parking` to itself."""
        self.controls = FleetControls()
        self.queue: JobQueue | None = None
        self.jobs: dict[str, JobStatus] = {}
        self.delivered: tuple[JobStatus, ...] = ()
        """The last few jobs that were delivered."""
        self.demand = _demand(self.jobs)
        """Differs whenever the open jobs ask for something else."""
        self.robots: dict[str, RobotStatus] = {}
        self.stations: dict[str, RobotStatus] = {}
        self.workstations: Mapping[str, RobotStatus] = ChainMap(self.robots, self.stations)
        self._finished: dict[tuple[str, int], tuple[str, HeldJob]] = {}
        self._astray: set[str] = set()
        self._heard: dict[str, float] = {}
        self._offsets: deque[float] = deque(maxlen=5)

    @property
    def ready(self) -> bool:
        """Whether to start planning: everyone has been heard, or has had time enough."""
        expected = [*self._listed, *(name for name, station in self.listed_stations.items() if station.machines)]
        everyone = (
            all(name in self.workstations for name in expected) or self._clock() - self._started > self._pace.silence
        )
        return everyone and self.queue is not None and bool(self.controls.session)

    def now(self) -> float:
        """The fleet clock, in seconds.

        Delay only ever makes a reading look early, so the latest of the last few is the truest.
        """
        return self._clock() + max(self._offsets) if self._offsets else self.controls.now

    def robot(self, status: RobotStatus, cautious: bool = True) -> Robot:
        """A robot as its `status` says it is now, with the limits of its payloads where the scenario has them.

        If `cautious`, its battery has a margin on top of the reserve.
        """
        known = self._listed.get(status.name, _UNLISTED)
        said: dict[str, object] = {
            "name": status.name,
            "start": status.place,
            "machines": status.machines,
            "capacity": status.capacity or None,
            "end": status.end or None,
            "parking": status.parking or known.parking,
            "battery": None,
            "stock": ByStock({stock.name: stock.full for stock in status.stock}),
        }
        if status.battery:
            hurried = self._has_ageing(status)
            slowness = self.expected.learning.slowness if self.expected.learning else 0
            said["battery"] = batteries.planning_battery(status.machines, status.battery, cautious, hurried, slowness)
        if own := status.mobility:
            said |= {"speed": own.speed, "avoids": own.avoids, "uses_lifts": own.uses_lifts}
        if status.slots:
            said["slots"] = {name: limit for name, limit in zip(status.machines, status.slots, strict=False) if limit}
        return known.model_copy(update=said)

    def station(self, name: str) -> Station:
        """A station of the scenario, with the machines that it says it has."""
        listed = self.listed_stations[name]
        status = self.stations.get(name)
        return listed.model_copy(update={"machines": status.machines}) if status else listed

    def is_open(self, station: Station) -> bool:
        """Whether the time of day is within the `hours` of `station`."""
        return station.hours is None or OpeningHours.of(station.hours).is_open(self._utc(), self._whole_site.zone)

    def _has_ageing(self, status: RobotStatus) -> bool:
        """Whether a robot has begun a step with a `fresh_for`, of a job that is still open."""
        held = ((self.jobs[job.id].job, job.steps) for job in status.jobs if job.id in self.jobs and not job.finished)
        return any(
            step.key in job.steps and job.fresh_for(step.key) < math.inf for job, steps in held for step in steps
        )

    @property
    def whole_site(self) -> Site:
        """The site with every lane open."""
        return self._whole_site

    def home(self, status: RobotStatus) -> str:
        """The place that a robot must always be able to get back to."""
        return status.home if status.home in self.site.locations else self._homes.get(status.name, status.place)

    def fault(self, name: str) -> str:
        """Why a robot that is in touch can be given no work, or nothing."""
        if self._duplicates.doubled(name):
            return f"two executors run under the name {name}; stop one, or give it a name of its own"
        if name in self._link_faults:
            return self._link_faults[name]
        if name in self._deaf:
            return f"{name} is heard, but takes no plan; `mws doctor` tests its link"
        return self.robots[name].fault if name in self.robots else ""

    def absence(self, status: RobotStatus) -> str:
        """Why a workstation can do nothing just now, or nothing. Operators' settings count before it has heard them."""
        state = status.state
        if state in ("idle", "working"):
            if status.name not in self.controls.paused:
                return self.controls.standstill or self.fault(status.name)
            state = "paused"
        if state == "alarm":
            return ALARM_IS_ON
        return "the fleet is stopped" if state == "stopped" else f"{status.name} is {state}"

    def set_link_faults(self, faults: Mapping[str, str]) -> bool:
        """Say, by robot, what is known to keep plans from reaching it, and return whether that is news."""
        before = self._link_faults
        self._link_faults = faults
        for name in sorted(faults.keys() - before.keys()):
            self._say(faults[name], warning=True)
        return faults != before

    def set_deaf(self, names: Collection[str]) -> bool:
        """Say which robots leave their plans unanswered, and return whether that is news."""
        before = self._deaf
        self._deaf = set(names)
        for name in sorted(self._deaf - before):
            if not self._duplicates.doubled(name):
                self._say(f"{self.fault(name)}; its unclaimed jobs go to others", warning=True)
        return self._deaf != before

    def age(self, robot: str) -> float:
        """The seconds since this `robot` was last heard."""
        return self._clock() - self._heard[robot]

    def holders(self) -> dict[tuple[str, int], tuple[str, HeldJob]]:
        """By job and attempt, the workstation that holds it, or has finished it and perhaps forgotten it since."""
        heard = self.robots | self.stations
        names = {status.journal: name for name, status in heard.items()}
        gone = {key: (names[journal], job) for key, (journal, job) in self._finished.items() if journal in names}
        return gone | {(job.id, job.attempt): (name, job) for name, status in heard.items() for job in status.jobs}

    def hear_controls(self, controls: FleetControls) -> bool:
        """Take in the operators' settings and the fleet clock, unless newer ones are known."""
        before = self.controls
        if controls.older_than(before):
            return False
        self.controls = controls
        self._alarm.hear(controls.alarm)
        if controls.session != before.session:
            self._offsets.clear()
        if controls.clock_running:
            self._offsets.append(controls.now - self._clock())
        if controls.barred_lanes != before.barred_lanes:
            self.site = self._whole_site.without_lanes(with_traps(controls.closed_pairs, self._whole_site))
            self.expected.follow(self.site)
        return _settings(controls) != _settings(before)

    def hear_queue(self, queue: JobQueue) -> bool:
        """Take in the queue's jobs, unless a newer list is known. A delivery calls for no new plan."""
        if self.queue and queue.session == self.queue.session and queue.revision <= self.queue.revision:
            return False
        before = self.demand
        self.queue = queue
        self.jobs = {status.job.id: status for status in queue.jobs if status.state in OPEN_STATES}
        self._finished = {key: found for key, found in self._finished.items() if key[0] in self.jobs}
        self.delivered = tuple(status for status in queue.jobs if status.state == "delivered")
        demand = _demand(self.jobs)
        if demand == before:
            return False
        self.demand = demand
        delivered = {status.job.id for status in self.delivered}
        return demand != {job for job in before if job[0] not in delivered}

    def hear_robot(self, status: RobotStatus) -> bool:
        """Take in a robot's status, unless it is malformed, old, or from a second executor of that name."""
        if not is_namespace(status.name) or not _is_sane(status):
            return False
        was_doubled = self._duplicates.doubled(status.name)
        self._duplicates.hear(status)
        doubled = self._duplicates.doubled(status.name)
        if doubled and not was_doubled:
            self._say(self.fault(status.name), warning=True)
        before = self.workstations.get(status.name)
        if before and doubled and (status.instance, status.journal) != (before.instance, before.journal):
            return not was_doubled
        # With a journal from a backup, a new process counts on from an old number.
        is_restored = before and status.instance != before.instance and self._duplicates.has_taken_over(status)
        if before and _is_outdated(status, before) and not is_restored:
            return doubled != was_doubled
        return self._take(status, before) or doubled != was_doubled

    def _take(self, status: RobotStatus, before: RobotStatus | None) -> bool:
        if cause := self._misfit(status):
            # A reload makes this view afresh, while the executor of a station that it has removed is still ending.
            may_be_ending = status.is_station and self._clock() - self._started <= self._pace.silence
            if status.name not in self._astray and not may_be_ending:
                self._astray.add(status.name)
                self._say(f"{status.name} is left out: {cause}", warning=True)
            return False
        if status.timings:
            if self.expected.learning:
                self.expected.learning.hear(status.timings)
            status = dataclasses.replace(status, timings=())
        self._note(status)
        self._heard[status.name] = self._clock()
        self._finished.update(((job.id, job.attempt), (status.journal, job)) for job in status.jobs if job.finished)
        if before is None and status.name not in self._listed and not status.is_station:
            self._say(f"{status.name} joins the fleet")
        elif before and (before.state == "lost") != (status.state == "lost"):
            self._say(f"{status.name} has left" if status.state == "lost" else f"{status.name} is back")
        return before is None or _ability(status) != _ability(before)

    def _misfit(self, status: RobotStatus) -> str:
        if status.place not in self.site.locations:
            return f'its place "{status.place}" is not on this site; give every computer the same site'
        listed = self.listed_stations.get(status.name)
        if status.is_station and not (listed and listed.machines):
            return "the planner's scenario has no such station with machines; stop its executor, or add it there"
        if listed and not status.is_station:
            return "the planner's scenario has it as a station; give every computer the same one"
        return ""

    def _note(self, status: RobotStatus) -> None:
        (self.stations if status.is_station else self.robots)[status.name] = status

    def notice_silence(self) -> bool:
        """Mark silent robots as lost, and return whether there was one."""
        heard = (*self.robots.values(), *self.stations.values())
        silent = [s for s in heard if s.state != "lost" and self.age(s.name) > self._pace.silence]
        for status in silent:
            detail = f"silent for over {self._pace.lost_after:g} s"
            self._note(dataclasses.replace(status, state="lost", detail=detail, moving=False))
            self._say(f"{status.name} is lost ({detail}); its unclaimed jobs go to others", warning=True)
        for name in self.robots.keys() - self._listed.keys():
            if self.age(name) > self._pace.real(_FORGET_AFTER) and all(j.robot != name for j in self.jobs.values()):
                del self.robots[name], self._heard[name]
                self._duplicates.forget(name)
        if self.controls.alarm:
            self._alarm.check([*self._every_robot(), *self._every_station()])
        return bool(silent)

    def fleet_status(self) -> FleetStatus:
        """Every robot and station for people to see, with those of the scenario that have not been heard yet."""
        robots = tuple(self._alarm.shown(self._with_fault(status)) for status in self._every_robot())
        stations = tuple(self._alarm.shown(self._with_fault(status)) for status in self._every_station())
        return FleetStatus(self.now(), self._pace.time_scale, robots, stations)

    def _every_robot(self) -> list[RobotStatus]:
        listed = {name: self.robots.get(name) or self._unheard(robot) for name, robot in self._listed.items()}
        return list((listed | self.robots).values())

    def _every_station(self) -> list[RobotStatus]:
        return [self.stations.get(name) or self._unheard_station(at) for name, at in self.listed_stations.items()]

    def _with_fault(self, status: RobotStatus) -> RobotStatus:
        fault = "" if status.state == "lost" else self.fault(status.name)
        return dataclasses.replace(status, fault=fault, detail=fault or status.detail)

    def _unheard_station(self, station: Station) -> RobotStatus:
        """A shelf has no executor, so it is never heard."""
        unheard = self._unheard(Robot(name=station.name, start=station.location, machines=station.machines))
        unheard = dataclasses.replace(unheard, is_station=True)
        if station.machines:
            return unheard
        return dataclasses.replace(
            unheard, state="paused" if station.name in self.controls.paused else "idle", detail=""
        )

    def _unheard(self, robot: Robot) -> RobotStatus:
        at = self.site.locations[robot.start]
        return RobotStatus(
            robot.name, "lost", "not heard from yet", machines=robot.machines, x=at.x, y=at.y, place=robot.start
        )

    def _say(self, text: str, warning: bool = False) -> None:
        self._emit(Event("planner", text, warning, time=self.now()))


def _settings(controls: FleetControls) -> object:
    robots = controls.paused, controls.home, controls.charging
    return controls.fleet_id, controls.standstill, robots, controls.barred_lanes


def _demand(jobs: dict[str, JobStatus]) -> set[tuple[str, int, float, float]]:
    """All that can change of what is asked. A job that is given another robot has another attempt."""
    wanted = (status for status in jobs.values() if not status.cancelling)
    return {(status.job.id, status.attempt, status.job.priority, status.job.release) for status in wanted}


def _ability(status: RobotStatus) -> object:
    unknown = [job.id for job in status.jobs if any(step.state == "unknown" for step in job.steps)]
    mode = "working" if status.state == "idle" else status.state
    boots = boots_of(status.sequence)
    power = status.battery and (status.battery.measured, status.battery.faults)
    load = status.capacity, status.slots, status.leftovers
    barred = status.refusals, bool(status.fault)
    return mode, status.journal, boots, status.machines, load, status.end, unknown, barred, power


def _is_outdated(status: RobotStatus, latest: RobotStatus) -> bool:
    return status.journal == latest.journal and status.sequence <= latest.sequence


def _is_sane(status: RobotStatus) -> bool:
    spans = [status.time_to_place, status.waited]
    spans += [
        span for job in status.jobs for step in job.steps for span in (step.elapsed, step.remaining, step.ended_ago)
    ]
    if status.mobility and not status.mobility.is_sane:
        return False
    is_battery_sane = status.battery is None or batteries.is_sane(status.battery)
    return all(0 <= span <= 1e10 for span in spans) and is_battery_sane and stocks.are_sane(status.stock)
