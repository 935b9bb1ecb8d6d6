"""Whether a fleet can do a job at all."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence

from mws_core.errors import Fault, InputError, suggestion
from mws_core.jobs import Job, Kind, Process, StepKey
from mws_core.robots import Robot
from mws_core.site import Site

_VERBS = {"fetch": "fetches from", "deliver": "delivers to"}


def check_job(job: Job, site: Site, robots: Sequence[Robot]) -> None:
    """Raise InputError, naming the cause, unless some robot could do `job` from its start."""
    for fault in job_faults(job, site, robots):
        raise InputError(f"job {job.id} {fault.cause}", fault.field)


def job_faults(job: Job, site: Site, robots: Sequence[Robot]) -> Iterator[Fault]:
    """Every reason why no robot could do `job`. Each cause reads on from the job's name."""
    names = ((key, step.machine if isinstance(step, Process) else step.location) for key, step in job.steps.items())
    carried = {machine for robot in robots for machine in robot.machines}
    known = True
    for fault in unknown_names(names, site.locations, carried, site):
        known = False
        yield fault
    if known:
        yield from beyond_the_fleet(job, site, robots)


def unknown_names(
    names: Iterable[tuple[StepKey, str]],
    locations: Collection[str] | None,
    machines: Collection[str] | None,
    site: Site | None = None,
) -> Iterator[Fault]:
    """The faults among the place or machine that each step names. What is given as None is not checked."""
    for (kind, i), name in names:
        if kind == "process":
            if machines is not None and name not in machines:
                cause = f'needs the machine "{name}", which no robot has{suggestion(name, machines)}'
                yield Fault((kind, i, "machine"), cause)
        elif locations is not None and name not in locations:
            hint = suggestion(name, site.places if site else locations)
            yield Fault((kind, i, "location"), f'{_VERBS[kind]} the unknown place "{name}"{hint}')


def beyond_the_fleet(job: Job, site: Site, robots: Sequence[Robot]) -> Iterator[Fault]:
    """The fault of a job whose names are all known, if no one robot has both its machines and its ways."""
    first: tuple[Robot, tuple[str, str]] | None = None
    for robot in robots:
        if robot.can_make(job):
            way = _missing_way(job, site, robot)
            if way is None:
                return
            first = first or (robot, way)
    if first is None:
        objections = (fault for r in robots if job.machines.issubset(r.machines) for fault in r.objections(job))
        apart = f"needs {' and '.join(sorted(job.machines))} on one robot; none has them all"
        yield next(objections, Fault(("process",), apart))
        return
    robot, way = first
    stops = {step.location: key for key, step in job.steps.items() if not isinstance(step, Process)}
    at_fault = stops.get(way[1]) or stops[way[0]]
    yield Fault((*at_fault, "location"), f"is unreachable for {robot.name}: {no_way(site, *way)}")


def no_way(site: Site, source: str, target: str) -> str:
    """Say that `source` does not reach `target`, and why where that is known."""
    notes = [f"{name}: {site.locations[name].note}" for name in (source, target) if site.locations[name].note]
    if not site.lanes:
        notes = notes or ["the site has no `lanes` or `travel_times`"]
    return f'no way leads from "{source}" to "{target}"' + "".join(f" ({note})" for note in notes)


def _missing_way(job: Job, site: Site, robot: Robot) -> tuple[str, str] | None:
    places = sorted(job.locations)
    if all(site.reaches(robot.start, place) and site.reaches(place, robot.start) for place in places):
        return (places[0], robot.end) if robot.end and not site.reaches(robot.start, robot.end) else None
    # Some place cannot be reached, or a one-way lane leads there for good. Then the order of the stops matters.
    ways = itertools.chain(
        ((robot.start, place) for place in places),
        ((place, robot.end) for place in places if robot.end),
        _forced_ways(job),
        ((a, b) for a, b in itertools.combinations(places, 2) if not site.reaches(b, a)),
    )
    return next((way for way in ways if not site.reaches(*way)), None)


def _forced_ways(job: Job) -> Iterator[tuple[str, str]]:
    """From each fetch to each delivery that depends on it."""
    sources: dict[tuple[Kind, int], set[str]] = {}
    for (kind, i), needed in job.prerequisites.items():
        sources[kind, i] = (
            {job.fetch[i].location} if kind == "fetch" else set().union(*map(sources.__getitem__, needed))
        )
        if kind == "deliver":
            yield from ((source, job.deliver[i].location) for source in sorted(sources[kind, i]))
