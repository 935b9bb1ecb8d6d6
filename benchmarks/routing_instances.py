"""The public instances, read as planning problems. Tours are closed, and stops take no time."""

import math
from collections.abc import Callable
from pathlib import Path

from mws_core import Deliver, Fetch, Job, Location, Problem, Process, Robot, Site


def read_tours(path: Path, robots: int) -> Problem:
    """A min-max multiple travelling salesman instance: a header, then `id x y`, the depot first."""
    rows = _rows(path)
    jobs = [Job(id=row[0], deliver=(Deliver(location=row[0], duration=0),)) for row in rows[1:]]
    return _problem(rows, robots, jobs, lambda distance: distance)


def read_pickups(path: Path, robots: int) -> Problem:
    """A pickup and delivery instance: a count, the depot, then `id x y type partner`, where type 0 is a pickup.

    A partner is the number of a row, from 1. The ids are not used, as some files give the depot's to a stop too.
    """
    rows = [[str(number), *fields[1:]] for number, fields in enumerate(_rows(path), 1)]
    jobs = [
        Job(id=name, fetch=(Fetch(location=name, duration=0),), deliver=(Deliver(location=partner, duration=0),))
        for name, _, _, kind, partner in rows[1:]
        if kind == "0"
    ]
    return _problem(rows, robots, jobs, lambda distance: int(distance + 0.5))


def read_job_shop(path: Path) -> Problem:
    """Comments, `jobs machines`, then a row of `machine duration` pairs for each job: one robot with every machine."""
    size, *rows = (line.split() for line in path.read_text().splitlines() if line.strip() and line[0] != "#")
    jobs = tuple(
        Job(
            id=f"job{j}",
            process=tuple(Process(machine=f"m{row[k]}", duration=int(row[k + 1])) for k in range(0, len(row), 2)),
            deliver=(Deliver(location="shop", duration=0),),
        )
        for j, row in enumerate(rows)
    )
    robot = Robot(name="r0", start="shop", machines=tuple(f"m{m}" for m in range(int(size[1]))))
    return Problem(Site(locations={"shop": Location(x=0, y=0)}), (robot,), jobs)


def _rows(path: Path) -> list[list[str]]:
    return [fields for line in path.read_text().splitlines()[1:] if len(fields := line.split()) >= 3]


def _problem(rows: list[list[str]], robots: int, jobs: list[Job], time: Callable[[float], float]) -> Problem:
    points = {row[0]: (float(row[1]), float(row[2])) for row in rows}
    if len(points) < len(rows):
        raise ValueError("two rows of the instance have the same id")
    site = Site(
        locations={name: Location(x=x, y=y) for name, (x, y) in points.items()},
        travel_times=tuple(tuple(time(math.dist(a, b)) for b in points.values()) for a in points.values()),
    )
    depot = rows[0][0]
    return Problem(site, tuple(Robot(name=f"r{i}", start=depot, end=depot) for i in range(robots)), tuple(jobs))
