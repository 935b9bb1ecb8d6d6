"""Turns what the planner knows at one moment into a planning problem."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mws_core import Action, Job, Problem, Robot, RobotState, Site
from mws_core.model.own_site import site_for
from mws_core.protocol import BatteryStatus, HeldJob, JobForecast, JobStatus, RobotStatus
from mws_core.rules.chains import Chains
from mws_core.rules.charger_access import chargers_for
from mws_core.rules.eligibility import Candidates, Objection, RejectionReason, objection, stops_left
from mws_core.rules.energy import usable_chargers
from mws_core.rules.leftovers import slots_taken
from mws_core.rules.load import occupied_by
from mws_core.rules.reachability import side_for
from mws_planner.online.state.at_stations import Lying, lying, station_absence, station_state
from mws_planner.online.state.availability import awaits_person, hold_up, position
from mws_planner.online.state.batteries import barred_chargers, charge_now
from mws_planner.online.state.charger_visits import ChargerVisit, waiting_allowance
from mws_planner.online.state.progress import step_ends, step_time_left
from mws_planner.online.state.stocks import refills_under_way, with_stocks
from mws_planner.online.state.view import FleetView

_NAMED_ROBOTS = 3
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

    @property
    def plugged_at(self) -> str | None:
        """The charger that it takes up, if any."""
        return self.battery.charger if self.battery and self.battery.plugged_in else None


@dataclass(frozen=True)
class FleetSnapshot:
    """The fleet at one moment, as a planning problem and what that leaves out.

    Attributes:
        now: The problem's time 0, on the fleet clock.
        problem: The jobs that can be planned, and the robots that can work.
        jobs: By id, what the queue says of each job in the problem.
        waiting: The open jobs that are left out, each with the reason.
        under_way: The steps and refills that have begun and not ended. They start before time 0.
        robots: Every robot that has been heard, by name.
        delivered: The last few jobs that were delivered.
        under_traffic_control: Whether only one robot fits into a place.
        visits: By robot, its visit at a charger. Its state is then the one after that visit.
        standby: By robot, the place at which it is to wait for the next order, in place of its parking.
        reserved: By id, each job at a station that is not free to claim: who holds it, or nobody while it is being
            passed on.
        in_line: By id, the jobs beyond the planning horizon, which are left out too.
    """

    now: float
    problem: Problem
    jobs: dict[str, JobStatus]
    waiting: tuple[JobForecast, ...] = ()
    under_way: tuple[Action, ...] = ()
    robots: Mapping[str, RobotSnapshot] = field(default_factory=dict)
    delivered: tuple[JobStatus, ...] = ()
    under_traffic_control: bool = False
    visits: Mapping[str, ChargerVisit] = field(default_factory=dict)
    standby: Mapping[str, str] = field(default_factory=dict)
    reserved: Mapping[str, str] = field(default_factory=dict)
    in_line: Mapping[str, JobForecast] = field(default_factory=dict)


@dataclass(frozen=True)
class _Claimed:
    """An unfinished job on the workstation that has claimed it."""

    status: JobStatus
    progress: HeldJob


class _OpenJobs(NamedTuple):
    """The unfinished jobs: on each robot, at the stations, not begun, and beyond the planning horizon."""

    claimed: dict[str, list[_Claimed]]
    at_stations: list[Lying]
    unclaimed: list[JobStatus]
    in_line: dict[str, JobForecast]


def snapshot_of(
    view: FleetView, unplannable: Mapping[str, str] | None = None, in_line: Mapping[str, JobForecast] | None = None
) -> FleetSnapshot:
    """The fleet as `view` has it now.

    The jobs in `unplannable` wait, for the reasons that it gives by id. Those `in_line` are left out unless begun.
    """
    jobs = _sort_jobs(view, in_line or {})
    snapshot = _feasible_snapshot(view, jobs, unplannable or {}, cautious=True)
    # The margins on the batteries are no reason to leave a job undone.
    if snapshot.waiting and any(robot.battery for robot in snapshot.problem.robots):
        daring = _feasible_snapshot(view, jobs, unplannable or {}, cautious=False)
        if len(daring.waiting) < len(snapshot.waiting):
            return daring
    return snapshot


def _feasible_snapshot(
    view: FleetView, jobs: _OpenJobs, unplannable: Mapping[str, str], cautious: bool
) -> FleetSnapshot:
    """With stations, a job waits unless a chain can finish it. One that waits on board may break another's chain."""
    snapshot = _snapshot(view, jobs, unplannable, cautious)
    while broken := _broken_chains(view, snapshot):
        unplannable = {**unplannable, **broken}
        snapshot = _snapshot(view, jobs, unplannable, cautious)
    return snapshot


def _broken_chains(view: FleetView, snapshot: FleetSnapshot) -> dict[str, str]:
    """By id, why no chain of the workstations at work can finish a job."""
    problem = snapshot.problem
    if not problem.stations:
        return {}
    chains = Chains(problem)
    broken = {}
    for job in problem.jobs:
        if unknown := job.locations - view.site.locations.keys():
            broken[job.id] = _place_is_gone(min(unknown))
        elif fault := chains.fault(job):
            broken[job.id] = view.controls.standstill or _absentees(view, snapshot, job) or f"it {fault.cause}"
        elif not problem.robots:  # no solver plans for stations alone
            broken[job.id] = view.controls.standstill or _absentees(view, snapshot, job)
    return broken


def _absentees(view: FleetView, snapshot: FleetSnapshot, job: Job) -> str:
    """Why the stations with a machine for `job` are not at work or, if they all are, why robots are not."""
    stations = (station for station in snapshot.problem.stations if job.machines.intersection(station.machines))
    absences = [absence for station in stations if (absence := station_absence(view, station))]
    absences = absences or [seen.absence for seen in snapshot.robots.values() if seen.absence]
    if not snapshot.robots:
        absences.append("no robot is in touch")
    return "; ".join(absences[:_NAMED_ROBOTS])


def _snapshot(view: FleetView, open_jobs: _OpenJobs, unplannable: Mapping[str, str], cautious: bool) -> FleetSnapshot:
    now = view.now()
    site = view.expected.site
    claimed, at_stations, unclaimed, in_line = open_jobs
    not_on_board = [*(job.status for job in at_stations), *unclaimed]
    fleet = {
        name: _robot_snapshot(view, status, claimed.get(name, []), cautious) for name, status in view.robots.items()
    }
    if view.listed_stations:
        fleet = {name: _without_plain_refusals(seen, claimed.get(name, []), view.site) for name, seen in fleet.items()}
    for name in fleet.keys() & view.controls.home:
        fleet[name] = _sent_home(fleet[name], view.home(view.robots[name]), not_on_board)
    for name in fleet.keys() & view.controls.charging:
        fleet[name] = dataclasses.replace(
            _taking_no_job(fleet[name], "is sent to charge", not_on_board), sent_to_charge=True
        )
    planned: list[JobStatus] = []
    waiting: list[JobForecast] = []
    set_aside: dict[str, list[_Claimed]] = {name: [] for name in (*fleet, *claimed)}
    for name, jobs in claimed.items():
        for job in jobs:
            job_id = job.status.job.id
            if reason := _hindrance(view, job, name, fleet.get(name)) or unplannable.get(job_id):
                waiting.append(JobForecast(job_id, name, waiting=reason))
                set_aside[name].append(job)
            else:
                planned.append(job.status)
    going: list[Lying] = []
    for each in at_stations:
        if reason := _hindrance_at_station(view, each) or unplannable.get(each.status.job.id):
            waiting.append(JobForecast(each.status.job.id, each.holder or each.station, waiting=reason))
        else:
            going.append(each)
            planned.append(each.status)
    fleet = {name: _without(set_aside[name], seen) for name, seen in fleet.items()}
    present = [name for name, seen in fleet.items() if not seen.absence]
    for name in present:
        if len(present) > 1 and awaits_person(view.robots[name]):
            fleet[name] = _holding_back(fleet[name])
    working = [fleet[name] for name in present]
    robots = tuple(seen.robot for seen in working)
    states = {seen.robot.name: seen.state for seen in working}
    candidates = Candidates(site, robots, states)
    for status in unclaimed:
        job_id = status.job.id
        expected = view.expected.job(status.job)
        may_be_done = view.listed_stations or candidates.for_job(_for_eligibility(expected, status, now, robots)).robots
        if job_id not in unplannable and may_be_done:
            planned.append(status)
        else:
            reason = unplannable.get(job_id) or _why_nobody(view, expected, fleet)
            waiting.append(JobForecast(job_id, waiting=reason))
    problem = Problem(site, robots, tuple(_from_now(view.expected.job(s.job), s, now) for s in planned), states)
    at_work = [*present, *(name for name, status in view.stations.items() if not view.absence(status))]
    under_way = [action for name in at_work for action in _under_way(view, name)]
    if view.listed_stations:
        problem = _with_stations(view, problem, going, under_way)
    statuses = {status.job.id: status for status in planned}
    reserved = {job.status.job.id: "" if job.is_being_passed else job.holder for job in going if job.holder}
    return FleetSnapshot(
        now,
        problem,
        statuses,
        tuple(waiting),
        tuple(under_way),
        fleet,
        view.delivered,
        view.traffic,
        reserved=reserved,
        in_line=in_line,
    )


def _with_stations(view: FleetView, problem: Problem, jobs: list[Lying], under_way: list[Action]) -> Problem:
    """`problem` with the stations, the `jobs` that lie at them, and the transfers among the actions `under_way`."""
    stations = tuple(view.station(name) for name in view.listed_stations)
    states = {station.name: station_state(view, station, jobs, problem) for station in stations}
    passing = {
        action.job: action.end for action in under_way if action.is_transfer and action.job in problem.jobs_by_id
    }
    return dataclasses.replace(problem, stations=stations, station_states=states, passing=passing)


def _sort_jobs(view: FleetView, in_line: Mapping[str, JobForecast]) -> _OpenJobs:
    claimed: dict[str, list[_Claimed]] = {}
    at_stations = []
    unclaimed = []
    left_out = {}
    holders = view.holders()
    for job_id, status in view.jobs.items():
        if job_id in in_line and status.state == "queued" and (job_id, status.attempt) not in holders:
            left_out[job_id] = in_line[job_id]
            continue
        # The robot's status may be newer than the queue's, or the other way round.
        name, progress = holders.get((job_id, status.attempt)) or ("" if status.is_unclaimed else status.robot, None)
        if found := lying(view, status, name, progress):
            at_stations.append(found)
        elif not name:
            unclaimed.append(status)
        elif progress is None or not progress.finished:
            claimed.setdefault(name, []).append(_Claimed(status, progress or HeldJob(job_id, status.attempt)))
    return _OpenJobs(claimed, at_stations, unclaimed, left_out)


def _robot_snapshot(view: FleetView, status: RobotStatus, claimed: list[_Claimed], cautious: bool) -> RobotSnapshot:
    age = view.age(status.name)
    on_board = {job.status.job.id: step_ends(view, job.status, status.name, job.progress) for job in claimed}
    stops = (stops_left(job.status.job, on_board[job.status.job.id]) for job in claimed)
    robot = view.robot(status, cautious)
    side = side_for(status.place, view.home(status), site_for(robot, view.site), stops)
    place, driving = position(status, age, site_for(robot, view.expected.site))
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
    seen = RobotSnapshot(robot, state, status.goal, absence, status.battery, can_move=not absence)
    return _with_allowance(view, seen) if cautious and view.traffic else seen


def _with_allowance(view: FleetView, seen: RobotSnapshot) -> RobotSnapshot:
    """Plans leave a robot enough to wait for a charger. Once it has set off with a job, traffic may use up a part."""
    battery = seen.robot.battery
    if battery is None:
        return seen
    site = site_for(seen.robot, view.expected.site)
    powered = sum(status.battery is not None for status in view.robots.values())
    chargers = usable_chargers(site, seen.state)
    places = _waiting_places(view, view.home(view.robots[seen.robot.name]))
    allowance = max((waiting_allowance(battery, place, chargers, powered, site) for place in places), default=0)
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


def _without_plain_refusals(seen: RobotSnapshot, jobs: list[_Claimed], site: Site) -> RobotSnapshot:
    """A robot that refuses one of its `jobs` for a step that it plainly cannot do has yet to be told of a drop."""
    refused = dict(seen.state.refused)
    for job in (claimed.status.job for claimed in jobs if claimed.status.job.id in seen.state.refused):
        found = objection(job, seen.robot, seen.state, site)
        if found and found.reason is not RejectionReason.REFUSED and found.cause == refused[job.id]:
            del refused[job.id]
    return dataclasses.replace(seen, state=dataclasses.replace(seen.state, refused=refused))


def _holding_back(seen: RobotSnapshot) -> RobotSnapshot:
    """A job that a robot has begun can never move to another, so it begins none while a person may keep it for long."""
    state = seen.state
    busy = {machine: max(state.base_free, state.machine_free.get(machine, 0)) for machine in seen.robot.machines}
    return dataclasses.replace(seen, state=dataclasses.replace(state, machine_free=busy), holds_back=True)


def _sent_home(seen: RobotSnapshot, home: str, unclaimed: list[JobStatus]) -> RobotSnapshot:
    """It parks at its `home`, and is open to no job but those that it holds."""
    seen = dataclasses.replace(seen, robot=seen.robot.model_copy(update={"parking": home, "end": None}))
    return _taking_no_job(seen, "is sent home", unclaimed)


def _taking_no_job(seen: RobotSnapshot, why: str, unclaimed: list[JobStatus]) -> RobotSnapshot:
    """It is closed to the `unclaimed` jobs. `why` reads on from its name."""
    if not seen.state.on_board:
        return dataclasses.replace(seen, absence=seen.absence or f"{seen.robot.name} {why}")
    refused = dict.fromkeys((status.job.id for status in unclaimed), f"is not for a robot that {why}")
    return dataclasses.replace(seen, state=dataclasses.replace(seen.state, refused=refused | {**seen.state.refused}))


def _hindrance(view: FleetView, job: _Claimed, name: str, seen: RobotSnapshot | None) -> str:
    """Why a job on board cannot go on, or nothing."""
    if trouble := _trouble_with_claim(view, job, name):
        return trouble
    assert seen
    if seen.absence:
        return seen.absence
    if _lacks_charge_for(job, view.robots[name]) and not usable_chargers(view.site, seen.state):
        return f"{name} is too low to make it, and has no charger that it can use"
    if view.listed_stations:  # the rest of it may be for others, which `_broken_chains` judges
        cause = seen.state.refused.get(job.status.job.id)
        return f"{name} refuses it: it {cause}" if cause else ""
    found = objection(job.status.job, seen.robot, seen.state, view.site)
    return _reason(found, name) if found else ""


def _hindrance_at_station(view: FleetView, job: Lying) -> str:
    """Why a job at a station cannot go on, or nothing. One that nobody holds needs only a robot, even at a dead one."""
    if job.station not in view.listed_stations:
        return f'the scenario no longer has the station "{job.station}"; restore it, or cancel the job'
    if not job.holder:
        return ""
    claim = _Claimed(job.status, job.progress or HeldJob(job.status.job.id, job.status.attempt))
    return _trouble_with_claim(view, claim, job.holder) or view.absence(view.workstations[job.holder])


def _trouble_with_claim(view: FleetView, job: _Claimed, name: str) -> str:
    if job.status.cancelling:
        return f"it is cancelled as soon as {name} hears"
    if name not in view.workstations:
        return f"{name} is lost"
    if not view.fault(name) and job.status.journal not in ("", view.workstations[name].journal):
        return f"{name} no longer has the journal of this job; take the job back"
    if any(step.state == "unknown" for step in job.progress.steps):
        return "a step was cut short, and a person must decide how it ended"
    return ""


def _lacks_charge_for(job: _Claimed, robot: RobotStatus) -> bool:
    begun = sum(step.type == "process" for step in job.progress.steps)
    return robot.waits_for == "charge" and begun < len(job.status.job.process)


def _why_nobody(view: FleetView, job: Job, fleet: Mapping[str, RobotSnapshot]) -> str:
    if unknown := job.locations - view.site.locations.keys():
        return _place_is_gone(min(unknown))
    if view.controls.standstill:
        return view.controls.standstill
    reasons = []
    unfit = []
    for name, seen in fleet.items():
        found = objection(job, seen.robot, seen.state, view.expected.site)
        if found and found.reason in (RejectionReason.RESERVED, RejectionReason.MACHINE):
            continue
        if found and found.reason is RejectionReason.PAYLOAD_LIMIT:
            unfit.append(_reason(found, name))
        elif (name in view.controls.home or seen.sent_to_charge) and not seen.absence:
            if seen.robot.can_make(job):
                reasons.append(f"{name} is sent {'to charge' if seen.sent_to_charge else 'home'}")
        elif seen.absence:
            reasons.append(seen.absence)
        elif found:
            reasons.append(_reason(found, name))
    if reasons or unfit:
        return "; ".join(list(dict.fromkeys([*reasons, *unfit]))[:_NAMED_ROBOTS])
    if job.robot and job.robot not in fleet:
        return f"{job.robot} is not in touch"
    needs = f" with a {' and a '.join(sorted(job.machines))}" if job.machines else ""
    return f"no robot{needs} is in touch"


def _reason(found: Objection, robot: str) -> str:
    if found.reason in (RejectionReason.NO_WAY, RejectionReason.NO_WAY_BACK):
        return f"no open way leads {robot} to {found.place} and back"
    if found.reason is RejectionReason.UNKNOWN_PLACE:
        return _place_is_gone(found.place)
    return f"{robot} refuses it: it {found.cause}" if found.reason is RejectionReason.REFUSED else f"it {found.cause}"


def _place_is_gone(place: str) -> str:
    return f'the scenario no longer has the place "{place}"; restore it, or cancel the job'


def _without(set_aside: list[_Claimed], seen: RobotSnapshot) -> RobotSnapshot:
    """A robot as the solver sees it: the jobs that wait are gone, but those that have begun keep their places."""
    if not set_aside:
        return seen
    waiting = {job.status.job.id for job in set_aside}
    on_board = {job_id: ends for job_id, ends in seen.state.on_board.items() if job_id not in waiting}
    occupied = occupied_by(job.status.job for job in set_aside if job.progress.steps) + Counter(seen.state.occupied)
    return dataclasses.replace(seen, state=dataclasses.replace(seen.state, on_board=on_board, occupied=occupied))


def _for_eligibility(job: Job, status: JobStatus, now: float, robots: tuple[Robot, ...]) -> Job:
    """A job's times matter only to a battery, which drains while it waits."""
    return _from_now(job, status, now) if any(robot.battery for robot in robots) else job


def _from_now(job: Job, status: JobStatus, now: float) -> Job:
    passed = now - status.submitted_at
    job = job.with_steps_shifted(passed)
    if not job.release and job.deadline is None:
        return job
    release = max(0, job.release - passed) if status.state == "queued" else 0
    deadline = None if job.deadline is None else job.deadline - passed
    return job.model_copy(update={"release": release, "deadline": deadline})


def _under_way(view: FleetView, name: str) -> Iterator[Action]:
    age = view.age(name)
    yield from refills_under_way(view.workstations[name], age, view.site)
    for job in view.workstations[name].jobs:
        for step in job.steps:
            if step.under_way:
                elapsed = step.elapsed + age
                duration = elapsed + step_time_left(view, job.id, step, age)
                action = Action(name, step.type, -elapsed, duration, job.id, step.index, step.location, step.machine)
                yield dataclasses.replace(action, station=job.station) if action.is_transfer else action
