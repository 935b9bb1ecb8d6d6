"""Seeded office-like and hotel-like floors, and problems on them."""

import itertools
import math
import random
from functools import lru_cache

from mws_core import Deliver, Fetch, Job, Lane, Location, Problem, Process, Robot, Site

FLOORS = 6
"""How many different floors the experiments use."""
MACHINE = "machine"
SPEED = 0.5
"""Metres a second."""
DOOR_SPACING = 6
"""Metres along a corridor."""
ROOM_DEPTH = 3
"""Metres from the corridor to the place in a room."""
LANE_NOISE = 1.5
"""The standard deviation of a lane's time, in seconds."""

Point = tuple[int, int]
Corridor = tuple[Point, Point]
"""The two ends of a straight corridor, counted in doors."""


@lru_cache(maxsize=32)
def floor(number: int) -> Site:
    """The floor with this `number`: even ones are offices and odd ones hotels.

    A lane takes its length over `SPEED` plus Gaussian noise, in whole seconds.
    """
    rng = random.Random(f"floor {number}")
    corridors = _hotel(rng) if number % 2 else _office(rng)
    locations: dict[str, Location] = {}
    ways: list[tuple[str, str]] = []
    for corridor in corridors:
        halls = {f"hall_{x}_{y}": (x * DOOR_SPACING, y * DOOR_SPACING) for x, y in _doors(corridor)}
        locations |= {name: Location(x=x, y=y, waypoint=True) for name, (x, y) in halls.items()}
        ways += itertools.pairwise(halls)
    numbers = itertools.count()
    east_west = [(a, b) for a, b in corridors if a[1] == b[1]]
    for x, y in itertools.chain.from_iterable(map(_doors, east_west)):
        for direction in (-1, 1):
            if f"hall_{x}_{y + direction}" not in locations:
                room = f"room{next(numbers)}"
                locations[room] = Location(x=x * DOOR_SPACING, y=y * DOOR_SPACING + direction * ROOM_DEPTH)
                ways.append((f"hall_{x}_{y}", room))
    lanes = tuple(_lane(a, b, locations, rng) for a, b in ways)
    return Site(speed=SPEED, locations=locations, lanes=lanes)


def rooms(site: Site) -> list[str]:
    """The places where jobs fetch and deliver."""
    return [name for name, location in site.locations.items() if not location.waypoint]


def problem_with_nodes(nodes: int, seed: int) -> Problem:
    """A problem of the paper's experiments: one robot, and jobs with `nodes` steps in all, of 1 to 100 s each.

    The `seed` picks the floor and the jobs. Raises ValueError for fewer than 3 nodes.
    """
    if nodes < 3:
        raise ValueError(f"a job has at least 3 nodes, not {nodes}")
    rng = random.Random(f"nodes {nodes} {seed}")
    site = floor(seed % FLOORS)
    jobs: list[Job] = []
    while nodes:
        size = rng.choice([size for size in (3, 4, 5) if size == nodes or nodes - size >= 3])
        jobs.append(random_job(f"job{len(jobs)}", site, rng, fetches=size - 2))
        nodes -= size
    return Problem(site, _fleet(1, site, rng), tuple(jobs))


def fleet_problem(robots: int, jobs: int, seed: int, process: tuple[int, int] = (1, 100)) -> Problem:
    """A problem with like robots, and jobs of the paper's shape.

    Args:
        robots: How many robots.
        jobs: How many jobs.
        seed: Picks the floor and the jobs.
        process: The least and the most seconds of a job's process.
    """
    rng = random.Random(f"fleet {robots} {jobs} {seed}")
    site = floor(seed % FLOORS)
    work = tuple(random_job(f"job{i}", site, rng, rng.randint(1, 3), process) for i in range(jobs))
    return Problem(site, _fleet(robots, site, rng), work)


def random_job(job_id: str, site: Site, rng: random.Random, fetches: int, process: tuple[int, int] = (1, 100)) -> Job:
    """A job of the paper's shape: some fetches, one process and one delivery, in random rooms.

    Args:
        job_id: Its id.
        site: Gives the rooms.
        rng: Draws the rooms and the durations.
        fetches: How many fetches it has. Each takes 1 to 100 s, as the delivery does.
        process: The least and the most seconds of its process.
    """
    places = rooms(site)
    return Job(
        id=job_id,
        fetch=tuple(Fetch(location=rng.choice(places), duration=rng.randint(1, 100)) for _ in range(fetches)),
        process=(Process(machine=MACHINE, duration=rng.randint(*process)),),
        deliver=(Deliver(location=rng.choice(places), duration=rng.randint(1, 100)),),
    )


def _office(rng: random.Random) -> list[Corridor]:
    """Parallel corridors joined at both ends, so that there are loops."""
    length = rng.randint(4, 7)
    rows = rng.randint(2, 3)
    joins = [((x, 0), (x, 2 * rows - 2)) for x in (0, length)]
    return [((0, 2 * row), (length, 2 * row)) for row in range(rows)] + joins


def _hotel(rng: random.Random) -> list[Corridor]:
    """Long dead-end wings to the left and right of one spine."""
    rows = rng.randint(1, 2)
    wings = [((-rng.randint(3, 7), 3 * row), (rng.randint(3, 7), 3 * row)) for row in range(rows)]
    return [*wings, ((0, 0), (0, 3))]


def _doors(corridor: Corridor) -> list[Point]:
    (x0, y0), (x1, y1) = corridor
    return list(itertools.product(range(x0, x1 + 1), range(y0, y1 + 1)))


def _lane(a: str, b: str, locations: dict[str, Location], rng: random.Random) -> Lane:
    length = math.dist((locations[a].x, locations[a].y), (locations[b].x, locations[b].y))
    return Lane.model_validate({"from": a, "to": b, "time": max(1, round(rng.gauss(length / SPEED, LANE_NOISE)))})


def _fleet(size: int, site: Site, rng: random.Random) -> tuple[Robot, ...]:
    return tuple(Robot(name=f"robot{i}", start=rng.choice(rooms(site)), machines=(MACHINE,)) for i in range(size))
