"""The supertree: what is left to do of every job, before any robot or order is chosen."""

from dataclasses import dataclass, field

from mws_core import InputError, Job, Problem, Process, Robot, StepKey
from mws_core.admission import check_job


@dataclass(frozen=True, eq=False)
class Task:
    """A step that has not started. It has a `machine`, or else it is a stop at a `location`."""

    job: str
    key: StepKey
    duration: float
    location: str
    machine: str
    release: float = field(repr=False)
    """Its job's release, or the end of a prerequisite that is already running."""
    needs: tuple["Task", ...] = field(repr=False)


class Supertree:
    """The tasks of a problem, and who may do them. Raises InputError for a job that no robot can do."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.jobs = {job.id: job for job in problem.jobs}
        if len(self.jobs) != len(problem.jobs):
            raise InputError("two jobs have the same id")
        self.owner = {job: r for r in problem.robots for job in problem.state(r).on_board if job in self.jobs}
        """The robot of each job that is already on board."""
        self.tasks = {job.id: self._tasks(job) for job in problem.jobs}
        """Each job's tasks, in a topological order."""
        self.able = {job.id: self._able(job) for job in problem.jobs}
        """The robots that could do each job."""
        for robot in problem.robots:
            self._check(robot)

    def all_tasks(self) -> list[Task]:
        return [task for tasks in self.tasks.values() for task in tasks]

    def earlier_stops(self) -> dict[Task, set[Task]]:
        """For each task, the stops that it needs, directly or not."""
        earlier: dict[Task, set[Task]] = {}
        for task in self.all_tasks():
            earlier[task] = {other for need in task.needs for other in (need, *earlier[need]) if other.location}
        return earlier

    def busy_until(self, job: str) -> float:
        """When the steps of `job` that have already started end."""
        return max(self._started(job).values(), default=0.0)

    def takes_room(self, job: str) -> bool:
        """Whether `job` counts against a capacity. A lone step of no length is never on board."""
        tasks = self.tasks[job]
        return job in self.owner or len(tasks) > 1 or tasks[0].duration > 0

    def lateness(self, job_id: str, completion: float) -> float:
        job = self.jobs[job_id]
        return 0.0 if job.deadline is None else job.priority * max(0.0, completion - job.deadline)

    def _started(self, job: str) -> dict[StepKey, float]:
        return dict(self.problem.state(self.owner[job]).on_board[job]) if job in self.owner else {}

    def _tasks(self, job: Job) -> tuple[Task, ...]:
        started = self._started(job.id)
        tasks: dict[StepKey, Task] = {}
        for key, before in job.prerequisites.items():
            if key not in started:
                step = job.steps[key]
                location, machine = ("", step.machine) if isinstance(step, Process) else (step.location, "")
                release = max([job.release, *(started[other] for other in before if other in started)])
                needs = tuple(tasks[other] for other in before if other in tasks)
                tasks[key] = Task(job.id, key, step.duration, location, machine, release, needs)
        return tuple(tasks.values())

    def _able(self, job: Job) -> tuple[Robot, ...]:
        robots = [self.owner[job.id]] if job.id in self.owner else [r for r in self.problem.robots if r.can_make(job)]
        if able := tuple(robot for robot in robots if all(self._can_do(robot, task) for task in self.tasks[job.id])):
            return able
        check_job(job, self.problem.site, self.problem.robots)
        raise InputError(f"job {job.id} is out of reach of every robot that could do it")

    def _can_do(self, robot: Robot, task: Task) -> bool:
        if task.machine:
            return task.machine in robot.machines
        reach = self.problem.site.times_from
        there = task.location in reach(self.problem.state(robot).location)
        return there and (robot.end is None or robot.end in reach(task.location))

    def _check(self, robot: Robot) -> None:
        here = self.problem.state(robot).location
        if robot.end is not None and robot.end not in self.problem.site.times_from(here):
            raise InputError(f'robot {robot.name} has no way from "{here}" to its end, "{robot.end}"')
        load = sum(owner is robot for owner in self.owner.values())
        if robot.capacity is not None and load > robot.capacity:
            raise InputError(f"robot {robot.name} has {load} jobs on board, more than its capacity of {robot.capacity}")
