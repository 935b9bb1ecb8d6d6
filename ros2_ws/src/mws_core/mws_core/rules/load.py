"""What fits on board: a robot's `capacity`, and the `slots` of its machines.

Both are one rule. A **compartment** holds so many jobs at once, and a job takes one space in each of its compartments
from the start of its first step to the end of its last. A job that a robot has claimed takes them from time 0.
A robot may begin with too many on board: only taking one more can break the rule.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from mws_core.limits import MAX_TOGETHER
from mws_core.model.baskets import Basket
from mws_core.model.jobs import Job
from mws_core.model.robots import Compartment, Robot

T = TypeVar("T")

WHOLE_ROBOT: Compartment = None
"""The compartment that `capacity` limits."""


def limits(robot: Robot, occupied: Mapping[Compartment, int] | None = None) -> dict[Compartment, int]:
    """The spaces in each compartment of `robot` that has a limit, less those `occupied` by what will not leave."""
    stated: dict[Compartment, int] = {} if robot.capacity is None else {WHOLE_ROBOT: robot.capacity}
    stated.update(robot.slots.items())
    occupied = occupied or {}
    return {compartment: limit - occupied.get(compartment, 0) for compartment, limit in stated.items()}


def compartments(job: Job, claimed: bool = False) -> tuple[Compartment, ...]:
    """Where `job` takes a space. A lone step of no duration is never on board, unless it is `claimed` already.

    A basket takes the spaces of all its items, so a compartment may be listed more than once.
    """
    if isinstance(job, Basket):
        return tuple(compartment for item in job.items for compartment in compartments(item, claimed=True))
    is_lone_step = not (job.fetch or job.process) and len(job.deliver) == 1
    if is_lone_step and not job.deliver[0].duration and not claimed:
        return ()
    used = job.machines  # a robot may do only a part of the job
    return (WHOLE_ROBOT, *dict.fromkeys(step.machine for step in job.process if step.machine in used))


def occupied_by(jobs: Iterable[Job]) -> Counter[Compartment]:
    """By compartment, the spaces that these `jobs` take while they are on board."""
    return Counter(compartment for job in jobs for compartment in compartments(job, claimed=True))


def holds_at_once(robot: Robot, jobs: Sequence[Job]) -> bool:
    """Whether all of the `jobs` fit on an empty `robot` together, so that it can bring them in one visit."""
    taken = occupied_by(jobs)
    stated = {WHOLE_ROBOT: MAX_TOGETHER} | limits(robot)
    return all(taken[compartment] <= limit for compartment, limit in stated.items())


def comes_at_once(basket: Sequence[Job], robots: Iterable[Robot]) -> bool:
    """Whether any of the `robots` has space for all the jobs of a `basket` together."""
    return any(holds_at_once(robot, basket) for robot in robots)


def successions(limit: int, boarding: Sequence[T], leaving: Sequence[T]) -> Iterator[tuple[T, T]]:
    """Pairs of jobs of which the second takes the space that the first leaves, and so must wait for it.

    `boarding` and `leaving` are the jobs of one compartment of `limit` spaces, in the order that they do so. With 2
    spaces, the third job to board waits for the first to leave, the fourth for the second, and so on.
    """
    return zip(leaving, boarding[max(limit, 0) :], strict=False)


class Load:
    """Follows one robot's load as jobs board and leave.

    Args:
        robot: Gives the limits.
        on_board: The jobs that it has claimed already. They are taken on even if they do not fit.
        occupied: By compartment, the spaces taken by what will not leave, such as leftovers.
    """

    def __init__(
        self, robot: Robot, on_board: Iterable[Job] = (), occupied: Mapping[Compartment, int] | None = None
    ) -> None:
        self._free = limits(robot, occupied)
        self._on_board: dict[str, tuple[Compartment, ...]] = {}
        for job in on_board:
            self._take(job.id, compartments(job, claimed=True))

    def __contains__(self, job_id: str) -> bool:
        return job_id in self._on_board

    def full_for(self, job: Job) -> list[Compartment]:
        """The compartments that have no space for `job`; none if it is on board."""
        if job.id in self._on_board:
            return []
        needed = Counter(compartments(job))
        return [compartment for compartment, count in needed.items() if self._free.get(compartment, count) < count]

    def fits(self, job: Job) -> bool:
        """Whether `job` may board now, or is on board already."""
        return not self.full_for(job)

    def board(self, job: Job) -> None:
        """Take `job` on board, unless it is there. Ask `fits` first."""
        if job.id not in self._on_board:
            self._take(job.id, compartments(job))

    def leave(self, job_id: str) -> None:
        """Free the spaces of the job with this id, if it is on board."""
        for compartment in self._on_board.pop(job_id, ()):
            if compartment in self._free:
                self._free[compartment] += 1

    def overfilling(self, steps: Sequence[Job]) -> set[str]:
        """Go through an order of `steps`, each given by its job, and return the ids of the jobs that find no space.

        Those never board, so the order is sound without them. The others leave with their last step. It changes this
        load.
        """
        last = {job.id: position for position, job in enumerate(steps)}
        refused: set[str] = set()
        for position, job in enumerate(steps):
            if job.id in refused or not self.fits(job):
                refused.add(job.id)
                continue
            self.board(job)
            if last[job.id] == position:
                self.leave(job.id)
        return refused

    def _take(self, job_id: str, taken: tuple[Compartment, ...]) -> None:
        self._on_board[job_id] = taken
        for compartment in taken:
            if compartment in self._free:
                self._free[compartment] -= 1
