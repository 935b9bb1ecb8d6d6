import itertools
import math
import random

import pytest

from mws_core import InputError, Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_traffic.graph.roadmap import Roadmap


def roadmap_of(locations, lanes, clearance=0.6):
    places = {name: at if isinstance(at, dict) else {"x": at[0], "y": at[1]} for name, at in locations.items()}
    ways = [{"from": a, "to": b, **dict(*keys)} for a, b, *keys in lanes]
    return Roadmap(Cells(Site(locations=places, lanes=ways), TrafficSettings(clearance=clearance)))


def hop(roadmap, *points):
    return roadmap.hop_of.get(tuple(roadmap.index[point] for point in points))


def test_hops_conflict_exactly_where_they_come_within_the_clearance():
    rng = random.Random(0)
    spots = {f"p{n}": (rng.uniform(0, 6), rng.uniform(0, 6)) for n in range(8)}
    roadmap = roadmap_of(spots, [rng.sample(sorted(spots), 2) for _ in range(7)])
    at = [complex(location.x, location.y) for location in roadmap.cells.site.locations.values()]
    samples = [[at[path[0]] + (at[path[-1]] - at[path[0]]) * n / 20 for n in range(21)] for path in roadmap.paths]
    verdicts = set()
    for a, b in itertools.combinations(range(len(samples)), 2):
        gap = min(abs(p - q) for p in samples[a] for q in samples[b])
        if not 0.6 <= gap <= 0.7:  # samples overstate a gap a little
            assert (b in roadmap.conflicts(a)) == (a in roadmap.conflicts(b)) == (gap < 0.6)
            verdicts.add(gap < 0.6)
    assert verdicts == {True, False}


def test_cuts_keep_a_lanes_time_and_direction():
    cells = roadmap_of({"a": (0, 0), "b": (10, 0)}, [("b", "a", {"one_way": True, "time": 7})]).cells
    route = cells.site.route("b", "a")
    assert len(route) == 6
    assert cells.site.travel("b", "a") == pytest.approx(7)
    assert cells.site.travel("a", "b") == math.inf
    assert cells.place_ahead(route[1]) == ("a", pytest.approx(5.6))


def test_levels_are_apart_but_for_their_lift():
    cabin = {"x": 2, "y": 0, "lift": "main"}
    places = {"hall": (0, 0), "cabin": cabin, "cabin_2": cabin | {"level": "2"}, "ward": {"x": 0, "y": 0, "level": "2"}}
    roadmap = roadmap_of(places, [("hall", "cabin"), ("cabin", "cabin_2", {"lift": True}), ("cabin_2", "ward")])
    assert hop(roadmap, "ward") not in roadmap.conflicts(hop(roadmap, "hall"))
    assert hop(roadmap, "cabin_2") in roadmap.conflicts(hop(roadmap, "cabin"))
    assert hop(roadmap, "hall", "cabin", "cabin_2", "ward")


def test_a_passage_gets_a_hop_round_a_closed_lane():
    through = {"passthrough": True, "waypoint": True}
    places = {"a": (0, 0), "near": {"x": 1, "y": 0, **through}, "far": {"x": 1, "y": 2, **through}, "b": (2, 0)}
    roadmap = roadmap_of(places, [("a", "near"), ("near", "b"), ("a", "far"), ("far", "b")])
    direct = hop(roadmap, "a", "near", "b")
    usable = roadmap.open_hops({(roadmap.index["near"], roadmap.index["b"])})
    assert not usable[direct]
    assert usable[hop(roadmap, "a", "far", "b")]


def test_a_site_of_travel_times_is_refused():
    site = Site(locations={"a": {"x": 0, "y": 0}}, travel_times=[[0]])
    with pytest.raises(InputError, match="give the site `lanes`"):
        Cells(site, TrafficSettings())
