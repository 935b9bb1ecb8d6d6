"""Random worlds. Each takes a generator and the folder of data, and gives a scenario and what is to be ordered.

That is jobs, which come at any time of the storm, or arrivals, which have their own times.
"""

from histories import sites
from histories.jobs import dish, intricate_job, meal, parcel
from mws_core import Job, Order, Scenario
from mws_sim.demand import Arrival

TRAFFIC = {"clearance": 0.6}
SMALL_OVEN = {"type": "microwave", "pins": "mock", "relay": 17, "door_closed": 27, "max_time": 5}
BATTERY = {"capacity": 10, "reserve": 0.1, "idle": 1, "driving": 30, "machines": {"oven": 600}}
CHARGER_WATTS = 500
STREAM = 480
"""The seconds for which the orders of `every_rule` come."""


def any_scenario(_scenario):
    return True


def has_traffic(scenario):
    return scenario.traffic is not None


def has_no_traffic(scenario):
    return scenario.traffic is None


def has_batteries(scenario):
    return any(robot.battery for robot in scenario.robots)


def has_stock(scenario):
    return any(robot.stock for robot in scenario.robots)


def has_stations(scenario):
    return bool(scenario.stations)


def has_products(scenario):
    return bool(scenario.products)


def has_refuges(scenario):
    return any(at.refuge for at in scenario.site.locations.values())


def open_floor(rng, _data):
    """Unlike robots that may pass through each other, on a site with one-way lanes and perhaps an annex."""
    has_annex = rng.random() < 0.2
    robots = [_unlike_robot(rng, f"r{n}", sites.MAIN, can_do_all=n == 0) for n in range(rng.randint(2, 3))]
    if has_annex:
        robots[-1] = _unlike_robot(rng, "annexed", sites.ANNEX, can_do_all=True)

    def job(job_id):
        return intricate_job(rng, job_id, sites.ANNEX if has_annex and rng.random() < 0.4 else sites.MAIN)

    listed = [job(f"start{n}") for n in range(rng.randint(0, 3))]
    scenario = Scenario(site=sites.ring(rng, has_annex), robots=robots, jobs=listed)
    return scenario, [job(f"job{n}") for n in range(rng.randint(3, 6))]


def narrow_site(rng, _data):
    """Up to ten robots under traffic control, on a site that is hard to share."""
    count = _fleet_size(rng)
    return _parcel_service(rng, rng.choice(sites.NARROW)(rng, count), count)


def unlike_robots(rng, _data):
    """Slow and wide robots among others, on a ring of which one lane is narrow, as are any short cuts."""
    count = rng.choice([2, 3, 4])
    site = sites.loop(rng, count)
    narrow = [{"s0", "s1"}, *({lane.source, lane.target} for lane in site.lanes if sites.is_short_cut(site, lane))]
    tag = {"tags": ("narrow",)}
    lanes = [lane.model_copy(update=tag) if {lane.source, lane.target} in narrow else lane for lane in site.lanes]
    scenario, jobs = _parcel_service(rng, site.model_copy(update={"lanes": tuple(lanes)}), count)
    kinds = [{}, {"speed": 0.5}, {"avoids": ("narrow",)}, {"speed": 0.7, "avoids": ("narrow",)}]
    robots = tuple(robot.model_copy(update=rng.choice(kinds)) for robot in scenario.robots)
    traffic = rng.choice([scenario.traffic, scenario.traffic, None])
    return scenario.model_copy(update={"robots": robots, "traffic": traffic}), jobs


def building(rng, data):
    """As `narrow_site`, in one of Open-RMF's buildings."""
    site = sites.building(data, rng.choice(list(sites.BUILDINGS)))
    return _parcel_service(rng, site, _fleet_size(rng))


def narrow_site_with_chargers(rng, _data):
    """Robots with batteries and slots. One or two chargers are shared, and a robot may have one where it parks."""
    count = rng.choice([2, 2, 3])
    site = rng.choice(sites.NARROW)(rng, count + 2)
    ends = rng.sample(sites.dead_ends(site), count + 2)
    parkings = ends[:count]
    chargers = ends[count : count + rng.randint(1, 2)] + parkings[: rng.randint(0, 1)]
    robots = _parked_robots(parkings)
    for robot in robots:
        robot["slots"] = {"oven": rng.choice([1, 1, 2])}
        robot["battery"] = BATTERY | {"charge": rng.choice([0.2, 0.4, 1])}
    scenario = Scenario(site=sites.with_chargers(site, chargers, CHARGER_WATTS), robots=robots, traffic=TRAFFIC)
    return scenario, _orders(rng, scenario, meal)


def with_an_alarm(rng, _data):
    """As `narrow_site`, or on two floors, with fewer refuges than robots. Some fleets have no traffic control."""
    count = _fleet_size(rng)
    site = rng.choice([*sites.NARROW, sites.two_floors, sites.two_floors, sites.two_floors])(rng, count)
    refuges = rng.sample(sites.dead_ends(site), rng.randint(1, count - 1))
    scenario, orders = _parcel_service(rng, sites.with_refuges(site, refuges), count)
    return (scenario.model_copy(update={"traffic": None}) if rng.random() < 0.2 else scenario), orders


def every_rule(rng, _data):
    """Traffic, lifts, batteries, slots and freshness, with a stream of product deadlines, bookings and baskets.

    The robots park on the ground floor, where the kitchen is, and share fewer chargers than there are robots.
    """
    count = rng.choice([2, 3, 3, 4])
    site = sites.two_floors(rng, count)
    ends = sites.dead_ends(site)
    ground = [place for place in ends if site.locations[place].level == "ground"]
    rng.shuffle(ground)
    parkings = ground[:count]
    kitchen = ground[count]
    chargers = ground[count + 1 :][: rng.randint(1, min(2, count - 1))]
    rooms = [place for place in ends if place not in (*parkings, kitchen, *chargers)]
    robots = _parked_robots(parkings)
    for robot in robots:
        robot["capacity"] = rng.choice([2, 3])
        robot["slots"] = {"oven": rng.choice([1, 2])}
        robot["battery"] = BATTERY | {"charge": rng.choice([0.3, 0.5, 1])}
    site = sites.with_chargers(site, chargers, CHARGER_WATTS)
    scenario = Scenario(site=site, robots=robots, products=_menu(rng, kitchen), traffic=TRAFFIC)
    return scenario, list(_stream(rng, rooms, mean_gap=rng.choice([45, 70]) / count))


def with_stock(world):
    """A `world` in which each process on board takes a cup, and one or two places refill those."""

    def stocked(rng, data):
        scenario, orders = world(rng, data)
        written = scenario.model_dump(by_alias=True, exclude_none=True)
        parkings = {robot.parking for robot in scenario.robots}
        ends = [place for place in sites.dead_ends(scenario.site) if place not in parkings]
        free = ends if scenario.traffic else sites.MAIN
        for place in rng.sample(free, rng.randint(1, 2)):
            written["site"]["locations"][place]["refills"] = {"cups": rng.choice([10, 15])}
        for robot in written["robots"]:
            robot["stock"] = {"cups": rng.choice([1, 2, 3])}
        written["products"] = {name: _with_cups(product) for name, product in written["products"].items()}
        orders = [Job(**_with_cups(order.model_dump())) if isinstance(order, Job) else order for order in orders]
        return Scenario.model_validate(written), orders

    return stocked


def _with_cups(job):
    return job | {"process": [step | {"uses": {"cups": 1}} for step in job["process"]]}


def with_stations(rng, _data):
    """Unlike robots, two stations and perhaps a shelf: on the ring, or on a narrow site under traffic control."""
    count = rng.choice([1, 2, 2, 3])
    if rng.random() < 0.5:
        site = sites.ring(rng, has_annex=False)
        robots = [_unlike_robot(rng, f"r{n}", sites.MAIN, can_do_all=False) for n in range(count)]
        places = list(sites.MAIN)
        traffic = None
    else:
        site = rng.choice(sites.NARROW)(rng, count + 2)
        ends = rng.sample(sites.dead_ends(site), count + 4)
        robots = _parked_robots(ends[:count])
        for robot in robots:
            robot |= {"capacity": rng.choice([1, 2, 3]), "machines": rng.choice([[], ["oven"]])}
        places = ends[count:]
        traffic = TRAFFIC
    machines = [["grill", "oven"], rng.choice([["press"], ["press", "grill"]]), []][: rng.choice([2, 2, 3])]
    stations = [
        {"name": f"s{n}", "location": place, "machines": own, "transfer": rng.choice([0, 2, 5])}
        for n, (place, own) in enumerate(zip(rng.sample(places, len(machines)), machines, strict=True))
    ]
    scenario = Scenario(site=site, robots=robots, stations=stations, traffic=traffic)
    return scenario, [dish(rng, f"job{n}", places) for n in range(rng.randint(3, 6))]


def every_rule_with_stations(rng, data):
    """As `every_rule`, but the kitchen is a station: it grills each meal, and has an oven beside those on board."""
    scenario, orders = every_rule(rng, data)
    meal = scenario.products["meal"]
    galley = {"name": "galley", "location": meal.fetch[0].location, "machines": ["grill", "oven"], "transfer": 3}
    grill = {"machine": "grill", "duration": rng.randint(8, 20), "fresh_for": 180}
    grilled = {"deadline": meal.deadline, "process": [grill], "deliver": [{"duration": 3}]}
    products = {**scenario.products, "meal": grilled}
    return Scenario(
        site=scenario.site, robots=scenario.robots, stations=[galley], products=products, traffic=TRAFFIC
    ), orders


def _menu(rng, kitchen):
    fetch = [{"location": kitchen, "duration": 3}]
    heat = [{"machine": "oven", "duration": rng.randint(5, 12), "fresh_for": rng.choice([20, 40])}]
    deliver = [{"duration": 3}]
    return {
        "meal": {"deadline": rng.choice([None, 120]), "fetch": fetch, "process": heat, "deliver": deliver},
        "tea": {"process": heat, "deliver": deliver},
        "linen": {"deadline": rng.choice([None, 90]), "fetch": fetch, "deliver": deliver},
    }


def _stream(rng, rooms, mean_gap):
    time = 1
    for n in range(round(STREAM / mean_gap)):
        product = rng.choice(["meal", "tea", "linen"])
        booking = {"deliver_in": rng.uniform(80, 180)} if rng.random() < 0.2 else {}
        quantity = rng.choice([1, 2]) if product == "linen" else 1
        order = Order(id=f"{product}{n}", product=product, deliver_to=rng.choice(rooms), quantity=quantity, **booking)
        yield Arrival(time, order, rng.choice(["ann", "bob", "cy"]))
        time += rng.uniform(0, 2 * mean_gap)


def _unlike_robot(rng, name, side, can_do_all):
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


def _fleet_size(rng):
    return rng.choice([2, 2, 2, 3, 3, 3, 3, 4, 4, 5, rng.randint(6, 10)])


def _parcel_service(rng, site, count):
    """Each robot parks in a dead end of its own, and at least two dead ends stay free."""
    ends = sites.dead_ends(site)
    robots = _parked_robots(rng.sample(ends, min(count, len(ends) - 2)))
    for robot in robots:
        robot["capacity"] = rng.choice([1, 1, 2])
    scenario = Scenario(site=site, robots=robots, traffic=TRAFFIC)
    return scenario, _orders(rng, scenario, parcel)


def _parked_robots(parkings):
    return [{"name": f"r{n}", "start": at, "parking": at, "machines": ["oven"]} for n, at in enumerate(parkings)]


def _orders(rng, scenario, make_job):
    """About one for each robot. They go to a few places or to many, but to no parking."""
    parkings = {robot.parking for robot in scenario.robots}
    side = scenario.site.side(scenario.robots[0].parking)
    free = [place for place in scenario.site.places if place in side and place not in parkings]
    places = rng.sample(free, min(len(free), rng.choice([2, 4, 20])))
    return [make_job(rng, f"job{n}", places) for n in range(len(scenario.robots) + rng.randint(0, 1))]
