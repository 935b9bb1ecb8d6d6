"""A robot's own check of the jobs that it is given.

The planner has asked the same question, but it may have another copy of the scenario, or older news of a closed lane.
"""

from collections.abc import Collection, Iterable, Mapping

from mws_core import Job, Robot, RobotState, Site, StepKey
from mws_core.protocol import Refusal
from mws_core.rules.eligibility import Objection, RejectionReason, objection, stops_left
from mws_core.rules.reachability import at_home, home_of, side_for
from mws_executor.journal import Held

_LASTING = (
    RejectionReason.RESERVED,
    RejectionReason.MACHINE,
    RejectionReason.PAYLOAD_LIMIT,
    RejectionReason.UNKNOWN_PLACE,
)
"""The objections that no opened lane or rescue can end."""


class JobAcceptance:
    """Knows the side of the site that the robot keeps to, and the jobs that it refuses."""

    def __init__(self, robot: Robot, site: Site) -> None:
        self.home = home_of(robot, site)
        self.side = site.side(self.home)
        self.objections: dict[str, Objection] = {}
        self.cut_off: Collection[str] = ()
        """The places that traffic control cannot get the robot to just now."""
        self.cut_off_by = ""
        self._robot = robot.model_copy(update={"end": None})  # a running robot has no last job to end after
        self._whole_site = site
        self._refused: dict[str, Job] = {}

    @property
    def refusals(self) -> tuple[Refusal, ...]:
        return tuple(Refusal(job_id, found.cause) for job_id, found in self.objections.items())

    def lasting_objection(self, job: Job) -> Objection | None:
        """Why this robot can never do `job`. Such a job stays among its refusals."""
        found = objection(job, self._robot, at_home(self.home, self._whole_site), self._whole_site)
        if found is None or found.ground not in _LASTING:
            return None
        self._refused[job.id] = job
        return found

    def forget_all_but(self, job_ids: Collection[str]) -> None:
        self._refused = {job_id: job for job_id, job in self._refused.items() if job_id in job_ids}

    def update(self, place: str, site: Site, held: Mapping[str, Held], offered: Iterable[Job]) -> None:
        """Ask again, from `place` on the open lanes of `site`: for earlier refusals too, as they may have ended."""
        unfinished = [claimed for claimed in held.values() if not claimed.outcome]
        stops = (stops_left(claimed.job, claimed.started) for claimed in unfinished)
        self.side = side_for(place, self.home, site, stops)
        on_board = {claimed.job.id: dict.fromkeys(claimed.started, 0.0) for claimed in unfinished}
        state = RobotState(place, on_board=on_board, side=self.side)
        jobs = {job.id: job for job in (*self._refused.values(), *offered, *(claimed.job for claimed in unfinished))}
        answers = (
            (job_id, objection(job, self._robot, state, site) or self._blocked(job, on_board.get(job_id, ())))
            for job_id, job in jobs.items()
        )
        self.objections = {job_id: found for job_id, found in answers if found}
        self._refused = {job_id: jobs[job_id] for job_id in self.objections if job_id not in held}

    def _blocked(self, job: Job, started: Collection[StepKey]) -> Objection | None:
        places = sorted(place for place in stops_left(job, started) if place in self.cut_off) if self.cut_off else ()
        if not places:
            return None
        return Objection(
            RejectionReason.NO_WAY, (), f"needs {places[0]}, and the way is blocked: {self.cut_off_by}", places[0]
        )
