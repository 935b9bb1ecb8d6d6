"""The queue notes that an order is a booking, however soon its work must begin."""

import pytest

from mws_core import Order, Scenario
from mws_core.protocol import Submission
from mws_sim import SimulatedFleet


@pytest.mark.parametrize("seconds", [60, 3600])
def test_a_booking_is_known_as_one_even_if_it_is_released_at_once(seconds):
    scenario = Scenario(
        site={"locations": {"a": {"x": 0, "y": 0}, "b": {"x": 10, "y": 0}}, "lanes": [{"from": "a", "to": "b"}]},
        robots=[{"name": "cart", "start": "a"}],
        products={"parcel": {"deliver": [{"duration": 5}]}},
        traffic={},
    )
    fleet = SimulatedFleet(scenario)
    fleet.world.run(5)
    order = Order(product="parcel", deliver_to="b", deliver_in=seconds)
    [job_id] = fleet.queue.call(lambda service: service.submit([Submission(order)]))
    assert (fleet.job(job_id).job.release == 0) == (seconds == 60)
    assert fleet.job(job_id).deadline_from == "booking"
