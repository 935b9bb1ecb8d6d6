"""The fleets and the orders of the experiment's days."""

import random

from mws_core import Deliver, Fetch, Job, Lane, Location, Order, Process, Robot, Scenario, Site
from mws_sim.demand import Arrival, poisson_times
from mws_sim.generators.floors import FLOORS, MACHINE, floor, rooms

ROBOTS = 3
CAPACITY = 4
HANDOVER = (10, 30)
"""The least and the most seconds of a fetch or a delivery."""
PROCESS = (60, 180)
"""The least and the most seconds of a process."""
_NEAR_ORDER = 120
"""The seconds that a delivery takes in `far_order_day`, and those between two near orders."""


def day_fleet(seed: int, robots: int = ROBOTS) -> Scenario:
    """So many like `robots`, which all start in one room of the floor that `seed` picks."""
    site = floor(seed % FLOORS)
    start = rooms(site)[0]
    fleet = (Robot(name=f"robot{i}", start=start, machines=(MACHINE,), capacity=CAPACITY) for i in range(robots))
    return Scenario(site=site, robots=tuple(fleet))


def random_day(scenario: Scenario, per_hour: float, hours: float, seed: int, overlaps: bool = True) -> list[Arrival]:
    """Poisson arrivals of jobs that fetch in one random room, process, and deliver to another. Ids sort by time.

    Args:
        scenario: A `day_fleet`.
        per_hour: The mean number of orders an hour.
        hours: For how long orders come.
        seed: The same seed and rate give the same orders.
        overlaps: False gives the same orders for robots that produce only while `standing_still`.
    """
    rng = random.Random(f"day {per_hour} {seed}")
    places = rooms(scenario.site)
    arrivals = []
    for number, time in enumerate(poisson_times(rng, per_hour, hours)):
        job = Job(
            id=f"order{number:06}",
            fetch=(Fetch(location=rng.choice(places), duration=rng.randint(*HANDOVER)),),
            process=(Process(machine=MACHINE, duration=rng.randint(*PROCESS)),),
            deliver=(Deliver(location=rng.choice(places), duration=rng.randint(*HANDOVER)),),
        )
        arrivals.append(Arrival(time, Order(job=job if overlaps else standing_still(job))))
    return arrivals


def standing_still(job: Job) -> Job:
    """`job` for a robot that may not produce while it moves: it stays where it fetched until the product is made."""
    [fetch] = job.fetch
    [process] = job.process
    stay = Fetch(location=fetch.location, duration=fetch.duration + process.duration)
    return Job(id=job.id, fetch=(stay,), deliver=job.deliver)


def far_order_day(hours: float) -> tuple[Scenario, list[Arrival]]:
    """Near orders that keep a robot just busy for `hours`, and early on one, "far", to a place 5 minutes away."""
    places = {"near": Location(x=0, y=0), "far": Location(x=150, y=0)}
    site = Site(locations=places, lanes=(Lane(source="near", target="far"),))

    def order(time: float, name: str, place: str) -> Arrival:
        return Arrival(time, Order(job=Job(id=name, deliver=(Deliver(location=place, duration=_NEAR_ORDER),))))

    times = [0, *range(0, int(hours * 3600), _NEAR_ORDER)]  # two at first, so that one always waits
    near = [order(time, f"near{i:06}", "near") for i, time in enumerate(times)]
    arrivals = sorted([*near, order(10, "far", "far")], key=lambda arrival: arrival.time)
    return Scenario(site=site, robots=(Robot(name="robot", start="near"),)), arrivals
