"""Scenarios with stations: a hotel's floor, a shop with vehicles, and small mixtures of every rule."""

import itertools
import random
from collections.abc import Sequence
from typing import Any

from mws_core import Scenario

_Doc = dict[str, Any]
_SPACING = 8
"""Metres between the rooms of a floor."""
_STATION_MACHINES = (("grill", "oven"), ("coffee", "microwave"), ("printer",), ("grill", "oven", "microwave"), ())


def _grid(columns: int, rows: int, generator: random.Random) -> _Doc:
    """Corridors along each row, which are joined at their ends and here and there between."""
    locations = {f"p{x}_{y}": {"x": x * _SPACING, "y": y * _SPACING} for x in range(columns) for y in range(rows)}
    lanes = [{"from": f"p{x}_{y}", "to": f"p{x + 1}_{y}"} for x in range(columns - 1) for y in range(rows)]
    for x, y in itertools.product(range(columns), range(rows - 1)):
        if x in (0, columns - 1) or generator.random() < 0.4:
            lanes.append({"from": f"p{x}_{y}", "to": f"p{x}_{y + 1}"})
    return {"locations": locations, "lanes": lanes}


def hotel_floor(seed: int, jobs: int = 200, robots: int = 10, stations: int = 5, every_rule: bool = False) -> Scenario:
    """A batch of meals, drinks, prints and parcels on a floor of 48 rooms.

    Every second robot carries a machine, which some station has too. With `every_rule`, meals and coffee go stale,
    coffee uses cups, and the robots have batteries.
    """
    generator = random.Random(seed)
    site = _grid(8, 6, generator)
    places = list(site["locations"])
    fixed = [
        {"name": f"station{n}", "location": place, "machines": machines, "transfer": 10}
        for n, (place, machines) in enumerate(
            zip(generator.sample(places, stations), itertools.cycle(_STATION_MACHINES))
        )
    ]
    carried = itertools.cycle((["coffee"], [], ["microwave"], []))
    fleet: list[_Doc] = [
        {"name": f"robot{n}", "start": generator.choice(places), "machines": next(carried), "capacity": 4}
        for n in range(robots)
    ]
    machines = {machine for workstation in (*fixed, *fleet) for machine in workstation["machines"]}
    orders: list[_Doc] = []
    while len(orders) < jobs:
        order = _hotel_order(generator, places, every_rule)
        if all(step["machine"] in machines for step in order.get("process", ())):
            orders.append({"id": f"job{len(orders)}", **order})
    if every_rule:
        for place in generator.sample(places, 3):
            site["locations"][place] |= {"charger": 400, "refills": {"cups": 30}}
        battery = {"capacity": 60, "idle": 10, "driving": 60}
        for robot in fleet:
            robot["battery"] = battery | {"machines": dict.fromkeys(robot["machines"], 600)}
            robot["stock"] = {"cups": 6}
    return Scenario.model_validate({"site": site, "robots": fleet, "stations": fixed, "jobs": orders})


def _hotel_order(generator: random.Random, places: Sequence[str], every_rule: bool) -> _Doc:
    def process(machine: str, least: int, most: int, is_hot: bool = False) -> _Doc:
        step = {"machine": machine, "duration": generator.randint(least, most)}
        return step | {"fresh_for": 400} if is_hot and every_rule else step

    fetch = [{"location": generator.choice(places), "duration": 10}]
    cups = {"uses": {"cups": 1}} if every_rule else {}
    orders: list[_Doc] = [
        {"process": [process("grill", 40, 120, is_hot=True)]},
        {"process": [process("coffee", 30, 60, is_hot=True) | cups]},
        {"process": [process("printer", 10, 50)]},
        {"fetch": fetch, "process": [process("microwave", 40, 120, is_hot=True)]},
        {"process": [process("oven", 30, 90), process("microwave", 30, 60, is_hot=True)]},
        {"fetch": fetch},
    ]
    return generator.choice(orders) | {"deliver": [{"location": generator.choice(places), "duration": 10}]}


def shop_scenario(
    routes: Sequence[Sequence[tuple[str, float]]],
    machines: Sequence[str],
    travel: Sequence[Sequence[float]],
    robots: int,
) -> Scenario:
    """A job shop whose jobs are carried from a store to machine after machine, by vehicles that take one at a time.

    Args:
        routes: For each job, each step's machine and its seconds.
        machines: The machine of each station. Several may have the same.
        travel: The seconds between places. Place 0 is the store, and place n has the nth station.
        robots: How many vehicles there are. They start at the store.
    """
    site = {"locations": {f"p{n}": {"x": n, "y": 0} for n in range(len(travel))}, "travel_times": travel}
    stations = [{"name": f"s{n}", "location": f"p{n}", "machines": [name]} for n, name in enumerate(machines, 1)]
    fleet = [{"name": f"v{n}", "start": "p0", "capacity": 1} for n in range(robots)]
    jobs = [
        {
            "id": f"j{n}",
            "fetch": [{"location": "p0", "duration": 0}],
            "process": [{"machine": machine, "duration": seconds} for machine, seconds in route],
        }
        for n, route in enumerate(routes)
    ]
    return Scenario.model_validate({"site": site, "robots": fleet, "stations": stations, "jobs": jobs})


def shop(seed: int, jobs: int = 6, kinds: int = 4, copies: int = 2, robots: int = 2) -> Scenario:
    """A random `shop_scenario` on a one-way loop with short cuts, with so many `copies` of each of `kinds` machines."""
    generator = random.Random(seed)
    size = kinds * copies + 1
    travel = [[0 if a == b else 2 * generator.randint(2, 8) for b in range(size)] for a in range(size)]
    loop = generator.sample(range(size), size)
    for a, b in itertools.pairwise([*loop, loop[0]]):
        travel[a][b] = 2 * generator.randint(1, 3)
    for via, a, b in itertools.product(range(size), repeat=3):
        travel[a][b] = min(travel[a][b], travel[a][via] + travel[via][b])
    names = [f"m{n}" for n in range(kinds)]
    routes = [
        [(name, generator.randint(8, 40)) for name in generator.sample(names, generator.randint(2, min(4, kinds)))]
        for _ in range(jobs)
    ]
    return shop_scenario(routes, [name for name in names for _ in range(copies)], travel, robots)


def mixed_with_stations(seed: int, most_jobs: int = 8) -> Scenario:
    """A small scenario in which each rule, and each shape of job, turns up now and then. A job may be impossible."""
    generator = random.Random(seed)
    site = _grid(3, 2, generator)
    places = list(site["locations"])
    machines = ["grill", "oven", "coffee"]

    def sometimes(share: float, **keys: Any) -> _Doc:
        return keys if generator.random() < share else {}

    generator.choice(site["lanes"])["tags"] = ["narrow"]
    site["locations"][generator.choice(places)] |= {"charger": 300}
    site["locations"][generator.choice(places)] |= {"refills": {"cups": generator.choice((0, 20))}}
    owned = [generator.sample(machines, generator.randint(0, 2)) for _ in range(generator.randint(1, 3))]
    owned[0] += [machine for machine in machines if not any(machine in own for own in owned)]
    stations = [
        {"name": f"s{n}", "location": generator.choice(places), "machines": own, "transfer": generator.choice((0, 5))}
        for n, own in enumerate(owned)
    ]
    fleet = []
    for n in range(generator.randint(1, 3)):
        own = generator.sample(machines, generator.randint(0, 2))
        battery = {"capacity": 8, "charge": generator.uniform(0.5, 1), "idle": 5, "driving": 60}
        robot = {"name": f"r{n}", "start": generator.choice(places), "machines": own, "stock": {"cups": 2}}
        robot |= sometimes(0.7, capacity=generator.randint(1, 3)) | sometimes(0.3, slots=dict.fromkeys(own[:1], 1))
        robot |= sometimes(0.3, battery=battery | {"machines": dict.fromkeys(own, 200)})
        robot |= sometimes(0.2, end=generator.choice(places)) | sometimes(0.2, speed=0.3)
        fleet.append(robot | sometimes(0.2, avoids=["narrow"]))

    def stop(item: str) -> _Doc:
        step = {"item": item, "location": generator.choice(places), "duration": generator.choice((0, 5, 10))}
        return step | sometimes(0.1, not_before=generator.randint(0, 300)) | sometimes(0.1, uses={"cups": 1})

    def process(item: str) -> _Doc:
        step = {"item": item, "machine": generator.choice(machines), "duration": generator.choice((0, 20, 45, 80))}
        return step | sometimes(0.3, fresh_for=generator.choice((100, 200))) | sometimes(0.3, uses={"cups": 1})

    jobs = []
    for n in range(generator.randint(1, most_jobs)):
        job: _Doc = {
            "id": f"j{n}",
            "fetch": [stop(f"f{i}") | sometimes(0.1, fresh_for=300) for i in range(generator.choice((0, 0, 1, 1, 2)))],
            "process": [process(f"m{i}") for i in range(generator.choice((0, 1, 1, 2, 3)))],
        }
        least = 0 if job["fetch"] or job["process"] else 1
        job["deliver"] = [stop(f"d{i}") for i in range(generator.choice((least, 1, 1, 1, 2)))]
        if len(job["process"]) > 1 and generator.random() < 0.4:
            job["process"][1]["needs"] = []
        job |= sometimes(0.2, release=generator.randint(0, 200)) | sometimes(0.2, deadline=generator.randint(50, 500))
        jobs.append(job)
    return Scenario.model_validate({"site": site, "robots": fleet, "stations": stations, "jobs": jobs})
