"""Whether a temporal plan keeps every rule of its problem."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from mws_core.model.drivers.payload_limits import payload_limits
from mws_core.model.jobs import Job, Process, StepKey
from mws_core.model.own_site import site_for
from mws_core.model.plan import Action, Plan
from mws_core.model.problem import Problem
from mws_core.model.robots import Robot
from mws_core.model.stations import Station
from mws_core.scenario import Scenario
from mws_core.verify.battery_check import battery_violations, charger_violations
from mws_core.verify.chain_check import Stay, chain_violations, stays_of
from mws_core.verify.stock_check import stock_violations


def violations(problem: Problem | Scenario, plan: Plan, tolerance: float = 2e-3) -> list[str]:
    """Return a sentence for each rule that `plan` breaks, so none for a valid plan. `tolerance` is in seconds.

    A robot in mid-work may exceed a reserve, a stock or a `fresh_for` by as much as the plan's `overruns` say. So may
    one that starts under its reserve.
    """
    if isinstance(problem, Scenario):
        problem = problem.problem()
    rules = _Rules(problem, plan, tolerance)
    # The other rules look names up and compare times, so they mean nothing until these hold.
    return list(rules.names_and_numbers()) or list(rules.schedule())


def _label(action: Action) -> str:
    if action.is_step:
        what = f"{action.type} {action.index} of {action.job}"
    elif action.is_transfer:
        what = f"{action.type} of {action.job} at {action.station}"
    elif action.type == "move":
        what = f"move to {action.location}"
    else:
        what = f"{action.type} at {action.location}"
    return f"{action.robot}'s {what} at {action.start:g} s"


class _Rules:
    """The rules, each a method that yields a sentence for every breach.

    Attributes:
        holder: By job id, the workstation that has the job at time 0.
        stays: By job id, its stays at one workstation after another.
        started: By job id, when each step ends that had started by time 0.
        admitted: The plan's overruns: seconds by (robot, job id), and Wh by (robot, None).
    """

    def __init__(self, problem: Problem, plan: Plan, tolerance: float) -> None:
        self.problem = problem
        self.plan = plan
        self.tolerance = tolerance
        self.robots = {robot.name: robot for robot in problem.robots}
        self.stations = {station.name: station for station in problem.stations}
        self.workstations: dict[str, Robot | Station] = {**self.robots, **self.stations}
        self.jobs = {job.id: job for job in problem.jobs}
        self.by_robot: dict[str, list[Action]] = defaultdict(list)
        self.by_job: dict[str, list[Action]] = defaultdict(list)
        self.with_transfers: dict[str, list[Action]] = defaultdict(list)
        for action in plan.actions:
            self.by_robot[action.robot].append(action)
            if action.is_step:
                self.by_job[action.job].append(action)
            if action.is_step or action.is_transfer:
                self.with_transfers[action.job].append(action)
        self.holder: dict[str, str] = {}
        self.started: dict[str, Mapping[StepKey, float]] = {}
        for job_id, (name, ends) in problem.whereabouts.items():
            if job_id in self.jobs:
                self.holder[job_id] = name
                self.started[job_id] = ends
        self.stays = {job_id: stays_of(self.with_transfers[job_id], self.holder.get(job_id)) for job_id in self.jobs}
        overruns = [overrun for overrun in plan.overruns if overrun.rule != "stock"]
        self.admitted = {(o.robot, o.job): o.amount for o in overruns if o.robot in problem.states}
        if problem.stations and (problem.states or problem.station_states):
            stale = (overrun for overrun in overruns if overrun.job)
            self.admitted |= {(name, o.job): o.amount for o in stale for name in self.workstations}
        too_low = {r.name for r in problem.robots if r.battery and r.battery.charge < r.battery.reserve}
        self.admitted |= {(o.robot, None): o.amount for o in overruns if o.robot in too_low and o.job is None}

    def names_and_numbers(self) -> Iterator[str]:
        """Each action names things that exist, and has finite times from 0 up."""
        for action in self.plan.actions:
            if action.robot not in (self.workstations if action.type == "process" else self.robots):
                yield f"{_label(action)}: there is no such robot"
            if action.is_transfer and action.station not in self.stations:
                yield f"{_label(action)}: there is no such station"
            if (action.is_step or action.is_transfer) and action.job not in self.jobs:
                yield f"{_label(action)}: there is no such job"
            elif action.is_step and action.step not in self.jobs[action.job].steps:
                yield f"{_label(action)}: the job has no such step"
            if action.type != "process" and action.location not in self.problem.site.locations:
                yield f'{_label(action)}: there is no place "{action.location}"'
            if not (math.isfinite(action.end) and action.start >= -self.tolerance and action.duration >= 0):
                yield f"{_label(action)}: its start and its duration ({action.duration:g} s) must be finite, from 0 up"

    def schedule(self) -> Iterator[str]:
        """All other rules: those of each job, of each robot, of the chargers, and of the totals."""
        for job in self.problem.jobs:
            yield from self._each_step_is_done_once(job)
            if self.stations:
                yield from chain_violations(self.problem, job, self.stays[job.id], self.tolerance)
            else:
                yield from self._one_robot_does_it(job)
            yield from self._robot_is_allowed(job)
            yield from self._steps_match(job)
            yield from self._steps_wait(job)
            yield from self._items_are_fresh(job)
        for robot in self.problem.robots:
            actions = self.by_robot[robot.name]
            for earlier, later in itertools.pairwise(actions):
                if later.start < earlier.start - self.tolerance:
                    yield f"{_label(later)} is listed after {_label(earlier)}"
            yield from self._resources(robot, actions)
            yield from self._travel(robot, [action for action in actions if action.type != "process"])
            yield from self._load(robot, actions)
            allowance = self.admitted.get((robot.name, None), 0)
            yield from battery_violations(self.problem, robot, actions, self.tolerance, allowance)
            yield from stock_violations(self.problem, self.plan, robot, actions, self.tolerance)
        for station in self.problem.stations:
            yield from self._resources(station, sorted(self.by_robot[station.name], key=lambda a: (a.start, a.end)))
        yield from charger_violations(self.problem, self.plan.actions, self.tolerance)
        yield from self._totals()

    def _each_step_is_done_once(self, job: Job) -> Iterator[str]:
        planned = [action.step for action in self.by_job[job.id]]
        for key in job.steps:
            count = planned.count(key)
            name = f"{key[0]} {key[1]} of {job.id}"
            if key in self.started.get(job.id, {}):
                if count:
                    yield f"{name} has already started, and is planned again"
            elif count == 0:
                yield f"{name} is not planned"
            elif count > 1:
                yield f"{name} is planned {count} times"

    def _one_robot_does_it(self, job: Job) -> Iterator[str]:
        if not job.deliver:
            yield f"{job.id} has no delivery, and there is no station for it to end at"
        robots = {action.robot for action in self.by_job[job.id]}
        if job.id in self.holder and robots - {self.holder[job.id]}:
            yield f"{job.id} is on board {self.holder[job.id]}, and is planned for {' and '.join(sorted(robots))}"
        elif len(robots) > 1:
            yield f"{job.id} is split over {' and '.join(sorted(robots))}"

    def _robot_is_allowed(self, job: Job) -> Iterator[str]:
        for name in sorted({action.robot for action in self.with_transfers[job.id]}):
            workstation = self.workstations[name]
            if isinstance(workstation, Robot):
                refused = self.problem.state(workstation).refused
                if job.robot not in (None, name) and self.holder.get(job.id) != name:
                    yield f"{job.id} is only for {job.robot}, and is planned for {name}"
            else:
                refused = self.problem.station_state(workstation).refused
            # What a workstation has at time 0 it must still be rid of.
            if job.id in refused and not (self.stations and self.holder.get(job.id) == name):
                yield f"{job.id} is planned for {name}, which has refused it"
            own = {action.step for action in self.by_job[job.id] if action.robot == name}
            for fault in payload_limits(job, name, workstation.payloads, job.steps.keys() - own):
                yield f"{job.id} {fault.cause}"

    def _steps_match(self, job: Job) -> Iterator[str]:
        for action in self.by_job[job.id]:
            step = job.steps[action.step]
            if abs(action.duration - step.duration) > self.tolerance:
                yield f"{_label(action)} lasts {action.duration:g} s, not {step.duration:g} s"
            if not isinstance(step, Process):
                if action.location != step.location:
                    yield f"{_label(action)} is at {action.location}, not {step.location}"
            elif action.machine != step.machine:
                yield f"{_label(action)} runs on {action.machine}, not {step.machine}"
            elif step.machine not in self.workstations[action.robot].machines:
                yield f"{_label(action)}: the robot has no {step.machine}"

    def _ends(self, job: Job) -> dict[StepKey, float]:
        """When each step ends that is planned or has already started."""
        planned = {action.step: action.end for action in self.by_job[job.id]}
        return planned | dict(self.started.get(job.id, {}))

    def _steps_wait(self, job: Job) -> Iterator[str]:
        actions = self.by_job[job.id]
        listed = set(self.started.get(job.id, {}))
        doers = {action.step: action.robot for action in actions}
        ends = self._ends(job)
        for action in actions:
            if action.start < job.release - self.tolerance:
                yield f"{_label(action)} starts before the job's release at {job.release:g} s"
            not_before = job.steps[action.step].not_before or 0
            if not_before and action.start < not_before - self.tolerance:
                yield f"{_label(action)} starts before its `not_before` of {not_before:g} s"
            for key in job.prerequisites[action.step]:
                if key in ends and action.start < ends[key] - self.tolerance:
                    yield f"{_label(action)} starts before {key[0]} {key[1]} ends at {ends[key]:g} s"
                elif key in ends and key not in listed and doers[key] == action.robot:
                    yield f"{_label(action)} is listed before {key[0]} {key[1]}, which it needs"
            listed.add(action.step)

    def _items_are_fresh(self, job: Job) -> Iterator[str]:
        actions = self.by_job[job.id]
        ends = self._ends(job)
        for action in actions:
            allowance = self.admitted.get((action.robot, job.id), 0) + self.tolerance
            for key in job.prerequisites[action.step]:
                limit = getattr(job.steps[key], "fresh_for", None)
                if limit is None or key not in ends:
                    continue
                age = action.start - ends[key]
                if age > limit + allowance:
                    yield f"{_label(action)} starts {age:g} s after {key[0]} {key[1]}, which is fresh for {limit:g} s"

    def _resources(self, workstation: Robot | Station, actions: Sequence[Action]) -> Iterator[str]:
        """The base and each machine do one thing at a time. The base's key is None."""
        free: dict[str | None, float] = defaultdict(float)
        if isinstance(workstation, Robot):
            free[None] = self.problem.state(workstation).base_free
            free.update(self.problem.state(workstation).machine_free.items())
        else:
            free.update(self.problem.station_state(workstation).machine_free.items())
        for job_id in (job_id for job_id, holder in self.holder.items() if holder == workstation.name):
            for key, end in self.started[job_id].items():
                step = self.jobs[job_id].steps.get(key)
                resource = step.machine if isinstance(step, Process) else None
                free[resource] = max(free[resource], end)
        for action in actions:
            resource = action.machine if action.type == "process" else None
            if action.start < free[resource] - self.tolerance:
                yield f"{_label(action)} starts while the {resource or 'base'} is busy until {free[resource]:g} s"
            free[resource] = max(free[resource], action.end)

    def _travel(self, robot: Robot, base: Sequence[Action]) -> Iterator[str]:
        site = site_for(robot, self.problem.site)
        state = self.problem.state(robot)
        here = state.location
        for action in base:
            if state.side is not None and action.location not in state.side and action.location != robot.end:
                yield f"{_label(action)}: {action.location} is outside the side of the site that the robot keeps to"
            needed = 0 if here == action.location else site.travel(here, action.location)
            if math.isinf(needed):
                yield f"{_label(action)}: no way leads from {here} to {action.location}"
            elif action.type == "move" and action.duration < needed - self.tolerance:
                yield f"{_label(action)} lasts {action.duration:g} s, but the way from {here} takes {needed:g} s"
            elif action.type != "move" and needed > self.tolerance:
                yield f"{_label(action)} is at {action.location}, but the robot is at {here}"
            here = action.location
        if robot.end is not None and site.travel(here, robot.end) > self.tolerance:
            yield f"{robot.name} ends at {here}, not {robot.end}"

    def _load(self, robot: Robot, actions: Sequence[Action]) -> Iterator[str]:
        """The jobs on board never exceed the robot's `capacity`, or the `slots` of a machine."""
        if robot.capacity is None and not robot.slots:
            return
        stays = [(job_id, stay) for job_id, own in self.stays.items() for stay in own if stay.holder == robot.name]
        occupied = self.problem.state(robot).occupied
        if robot.capacity is not None:
            for load, time in self._overloads(
                itertools.starmap(self._span, stays), occupied.get(None, 0), robot.capacity
            ):
                yield f"{robot.name} has {load} jobs on board at {time:g} s; its capacity is {robot.capacity}"
        for machine, slots in robot.slots.items():
            users = (self._span(job_id, stay) for job_id, stay in stays if machine in self._machines(job_id, stay))
            for load, time in self._overloads(users, occupied.get(machine, 0), slots):
                yield f"{robot.name} has {load} jobs for its {machine} on board at {time:g} s; its `slots` are {slots}"

    def _span(self, job_id: str, stay: Stay) -> tuple[float, float]:
        """From when and until when a job is on board for this `stay`."""
        ends = [action.end for action in stay.actions]
        if stay.is_under_way:
            return -math.inf, max([*ends, *self.started[job_id].values()], default=0)
        return min(action.start for action in stay.actions), max(ends)

    def _machines(self, job_id: str, stay: Stay) -> set[str]:
        """The machines that a job uses during this `stay`. Any process that has started may have run in it."""
        machines = {action.machine for action in stay.actions}
        if stay.is_under_way:
            processes = enumerate(self.jobs[job_id].process)
            machines |= {step.machine for i, step in processes if ("process", i) in self.started[job_id]}
        return machines

    def _overloads(self, spans: Iterable[tuple[float, float]], others: int, limit: int) -> Iterator[tuple[int, float]]:
        """The load and the time at which each job boards a full robot.

        `spans` are the times from which and until which each job is on board, and `others` counts what else takes
        space. A robot may begin with more on board than its `limit`, and a job of no duration takes no space.
        """
        aboard: list[float] = []
        for first, last in sorted(spans):
            aboard = [end for end in (*aboard, last) if end > first + self.tolerance]
            load = len(aboard) + others
            boards_in_the_plan = first > -math.inf
            takes_space = last > first + self.tolerance
            if load > limit and boards_in_the_plan and takes_space:
                yield load, first

    def _totals(self) -> Iterator[str]:
        ends = [action.end for action in self.plan.actions]
        last = max([0.0, *ends, *(end for steps in self.started.values() for end in steps.values())])
        # The rest of a lane, or of a cancelled job's step, belongs to no job: a solver may count it or not.
        states = [self.problem.state(robot) for robot in self.problem.robots]
        busy = [end for state in states for end in (state.base_free, *state.machine_free.values()) if end > last]
        if not any(abs(self.plan.makespan - end) <= self.tolerance for end in (last, *busy)):
            yield f"the makespan is {last:g} s, not {self.plan.makespan:g} s"
        elif not self.plan.lower_bound <= self.plan.makespan + self.tolerance:
            yield f"the lower bound of {self.plan.lower_bound:g} s exceeds the makespan of {self.plan.makespan:g} s"
