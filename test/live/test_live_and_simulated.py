"""The same orders, to a live fleet and to a simulated one."""

import json
from collections import defaultdict

from mws_cli.testing import LiveFleet
from mws_core import Order, load_scenario
from mws_sim.demand import Arrival
from mws_sim.run import simulate

FETCH = {"location": "pantry", "duration": 5}
DELIVER = [{"duration": 5}]
SCENARIO = {
    "site": {
        "speed": 1,
        "locations": {"pantry": {"x": 0, "y": 0}, "ward": {"x": 20, "y": 0}},
        "lanes": [{"from": "pantry", "to": "ward"}],
    },
    "robots": [{"name": "cart", "start": "pantry", "parking": "pantry"}],
    "products": {
        "linen": {"deadline": 900, "fetch": [FETCH], "deliver": DELIVER},
        "roast": {"fetch": [FETCH | {"not_before": 250}], "deliver": DELIVER},
    },
}
ORDERS = {
    "ann": [Order(id="pair", product="linen", deliver_to="ward", quantity=2)],
    "bob": [
        Order(id="roast", product="roast", deliver_to="ward"),
        Order(id="booked", product="linen", deliver_to="ward", deliver_in=500),
    ],
}


def as_stored(status):
    return status.job, status.state, status.robot, status.product, status.owner, status.basket, status.deadline_from


def visits(actions):
    """The jobs that are handed over at each stop, in the order of the stops."""
    stops = defaultdict(set)
    drives = 0
    for action in sorted(actions, key=lambda action: action.start):
        drives += action.type == "move"
        if action.type == "deliver":
            stops[drives].add(action.job)
    return list(stops.values())


def test_both_store_the_same_jobs_and_deliver_them_in_the_same_visits(ros_env, tmp_path):
    path = tmp_path / "fleet.json"
    path.write_text(json.dumps(SCENARIO))
    with LiveFleet(tmp_path, path, "--time-scale", 40) as live:
        ids = [job_id for owner, orders in ORDERS.items() for job_id in live.client.submit(orders, owner)]
        live.wait_for_state(ids, "delivered")
        live_jobs = [as_stored(live.job(job_id)) for job_id in ids]

        def done():
            return [action for event in live.events for action in event.done]

        live.wait(lambda: sum(map(len, visits(done()))) == len(ids), "the event of the last delivery")

    fleets = []
    arrivals = [Arrival(60, order, owner) for owner, orders in ORDERS.items() for order in orders]
    outcome = simulate(load_scenario(path), arrivals, prepare=fleets.append)

    assert [as_stored(fleets[0].job(job_id)) for job_id in ids] == live_jobs
    assert visits(outcome.plan.actions) == visits(done()) == [{"pair-1", "pair-2"}, {"roast"}, {"booked"}]
