"""What the planner aims at while the fleet works, how hard it searches, and when a new plan is worth changing to."""

import dataclasses
import statistics
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import networkx as nx

from mws_core import Plan, Problem
from mws_core.protocol import JobStatus
from mws_core.rules.overruns import NOTABLE_EXCESS, overruns
from mws_core.settings.nodes import PlannerSettings
from mws_planner import objective, solve
from mws_planner.online.cost.fairness import Share, shares
from mws_planner.online.cost.idleness import jobs_beside_idle_robots
from mws_planner.online.cost.order_cost import order_cost
from mws_planner.online.state.baskets import wanted_together
from mws_planner.online.state.snapshot import FleetSnapshot

_LONG_DRIVE = 60.0
"""Seconds. Where a plan's drives are shorter on average, a stream's `min_gain` shrinks in proportion."""
_LEAST_SCALE = 0.1
"""But never below this share of it."""
_MOST_JOBS_SEARCHED = 30
"""More open jobs than this add no `iterations_a_job`."""
_AT_ONCE = 1.0
"""Orders within so many seconds were placed together."""
_LEAST_SUBMISSIONS = 5
_WINDOW_A_SUBMISSION = 6.0
"""A batch comes in at most so many goes, or in one for each so many seconds of `batch_window` if that is more."""


@dataclass(frozen=True)
class Policy:
    """`repair` answers a change at once; `search` then looks for better, and `prefers` judges what it found."""

    search_time: float = PlannerSettings.search_time
    """Real seconds for one search."""
    search_iterations: int | None = None
    """In place of the time, for simulations that must repeat exactly."""
    min_gain: float = 5
    """The seconds that a plan must gain before it replaces the present one. See `least_gains`."""
    drift: float = 15
    """The seconds by which an arrival may shift before the planner searches again."""
    batch_window: float = PlannerSettings.batch_window
    """Open jobs that all came within so many seconds are a batch, and are planned for their makespan."""
    patience: float = 400
    """The wait at which an order weighs twice as much as a new one."""
    backlog: int = 3
    """A customer with more released jobs than this gets only a fair share while others wait."""
    settle: float = 0.1
    """Real seconds without a change before a search starts: in a burst it would only be cut short."""
    iterations_a_job: int = 0
    """With `search_iterations`: a search of a stream has so many for each open job, if that is more."""
    pause_a_job: float = 0
    """Seconds between two searches, for each job that queues behind a robot's first. A long queue changes slowly."""
    horizon: int = 12
    """Of a stream's jobs that have not begun, so many are planned for each robot that can do them."""
    least_horizon: int = 24
    """But at least so many."""

    def problem_for(self, situation: FleetSnapshot) -> Problem:
        """The problem to solve for a snapshot: a batch by the paper's objective, and a stream by each order's cost.

        The shortest makespan would leave a far order for last again and again, for as long as near ones keep coming.
        """
        statuses = list(situation.jobs.values())
        problem = dataclasses.replace(situation.problem, baskets=wanted_together(statuses))
        share = shares(statuses, situation.delivered, situation.now, self.backlog)
        if not situation.in_line and self.is_batch(statuses, situation.delivered, share):
            return problem
        costs = {
            job.id: order_cost(situation.jobs[job.id], job.deadline, situation.now, share[job.id], self.patience)
            for job in problem.jobs
        }
        return dataclasses.replace(problem, costs=costs)

    def drift_in_traffic(self, situation: FleetSnapshot) -> float:
        """The `drift` under traffic control, which delays robots unevenly. A batch ends with its slowest robot."""
        statuses = situation.jobs.values()
        is_batch = len(statuses) > 1 and not situation.in_line and self.is_batch(statuses, situation.delivered, {})
        return min(self.drift, self.min_gain) if is_batch else self.drift

    def pause(self, problem: Problem) -> float:
        """The seconds after the start of a search of `problem` before the next may start."""
        return self.pause_a_job * max(0, len(problem.jobs) / max(1, len(problem.robots)) - 1)

    def is_batch(
        self, statuses: Collection[JobStatus], delivered: Sequence[JobStatus], share: Mapping[str, Share]
    ) -> bool:
        """Whether the open jobs with these `statuses` are planned for their makespan.

        Never with a booking, which would count there as a real deadline, or while any job's `share` is cut. Nor are the
        latest orders of a stream a batch, only because those before them have just been `delivered`, nor are the
        first orders of a rush.
        """
        if not statuses:
            return True
        if any(own.factor < 1 for own in share.values()):
            return False
        if any(status.deadline_from == "booking" for status in statuses):
            return False
        times = [status.submitted_at for status in statuses]
        first = min(times)
        last = max(times)
        if last - first > _AT_ONCE:
            submissions = len({round((time - first) / _AT_ONCE) for time in times})
            if submissions > max(_LEAST_SUBMISSIONS, self.batch_window / _WINDOW_A_SUBMISSION):
                return False
            overlapping = (status.submitted_at for status in delivered if status.finished_at > first)
            first = min([first, *overlapping])
        return last - first <= self.batch_window

    def repair(self, problem: Problem, plan: Plan | None) -> Plan:
        """Keep what still holds of `plan`, insert the jobs that it lacks, and time it from now."""
        return solve(problem, initial=plan, iterations=0)

    def search(self, problem: Problem, plan: Plan | None, seed: int, stop: Callable[[], bool]) -> Plan:
        """Look for a better plan of `problem`, for `search_time`. If none is worth changing to, return `plan` itself.

        Args:
            problem: From `problem_for`.
            plan: The present plan, to start from.
            seed: For the random choices.
            stop: Ends the search early once it says True.
        """
        time_limit = self.search_time if self.search_iterations is None else None
        present = self.repair(problem, plan) if plan else None
        # One worker: the other cores belong to the queue, the page and whatever else the server runs.
        found = solve(
            problem,
            time_limit=time_limit,
            iterations=self._iterations(problem),
            seed=seed,
            initial=self._offered_to_idle_robots(problem, present) if present else None,
            workers=1,
            stop=stop,
        )
        if plan is None or present is None:
            return found
        if not (present.overruns or self.prefers(problem, found, present)):
            return plan
        if problem.stations:
            return found  # a job spans several workstations, so no group's part of a plan can be undone alone
        kept = self.without_idle_trades(problem, found, present)
        # Charges from two plans may clash at a charger, and the overruns are those of neither.
        needs_timing = kept is not found and (problem.site.chargers or overruns(problem, kept.actions))
        return self.repair(problem, kept) if needs_timing else kept

    def _iterations(self, problem: Problem) -> int | None:
        if self.search_iterations is None or problem.costs is None:
            return self.search_iterations
        return max(self.search_iterations, self.iterations_a_job * min(len(problem.jobs), _MOST_JOBS_SEARCHED))

    def _offered_to_idle_robots(self, problem: Problem, plan: Plan) -> Plan:
        """Insert afresh the jobs that wait beside an idle robot, if that gains. A short search may not try it."""
        overlooked = jobs_beside_idle_robots(problem, plan, self.drift)
        if not overlooked:
            return plan
        others = tuple(action for action in plan.actions if action.job not in overlooked)
        offered = self.repair(problem, dataclasses.replace(plan, actions=others))
        return offered if self.prefers(problem, offered, plan) else plan

    def without_idle_trades(self, problem: Problem, found: Plan, present: Plan) -> Plan:
        """`found`, but each group of robots that trade jobs in it keeps its `present` plan unless the trade gains.

        A search wanders among equally good plans, so a gain on one robot often comes with a pointless swap elsewhere.
        """
        robot_of = {action.job: action.robot for action in present.actions if action.job}
        trades = {(a.robot, robot_of[a.job]) for a in found.actions if a.job and a.robot != robot_of[a.job]}
        for group in nx.connected_components(nx.Graph(sorted(trades))):
            others = [action for action in found.actions if action.robot not in group]
            as_before = [action for action in present.actions if action.robot in group]
            undone = Plan(0, (*others, *as_before))
            if not self.prefers(problem, found, undone):
                found = dataclasses.replace(undone, makespan=objective(problem, undone).makespan)
        return found

    def prefers(self, problem: Problem, candidate: Plan, present: Plan) -> bool:
        """Whether `candidate` gains enough on the first part of the objective in which it does not tie.

        Before the objective come the seconds and Wh by which a plan exceeds a `fresh_for` or a reserve.
        """
        excess = _excess(problem, candidate) - _excess(problem, present)
        if abs(excess) > NOTABLE_EXCESS:
            return excess < 0
        least_gains = self.least_gains(problem, present)
        parts = zip(objective(problem, candidate), objective(problem, present), least_gains, strict=True)
        for new, old, least_gain in parts:
            if new <= old - least_gain:
                return True
            if new > old + 1e-6:
                return False
        return False

    def least_gains(self, problem: Problem, present: Plan) -> tuple[float, float, float]:
        """By part of the objective, what a plan must gain on the `present` one.

        In a stream, that counts in seconds of an order of average weight, and follows the scale of the site: 5 s are
        nothing between the floors of a hotel, and a third of a drive in a small store.
        """
        if not problem.costs:
            return self.min_gain, self.min_gain, self.min_gain
        weight = statistics.fmean(cost.weight for cost in problem.costs.values())
        drives = [action.duration for action in present.actions if action.type == "move"]
        scale = min(1, max(_LEAST_SCALE, statistics.fmean(drives or [0]) / _LONG_DRIVE))
        return weight * scale * self.min_gain, self.min_gain, self.min_gain


def _excess(problem: Problem, plan: Plan) -> float:
    return sum(overrun.amount for overrun in overruns(problem, plan.actions))
