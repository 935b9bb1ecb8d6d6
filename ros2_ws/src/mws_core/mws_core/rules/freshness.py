"""Whether a job could keep every `fresh_for`, were it a robot's only one.

An order of the steps gives a graph of least time lags, and each `fresh_for` adds an arc backward. The order can be kept
unless these form a cycle of positive length. This is the consistency test of a simple temporal network (Dechter, Meiri
and Pearl, "Temporal constraint networks", 1991).

Orders are built step by step, the job's own first, and one is dropped as soon as it closes such a cycle. So the graph
at hand never has one, and its longest paths are well defined.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mws_core.errors import Fault
from mws_core.model.jobs import Deliver, Job, Process, StepKey
from mws_core.model.site import Site

MOST_TRIES = 2000
"""A job whose orders are not settled by then is left to the solver."""
_ROUNDING = 1e-6


class _Lag(NamedTuple):
    """`later` starts at least `seconds` after `earlier` does."""

    earlier: StepKey
    later: StepKey
    seconds: float


class _Stale(NamedTuple):
    """At best, the item of step `maker` is `excess` seconds too old when step `user` starts."""

    excess: float
    maker: StepKey
    user: StepKey


def fresh_order(job: Job, site: Site) -> tuple[StepKey, ...] | Fault:
    """An order of the steps of `job` that keeps it fresh on `site`, or else why there is none, with the figures.

    Where the search cannot tell, as after `MOST_TRIES`, this is the job's own order, which may not be fresh.
    """
    if not job.perishable or _can_wait_for_its_one_delivery(job):
        return tuple(job.prerequisites)
    search = _OrderSearch(job, site)
    if order := search.run():
        return order
    if search.tries > MOST_TRIES or search.nearest is None:
        return tuple(job.prerequisites)
    excess, maker, user = search.nearest
    limit = job.fresh_for(maker)
    item = f'"{job.steps[maker].item}"' if job.steps[maker].item else f"the item of {maker[0]} {maker[1]}"
    wait = f"at best it is {limit + excess:.6g} s old when {user[0]} {user[1]} starts"
    return Fault((*maker, "fresh_for"), f"cannot be kept fresh: {item} keeps for {limit:g} s, but {wait}")


def is_fresh_in_order(job: Job, site: Site) -> bool:
    """Whether `job` keeps fresh on `site` in the very order of its `prerequisites`. It tries no other."""
    if not job.perishable:
        return True
    search = _OrderSearch(job, site)
    order: tuple[StepKey, ...] = ()
    lags: tuple[_Lag, ...] | None = ()
    for key in job.prerequisites:
        if lags is None:
            break
        lags = search.with_step(order, lags, key)
        order += (key,)
    return lags is not None


def _can_wait_for_its_one_delivery(job: Job) -> bool:
    """The usual case: a plain chain of processes, each of which can end just as the next step starts."""
    if len(job.deliver) > 1 or any(step.fresh_for is not None for step in job.fetch):
        return False
    steps: tuple[Process | Deliver, ...] = (*job.process, *job.deliver)
    return all(step.needs is None for step in steps)


class _OrderSearch:
    """A depth-first search of the topological orders, which drops one as soon as an item is stale."""

    def __init__(self, job: Job, site: Site) -> None:
        self._job = job
        self._site = site
        self.tries = 0
        self.nearest: _Stale | None = None

    def run(self, order: tuple[StepKey, ...] = (), lags: tuple[_Lag, ...] = ()) -> tuple[StepKey, ...] | None:
        """Complete `order`, whose steps have these `lags`; None if no fresh completion is found."""
        if len(order) == len(self._job.steps):
            return order
        for key, needed in self._job.prerequisites.items():
            if key in order or not all(earlier in order for earlier in needed):
                continue
            self.tries += 1 + len(order) // 10
            if self.tries > MOST_TRIES:
                return None
            longer = self.with_step(order, lags, key)
            if longer is not None and (found := self.run((*order, key), longer)):
                return found
        return None

    def with_step(self, order: tuple[StepKey, ...], lags: tuple[_Lag, ...], key: StepKey) -> tuple[_Lag, ...] | None:
        """The lags once `key` follows `order`; None if that cannot be driven or kept fresh."""
        job = self._job
        forward = tuple(self._lags_into(order, key))
        if any(math.isinf(lag.seconds) for lag in forward):
            return None
        lags += forward
        for maker in job.prerequisites[key]:
            longest = job.steps[maker].duration + job.fresh_for(maker)
            if math.isinf(longest):
                continue
            excess = _longest_path(lags, maker, key) - longest
            if excess > _ROUNDING:
                if self.nearest is None or excess < self.nearest.excess:
                    self.nearest = _Stale(excess, maker, key)
                return None
            lags += (_Lag(key, maker, -longest),)
        return lags

    def _lags_into(self, order: tuple[StepKey, ...], key: StepKey) -> Iterator[_Lag]:
        """The lags into step `key`: from each prerequisite, and from the step before it on its machine or base."""
        steps = self._job.steps
        for needed in self._job.prerequisites[key]:
            yield _Lag(needed, key, steps[needed].duration)
        step = steps[key]
        for earlier in reversed(order):
            other = steps[earlier]
            if isinstance(step, Process) and isinstance(other, Process) and step.machine == other.machine:
                yield _Lag(earlier, key, other.duration)
                return
            if not isinstance(step, Process) and not isinstance(other, Process):
                yield _Lag(earlier, key, other.duration + self._site.travel(other.location, step.location))
                return


def _longest_path(lags: tuple[_Lag, ...], source: StepKey, target: StepKey) -> float:
    """The seconds of the longest path, by Bellman and Ford's method. No cycle may have a positive length."""
    lengths = {source: 0.0}
    for _ in lags:
        settled = True
        for earlier, later, seconds in lags:
            if earlier in lengths and lengths[earlier] + seconds > lengths.get(later, -math.inf) + _ROUNDING:
                lengths[later] = lengths[earlier] + seconds
                settled = False
        if settled:
            break
    return lengths[target]
