"""The course of a search: a first plan, then rounds of annealing on every worker.

Each round starts from the best solution so far and cools once for each part of the objective. The rounds grow, so
that a search stopped early has a good plan too; the last one is fitted to what is left of the budget.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from mws_planner.objective import Objective
from mws_planner.options import Options, Progress
from mws_planner.search.encoding import Encoding
from mws_planner.search.model import BASE, EPSILON, NONE, Table
from mws_planner.search.plans import pack, routes_of, unpack
from mws_planner.search.relaxation import bounds
from mws_planner.search.state import State
from mws_planner.search.worker import Aim, Worker

DEFAULT_SECONDS = 1.0
GRACE_SECONDS = 0.02
"""A first plan may run this far over the time limit before the rest of its jobs are simply queued."""
Q = dict(first=10, growth=6, longest=40, polish=0.1, patience=10)


class Search:
    def __init__(self, encoding: Encoding, options: Options) -> None:
        self._encoding, self._options, self._model = encoding, options, encoding.model
        self.bounds = bounds(encoding)
        self._workers = [Worker(self._model, options.seed, 0)]
        unlimited = options.time_limit is None and options.iterations is None
        self._end = DEFAULT_SECONDS if unlimited else math.inf if options.time_limit is None else options.time_limit
        self._iterations_left = math.inf if options.iterations is None else float(options.iterations)
        steps = len(encoding.keys)
        self._longest_round = Q["longest"] * steps * steps + 100
        self._patience = self._longest_round * (1 if unlimited else Q["patience"])
        self._stopped = self._bound_met = False
        self._reported: Objective | None = None

    def run(self) -> State:
        """Return a state whose current solution is the best found. Ctrl-C ends the search, not the program."""
        self._construct()
        first = self._workers[0]
        self._best, self._objective = first.state.best.copy(), first.objective
        if (first.state.routes["travel"] >= self._model.no_way).any():
            self._untangle()
        self._report(self._objective)
        if len(self._model.jobs) and not self._spent():
            count = self._options.workers or _cores()
            self._workers += [Worker(self._model, self._options.seed, number) for number in range(1, count)]
            with ThreadPoolExecutor(max(1, count - 1), "mws-search") as self._pool:
                try:
                    self._rounds()
                except KeyboardInterrupt:
                    pass
                finally:
                    self._stopped = True
            self._harvest()
            self._report(self._objective)
        first.load(self._best)
        return first.state

    def _construct(self) -> None:
        worker, jobs = self._workers[0], self._model.jobs
        routes = routes_of(self._encoding, self._options.initial)
        packed = pack(self._encoding, routes)
        worker.load(packed)
        missing = np.flatnonzero(~np.isin(jobs["first"], packed))
        steps = self._model.steps[jobs["first"][missing]]
        # Jobs on board first, then the urgent, the early and the long.
        keys = -steps["chain"] - jobs["stop_work"][missing], steps["ready"], jobs["deadline"][missing]
        missing = missing[np.lexsort((*keys, jobs["holder"][missing] == NONE))].astype(np.uint32)
        breadth = len(routes) if len(missing) <= 50 or self._encoding.has_dead_ends else 6
        for done in range(0, len(missing), 32):
            if done and (self._options.elapsed() > self._end + GRACE_SECONDS or self._asked_to_stop()):
                self._queue_up(missing[done:])
                break
            worker.add(missing[done : done + 32], breadth)

    def _queue_up(self, missing: Table) -> None:
        """Put each job at the end of the shortest route that can take it, or at the front if it is on board."""
        model, worker = self._model, self._workers[0]
        routes, spans = unpack(self._encoding, worker.state), worker.state.routes["span"][: len(model.robots)].copy()
        work = np.bincount(model.steps["job"], model.steps["duration"] + 1)
        for j, (first, count, holder) in zip(missing, model.jobs[["first", "count", "holder"]][missing].tolist(), strict=True):
            r = int(np.where(model.able[j], spans, math.inf).argmin())
            at = len(routes[r]) if holder == NONE else 0
            routes[r][at:at] = range(first, first + count)
            spans[r] += work[j]
        worker.load(pack(self._encoding, routes))

    def _untangle(self) -> None:
        """Look for an order that one-way lanes allow. No limit of the caller's applies, as there is no plan yet."""
        worker = self._workers[0]
        worker.cool(Aim.MAKESPAN, self._scale(), 5000, lambda: worker.objective.makespan < self._model.no_way)
        self._harvest()

    def _rounds(self) -> None:
        jobs = len(self._model.jobs)
        size, fruitless, rate = float(Q["first"] * jobs + 50), 0.0, 0.0
        while not self._spent() and fruitless < self._patience:
            began, before = self._options.elapsed(), self._objective
            # A round that would leave too little for a longer one takes it all.
            ahead = min(size * Q["growth"], self._longest_round)
            last = size + ahead > min(self._iterations_left, rate * (self._end - began) if rate else math.inf)
            done = self._round(self._iterations_left if last else size)
            if self._meets_bounds(self._objective):
                return
            rate = done / max(self._options.elapsed() - began, 1e-6)
            fruitless = 0 if _better(self._objective, before) else fruitless + done
            size = ahead

    def _round(self, iterations: float) -> int:
        done = 0
        if self._objective.lateness > self.bounds.lateness + EPSILON:
            done += self._cool(Aim.LATENESS, iterations, 0.5)
        if not self._meets_bounds(self._objective):
            done += self._cool(Aim.MAKESPAN, iterations - done, 1 - Q["polish"])
        if self._meets_bounds(self._objective):
            iterations = done + min(self._iterations_left, 200 * len(self._model.jobs) + 200)
        return done + self._cool(Aim.COMPLETIONS, iterations - done, 1)

    def _cool(self, aim: Aim, iterations: float, share: float) -> int:
        """Give every worker `share` of the iterations, or of the time left if that runs out first."""
        began = self._options.elapsed()
        seconds, iterations = share * (self._end - began), share * iterations
        if self._spent() or iterations < 1:
            return 0
        self._bound_met = False
        self._workers[0].load(self._best)
        scale = self._scale()

        def work(worker: Worker) -> int:
            def clock() -> float:
                found = worker.objective
                if worker is self._workers[0]:
                    self._asked_to_stop()
                    self._report(found)
                met = aim is not Aim.COMPLETIONS and self._meets_bounds(found, aim)
                # Where one worker ends another's search, the run no longer repeats.
                self._bound_met |= met and self._options.iterations is None
                return 1 if met or self._bound_met or self._stopped else (self._options.elapsed() - began) / seconds

            worker.load(self._best)
            return worker.cool(aim, scale, iterations // 1 if iterations < math.inf else iterations, clock)

        others = [self._pool.submit(work, worker) for worker in self._workers[1:]]
        done = work(self._workers[0])
        for other in others:
            while not other.done() and not self._asked_to_stop():
                wait([other], 0.002)
            done = max(done, other.result())
        self._iterations_left -= done
        self._harvest()
        return done

    def _scale(self) -> float:
        """What a typical move gains or loses: about a leg of the drive, or part of a step where legs are short."""
        model, visits = self._model, self._workers[0].state.visits
        steps = model.steps[: len(self._encoding.keys)]
        legs = model.travel[visits["origin"], visits["target"]][: len(steps)][steps["resource"] == BASE]
        legs = legs[legs < model.no_way]
        return float(max(legs.sum() / max(1, len(legs)) + 0.1 * steps["duration"].mean(), 1e-6))

    def _harvest(self) -> None:
        for worker in self._workers:
            if worker.state.routes["length"].any() and _better(worker.objective, self._objective):
                self._best, self._objective = worker.state.best.copy(), worker.objective

    def _meets_bounds(self, found: Objective, aim: Aim = Aim.MAKESPAN) -> bool:
        punctual = found.lateness <= self.bounds.lateness + EPSILON
        return punctual and (aim is Aim.LATENESS or found.makespan <= self.bounds.makespan + EPSILON)

    def _asked_to_stop(self) -> bool:
        self._stopped = self._stopped or (self._options.stop is not None and bool(self._options.stop()))
        return self._stopped

    def _spent(self) -> bool:
        return self._iterations_left < 1 or self._options.elapsed() >= self._end or self._asked_to_stop()

    def _report(self, found: Objective) -> None:
        if self._options.progress and (self._reported is None or _better(found, self._reported)):
            self._reported, bound = found, min(self.bounds.makespan, found.makespan)
            lateness = found.lateness + self._encoding.settled_lateness
            self._options.progress(Progress(self._options.elapsed(), found.makespan, bound, lateness))


def _better(one: Objective, other: Objective) -> bool:
    return next((a < b for a, b in zip(one, other, strict=True) if abs(a - b) > EPSILON), False)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
