"""A robot's own check of the jobs that it is given.

The planner has asked the same question, but it may have another copy of the scenario, or older news of a closed lane.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from mws_core import Job, Robot, RobotState, Site, StepKey
from mws_core.model.stock import NO_STOCK, ByStock
from mws_core.protocol import Refusal
from mws_core.rules.eligibility import Objection, RejectionReason, objection, stops_left
from mws_core.rules.reachability import at_home, home_of, side_for
from mws_core.rules.stays import JobPart
from mws_core.rules.stock import stock_needed
from mws_executor.journal import Held

_LASTING = (
    RejectionReason.RESERVED,
    RejectionReason.MACHINE,
    RejectionReason.PAYLOAD_LIMIT,
    RejectionReason.STOCK,
    RejectionReason.UNKNOWN_PLACE,
)
"""The objections that no opened lane or rescue can end."""


class JobAcceptance:
    """Knows the side of the site that a robot keeps to, and the jobs that it refuses.

    Args:
        robot: Its settings.
        site: The site with every lane that the robot may take, open or closed.
        home: The place that it must be able to get back to; by default `home_of(robot, site)`.
        has_endless_stock: Whether it has whatever a step `uses`, as a station does.

    Attributes:
        side: The places that it may be sent to now.
        objections: By the id of each job that it cannot do now, why not.
        cut_off: The places that traffic control cannot get it to just now.
        cut_off_by: Who is in the way, for people.
    """

    def __init__(self, robot: Robot, site: Site, home: str | None = None, has_endless_stock: bool = False) -> None:
        self.home = home or home_of(robot, site)
        self.side = site.side(self.home)
        self.objections: dict[str, Objection] = {}
        self.cut_off: Collection[str] = ()
        self.cut_off_by = ""
        self._robot = robot.model_copy(update={"end": None})  # a running robot has no last job to end after
        self._has_endless_stock = has_endless_stock
        self._whole_site = site
        self._whole_side = self.side
        self._refused: dict[str, Job] = {}
        self._behind_a_closure: set[str] = set()

    @property
    def refusals(self) -> tuple[Refusal, ...]:
        """The `objections`, as the robot's status has them.

        A refusal bars the robot from the whole job. So a stay that a closed lane rules out is none: the planner hears
        of the closure too, and may have the robot take the job to another station.
        """
        told = (job_id for job_id in self.objections if job_id not in self._behind_a_closure)
        return tuple(Refusal(job_id, self.objections[job_id].cause) for job_id in told)

    def could_do(self, job: Job) -> bool:
        """Whether this robot could do `job` from its home, with every lane open."""
        return self._objection(job, at_home(self.home, self._whole_site), self._whole_site) is None

    def lasting_objection(self, job: Job) -> Objection | None:
        """Why this robot can never do `job`, if so. Such a job stays among its refusals."""
        found = self._objection(job, at_home(self.home, self._whole_site), self._whole_site)
        if found is None or found.reason not in _LASTING:
            return None
        self._refused[job.id] = job
        return found

    def set_blocked(self, places: Collection[str], cause: str) -> None:
        """Say which `places` traffic control cannot get the robot to just now, and the `cause` for people."""
        self.cut_off = places
        self.cut_off_by = cause

    def forget_all_but(self, job_ids: Collection[str]) -> None:
        """Stop checking earlier refusals, except for the `job_ids` that the planner still asks about."""
        self._refused = {job_id: job for job_id, job in self._refused.items() if job_id in job_ids}

    def update(
        self,
        place: str,
        site: Site,
        held: Mapping[str, Held],
        offered: Iterable[Job],
        stock: Mapping[str, float] = NO_STOCK,
    ) -> None:
        """Work out `side` and `objections` again: for earlier refusals too, as their causes may have ended.

        Args:
            place: Where the base is, or the place that it comes to next.
            site: The site with only its open lanes.
            held: The claimed jobs, by id.
            offered: The plan's other jobs.
            stock: What is left of each stock. The claimed jobs have the first call on it.
        """
        unfinished = [claimed for claimed in held.values() if not claimed.outcome]
        stops = (stops_left(claimed.job, claimed.started) for claimed in unfinished)
        self.side = side_for(place, self.home, site, stops)
        on_board = {claimed.job.id: dict.fromkeys(claimed.started, 0.0) for claimed in unfinished}
        state = RobotState(place, on_board=on_board, side=self.side, stock=stock)
        for_offers = replace(state, stock=_spare(stock, unfinished)) if stock else state
        jobs = dict(self._refused)
        jobs.update((job.id, job) for job in offered)
        jobs.update((claimed.job.id, claimed.job) for claimed in unfinished)
        self.objections = {}
        self._behind_a_closure = set()
        for job_id, job in jobs.items():
            found = self._objection(job, state if job_id in on_board else for_offers, site)
            if found and isinstance(job, JobPart) and self._is_closed_off(found.place):
                self._behind_a_closure.add(job_id)
            found = found or self._blocked(job, on_board.get(job_id, ()))
            if found:
                self.objections[job_id] = found
        self._refused = {refusal.job: jobs[refusal.job] for refusal in self.refusals if refusal.job not in held}

    def _is_closed_off(self, place: str) -> bool:
        return place in self._whole_side and place not in self.side

    def _objection(self, job: Job, state: RobotState, site: Site) -> Objection | None:
        robot = self._robot
        if self._has_endless_stock and job.uses_stock:
            robot = robot.model_copy(update={"stock": ByStock(stock_needed(job))})
        return objection(job, robot, state, site)

    def _blocked(self, job: Job, started: Collection[StepKey]) -> Objection | None:
        if not self.cut_off:
            return None
        place = min((stop for stop in stops_left(job, started) if stop in self.cut_off), default=None)
        if place is None:
            return None
        return Objection(RejectionReason.NO_WAY, (), f"needs {place}, and the way is blocked: {self.cut_off_by}", place)


def _spare(left: Mapping[str, float], unfinished: Iterable[Held]) -> dict[str, float]:
    """By stock, what will be `left` once the `unfinished` jobs have taken theirs."""
    needs = [stock_needed(claimed.job, claimed.started) for claimed in unfinished]
    return {stock: max(0.0, amount - sum(need.get(stock, 0) for need in needs)) for stock, amount in left.items()}
