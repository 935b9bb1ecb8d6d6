"""The fleet and the orders of a simulated day."""

import random
from typing import NamedTuple

from mws_core import Deliver, Fetch, Job, Lane, Location, Process, Robot, Scenario, Site
from mws_sim.generators.floors import FLOORS, MACHINE, floor, rooms

ROBOTS = 3
CAPACITY = 4
HANDOVER = (10, 30)
PROCESS = (60, 180)


class Arrival(NamedTuple):
    time: float
    job: Job


def day_fleet(seed: int, robots: int = ROBOTS) -> Scenario:
    site = floor(seed % FLOORS)
    start = rooms(site)[0]
    fleet = (Robot(name=f"robot{i}", start=start, machines=(MACHINE,), capacity=CAPACITY) for i in range(robots))
    return Scenario(site=site, robots=tuple(fleet))


def arrivals(scenario: Scenario, per_hour: float, hours: float, seed: int) -> list[Arrival]:
    """Poisson arrivals of jobs that fetch in one random room, process, and deliver to another. Ids sort by time."""
    rng, places = random.Random(f"day {per_hour} {seed}"), rooms(scenario.site)
    orders: list[Arrival] = []
    time = rng.expovariate(per_hour / 3600)
    while time < hours * 3600:
        job = Job(
            id=f"order{len(orders):06}",
            fetch=(Fetch(location=rng.choice(places), duration=rng.randint(*HANDOVER)),),
            process=(Process(machine=MACHINE, duration=rng.randint(*PROCESS)),),
            deliver=(Deliver(location=rng.choice(places), duration=rng.randint(*HANDOVER)),),
        )
        orders.append(Arrival(time, job))
        time += rng.expovariate(per_hour / 3600)
    return orders


def standing_still(job: Job) -> Job:
    """`job` for a robot that may not produce while it moves: it stays where it fetched until the product is made."""
    (fetch,), (process,) = job.fetch, job.process
    stay = Fetch(location=fetch.location, duration=fetch.duration + process.duration)
    return Job(id=job.id, fetch=(stay,), deliver=job.deliver)


def far_order(hours: float) -> tuple[Scenario, list[Arrival]]:
    """Near orders that keep a robot just busy for `hours`, and early on one, "far", to a place 5 minutes away."""
    places = {"near": Location(x=0, y=0), "far": Location(x=150, y=0)}
    site = Site(locations=places, lanes=(Lane(source="near", target="far"),))

    def order(time: float, name: str, place: str) -> Arrival:
        return Arrival(time, Job(id=name, deliver=(Deliver(location=place, duration=120),)))

    near = [order(time, f"near{i:06}", "near") for i, time in enumerate([0, *range(0, int(hours * 3600), 120)])]
    orders = sorted([*near, order(10, "far", "far")], key=lambda arrival: arrival.time)
    return Scenario(site=site, robots=(Robot(name="robot", start="near"),)), orders
