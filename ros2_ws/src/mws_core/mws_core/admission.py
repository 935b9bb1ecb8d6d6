"""Whether a fleet can do a job at all."""

import itertools
from collections.abc import Sequence

from mws_core.errors import InputError, suggestion
from mws_core.jobs import Job, Process
from mws_core.robots import Robot
from mws_core.site import Site


def check_job(job: Job, site: Site, robots: Sequence[Robot]) -> None:
    """Raise InputError, naming the cause, unless some robot could do `job` from its start."""
    carried = {machine for robot in robots for machine in robot.machines}
    for (kind, i), step in job.steps.items():
        if isinstance(step, Process):
            if step.machine not in carried:
                cause = f'needs the machine "{step.machine}", which no robot has{suggestion(step.machine, carried)}'
                raise InputError(f"job {job.id} {cause}", f"{kind}.{i}.machine")
        elif step.location not in site.locations:
            verb = "fetches from" if kind == "fetch" else "delivers to"
            cause = f'{verb} the unknown place "{step.location}"{suggestion(step.location, site.locations)}'
            raise InputError(f"job {job.id} {cause}", f"{kind}.{i}.location")
    able = [robot for robot in robots if job.machines <= set(robot.machines)]
    if not able:
        raise InputError(f"job {job.id} needs {' and '.join(sorted(job.machines))} on one robot; none has them all")
    if all(_missing_way(job, site, robot) for robot in able):
        raise InputError(f"job {job.id} is unreachable for {able[0].name}: {_missing_way(job, site, able[0])}")


def _missing_way(job: Job, site: Site, robot: Robot) -> str:
    places = sorted(job.locations)
    ways = [(robot.start, place) for place in places] + [(place, robot.end) for place in places if robot.end]
    for a, b in ways:
        if b not in site.times_from(a):
            return f'no way leads from "{a}" to "{b}"'
    for a, b in itertools.combinations(places, 2):
        if b not in site.times_from(a) and a not in site.times_from(b):
            return f'no way leads between "{a}" and "{b}"'
    return ""
