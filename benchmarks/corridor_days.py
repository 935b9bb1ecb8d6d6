"""Generated days on corridors with side rooms, for `waits.py`.

The docks are at one end. Half the orders are meals from one kitchen, the rest coffees and parcels, and a few rooms
order most.
"""

import random
from typing import Any

from mws_core import Order, Scenario
from mws_sim.demand import Arrival, poisson_times

PRODUCTS = {"meal": 2, "coffee": 1, "parcel": 1}
"""With their weights."""


def corridor_floor(
    seed: int, traffic: bool = False, standby: bool = True, speed: float = 0.8, robots: int = 4
) -> Scenario:
    """A corridor of 7 to 10 junctions with a room on each side. Any two may be the kitchen and the mail room."""
    rng = random.Random(f"corridor {seed}")
    pitch = rng.uniform(4, 6)
    junctions = rng.randint(7, 10)
    docks = [f"dock_{n}" for n in range(robots)]
    rooms = ["kitchen", "mail_room", *(f"room_{n}" for n in range(2 * junctions - 2))]
    rng.shuffle(rooms)
    locations: dict[str, dict[str, Any]] = {}
    lanes = []
    for number, name in enumerate([*docks, *rooms]):
        junction, side = divmod(number, 2)
        x = 2 * junction if name in docks else robots - 2 + pitch * (junction + 1 - robots // 2)
        locations[name] = {"x": x, "y": 3 if side else -3}
        lanes.append({"from": f"hall_{junction}", "to": name})
        locations[f"hall_{junction}"] = {"x": x, "y": 0, "waypoint": True}
        if junction and side:
            lanes.append({"from": f"hall_{junction - 1}", "to": f"hall_{junction}"})
    machines = ["microwave", "coffee_maker"]
    return Scenario.model_validate(
        {
            "site": {"speed": speed, "locations": locations, "lanes": lanes},
            "robots": [
                {"name": f"r{n}", "start": dock, "parking": dock, "machines": machines, "capacity": 4}
                for n, dock in enumerate(docks)
            ],
            "products": {
                "meal": {
                    "fetch": [{"location": "kitchen", "duration": 10}],
                    "process": [{"machine": "microwave", "duration": 60}],
                    "deliver": [{"duration": 10}],
                },
                "coffee": {"process": [{"machine": "coffee_maker", "duration": 35}], "deliver": [{"duration": 8}]},
                "parcel": {"fetch": [{"location": "mail_room", "duration": 10}], "deliver": [{"duration": 10}]},
            },
            "traffic": {"clearance": 0.6} if traffic else None,
            "dispatch": {"standby": standby},
        }
    )


def day_of_orders(scenario: Scenario, per_hour: float, hours: float, seed: int) -> list[Arrival]:
    """Poisson orders on a `corridor_floor`. The rooms' shares follow Zipf's law, and ids sort by time."""
    rng = random.Random(f"orders {per_hour} {seed}")
    rooms = [name for name in scenario.site.places if name.startswith("room")]
    rng.shuffle(rooms)
    shares = [1 / rank for rank in range(1, len(rooms) + 1)]
    arrivals = []
    for number, time in enumerate(poisson_times(rng, per_hour, hours)):
        [product] = rng.choices(list(PRODUCTS), list(PRODUCTS.values()))
        [room] = rng.choices(rooms, shares)
        arrivals.append(Arrival(time, Order(id=f"order{number:05}", product=product, deliver_to=room)))
    return arrivals
