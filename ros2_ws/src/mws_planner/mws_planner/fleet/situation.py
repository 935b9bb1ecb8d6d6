"""Turns what the planner knows at one moment into a planning problem."""

from collections import defaultdict
from dataclasses import dataclass, field

from mws_core import Action, Job, Problem, Robot, RobotState, StepKey
from mws_core.protocol import HeldJob, JobForecast, JobStatus, RobotStatus
from mws_planner.fleet.reach import Reach
from mws_planner.fleet.view import FleetView


@dataclass(frozen=True)
class Situation:
    """A problem whose time 0 is `now` on the fleet clock, with the jobs that it leaves out and the steps under way."""

    now: float
    problem: Problem
    jobs: dict[str, JobStatus]
    waiting: tuple[JobForecast, ...] = ()
    under_way: tuple[Action, ...] = ()


@dataclass
class _Load:
    """What one robot carries."""

    on_board: dict[str, dict[StepKey, float]] = field(default_factory=dict)
    set_aside: int = 0


def situation_of(view: FleetView) -> Situation:
    now = view.now()
    modes = {name: _mode(view, status) for name, status in view.robots.items()}
    able = {name: status for name, status in view.robots.items() if modes[name] in ("idle", "working")}
    held = view.holders()
    loads: dict[str, _Load] = defaultdict(_Load)
    waiting: list[JobForecast] = []
    planned: list[JobStatus] = []
    unclaimed: list[JobStatus] = []
    for job_id, status in view.jobs.items():
        # The robot's word may be newer than the queue's, or the other way round.
        name, progress = held.get((job_id, status.attempt), (status.robot, HeldJob(job_id, status.attempt)))
        if not name:
            unclaimed.append(status)
        elif progress.finished:
            continue
        elif reason := _hindrance(view, status, name, modes.get(name, "lost"), progress):
            waiting.append(JobForecast(job_id, name, waiting=reason))
            loads[name].set_aside += bool(progress.steps)
        else:
            planned.append(status)
            ends = {s.key: max(0, s.remaining - view.age(name)) for s in progress.steps if s.key in status.job.steps}
            loads[name].on_board[job_id] = ends
    robots = [robot for status in able.values() if (robot := _robot(view, status, loads[status.name]))]
    for status in unclaimed:
        job = status.job
        if any(robot.can_make(job) and job.locations <= view.reach.home(robot.start) for robot in robots):
            planned.append(status)
        else:
            waiting.append(JobForecast(job.id, waiting=_why_nobody(view, job, modes)))
    site = view.reach.site
    states = {r.name: _state(view.reach, able[r.name], view.age(r.name), loads[r.name]) for r in robots}
    problem = Problem(site, tuple(robots), tuple(_from_now(status, now) for status in planned), states)
    under_way = [action for status in able.values() for action in _under_way(status, view.age(status.name))]
    return Situation(now, problem, {status.job.id: status for status in planned}, tuple(waiting), tuple(under_way))


def _mode(view: FleetView, status: RobotStatus) -> str:
    """A robot's state, with what operators have set but it may not yet have heard."""
    if status.state in ("idle", "working"):
        return "paused" if status.name in view.controls.paused else "stopped" if view.controls.stopped else status.state
    return status.state


def _hindrance(view: FleetView, status: JobStatus, name: str, mode: str, progress: HeldJob) -> str:
    """Why a claimed job cannot go on, or nothing."""
    if status.cancelling:
        return f"it is cancelled as soon as {name} hears"
    if name in view.robots and status.journal not in ("", view.robots[name].journal):
        return f"{name} no longer has the journal of this job; take the job back"
    if any(step.state == "unknown" for step in progress.steps):
        return "a step was cut short, and a person must decide how it ended"
    if mode not in ("idle", "working"):
        return "the fleet is stopped" if mode == "stopped" else f"{name} is {mode}"
    robot, started = view.robots[name], {step.key for step in progress.steps}
    home = view.reach.home(robot.place)
    for key, step in status.job.steps.items():
        if key not in started and (machine := getattr(step, "machine", None)) not in (None, *robot.machines):
            return f"{name} no longer has a {machine}"
        if key not in started and (place := getattr(step, "location", None)) and place not in home:
            return f"no open way leads {name} to {place} and back"
    return ""


def _why_nobody(view: FleetView, job: Job, modes: dict[str, str]) -> str:
    if view.controls.stopped:
        return "the fleet is stopped"
    reasons = []
    for name, status in view.robots.items():
        if view.robot(status).can_make(job):
            if modes[name] not in ("idle", "working"):
                reasons.append(f"{name} is {modes[name]}")
            elif outside := job.locations - view.reach.home(status.place):
                reasons.append(f"no open way leads {name} to {min(outside)} and back")
            else:
                reasons.append(f"{name} is full of jobs that wait")
    needs = f" with a {' and a '.join(sorted(job.machines))}" if job.machines else ""
    return "; ".join(reasons[:3]) or f"no robot{needs} is in touch"


def _robot(view: FleetView, status: RobotStatus, load: _Load) -> Robot | None:
    room = status.capacity - load.set_aside
    if status.capacity and room <= 0 and not load.on_board:
        return None
    end = status.end if status.end in view.reach.home(status.place) else None
    capacity = max(room, 1) if status.capacity else None
    return view.robot(status).model_copy(update={"capacity": capacity, "end": end})


def _state(reach: Reach, status: RobotStatus, age: float, load: _Load) -> RobotState:
    """Where a robot must have come to by now, but never past a point of no return: its jobs were chosen before it."""
    site, home = reach.site, reach.home(status.place)
    place, ahead = status.place, status.time_to_place - (age if status.moving else 0)
    if ahead < 0 and status.goal in site.locations:
        route = site.route(place, status.goal)
        for following, time in zip(route[1:], site.leg_times(route), strict=True):
            if ahead >= 0 or reach.home(following) != home:
                break
            place, ahead = following, ahead + time
    busy = {s.machine: max(0, s.remaining - age) for job in status.jobs for s in job.steps if s.under_way}
    return RobotState(place, max(0, ahead, busy.pop("", 0)), busy, load.on_board)


def _from_now(status: JobStatus, now: float) -> Job:
    job, passed = status.job, now - status.submitted_at
    if not job.release and job.deadline is None:
        return job
    release = max(0, job.release - passed) if status.state == "queued" else 0
    return job.model_copy(
        update={"release": release, "deadline": None if job.deadline is None else job.deadline - passed}
    )


def _under_way(status: RobotStatus, age: float) -> list[Action]:
    steps = [(job.id, step) for job in status.jobs for step in job.steps if step.under_way]
    return [
        Action(
            status.name,
            s.type,
            -s.elapsed - age,
            s.elapsed + max(s.remaining, age),
            job,
            s.index,
            s.location,
            s.machine,
        )
        for job, s in steps
    ]
