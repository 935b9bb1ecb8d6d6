"""One robot at one moment: where, when and with how much charge a plan can start from."""

import dataclasses
from collections import Counter
from dataclasses import dataclass

from mws_core import Robot, RobotState, Site
from mws_core.model.own_site import site_for
from mws_core.protocol import BatteryStatus, HeldJob, JobStatus, RobotStatus, StockStatus
from mws_core.rules.charger_access import chargers_for
from mws_core.rules.eligibility import RejectionReason, objection, stops_left
from mws_core.rules.energy import usable_chargers
from mws_core.rules.leftovers import slots_taken
from mws_core.rules.load import Load, occupied_by
from mws_core.rules.reachability import side_for
from mws_planner.online.state.availability import hold_up, position, shared_delay
from mws_planner.online.state.batteries import barred_chargers, charge_now, planning_battery
from mws_planner.online.state.charger_visits import waiting_allowance
from mws_planner.online.state.progress import step_ends, step_time_left
from mws_planner.online.state.stocks import with_stocks
from mws_planner.online.state.view import FleetView

_KEPT_ON_THE_WAY = 0.4
"""The share of its allowance that plans keep for a robot that has set off."""


@dataclass(frozen=True)
class RobotSnapshot:
    """One robot at one moment, be it in the problem or not.

    Attributes:
        robot: As it says it is, with the battery that plans count on.
        state: Where and when a plan can start from.
        goal: Where it is driving to, if anywhere.
        absence: Why it can do nothing just now, if so.
        battery: Its battery as measured, with no margin.
        can_move: Whether it follows a plan's parks and charges, as one that is sent home does.
        holds_back: Whether it must begin no new job for now.
        allowance: The share of its battery that it needs to wait for a visit at a charger.
        sent_to_charge: Whether an operator wants it charged full. It is open to no new job meanwhile.
        traffic_delay: The seconds of its `base_free` that any robot would likely lose on the way to its next stop.
        stocks: As it has counted them.
    """

    robot: Robot
    state: RobotState
    goal: str
    absence: str
    battery: BatteryStatus | None = None
    can_move: bool = True
    holds_back: bool = False
    allowance: float = 0
    sent_to_charge: bool = False
    traffic_delay: float = 0
    stocks: tuple[StockStatus, ...] = ()

    @property
    def plugged_at(self) -> str | None:
        """The charger that it takes up, if any."""
        return self.battery.charger if self.battery and self.battery.plugged_in else None

    def without_margins(self) -> "RobotSnapshot":
        """The same robot, whose plans may use its battery right down to the stated reserve."""
        if self.battery is None:
            return self
        battery = planning_battery(self.robot.machines, self.battery, cautious=False, hurried=False)
        return dataclasses.replace(self, robot=self.robot.model_copy(update={"battery": battery}))


@dataclass(frozen=True)
class Claimed:
    """An unfinished job on the workstation that has claimed it."""

    status: JobStatus
    progress: HeldJob


def robot_snapshot(view: FleetView, status: RobotStatus, claimed: list[Claimed], cautious: bool) -> RobotSnapshot:
    """The robot of a `status`, with the jobs that it has `claimed`. If `cautious`, its battery has margins."""
    age = view.age(status.name)
    on_board = {job.status.job.id: step_ends(view, job.status, status.name, job.progress) for job in claimed}
    stops = (stops_left(job.status.job, on_board[job.status.job.id]) for job in claimed)
    robot = view.robot(status, cautious)
    side = side_for(status.place, view.home(status), site_for(robot, view.site), stops)
    place, driving = position(status, age, site_for(robot, view.expected.site), view.traffic)
    base_delay, machine_delay = hold_up(status, age)
    busy = dict.fromkeys(status.machines, machine_delay) if machine_delay else {}
    base_free = driving + base_delay
    for job in status.jobs:
        for step in job.steps:
            if step.under_way and step.machine:
                busy[step.machine] = max(machine_delay, step_time_left(view, job.id, step, age))
            elif step.under_way:
                base_free = max(base_free, step_time_left(view, job.id, step, age))
    refused = {refusal.job: refusal.cause for refusal in status.refusals}
    if robot.end and (robot.parking or robot.end not in side):
        robot = robot.model_copy(update={"end": None})
    state = RobotState(place, base_free, busy, on_board, side, refused, slots_taken(status.leftovers))
    state = with_stocks(state, status.stock, age)
    if status.battery:
        halted = [name for name, other in view.robots.items() if view.absence(other)]
        barred = barred_chargers(status.name, view.robots, halted, site_for(robot, view.whole_site), view.traffic)
        state = dataclasses.replace(state, charge=charge_now(status.battery, age), driving=driving, charger_free=barred)
    absence = view.absence(status)
    in_traffic = min(shared_delay(status, age), base_delay)
    seen = RobotSnapshot(
        robot, state, status.goal, absence, status.battery, not absence, traffic_delay=in_traffic, stocks=status.stock
    )
    return _with_allowance(view, seen) if cautious else seen


def _with_allowance(view: FleetView, seen: RobotSnapshot) -> RobotSnapshot:
    """Under traffic control, plans leave a robot its allowance. Once it has set off, traffic may use up a part.

    Otherwise it can wait at the charger itself, and needs the allowance only once it has no work.
    """
    battery = seen.robot.battery
    if battery is None:
        return seen
    site = site_for(seen.robot, view.expected.site)
    powered = sum(status.battery is not None for status in view.robots.values())
    chargers = usable_chargers(site, seen.state)
    home = view.home(view.robots[seen.robot.name])
    places = _waiting_places(view, home) if view.traffic else [home]
    allowance = max((waiting_allowance(battery, place, chargers, powered, site) for place in places), default=0)
    if not view.traffic:
        return dataclasses.replace(seen, allowance=allowance)
    is_out = bool(seen.state.on_board or seen.goal) and not seen.plugged_at
    kept = allowance * _KEPT_ON_THE_WAY if is_out else allowance
    battery = battery.model_copy(update={"reserve": battery.reserve + kept})
    return dataclasses.replace(seen, robot=seen.robot.model_copy(update={"battery": battery}), allowance=allowance)


def _waiting_places(view: FleetView, home: str) -> list[str]:
    """Where a robot with this `home` is taken to wait for a charger.

    One that parks on a charger waits only for those that must borrow it, and about as far off as they do.
    """
    site = view.whole_site
    if home not in site.chargers:
        return [home]
    homes = {status.parking for status in view.robots.values()}
    others = {view.home(status) for status in view.robots.values() if status.battery} - site.chargers.keys()
    return [other for other in others if home in chargers_for(other, homes, site)]


def without_plain_refusals(seen: RobotSnapshot, jobs: list[Claimed], site: Site) -> RobotSnapshot:
    """A robot that refuses one of its `jobs` for a step that it plainly cannot do has yet to be told of a drop."""
    refused = dict(seen.state.refused)
    for job in (claimed.status.job for claimed in jobs if claimed.status.job.id in seen.state.refused):
        found = objection(job, seen.robot, seen.state, site)
        if found and found.reason is not RejectionReason.REFUSED and found.cause == refused[job.id]:
            del refused[job.id]
    return dataclasses.replace(seen, state=dataclasses.replace(seen.state, refused=refused))


def holding_back(seen: RobotSnapshot) -> RobotSnapshot:
    """A job that a robot has begun can never move to another, so it begins none while a person may keep it for long."""
    state = seen.state
    busy = {machine: max(state.base_free, state.machine_free.get(machine, 0)) for machine in seen.robot.machines}
    return dataclasses.replace(seen, state=dataclasses.replace(state, machine_free=busy), holds_back=True)


def sent_home(seen: RobotSnapshot, home: str, unclaimed: list[JobStatus]) -> RobotSnapshot:
    """It parks at its `home`, and is open to no job but those that it holds."""
    seen = dataclasses.replace(seen, robot=seen.robot.model_copy(update={"parking": home, "end": None}))
    return taking_no_job(seen, "is sent home", unclaimed)


def taking_no_job(seen: RobotSnapshot, why: str, unclaimed: list[JobStatus]) -> RobotSnapshot:
    """It is closed to the `unclaimed` jobs. `why` reads on from its name."""
    if not seen.state.on_board:
        return dataclasses.replace(seen, absence=seen.absence or f"{seen.robot.name} {why}")
    refused = dict.fromkeys((status.job.id for status in unclaimed), f"is not for a robot that {why}")
    return dataclasses.replace(seen, state=dataclasses.replace(seen.state, refused=refused | {**seen.state.refused}))


def without_room(seen: RobotSnapshot, jobs: list[Claimed]) -> list[Claimed]:
    """Of a robot's `jobs`, those that it has yet to begin, and has no space for until it has unloaded others.

    It may have claimed them for a plan that has since changed.
    """
    load = Load(seen.robot, (job.status.job for job in jobs if job.progress.steps), seen.state.occupied)
    left = []
    for job in jobs:
        if load.fits(job.status.job):
            load.board(job.status.job)
        else:
            left.append(job)
    return left


def without_jobs(set_aside: list[Claimed], seen: RobotSnapshot) -> RobotSnapshot:
    """A robot as the solver sees it: the jobs that wait are gone, but those that have begun keep their places."""
    if not set_aside:
        return seen
    waiting = {job.status.job.id for job in set_aside}
    on_board = {job_id: ends for job_id, ends in seen.state.on_board.items() if job_id not in waiting}
    occupied = occupied_by(job.status.job for job in set_aside if job.progress.steps) + Counter(seen.state.occupied)
    return dataclasses.replace(seen, state=dataclasses.replace(seen.state, on_board=on_board, occupied=occupied))
