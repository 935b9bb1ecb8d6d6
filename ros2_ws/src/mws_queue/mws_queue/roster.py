"""The workstations that the queue knows: those of the scenario, and any robots that report to it."""

from collections.abc import Sequence
from dataclasses import replace

from mws_core import Job, Robot, Site
from mws_core.errors import suggestion
from mws_core.model.own_site import site_for
from mws_core.model.stations import Station
from mws_core.protocol import JobStatus, NotFoundError, Report, RobotMode
from mws_core.rules.admission import check_job
from mws_core.rules.eligibility import Objection, objection
from mws_core.rules.reachability import at_home, robot_at_home
from mws_core.runtime.clock import Clock, Pace


class Roster:
    """The robots that the queue knows, and what each last reported.

    Args:
        site: With every lane open.
        robots: Those of the scenario. Others join when they report.
        clock: Tells fleet seconds, by which a robot's silence is measured.
        pace: Says how long a silence makes a robot lost.
        stations: Those of the scenario.
    """

    def __init__(
        self, site: Site, robots: Sequence[Robot], clock: Clock, pace: Pace, stations: Sequence[Station] = ()
    ) -> None:
        self._clock = clock
        self._pace = pace
        self._started = clock()
        self._heard: dict[str, tuple[float, Report]] = {}
        self.take(site, robots, stations)

    def take(self, site: Site, robots: Sequence[Robot], stations: Sequence[Station] = ()) -> None:
        """Take a scenario's site and workstations, at the start or after a reload. Robots that have joined stay."""
        self._site = site
        self.stations = {station.name: station for station in stations}
        # A running robot has no last job, so its `end` counts only as its home.
        self.robots = {robot.name: robot.model_copy(update={"end": None}) for robot in robots}
        self._homes = {robot.name: robot_at_home(robot, site) for robot in robots}
        self._without_battery = {robot.name for robot in robots if robot.battery is None}
        for _, report in self._heard.values():
            self._enter(report)

    def hear(self, report: Report) -> None:
        """Note a robot's `report`, whose machines replace the scenario's. An unknown robot at a known place joins."""
        self._heard[report.robot] = self._clock(), report
        self._enter(report)

    def _enter(self, report: Report) -> None:
        if report.is_station:
            return
        known = self.robots.get(report.robot)
        if known is not None and known.machines != report.machines:
            self.robots[report.robot] = known.model_copy(update={"machines": report.machines})
        elif known is None and report.place in self._site.locations:
            joined = Robot(name=report.robot, start=report.place)
            self.robots[report.robot] = joined.model_copy(update={"machines": report.machines})
            home = report.home if report.home in self._site.locations else report.place
            self._homes[report.robot] = at_home(home, self._site)

    def admit(self, job: Job) -> None:
        """Raise InputError unless the fleet could do `job`, and each robot get home again, with every lane open."""
        check_job(job, self._site, list(self.robots.values()), self._homes, tuple(self.stations.values()))

    def objection_of_holder(self, status: JobStatus) -> Objection | None:
        """Why the robot that has claimed a job could never finish it; None if it could, or is not known.

        With stations, others may do the rest. The planner says so where none can.
        """
        if status.robot not in self.robots or self.stations:
            return None
        done = {step.key: 0.0 for step in status.steps_done}
        state = replace(self._homes[status.robot], on_board={status.job.id: done})
        return objection(status.job, self.robots[status.robot], state, self._site)

    def require(self, name: str) -> None:
        """Raise NotFoundError unless a robot of this `name` is known."""
        if name not in self.robots:
            raise NotFoundError(f'there is no robot "{name}"{suggestion(name, self.robots)}', "robot")

    def require_workstation(self, name: str) -> None:
        """As `require`, but a station will do too."""
        if name not in self.stations:
            self.require(name)

    def mode(self, name: str) -> RobotMode:
        """What a robot last said it was doing, or "lost" after a long silence.

        One not yet heard counts as "working", until the queue has run for as long as such a silence.
        """
        heard, report = self._heard.get(name, (self._started, None))
        if self._clock() - heard > self._pace.silence:
            return "lost"
        return report.state if report else "working"

    def has_machines_at_work(self, job: Job) -> bool:
        """Whether each machine that `job` needs is on a workstation that is in touch and not paused."""
        workstations: list[Robot | Station] = [*self.robots.values(), *self.stations.values()]
        at_work = (each for each in workstations if self.mode(each.name) not in ("lost", "stuck", "paused"))
        return job.machines <= {machine for each in at_work for machine in each.machines}

    def why_no_charge(self, name: str) -> str:
        """Why the robot of this `name` can never charge, or nothing. One that has joined is taken to have a battery."""
        if name in self._without_battery:
            return "it has no `battery` in the scenario"
        if not self._site.chargers:
            return "no place of the site has a `charger`"
        side = site_for(self.robots[name], self._site).side(self._homes[name].location)
        return "no way leads it to a charger and back" if side.isdisjoint(self._site.chargers) else ""

    def is_charged(self, name: str) -> bool:
        """Whether a robot that is in touch last said that its battery is full."""
        return name in self._heard and self._heard[name][1].charged and self.mode(name) != "lost"

    def journal(self, name: str) -> str | None:
        """The identity of the journal that a robot last reported with; None if it has not since the queue started."""
        return self._heard[name][1].journal if name in self._heard else None
