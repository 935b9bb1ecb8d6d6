"""The course of a search: a first plan, then rounds of annealing on every worker.

Each round starts from the best solution so far and cools once for each part of the objective. Once, between two
rounds, some of the time may go to a tighter lower bound.
"""

import math

from mws_planner.options import Options, Progress
from mws_planner.search.bounds.relaxation import bounds, rounded_up
from mws_planner.search.bounds.tightening import tightening_for
from mws_planner.search.budget import Budget, Rounds
from mws_planner.search.first_plan import build_first_plan
from mws_planner.search.specialists.choice import specialist_for
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import EPSILON
from mws_planner.search.tables.plans import Costs, Solution
from mws_planner.search.worker import Aim, Worker

GRACE_SECONDS = 0.02
"""A first plan may run this far over the time limit."""
WRITING_SECONDS = 4e-6
"""Kept back for each step, to write the plan in."""
GROWTH = 6
"""A round has so many times the iterations of the one before it."""
LATENESS_SHARE = 0.6
MAKESPAN_SHARE = 0.9
SPECIALIST_SHARE = 0.97
"""The share of what is left of a round that goes to lateness; to the makespan; and to that if a specialist has it."""
FULL_HEAT = 300
"""The iterations per job that a large problem needs to recover from full heat. A shorter cooling starts cooler."""
PATIENCE = 30
DEFAULT_PATIENCE = 5
"""How many of the longest rounds may gain nothing before the search ends: with a limit given, and with none."""
SETTLED = 2
"""The bound is tightened once so many of the longest rounds have gained nothing, if not before."""
LEAD_SHARE = 0.05
LEAD_SECONDS = 1
"""The rounds run for this share of the time, or these seconds if that is less, before the bound is tightened."""


class Search:
    """One search of the problem in `encoding`, with the limits, the seed and the callbacks in `options`.

    `bounds` holds the lower bounds on its costs, which `run` may raise.
    """

    def __init__(self, encoding: Encoding, options: Options) -> None:
        self._encoding = encoding
        self._options = options
        self._jobs = len(encoding.jobs)
        self.bounds = bounds(encoding)
        self._workers = [Worker(encoding.model, options.seed, 0)]
        self._budget = Budget(options, WRITING_SECONDS * len(encoding.keys))
        self._bound_met = False
        self._reported = Costs()
        self._makespan_share = MAKESPAN_SHARE

    def run(self) -> Solution:
        """Return the best solution found. Ctrl-C ends the search, not the program."""
        first = self._workers[0]
        options = self._options
        budget = self._budget
        self._best = build_first_plan(self._encoding, first, options.initial, lambda: budget.is_over(GRACE_SECONDS))
        self._report(self._best.costs)
        if self._jobs and budget.iterations and not budget.is_over():
            self._workers += [Worker(first.model, options.seed, number) for number in range(1, budget.workers)]
            self._employ_specialists()
            with budget.threads():
                self._rounds()
            self._collect_best()
        # Timed once more, with its steps in the order of their starts, a job may find an earlier place on board.
        first.resume(self._best)
        return self._best if self._best.costs.beats(first.costs) else first.best()

    def _employ_specialists(self) -> None:
        if make := specialist_for(self._encoding, self._budget.seconds, self.bounds.makespan):
            self._makespan_share = SPECIALIST_SHARE
            for worker in self._workers:
                worker.employ(make)

    def _rounds(self) -> None:
        """Run ever longer rounds until the budget is spent, the bounds are met, or they have long gained nothing."""
        steps = len(self._encoding.keys)
        rounds = Rounds(
            self._budget,
            first=10 * self._jobs + 50,
            growth=GROWTH,
            longest=steps**2 * min(15, steps // 6 + 1) + 100,
            patience=DEFAULT_PATIENCE if self._budget.is_default else PATIENCE,
        )
        seconds = self._budget.seconds
        tighten_at = self._options.elapsed() + min(LEAD_SHARE * seconds, LEAD_SECONDS)
        # A replan has no use for a bound, and a run that must repeat cannot depend on the clock.
        may_tighten = self._options.initial is None and self._options.iterations is None
        while rounds.go_on:
            began = self._options.elapsed()
            before = self._best.costs
            if may_tighten and (rounds.is_last or rounds.fruitless >= SETTLED or began >= tighten_at):
                self._tighten(seconds)
                may_tighten = False
                continue
            done = self._round(rounds.iterations)
            if self._meets_bounds(self._best.costs) or not done:
                return
            rounds.note(done, self._options.elapsed() - began, self._best.costs.beats(before))

    def _tighten(self, seconds: float) -> None:
        """Try to raise the bound on the makespan, in a part of the `seconds` that the whole search has."""
        best = self._best.costs
        if best.violation:
            return
        tightening = tightening_for(self._encoding, self.bounds, best.makespan, seconds)
        if not tightening:
            return
        until = self._options.elapsed() + tightening.seconds
        least = tightening.bound(lambda: self._budget.is_over() or self._options.elapsed() >= until)
        if least > self.bounds.makespan:
            self.bounds = self.bounds._replace(makespan=rounded_up(self._encoding.model, least))

    def _round(self, iterations: float) -> int:
        """Share the `iterations` among the costs that can still fall, and return how many were done."""
        if self._encoding.problem.costs and not self._meets_bounds(self._best.costs, Aim.LATENESS):
            # Every job's wait has a price, so the other parts could only break a tie.
            return self._cool(Aim.WAITS, iterations, 1)
        done = 0
        for aim, share in ((Aim.LATENESS, LATENESS_SHARE), (Aim.MAKESPAN, self._makespan_share)):
            if not self._meets_bounds(self._best.costs, aim):
                done += self._cool(aim, iterations - done, share)
        if self._meets_bounds(self._best.costs):
            # Only the tie is left to break, and this round is the last.
            iterations = done + min(self._budget.iterations, 200 * self._jobs + 200, 10_000)
        return done + self._cool(Aim.COMPLETIONS, iterations - done, 1)

    def _cool(self, aim: Aim, iterations: float, share: float) -> int:
        """Give every worker `share` of the iterations, or of the time left if that runs out first."""
        began = self._options.elapsed()
        first = self._workers[0]
        seconds = share * self._budget.seconds
        iterations *= share
        if iterations <= 0 or seconds <= 0 or self._budget.is_over():
            return 0
        first.resume(self._best)
        iterations_per_job = min(iterations, self._budget.rate * seconds) / self._jobs
        heat = math.sqrt(min(1, iterations_per_job / min(FULL_HEAT, 10 * self._jobs)))
        scale = heat * first.typical_move()
        self._bound_met = False

        def work(worker: Worker) -> int:
            def clock() -> float:
                if worker is first:
                    self._budget.is_over()
                    self._report(worker.costs)
                met = aim is not Aim.COMPLETIONS and self._meets_bounds(worker.costs, aim)
                if met and self._options.iterations is None:
                    # Ending the others' search too is a race, so a run that must repeat does not.
                    self._bound_met = True
                if met or self._bound_met or self._budget.is_stopped:
                    return 1
                return (self._options.elapsed() - began) / seconds

            if worker is not first:
                worker.resume(self._best)
            return worker.cool(aim, scale, iterations, clock)

        done = self._budget.spend(work, self._workers)
        self._collect_best()
        return done

    def _collect_best(self) -> None:
        for worker in self._workers:
            if worker.costs.beats(self._best.costs):
                self._best = worker.best()
        self._report(self._best.costs)

    def _meets_bounds(self, found: Costs, aim: Aim = Aim.MAKESPAN) -> bool:
        punctual = not found.violation and found.lateness <= self.bounds.lateness + EPSILON
        return punctual and (aim in (Aim.LATENESS, Aim.WAITS) or found.makespan <= self.bounds.makespan + EPSILON)

    def _report(self, found: Costs) -> None:
        if self._options.progress and found.beats(self._reported) and found.violation < self._encoding.model.no_way:
            self._reported = found
            bound = min(self.bounds.makespan, found.makespan)
            lateness = found.lateness + self._encoding.settled_lateness
            self._options.progress(Progress(self._options.elapsed(), found.makespan, bound, lateness))
