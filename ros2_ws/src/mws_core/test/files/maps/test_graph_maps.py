import cmath
import json
import math

import pytest
from core_files import EXAMPLES, refusal, save

from mws_core import load_scenario
from mws_core.files.parsing.source import Source
from mws_core.files.site_file import read_site_file

MAPS = EXAMPLES / "maps"


def site_of(folder, map_path, **options):
    return read_site_file(Source.open(save(folder, json.dumps({"map": str(map_path)} | options), "site.json")))


def annex(folder, change, **options):
    building = Source.open(MAPS / "annex.building.yaml").data
    change(building)
    return site_of(folder, save(folder, json.dumps(building, indent=1), "b.json"), **options)


def point(site, name):
    return site.locations[name].x, site.locations[name].y


def test_a_building_keeps_its_scale_one_way_lanes_speed_limits_and_lift():
    site = load_scenario(MAPS / "annex.yaml").site
    assert (site.places, site.levels, len(site.walls)) == (["kitchen", "lobby", "studio"], ["ground", "upper"], 8)
    assert point(site, "kitchen") == pytest.approx((2, -8))
    assert point(site, "studio") == pytest.approx((4, -8))
    assert site.travel("kitchen", "lobby") == pytest.approx((8 + 6) / 0.5)
    assert site.travel("lobby", "kitchen") == pytest.approx(10 / 0.25)
    assert site.leg_times(site.route("kitchen", "studio")) == pytest.approx([16, 16, 45, 28])
    assert [(lane.source, lane.target) for lane in site.lanes if lane.lift] == [("ground.7", "upper.4")]


def test_a_place_of_another_graph_is_refused_with_the_graph_that_has_it(tmp_path):
    text = (MAPS / "annex.yaml").read_text().replace("annex.b", f"{MAPS}/annex.b").replace("studio", "store")
    assert refusal(save(tmp_path, text))[0].endswith("(store: not on the lanes of graph 0, but on those of `graph: 1`)")
    assert load_scenario(save(tmp_path, text.replace("graph: 0", "graph: 1"))).site.places == ["kitchen", "store"]


def test_a_level_drawn_at_an_angle_is_aligned_by_its_fiducials(tmp_path):
    def turn(building):
        for row in building["levels"]["upper"]["vertices"] + building["levels"]["upper"]["fiducials"]:
            turned = complex(row[0], row[1]) * cmath.rect(3, 2) + 50j
            row[:2] = turned.real, turned.imag

    assert point(annex(tmp_path, turn), "studio") == pytest.approx((4, -8))


def test_a_lift_serves_only_the_levels_that_it_opens_on(tmp_path):
    site = annex(tmp_path, lambda building: building["lifts"]["lift"]["level_doors"].pop("upper"))
    assert site.travel("kitchen", "studio") == math.inf


def test_a_name_used_twice_is_told_apart(tmp_path):
    def rename(building):
        building["levels"]["ground"]["vertices"][5][3] = "lobby"
        building["levels"]["upper"]["vertices"][5][3] = "kitchen"

    assert annex(tmp_path, rename).places == ["kitchen@ground", "lobby", "lobby_2", "kitchen@upper"]


def test_options_keep_one_level_and_add_names_places_and_lanes(tmp_path):
    site = site_of(
        tmp_path,
        MAPS / "annex.building.yaml",
        level="ground",
        names={"crossing": "ground.5"},
        locations={"desk": {"x": 10, "y": -9}},
        lanes=[{"from": "crossing", "to": "desk"}],
    )
    assert (site.places, site.levels) == (["kitchen", "crossing", "lobby", "desk"], ["ground"])
    assert site.travel("kitchen", "desk") == pytest.approx(18)


@pytest.mark.parametrize(
    ("system", "a", "b", "offset"),
    [
        ("cartesian_meters", [1, 2], [4, 6], (3, 4)),
        # At 60° north a degree is 55,800 m of longitude, and 111,412 m of latitude.
        ("wgs84", [10, 60], [10.001, 60.001], (55.8, 111.412)),
    ],
)
def test_other_coordinate_systems(tmp_path, system, a, b, offset):
    level = {"vertices": [[*a, 0, "a"], [*b, 0, "b"]], "lanes": [[0, 1]]}
    site = site_of(tmp_path, save(tmp_path, json.dumps({"coordinate_system": system, "levels": {"L": level}})))
    assert [q - p for p, q in zip(point(site, "a"), point(site, "b"), strict=True)] == pytest.approx(offset, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "options", "start", "cause"),
    [
        (lambda b: b["levels"]["ground"].pop("measurements"), {}, "b.json:6:", "its scale is unknown"),
        (lambda b: b["levels"]["upper"]["fiducials"].pop(), {}, "b.json:", "fewer than two `fiducials`"),
        (lambda b: b["levels"]["upper"]["lanes"].append([0, 6]), {}, "b.json:", "upper has 6 vertices"),
        (lambda b: b.update(coordinate_system="web_mercator"), {}, "b.json:3:", 'not "web_mercator"'),
        (dict, {"graph": 5}, "site.json:1:", "no graph 5; it has 0, 1"),
        (dict, {"level": "uper"}, "site.json:1:", 'did you mean "upper"'),
        (dict, {"radius": 1}, "site.json:1:", "radius: does not apply to an Open-RMF building"),
        (dict, {"grap": 1}, "site.json:1:", 'did you mean "graph"'),
        (dict, {"names": {"a": "loby"}}, "site.json:1:", 'did you mean "lobby"'),
        (dict, {"names": {"studio": "lobby"}}, "site.json:1:", "already has a place of this name"),
        (dict, {"locations": {"a": {"x": 0, "y": 0}}}, "site.json:1:", "must be one of ground, upper"),
        (dict, {"lanes": [{"from": "lobby", "to": "a"}]}, "site.json:1:", 'lanes.0.to: names the unknown place "a"'),
    ],
)
def test_a_fault_is_reported_in_the_file_that_has_it(tmp_path, change, options, start, cause):
    (message,) = refusal(tmp_path / "site.json", lambda _: annex(tmp_path, change, **options))
    assert message.startswith(start)
    assert cause in message


def test_a_nav_graph_has_directed_lanes_and_links_levels_by_lift(tmp_path):
    site = site_of(tmp_path, MAPS / "ward.nav.yaml", lift_time=20)
    assert (site.travel("pharmacy", "ward"), site.travel("ward", "pharmacy")) == (20 + 20 + 24, 12 + 20 + 20)
    assert [lane.one_way for lane in site.lanes] == [False, True, True, False]


def test_a_route_graph_has_directed_edges_and_both_kinds_of_speed_limit():
    site = load_scenario(MAPS / "aisles.yaml").site
    assert site.places == ["dock", "packing"]
    assert (site.travel("dock", "packing"), site.travel("packing", "dock")) == (8 + 6 / 0.5, 10 / 0.4)


def test_an_edge_to_a_missing_node_is_refused(tmp_path):
    path = save(tmp_path, (MAPS / "aisles.geojson").read_text().replace('"endid": 3', '"endid": 9'), "g.geojson")
    found = refusal(path, lambda _: site_of(tmp_path, path))
    assert found == ["g.geojson:7: edge 12 names node 9, which the graph does not have"]


def test_the_office_matches_its_published_values(shared, tmp_path):
    site = site_of(tmp_path, shared / "maps/office.building.yaml", speed=1)
    assert point(site, "pantry") == pytest.approx((16.846, -5.404), abs=1e-3)
    assert point(site, "pantry") == pytest.approx(point(site_of(tmp_path, shared / "maps/office_nav.yaml"), "pantry"))
    assert site.travel("pantry", "coe") == pytest.approx(13.442, abs=1e-3)
    assert site.travel("supplies", "hardware_2") == pytest.approx(24.689, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "graph", "levels"), [("hotel", 0, 3), ("hotel", 2, 3), ("clinic", 0, 2), ("clinic", 1, 2)]
)
def test_lifts_join_the_levels_of_real_buildings(shared, tmp_path, name, graph, levels):
    site = site_of(tmp_path, shared / f"maps/{name}.building.yaml", graph=graph)
    assert len({site.locations[place].level for place in site.places}) == levels
    assert site.matrix(site.places).max() < math.inf
    # A cabin stands at one point on every level, which it does only if the levels are aligned.
    assert max(math.dist(point(site, ride.source), point(site, ride.target)) for ride in site.lanes if ride.lift) < 0.1


@pytest.mark.parametrize(("name", "nodes"), [("turtlebot3", 20), ("turtlebot4", 34)])
def test_real_route_graphs_are_connected(shared, tmp_path, name, nodes):
    site = site_of(tmp_path, shared / f"maps/{name}_graph.geojson")
    assert len(site.places) == nodes
    assert site.matrix(site.places).max() < math.inf
