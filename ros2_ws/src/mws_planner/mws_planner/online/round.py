"""One round of planning: a repair of the present plan, or a search for a better one."""

import threading
from dataclasses import dataclass, field

from mws_core import Plan, Problem
from mws_planner.online.cost.isolation import unplannable_jobs
from mws_planner.online.cost.policy import Policy
from mws_planner.online.cost.traffic_delays import without_traffic_delays
from mws_planner.online.state.snapshot import FleetSnapshot

_NOTHING = Plan(0, (), optimal=True)


@dataclass
class Round:
    """One round of planning. `run` touches nothing else, so it may be on another thread.

    A search only proposes: the robots work on meanwhile, so the round after it times the proposal and the present plan
    from the same fresh state, and keeps the better.

    Attributes:
        snapshot: What to plan from.
        policy: How to plan.
        present: The plan that the robots follow, if there is one.
        proposal: What the last search found, if no round has judged it yet.
        search_seed: Set for a search; None for a repair.
        interrupt: Set it to end a search early.
        result: After `run`, the plan.
        adopted: After `run`, whether that plan is the proposal.
        error: After `run`, what a solver raised, if it did.
        unplannable: After an error, the jobs that caused it, each with its own error.
    """

    snapshot: FleetSnapshot
    policy: Policy
    present: Plan | None
    proposal: Plan | None = None
    search_seed: int | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    result: Plan = _NOTHING
    adopted: bool = False
    error: str = ""
    unplannable: dict[str, str] = field(default_factory=dict)

    def run(self) -> None:
        """Plan, and leave the outcome in this round. It raises nothing."""
        problem = self.policy.problem_for(self.snapshot)
        try:
            self._plan(problem)
        except Exception as error:  # whatever a solver raises over one job, the fleet must go on
            self.error = str(error) or repr(error)
            self.unplannable = unplannable_jobs(problem, lambda part: self.policy.repair(part, None))

    def _plan(self, problem: Problem) -> None:
        policy = self.policy
        if not problem.jobs:
            self.result = _NOTHING
            return
        if self.search_seed is None and not (self.present and self.proposal):
            self.result = policy.repair(problem, self.present or self.proposal)
            return
        level = without_traffic_delays(problem, self.snapshot)
        chosen = self._choose(level)
        is_timed = level is problem or chosen is self.present
        self.result = chosen if is_timed else policy.repair(problem, chosen)

    def _choose(self, problem: Problem) -> Plan:
        """What a search finds, or else the better of the present plan and the proposal."""
        policy = self.policy
        if self.search_seed is not None:
            return policy.search(problem, self.present, self.search_seed, self.interrupt.is_set)
        present = policy.repair(problem, self.present)
        proposal = policy.repair(problem, self.proposal)
        self.adopted = policy.prefers(problem, proposal, present)
        return proposal if self.adopted else present
