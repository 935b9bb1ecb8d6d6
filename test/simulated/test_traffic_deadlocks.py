"""The kinds of deadlock that users of Open-RMF have reported, each staged on a site of its own."""

import itertools

import pytest
from traffic_bench import Bench, site_of


def one_after_the_other(a, b):
    return a[1] <= b[0] or b[1] <= a[0]


def test_two_robots_swap_places():
    """rmf_ros2#503. Each stands where the other must go, and one lay-by is the only room to pass."""
    places = {"west": (0, 0), "middle": (5, 0), "east": (10, 0), "bay": (5, 1.5)}
    site = site_of(places, ["west middle", "middle east", "middle bay"])
    fleet = Bench(site, a=("west", "east"), b=("east", "west"))
    fleet.ends_well()
    assert any(point.y == 1.5 for host in fleet.robots.values() for point in host.track)


def test_a_mutex_group_stays_held_through_a_replan():
    """rmf_ros2#448. The group's two lanes are far apart, so only the group keeps the second robot out."""
    places = {"a0": (0, 0), "a1": (2, 0), "a2": (22, 0), "a3": (24, 0), "side": (22, -2)}
    places |= {"b0": (0, 9), "b1": (2, 9), "b2": (22, 9), "b3": (24, 9)}
    group = {"mutex": "hall"}
    lanes = ["a0 a1", ("a1 a2", group), "a2 a3", "a2 side", "b0 b1", ("b1 b2", group), "b2 b3"]
    fleet = Bench(site_of(places, lanes), a="a0", b="b0")
    first = fleet.order("a", "a3")
    fleet.until(lambda: fleet.at("a").x > 5)
    fleet.order("b", "b3")
    fleet.world.run(3)
    fleet.queue.call(lambda queue: queue.claims.cancel(first))
    fleet.order("a", "side")
    both_inside = []
    fleet.world.run(200, lambda: both_inside.append(all(2.01 < fleet.at(name).x < 21.99 for name in "ab")))
    assert not any(both_inside)
    fleet.ends_well()


def test_a_lift_and_a_mutex_group_are_taken_in_one_order():
    """rmf_ros2 pull request 369. One robot needs the group and then the lift, the other the lift and then the group."""

    def upstairs(x, y, **keys):
        return {"x": x, "y": y, "level": "2", **keys}

    places = {"dock": (0, 0), "hall": (2, 0), "shop": (2, 2), "lobby": {"x": 8, "y": 0, "mutex": "narrows"}}
    places |= {"cabin": {"x": 10, "y": 0, "lift": "main"}, "cabin_2": upstairs(10, 0, lift="main")}
    places |= {"lobby_2": upstairs(8, 0), "dock_2": upstairs(8, 2), "ward": upstairs(6, 0)}
    lanes = ["dock hall", "hall shop", ("hall lobby", {"mutex": "narrows"}), "lobby cabin"]
    lanes += [("cabin cabin_2", {"lift": "main", "time": 20}), "cabin_2 lobby_2", "lobby_2 dock_2", "lobby_2 ward"]
    fleet = Bench(site_of(places, lanes), up="dock", down="dock_2")
    fleet.order("up", "ward")
    fleet.order("down", "shop")
    fleet.ends_well()
    for host in fleet.robots.values():
        in_cabin = [(p, q) for p, q in itertools.pairwise(host.track) if p.x == q.x == 10]
        stays = [(p, q) for p, q in in_cabin if q.time - p.time > 3 * fleet.latency]  # longer than asking takes
        assert {p.level == q.level for p, q in stays} == {False}, "it waited in the lift"


@pytest.mark.parametrize("junction", [True, False], ids=["a junction", "lanes that only cross"])
def test_four_robots_reach_a_crossing_together(junction):
    """rmf#356."""
    arms = {"n": (0, 1), "e": (1, 0), "s": (0, -1), "w": (-1, 0)}
    places = {"centre": (0, 0)} if junction else {}
    lanes = [f"{arm} centre" for arm in arms] if junction else ["n s", "e w"]
    for arm, (x, y) in arms.items():
        places |= {arm: (5 * x, 5 * y), f"{arm}_dock": (7 * x, 7 * y), f"{arm}_room": (5 * x + 2 * y, 5 * y + 2 * x)}
        lanes += [f"{arm} {arm}_dock", f"{arm} {arm}_room"]
    fleet = Bench(site_of(places, lanes), **{arm: f"{arm}_dock" for arm in arms})
    for arm, opposite in zip("nesw", "swne", strict=True):
        fleet.order(arm, f"{opposite}_room")
    fleet.ends_well()


def test_two_robots_come_for_one_pick_up():
    """rmf_traffic#108. The second must not wait in the only way out."""
    places = {"left": (-4, 0), "fork": (0, 0), "right": (4, 0), "store": (0, 8)}
    fleet = Bench(site_of(places, ["left fork", "fork right", "fork store"]), a="left", b="right")
    fleet.order("a", "store", "left", stay=20)
    fleet.order("b", "store", "right", stay=20)
    fleet.ends_well()
    assert one_after_the_other(*(fleet.times_inside(name, lambda point: point.y > 0) for name in "ab"))


def test_a_full_ring_does_not_rotate():
    """Three robots on a ring of three points could all move on at once in a timetable, but none could be first."""
    places = {"p": (0, 0), "q": (1.5, 0), "r": (0.75, 1.3), "p1": (-1, -1), "q1": (2.5, -1), "r1": (0.75, 3)}
    ring = [(ends, {"one_way": True, "time": 0}) for ends in ("p q", "q r", "r p")]
    fleet = Bench(site_of(places, [*ring, "p p1", "q q1", "r r1"]), a=("p", "q1"), b=("q", "r1"), c=("r", "p1"))
    fleet.until(lambda: [fleet.at(name).place for name in "abc"] == ["q1", "r1", "p1"])
