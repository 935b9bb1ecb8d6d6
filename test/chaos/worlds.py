"""Random sites, robots and jobs."""

from mws_core import Job, Scenario

MAIN = "abcde"
ANNEX = "uvwxyz"
"""The larger side of some sites. One lane leads into it, and none out."""
MAIN_LANES = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("c", "e")]
ANNEX_LANES = [("u", "v"), ("v", "w"), ("w", "x"), ("u", "y"), ("u", "z")]
SMALL_OVEN = {"type": "microwave", "pins": "mock", "relay": 17, "door_closed": 27, "max_time": 5}
TOMORROW = 86_400
"""A release that no history reaches."""


def random_scenario(rng):
    lanes = [_lane(rng, a, b, one_way=b != "e" and rng.random() < 0.4) for a, b in MAIN_LANES]
    robots = [_robot(rng, f"r{n}", MAIN, can_do_all=n == 0) for n in range(rng.randint(2, 3))]
    places = MAIN
    if rng.random() < 0.2:
        places += ANNEX
        lanes += [_lane(rng, "d", "u", one_way=True), *(_lane(rng, a, b) for a, b in ANNEX_LANES)]
        robots[-1] = _robot(rng, "annexed", ANNEX, can_do_all=True)
    site = {"locations": {name: {"x": i, "y": i % 2} for i, name in enumerate(places)}, "lanes": lanes}
    jobs = [random_job(rng, f"start{n}", places) for n in range(rng.randint(0, 3))]
    return Scenario(site=site, robots=robots, jobs=jobs)


def _lane(rng, a, b, one_way=False):
    return {"from": a, "to": b, "time": rng.randint(0, 4), "one_way": one_way}


def _robot(rng, name, side, can_do_all):
    machines = ["oven", "mixer"] if can_do_all else rng.choice([["oven"], ["oven", "mixer"], []])
    limited = machines and not can_do_all and rng.random() < 0.4
    return {
        "name": name,
        "start": rng.choice(side),
        "machines": machines,
        "payloads": {"oven": SMALL_OVEN} if limited else {},
        "capacity": rng.choice([None, 1, 2]),
        "end": rng.choice([None, None, side[0]]),
        "parking": rng.choice([None, rng.choice(side)]),
    }


def random_job(rng, job_id, places):
    side = ANNEX if ANNEX[0] in places and rng.random() < 0.4 else MAIN

    def stop(**more):
        return {"location": rng.choice(side), "duration": rng.randint(0, 3), **more}

    def some_of(items):
        return {"needs": rng.sample(items, rng.randint(0, len(items)))} if rng.random() < 0.3 else {}

    items = [f"part{n}" for n in range(rng.randint(0, 2))]
    fetch = [stop(item=item) for item in items]
    process = []
    for n in range(rng.randint(0, 2)):
        machine = rng.choice(["oven", "oven", "mixer"])
        process.append({"item": f"made{n}", "machine": machine, "duration": rng.randint(0, 9), **some_of(items)})
        items = [*items, f"made{n}"]
    return Job(
        id=job_id,
        fetch=fetch,
        process=process,
        deliver=[stop(**some_of(items)) for _ in range(rng.choice([1, 1, 2]))],
        release=rng.choices([0, 10, 60, TOMORROW], [12, 3, 1, 2])[0],
        deadline=rng.choice([None, None, 30]),
        priority=rng.choice([1, 1, 1, 5]),
    )
