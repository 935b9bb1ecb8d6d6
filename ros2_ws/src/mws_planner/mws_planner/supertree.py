"""The supertree: what is left to do of every job, before any robot or order is chosen."""

from dataclasses import dataclass, field

from mws_core import Action, InputError, Job, Problem, Process, Robot, StepKey
from mws_core.model.robots import Compartment
from mws_core.rules.load import WHOLE_ROBOT, compartments, limits, occupied_by
from mws_core.rules.urgency import costs_of, dues
from mws_planner.assignment import able_robots, holders


@dataclass(frozen=True, eq=False)
class Task:
    """A step that has not started. It has a `machine`, or else it is a stop at a `location`; the other is empty."""

    job: str
    key: StepKey
    """Which of the job's steps it is, such as `("fetch", 0)`."""
    duration: float
    """In seconds."""
    location: str
    machine: str
    release: float = field(repr=False)
    """The first second at which it may start: by its job's release, its `not_before`, and running prerequisites."""
    needs: tuple["Task", ...] = field(repr=False)
    """The tasks that must end before it starts."""

    def action(self, robot: str, start: float) -> Action:
        """The action of a plan in which `robot` begins this task at the second `start`."""
        kind, index = self.key
        return Action(robot, kind, start, self.duration, self.job, index, self.location, self.machine)


class Supertree:
    """The tasks of a problem, and who may do them. Raises InputError for a job that no robot can do."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.able = able_robots(problem)
        """The robots that could do each job."""
        self.jobs = problem.jobs_by_id
        self.owner = {job: robot for job, robot in holders(problem).items() if job in self.jobs}
        """The robot of each job that is already on board."""
        self.tasks = {job.id: self._tasks(job) for job in problem.jobs}
        """Each job's tasks, in a topological order."""
        self.costs = costs_of(problem)
        """By id, the cost of each job that has one."""
        self.dues = dues(problem.jobs)
        """For each job that can be late, from when on and with what weight."""
        for robot in problem.robots:
            self._check_load(robot)

    def all_tasks(self) -> list[Task]:
        """The tasks of all jobs, job by job, each after those that it needs."""
        return [task for tasks in self.tasks.values() for task in tasks]

    def earlier_stops(self) -> dict[Task, set[Task]]:
        """For each task, the stops that it needs, directly or not."""
        earlier: dict[Task, set[Task]] = {}
        for task in self.all_tasks():
            earlier[task] = {other for need in task.needs for other in (need, *earlier[need]) if other.location}
        return earlier

    def busy_until(self, job: str) -> float:
        """The second at which the steps of `job` that have already started end; 0 if none is running."""
        return max([0.0, *self.started(job).values()])

    def limits(self, robot: Robot) -> dict[Compartment, int]:
        """By each compartment of `robot` that has a limit: how many jobs of this problem it can hold at once."""
        return limits(robot, self.problem.state(robot).occupied)

    def counts_in_load(self, job: str, compartment: Compartment = WHOLE_ROBOT) -> bool:
        """Whether `job`, while it is on board, counts against the limit of `compartment`."""
        return compartment in compartments(self.jobs[job], claimed=job in self.owner)

    def lateness(self, job_id: str, completion: float) -> float:
        """What the job adds to `Objective.lateness` if it ends at the second `completion`."""
        return self.costs[job_id].at(completion) if job_id in self.costs else 0.0

    def started(self, job: str) -> dict[StepKey, float]:
        """The steps of `job` that have started, each with the second at which it ends."""
        return dict(self.problem.state(self.owner[job]).on_board[job]) if job in self.owner else {}

    def _tasks(self, job: Job) -> tuple[Task, ...]:
        started = self.started(job.id)
        tasks: dict[StepKey, Task] = {}
        for key, before in job.prerequisites.items():
            if key not in started:
                step = job.steps[key]
                location = "" if isinstance(step, Process) else step.location
                machine = step.machine if isinstance(step, Process) else ""
                running = [started[other] for other in before if other in started]
                release = max([job.release, step.not_before or 0, *running])
                needs = tuple(tasks[other] for other in before if other in tasks)
                tasks[key] = Task(job.id, key, step.duration, location, machine, release, needs)
        return tuple(tasks.values())

    def _check_load(self, robot: Robot) -> None:
        loads = occupied_by(self.jobs[job] for job, owner in self.owner.items() if owner is robot)
        for compartment, limit in self.limits(robot).items():
            if loads[compartment] > max(limit, 0):
                setting = "capacity" if compartment is WHOLE_ROBOT else f"{compartment}'s slots"
                cause = f"robot {robot.name} has {loads[compartment]} jobs on board, more than its {setting} of {limit}"
                raise InputError(f'{cause}; only the solver "auto" plans for an overfull robot', "solver")
