"""What can be done is done: no robot strands itself, no job is overlooked, and robots with no work park."""

from histories.invariants.invariant import Invariant
from mws_planner.online.state.availability import awaits_person

AMPLE_CHARGE = 0.9
"""A share of the battery that will do for any job."""


class NoRobotStrandsItself(Invariant):
    """A robot drives only to where it can get home from, as far as it has heard of closed lanes.

    In an alarm it may go to where only a closure keeps it from coming back.
    """

    def __init__(self, history):
        super().__init__(history)
        for host in history.robots:
            self._check_after_each_tick(host)

    def _check_after_each_tick(self, host):
        tick = host.tick

        def checked(runner):
            wait = tick(runner)
            closed = [] if runner._memory.alarm else runner._memory.closed_lanes
            if host.base.driving and host.base._legs:
                self._check(host.robot, host.base._place, host.base._legs[-1], closed)
            return wait

        host.tick = checked

    def _check(self, robot, place, goal, closed):
        locations = self.history.scenario.site.locations
        if place not in locations or goal not in locations:
            return  # one of the points at which traffic control cuts a lane
        reachability = self.history.reachability
        closed = reachability.closed_to(robot, closed)
        if self.fleet.traffic and not reachability.reaches(closed, place, robot.parking):
            return  # cut off already, it may drive on to a dead end where it blocks nobody
        home = reachability.home(robot, place, closed)
        assert reachability.reaches(closed, goal, home), f"{robot.name} would be stranded at {goal} by {closed}"


class NoJobIsNeglected(Invariant):
    """No released job waits for long beside an idle robot that could do it."""

    def __init__(self, history):
        super().__init__(history)
        self._since = {}
        """By job and idle robot, when they were first seen so."""

    def without_faults(self):
        store = self.fleet.queue.logic.store
        now = self.fleet.world.now
        idle = [host for host in self.history.robots if host.logic.mode == "idle"]
        pairs = [
            (job_id, host.robot.name)
            for job_id, status in store.open.items()
            if status.state == "queued" and status.submitted_at + status.job.release <= store.now()
            for host in idle
            if self._can_do(host, status.job)
        ]
        self._since = {pair: self._since.get(pair, now) for pair in pairs}
        limit = self.history.profile.longest_neglect
        for (job_id, robot), since in self._since.items():
            assert now - since < limit, f"{job_id} has waited for {limit} s beside the idle {robot}"

    def awaits(self):
        return [f"{robot} could do {job_id}" for job_id, robot in self._since]

    def _can_do(self, host, job):
        """Whether a robot with nothing on board could do `job` now."""
        if host.battery and host.battery.charge < AMPLE_CHARGE:
            return False
        if self.fleet.traffic and not job.locations.isdisjoint(self._held_for_people()):
            return False
        can_make = all(_can_make(host.robot, step) for step in job.process)
        return can_make and all(self._can_visit(host, place) for place in job.locations)

    def _held_for_people(self):
        """The places at which a robot waits for an absent person. Under traffic control no other fits in there."""
        return {status.place for status in self.fleet.planner.logic.view.robots.values() if awaits_person(status)}

    def _can_visit(self, host, place):
        reachability = self.history.reachability
        closed = reachability.closed_to(host.robot, self.fleet.queue.logic.fleet_controls().closed_pairs)
        home = reachability.home(host.robot, host.base._place, closed)
        if reachability.is_pocket(closed, home, host.base._place):
            return False
        there_and_back = reachability.reaches(closed, home, place) and reachability.reaches(closed, place, home)
        return there_and_back and place in host.site.locations


def _can_make(robot, step):
    payload = robot.payloads.get(step.machine)
    return step.machine in robot.machines and (payload is None or step.duration <= payload.max_time)


class RobotsPark(Invariant):
    """A robot with nothing on board ends up idle, at its post or else at its `parking`, if lanes lead there."""

    def awaits(self):
        free = (host for host in self.history.robots if not host.logic.steps.jobs)
        return [f"{host.robot.name} is not parked" for host in free if not self._is_parked(host)]

    def _is_on_standby(self, host):
        planner = self.fleet.planner.logic
        robots = planner.fleet_status().robots if planner else ()
        is_on_standby = any(robot.name == host.robot.name and robot.standby for robot in robots)
        self.history.seen["on standby"] += is_on_standby
        return is_on_standby

    def _is_parked(self, host):
        parking = host.robot.parking
        base = host.base.poll()
        if host.logic.mode != "idle":
            return False
        if parking is None or (base.place == parking and not base.between) or self._is_on_standby(host):
            return True
        reachability = self.history.reachability
        closed = reachability.closed_to(host.robot, self.fleet.queue.logic.controls.closed)
        is_cut_off = bool(closed) and not reachability.reaches(closed, base.place, parking)
        return is_cut_off or reachability.is_pocket(closed, parking, base.place)
