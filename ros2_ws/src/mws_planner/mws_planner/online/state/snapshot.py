"""Turns what the planner knows at one moment into a planning problem."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mws_core import Action, Job, Problem, Robot
from mws_core.protocol import HeldJob, JobForecast, JobStatus
from mws_core.rules.chains import Chains
from mws_core.rules.eligibility import Candidates
from mws_planner.online.state.at_stations import Lying, lying, station_state
from mws_planner.online.state.availability import awaits_person
from mws_planner.online.state.baskets import finishing_its_visit
from mws_planner.online.state.charger_visits import ChargerVisit
from mws_planner.online.state.hindrances import absentees, hindrance, hindrance_at_station, place_is_gone, why_nobody
from mws_planner.online.state.progress import step_time_left
from mws_planner.online.state.robot_snapshot import (
    Claimed,
    RobotSnapshot,
    holding_back,
    robot_snapshot,
    sent_home,
    taking_no_job,
    without_jobs,
    without_plain_refusals,
    without_room,
)
from mws_planner.online.state.stocks import refills_under_way
from mws_planner.online.state.view import FleetView


@dataclass(frozen=True)
class FleetSnapshot:
    """The fleet at one moment, as a planning problem and what that leaves out.

    Attributes:
        now: The problem's time 0, on the fleet clock.
        problem: The jobs that can be planned, and the robots that can work.
        jobs: By id, what the queue says of each job in the problem.
        waiting: The open jobs that are left out, each with the reason.
        under_way: The steps and refills that have begun and not ended. They start before time 0, but for the rest
            of a basket that is being handed over.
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

    def with_robots(self, changed: Mapping[str, RobotSnapshot]) -> "FleetSnapshot":
        """The same, with the `changed` robots in place of those with their names, in the problem too."""
        robots = {**self.robots, **changed}
        working = [robots[robot.name] for robot in self.problem.robots]
        problem = dataclasses.replace(
            self.problem,
            robots=tuple(seen.robot for seen in working),
            states={seen.robot.name: seen.state for seen in working},
        )
        return dataclasses.replace(self, problem=problem, robots=robots)


class _OpenJobs(NamedTuple):
    """The unfinished jobs: on each robot, at the stations, not begun, and beyond the planning horizon."""

    claimed: dict[str, list[Claimed]]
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
            broken[job.id] = place_is_gone(min(unknown))
        elif fault := chains.fault(job):
            broken[job.id] = (
                view.controls.standstill
                or absentees(view, job, problem.stations, snapshot.robots)
                or f"it {fault.cause}"
            )
        elif not problem.robots:  # no solver plans for stations alone
            broken[job.id] = view.controls.standstill or absentees(view, job, problem.stations, snapshot.robots)
    return broken


def _snapshot(view: FleetView, open_jobs: _OpenJobs, unplannable: Mapping[str, str], cautious: bool) -> FleetSnapshot:
    now = view.now()
    site = view.expected.site
    claimed, at_stations, unclaimed, in_line = open_jobs
    fleet = _robots(view, open_jobs, cautious)
    planned: list[JobStatus] = []
    waiting: list[JobForecast] = []
    set_aside: dict[str, list[Claimed]] = {name: [] for name in (*fleet, *claimed)}
    to_board = list(unclaimed)
    for name, jobs in claimed.items():
        lack_room = without_room(fleet[name], jobs) if name in fleet else []
        for job in jobs:
            job_id = job.status.job.id
            if reason := hindrance(view, job, name, fleet.get(name)) or unplannable.get(job_id):
                waiting.append(JobForecast(job_id, name, waiting=reason))
                set_aside[name].append(job)
            elif job in lack_room:  # so the solver is to say when it boards, as for a new job
                to_board.append(dataclasses.replace(job.status, job=job.status.job.model_copy(update={"robot": name})))
                set_aside[name].append(job)
            else:
                planned.append(job.status)
    going: list[Lying] = []
    for each in at_stations:
        if reason := hindrance_at_station(view, each) or unplannable.get(each.status.job.id):
            waiting.append(JobForecast(each.status.job.id, each.holder or each.station, waiting=reason))
        else:
            going.append(each)
            planned.append(each.status)
    fleet = {name: without_jobs(set_aside[name], seen) for name, seen in fleet.items()}
    present = [name for name, seen in fleet.items() if not seen.absence]
    rest_of_visits: list[Action] = []
    for name in present:
        fleet[name], hand_overs = finishing_its_visit(fleet[name], view)
        rest_of_visits += hand_overs
        if len(present) > 1 and awaits_person(view.robots[name]):
            fleet[name] = holding_back(fleet[name])
    working = [fleet[name] for name in present]
    robots = tuple(seen.robot for seen in working)
    states = {seen.robot.name: seen.state for seen in working}
    candidates = Candidates(site, robots, states)
    for status in to_board:
        job_id = status.job.id
        expected = view.expected.job(status.job)
        may_be_done = view.listed_stations or candidates.for_job(_for_eligibility(expected, status, now, robots)).robots
        if job_id not in unplannable and may_be_done:
            planned.append(status)
        else:
            reason = unplannable.get(job_id) or why_nobody(view, expected, fleet)
            waiting.append(JobForecast(job_id, waiting=reason))
    problem = Problem(site, robots, tuple(_from_now(view.expected.job(s.job), s, now) for s in planned), states)
    at_work = [*present, *(name for name, status in view.stations.items() if not view.absence(status))]
    under_way = [action for name in at_work for action in _under_way(view, name)] + rest_of_visits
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


def _robots(view: FleetView, open_jobs: _OpenJobs, cautious: bool) -> dict[str, RobotSnapshot]:
    """By name, each robot with all that it has claimed, and with what the operators have told it."""
    claimed, at_stations, unclaimed, _ = open_jobs
    not_on_board = [*(job.status for job in at_stations), *unclaimed]
    fleet = {
        name: robot_snapshot(view, status, claimed.get(name, []), cautious) for name, status in view.robots.items()
    }
    if view.listed_stations:
        fleet = {name: without_plain_refusals(seen, claimed.get(name, []), view.site) for name, seen in fleet.items()}
    for name in fleet.keys() & view.controls.home:
        fleet[name] = sent_home(fleet[name], view.home(view.robots[name]), not_on_board)
    for name in fleet.keys() & view.controls.charging:
        fleet[name] = dataclasses.replace(
            taking_no_job(fleet[name], "is sent to charge", not_on_board), sent_to_charge=True
        )
    return fleet


def _with_stations(view: FleetView, problem: Problem, jobs: list[Lying], under_way: list[Action]) -> Problem:
    """`problem` with the stations, the `jobs` that lie at them, and the transfers among the actions `under_way`."""
    stations = tuple(view.station(name) for name in view.listed_stations)
    states = {station.name: station_state(view, station, jobs, problem) for station in stations}
    passing = {
        action.job: action.end for action in under_way if action.is_transfer and action.job in problem.jobs_by_id
    }
    return dataclasses.replace(problem, stations=stations, station_states=states, passing=passing)


def _sort_jobs(view: FleetView, in_line: Mapping[str, JobForecast]) -> _OpenJobs:
    claimed: dict[str, list[Claimed]] = {}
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
            claimed.setdefault(name, []).append(Claimed(status, progress or HeldJob(job_id, status.attempt)))
    return _OpenJobs(claimed, at_stations, unclaimed, left_out)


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
