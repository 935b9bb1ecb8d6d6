"""What the histories have found and the product still does, each staged by itself. An invariant excuses each."""

import pytest
from traffic_bench import Bench, site_of


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="it drives to the end of the stretch that it was granted")
def test_a_robot_keeps_out_of_a_one_way_lane_once_a_closure_makes_it_a_trap():
    places = {"home": (0, -1.5), "a": (0, 0), "b": (2, 0), "c": (2, 4), "desk": (5, 4)}
    ring = [(lane, {"one_way": True}) for lane in ("a b", "b c", "c a")]
    bench = Bench(site_of(places, ["home a", *ring, "c desk"]), waiter="home")
    bench.order("waiter", "desk")
    bench.world.run(60, lambda: bench.at("waiter").place == "a")  # it has set off, with a grant as far as b
    bench.operate(lambda controls: controls.set_lane("c", "a", True))
    bench.world.run(120)
    assert bench.at("waiter").place == "home"
