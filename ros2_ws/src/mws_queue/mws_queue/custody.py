"""Where a job is, as it passes between robots and stations.

Invariant: a job is queued, or one journal holds its claim, or it lies unclaimed at one station. It never goes straight
from one holder to the next. The giver journals that it has put the job down, and reports so until the queue has stored
it. That one write adds the giver's steps to `earlier`, ends its claim and raises the attempt. Only then can the next
workstation claim the job, and only under the new attempt.

    queued -claim-> on a robot -drop-> lies -claim-> on a machine -done-> lies -claim-> collected -> delivered

So a transfer needs only one side, the robot, and is a step in its journal like any other.

- Nothing is made twice. A step is either in `earlier`, which each later claimant is told and never repeats, or in the
  journal of the one holder. A late or repeated message names an old attempt, and counts for nothing.
  Only an item that goes stale while nobody holds it is made again, and that raises the attempt too.
- Nothing is lost. A kill before the write leaves the job with its giver, which reports again. One after it leaves the
  job at the station. A transfer that is cut short waits for a person, who can see where the item is.
- A dead station holds up only the jobs that it has claimed. Robots drop and collect the others without it.
- A job whose collector never comes is unclaimed, so the next plan gives it to any robot, and a cancel ends it at once.

It cannot deadlock, as nobody waits for a job while keeping another from being passed on for long:

1. A drop needs nobody's consent and no space. Nor does a station's putting a finished job down.
2. Within one plan, all waits follow the order of the plan's times, so they form no cycle.
3. Workstations that follow different plans can form one: each of two robots waits to collect what the other has yet to
   drop. But a waiting robot has claimed nothing, so the next plan is free to change its order, and is repeated until
   it is followed. With no planner, each gives its wait up after a while and goes on with what it holds, which leads to
   the drop that the other needs.
4. Under traffic control a waiting robot also takes up the station's place. So the planner keeps it away for as long as
   its job depends on another robot's drop.
"""

from dataclasses import replace

from mws_core.protocol import JobReport, JobStatus, StepEnd, StepId
from mws_core.rules.leftovers import items_left
from mws_core.rules.remakes import MOST_REPEATS, steps_to_remake


def passed_on(status: JobStatus, report: JobReport, now: float) -> JobStatus:
    """`status` once its holder has put the job down, as its `report` says. `now` is the fleet clock.

    Only this last report says which steps count, since a holder may have thrown a stale item away.
    """
    ends = {step.key: step for step in status.earlier}
    for step in report.ended:
        if step.key in status.job.steps:
            ends.setdefault(step.key, replace(step, time=min(step.time or now, now)))
    done = tuple(sorted(StepId(*key) for key in ends))
    status = replace(status, steps_done=done, earlier=tuple(ends.values()), journal="", attempt=status.attempt + 1)
    if ends and report.station:
        status = replace(status, robot=report.station, station=report.station, reason="")
    else:
        status = _queued(status)
    if len(status.earlier) == len(status.job.steps):
        return replace(status, state="delivered", cancelling=False)
    return cancelled_where_it_is(status) if status.cancelling else status


def cancelled_where_it_is(status: JobStatus) -> JobStatus:
    """The `status` of a job that nobody holds, once it is cancelled.

    Its `reason` names what lies at a station, which may be the stale item of an earlier making.
    """
    done = [step.key for step in status.earlier]
    items = items_left(status.job, done, done, done)
    reason = f"remove from {status.station}: {', '.join(items)}" if items else status.reason
    return replace(status, state="cancelled", cancelling=False, reason=reason)


def stale_item(status: JobStatus, now: float) -> StepEnd | None:
    """A step whose item has outlasted its `fresh_for` by the fleet time `now`, while its job lies unclaimed."""
    job = status.job
    done = {step.key for step in status.earlier}
    wanted = {maker for user, makers in job.prerequisites.items() if user not in done for maker in makers}
    stale = (step for step in status.earlier if step.key in wanted and now - step.time > job.fresh_for(step.key))
    return next(stale, None)


def to_be_remade(status: JobStatus, stale: StepEnd) -> JobStatus | None:
    """`status` back in the queue, to replace the item of the `stale` step; None if more than that would be lost.

    Its `reason` names what is to be thrown away. Each making takes two attempts at least, which bounds the repeats.
    """
    done = {step.key for step in status.earlier}
    if status.attempt > 2 * MOST_REPEATS or steps_to_remake(status.job, [stale.key], done) != done:
        return None
    reason = f"remove from {status.station}: stale {status.job.steps[stale.key].item or 'item'}"
    return replace(_queued(status), attempt=status.attempt + 1, handovers=(), reason=reason)


def _queued(status: JobStatus) -> JobStatus:
    return replace(status, state="queued", robot="", station="", steps_done=(), earlier=())
