"""The course of a search with stations: a first plan, then rounds of annealing on every worker.

Each round starts from the best solution so far, and cools once for each part of the objective.
"""

import math

from mws_core import InputError
from mws_planner.options import Options, Progress
from mws_planner.search.budget import Budget, Rounds
from mws_planner.stations.bound import makespan_bound
from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.tables import EPSILON, NONE
from mws_planner.stations.plans import operations_of
from mws_planner.stations.worker import Aim, Costs, Worker

_WRITING_SECONDS = 2e-5
"""Kept back for each step, to write the plan in."""
_GROWTH = 8
"""A round has so many times the iterations of the one before it."""
_SHARES = {Aim.LATENESS: 0.7, Aim.MAKESPAN: 0.93, Aim.COMPLETIONS: 1.0}
"""The share of what is left of a round that goes to each part of the objective."""
_STREAM_SHARE = 0.97
"""That of the lateness where every job has a cost, so that there is seldom a tie for the makespan to break."""
_FULL_HEAT = 60
"""The iterations per job that a large problem needs to recover from full heat. A shorter cooling starts cooler."""
_REPAIRS = 300
"""The iterations, and a few for each job, that may go to a first plan which breaks a rule."""
_PATIENCE = 25
_DEFAULT_PATIENCE = 4
"""How many of the longest rounds may gain nothing before the search ends: with a limit given, and with none."""


class StationSearch:
    """One search of the problem in `encoding`, with the limits, the seed and the callbacks in `options`.

    `bound` is a makespan that no plan can beat.
    """

    def __init__(self, encoding: StationEncoding, options: Options) -> None:
        self._encoding = encoding
        self._options = options
        self.bound = makespan_bound(encoding)
        self._best = Worker(encoding.model, encoding.longest_chains, options.seed, 0)
        self._workers = [self._best]
        self._budget = Budget(options, _WRITING_SECONDS * len(encoding.keys))
        self._reported = Costs(*[math.inf] * len(Costs._fields))

    def run(self) -> Worker:
        """Return the worker that holds the best solution found. Ctrl-C ends the search, not the program."""
        self._build()
        self._repair()
        self._report(self._best.costs)
        encoding = self._encoding
        budget = self._budget
        if encoding.jobs and budget.iterations and not budget.is_over():
            for number in range(1, budget.workers):
                self._workers.append(Worker(encoding.model, encoding.longest_chains, self._options.seed, number))
            with budget.threads():
                self._rounds()
            self._collect_best()
        return self._best

    def _build(self) -> None:
        """Keep what holds of the initial plan, and insert the other jobs: those under way first, then the urgent."""
        encoding = self._encoding
        operations, missing = operations_of(encoding, self._options.initial)
        jobs = encoding.model.jobs
        baskets = jobs["basket"].tolist()

        def urgency(number: int) -> tuple[float, ...]:
            first = number if baskets[number] == NONE else baskets[number]
            row = jobs[first]
            due = min(row["due"], row["since"] if row["weight"] else math.inf)
            return row["holder"] == NONE, due, encoding.jobs[first].release, first, jobs["holder"][number] == NONE

        aim = Aim.LATENESS if encoding.problem.costs else Aim.MAKESPAN
        homeless = self._best.build(operations, sorted(missing, key=urgency), aim)
        if homeless is not None:
            job = encoding.jobs[homeless]
            fault = encoding.chains.fault(job)
            raise InputError(f"job {job.id} {fault.cause if fault else 'finds no room on any chain of workstations'}")

    def _repair(self) -> None:
        """A first plan must keep every rule, whatever the budget. Only a fleet at work may have to break one."""
        problem = self._encoding.problem
        if self._best.costs.violation and self._encoding.jobs and not (problem.states or problem.station_states):
            iterations = _REPAIRS + 5 * len(self._encoding.jobs)
            self._best.cool(Aim.MAKESPAN, 0, iterations, lambda: 0 if self._best.costs.violation else 1)

    def _rounds(self) -> None:
        jobs = len(self._encoding.jobs)
        rounds = Rounds(
            self._budget,
            first=3 * jobs + 30,
            growth=_GROWTH,
            longest=4 * int(len(self._encoding.keys) ** 2 * max(1, jobs / 5)) + 200,
            patience=_DEFAULT_PATIENCE if self._budget.is_default else _PATIENCE,
        )
        while rounds.go_on:
            began = self._options.elapsed()
            before = self._best.costs
            done = self._round(rounds.iterations)
            if not done or not self._aims()[:-1]:
                return
            rounds.note(done, self._options.elapsed() - began, self._best.costs.beats(before))

    def _aims(self) -> list[Aim]:
        """The parts of the objective that may still fall."""
        costs = self._best.costs
        aims = [Aim.LATENESS] if costs.lateness > EPSILON else []
        if costs.violation or costs.splits or costs.makespan > self.bound + EPSILON:
            aims.append(Aim.MAKESPAN)
        return [*aims, Aim.COMPLETIONS]

    def _round(self, iterations: float) -> int:
        done = 0
        for aim, share in _SHARES.items():
            if aim in self._aims():
                is_stream = aim is Aim.LATENESS and self._encoding.problem.costs
                done += self._cool(aim, iterations - done, _STREAM_SHARE if is_stream else share)
        return done

    def _cool(self, aim: Aim, iterations: float, share: float) -> int:
        """Give every worker `share` of the iterations, or of the time left if that runs out first."""
        began = self._options.elapsed()
        seconds = share * self._budget.seconds
        iterations *= share
        if iterations <= 0 or seconds <= 0 or self._budget.is_over():
            return 0
        jobs = len(self._encoding.jobs)
        heat = math.sqrt(min(1, min(iterations, self._budget.rate * seconds) / jobs / min(_FULL_HEAT, 5 * jobs)))
        first = self._workers[0]
        for worker in self._workers:
            worker.adopt(self._best)

        def work(worker: Worker) -> int:
            def clock() -> float:
                if worker is first:
                    self._budget.is_over()
                    self._report(worker.costs)
                return 1 if self._budget.is_stopped else (self._options.elapsed() - began) / seconds

            return worker.cool(aim, heat, iterations, clock)

        done = self._budget.spend(work, self._workers)
        self._collect_best()
        self._report(self._best.costs)
        return done

    def _collect_best(self) -> None:
        for worker in self._workers:
            if worker.costs.beats(self._best.costs):
                self._best = worker

    def _report(self, costs: Costs) -> None:
        if self._options.progress and not costs.violation and costs.beats(self._reported):
            self._reported = costs
            self._options.progress(Progress(self._options.elapsed(), costs.makespan, self.bound, costs.lateness))
