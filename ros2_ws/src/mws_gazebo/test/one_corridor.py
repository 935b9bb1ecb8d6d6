"""Two rooms joined by a corridor that is too narrow to pass in, with traffic control."""

import itertools

CLEARANCE = 1.0
_OUTLINE = [(-5.5, -3), (-2, -3), (-2, -0.6), (2, -0.6), (2, -3), (5.5, -3)]
_PLACES = {"west": (-3.2, 0), "west_desk": (-4.6, 0), "dock_1": (-3.2, 2), "dock_3": (-3.2, -2)}
_PLACES |= {"east": (3.2, 0), "east_desk": (4.6, 0), "dock_2": (3.2, 2)}


def scenario(robots):
    """Each robot has a product of its own, named like it."""
    corners = [*_OUTLINE, *((x, -y) for x, y in reversed(_OUTLINE)), _OUTLINE[0]]
    lanes = [
        ("west", "east"),
        *(("west" if x < 0 else "east", name) for name, (x, _) in _PLACES.items() if "_" in name),
    ]
    names = [f"robot_{n + 1}" for n in range(robots)]
    base = {"startup_timeout": 600, "stall_timeout": 300}
    return {
        "traffic": {"clearance": CLEARANCE},
        "site": {
            "locations": {name: {"x": x, "y": y} for name, (x, y) in _PLACES.items()},
            "lanes": [{"from": a, "to": b} for a, b in lanes],
            "walls": [{"from": list(a), "to": list(b)} for a, b in itertools.pairwise(corners)],
        },
        "robots": [
            {"name": name, "start": f"dock_{n + 1}", "machines": [name], "base": base} for n, name in enumerate(names)
        ],
        "products": {
            name: {"process": [{"machine": name, "duration": 1}], "deliver": [{"duration": 2}]} for name in names
        },
    }


def deliver_from_both_ends(fleet, robots):
    """Each robot is sent to the far room, and must get home again."""
    numbers = range(1, robots + 1)
    fleet.deliver(*(fleet.order(f"robot_{n}", "east_desk" if n % 2 else "west_desk") for n in numbers))
    for n in numbers:
        fleet.wait_until_parked(f"robot_{n}", f"dock_{n}")
