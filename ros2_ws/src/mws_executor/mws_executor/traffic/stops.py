"""The next places at which a robot will stand, and about how long."""

from collections.abc import Sequence

from mws_core import Process, Site
from mws_core.protocol.ways import WayStop
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload

MOST_STOPS = 3
"""With fewer, others avoid a way home that is never driven; with more, visits that the next plan changes."""


def next_stops(
    agenda: Sequence[Entry], workload: Workload, steps: StepExecutor, site: Site, place: str, now: float
) -> list[WayStop]:
    """For a robot at `place`: any hand-over under way, and the stops of its `agenda` up to the first not yet due."""
    free = {resource: run.report.remaining for resource, run in steps.running.items()}
    ends = {(run.held.job.id, run.key): run.report.remaining for run in steps.running.values()}
    stops = []
    if run := steps.running.get(HANDOVER):
        # One that has overrun is taken to need as long again.
        overdue = now - run.since - run.held.job.steps[run.key].duration
        stops.append(WayStop(place, 0, max(run.report.remaining, overdue)))
    for entry in agenda:
        job = workload.job(entry[0])
        step = job.steps[entry[1]]
        due_in = workload.due(entry) - now
        ready = max(0, due_in, *(ends.get((job.id, needed), 0) for needed in job.prerequisites[entry[1]]))
        if isinstance(step, Process):
            ends[entry] = free[step.machine] = max(ready, free.get(step.machine, 0)) + step.duration
            continue
        stays = bool(stops) and stops[-1].place == step.location
        if stops and (due_in > 0 or (len(stops) == MOST_STOPS and not stays)):
            break
        if stays:
            last = stops.pop()
            stops.append(WayStop(last.place, max(last.ready_in, ready - last.duration), last.duration + step.duration))
        else:
            stops.append(WayStop(step.location, ready, step.duration))
        arrival = free.get(HANDOVER, 0) + min(site.travel(place, step.location), 1e9)
        ends[entry] = free[HANDOVER] = max(arrival, ready) + step.duration
        place = step.location
    return stops
