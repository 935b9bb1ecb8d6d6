"""What the planner learns of the demand, and expects from it."""

import pytest

from mws_core import Job, Product, Scenario
from mws_core.protocol import JobStatus
from mws_core.runtime.storage import Database
from mws_planner.online.standby.calls import Call, call_of
from mws_planner.online.standby.demand import LEARNT_DEMAND, Demand, Kind
from mws_planner.online.standby.placement import QUIET

HOUR = 3600
DAY = 24 * HOUR
SCENARIO = Scenario(
    site={
        "locations": {"dock": {"x": 0, "y": 0}, "east": {"x": 9, "y": 0}, "west": {"x": -9, "y": 0}},
        "lanes": [{"from": "dock", "to": "east"}, {"from": "dock", "to": "west"}],
        "timezone": "Etc/GMT-2",
    },
    robots=[{"name": "cart", "start": "dock", "machines": ["kettle"]}],
    products={"tea": {"process": [{"machine": "kettle", "duration": 40}], "deliver": [{"duration": 5}]}},
)
MIDNIGHT = DAY - 2 * HOUR
"""In the site's time zone, as a Unix time."""
EAST = Kind("tea", "east")
WEST = Kind("tea", "west")


class Bench:
    def __init__(self):
        self.now = 0.0
        self.database = Database(None, LEARNT_DEMAND)
        self.statuses = []
        self.restart()

    def restart(self):
        self.demand = Demand(self.database, SCENARIO, lambda: self.now, lambda: MIDNIGHT + self.now)

    def order(self, place, **fields):
        job = SCENARIO.products["tea"].order(f"tea{len(self.statuses)}", place)
        self.statuses.append(JobStatus(job, product="tea", place=place, submitted_at=self.now, **fields))
        self.demand.hear(self.statuses[-30:], "fleet", self.now)

    def live_until(self, end, busy_hours):
        while self.now < end:
            self.now += 300
            self.demand.update()
            if place := busy_hours.get(self.now % DAY // HOUR):
                self.order(place)

    def total(self):
        return sum(rate.per_hour for rate in self.demand.table())


def test_it_starts_from_the_products_for_every_place_but_the_docks():
    assert Bench().demand.forecast().shares == {EAST: 0.5, WEST: 0.5}


def test_it_expects_each_hours_orders_before_the_first_has_come_and_none_at_night():
    bench = Bench()
    day = {8: "east", 9: "east", 12: "west"}
    bench.live_until(3 * DAY + 3 * HOUR, day)
    assert bench.demand.forecast().per_hour < QUIET
    for hour, kind in ((8, EAST), (12, WEST)):
        bench.live_until(3 * DAY + hour * HOUR - 300, day)
        forecast = bench.demand.forecast()
        assert forecast.shares[kind] > 0.75
        assert forecast.per_hour == pytest.approx(12, rel=0.15)


def test_a_rush_today_outweighs_the_history():
    bench = Bench()
    bench.live_until(5 * DAY + 9 * HOUR, {9: "east"})
    for _ in range(60):
        bench.now += 10
        bench.order("west")
    assert bench.demand.forecast().shares[WEST] > 0.6


def test_bookings_retries_and_like_items_of_one_request_add_nothing():
    bench = Bench()
    for fields in ({}, {}, {"deadline_from": "booking", "owner": "bo"}, {"retry_of": "tea0", "owner": "cy"}):
        bench.order("east", **fields)
    assert bench.total() == 1


def test_a_restart_keeps_the_counts_and_counts_no_order_twice():
    bench = Bench()
    bench.order("east")
    bench.demand.save()
    bench.restart()
    bench.now += 1
    bench.order("west")
    assert [(rate.place, rate.hour, rate.per_hour) for rate in bench.demand.table()] == [("east", 0, 1), ("west", 0, 1)]


@pytest.mark.parametrize(("place", "left"), [("", 0), ("east", 1)])
def test_a_reset_is_stored(place, left):
    bench = Bench()
    bench.order("east")
    bench.order("west")
    bench.demand.save()
    bench.demand.reset(place)
    bench.restart()
    bench.demand.hear(bench.statuses, "fleet", bench.now)
    assert bench.total() == left


def test_a_job_calls_to_the_stop_that_can_begin_first():
    tea = SCENARIO.products["tea"].order("tea", "east")
    assert call_of(tea, {}) == Call("east", 40, ("kettle",))
    fetched = Job(id="tray", fetch=[{"location": "west", "duration": 5}], process=tea.process, deliver=tea.deliver)
    assert call_of(fetched, {}) == Call("west", 0, ("kettle",))
    assert call_of(tea, {"kettle": "galley"}) == Call("galley", 40, ())


@pytest.mark.parametrize(("hour", "is_expected"), [(5, False), (6.9, True), (10.9, True), (11.1, False)])
def test_a_product_is_expected_only_from_just_before_its_hours_to_their_end(hour, is_expected):
    breakfast = Product(deliver=[{"duration": 5}], hours="07:00-11:00")
    scenario = SCENARIO.model_copy(update={"products": {**SCENARIO.products, "breakfast": breakfast}})
    demand = Demand(Database(None, LEARNT_DEMAND), scenario, lambda: 0, lambda: MIDNIGHT + hour * HOUR)
    assert {kind.product for kind in demand.forecast().shares} == ({"tea", "breakfast"} if is_expected else {"tea"})
