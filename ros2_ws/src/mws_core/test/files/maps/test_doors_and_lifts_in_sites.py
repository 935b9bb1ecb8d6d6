import json

import pytest
from core_files import EXAMPLES, refusal, save

from mws_core.files.parsing.source import Source
from mws_core.files.site_file import read_site_file

INLINE = """\
locations:
  hall: {x: 0, y: 0, level: L1}
  lab: {x: 5, y: 0, level: L1}
  below: {x: 0, y: 1, level: L1, lift: main}
  above: {x: 0, y: 1, level: L2, lift: main}
  roof: {x: 0, y: 1, level: L3}
lanes:
  - {from: hall, to: lab, door: lab_door}
  - {from: hall, to: below}
  - {from: below, to: above, lift: true}
  - {from: above, to: roof, lift: hoist, time: 7}
"""


def site_in(path):
    return read_site_file(Source.open(path))


def test_a_door_or_lift_takes_time_only_once_it_is_given_one(tmp_path):
    plain = site_in(save(tmp_path, INLINE))
    assert [plain.lift_of(lane) for lane in plain.lanes] == [None, None, "main", "hoist"]
    assert plain.travel("lab", "roof") == 10 + 2 + 0 + 7
    timed = site_in(save(tmp_path, INLINE + "doors: {lab_door: {time: 4s}}\nlifts: {main: {time: 1min}}"))
    assert timed.travel("lab", "roof") == 14 + 2 + 60 + 7
    assert site_in(save(tmp_path, INLINE + "door_time: 3")).travel("lab", "hall") == 13


@pytest.mark.parametrize(("settings", "meant"), [("doors: {lab_dor: {}}", "lab_door"), ("lifts: {mian: {}}", "main")])
def test_settings_of_an_unknown_door_or_lift_are_refused(tmp_path, settings, meant):
    (message,) = refusal(save(tmp_path, INLINE + settings), site_in)
    assert message.startswith("s.yaml:12:")
    assert message.endswith(f'did you mean "{meant}"?')


def test_a_buildings_lane_has_the_doors_that_it_crosses_in_order(tmp_path):
    marks = {"is_parking_spot": [4, True], "is_holding_point": [4, False], "dock_name": [1, "d"], "mutex": [1, ""]}
    posts = [[x, y, 0, ""] for x in (2, 7, 12) for y in (-1, 1)]
    level = {
        "vertices": [[0, 0, 0, "a", marks], [10, 0, 0, "b", {"is_passthrough_point": [4, True]}], *posts],
        "lanes": [[1, 0, {"bidirectional": [4, True], "mutex": [1, "lock"]}]],
        "doors": [[i, i + 1, {"name": [1, name]}] for i, name in ((2, "inner"), (4, "outer"), (6, "beyond"))],
    }
    site = site_in(save(tmp_path, json.dumps({"coordinate_system": "cartesian_meters", "levels": {"L": level}})))
    (lane,) = site.lanes
    assert (lane.source, lane.doors, lane.mutex, lane.one_way) == ("b", ("outer", "inner"), "lock", False)
    marked = site.locations["a"]
    assert (marked.parking_spot, marked.holding_point, marked.dock, marked.mutex) == (True, False, None, None)
    assert site.locations["b"].passthrough


def test_a_maps_lift_is_named_and_may_have_its_own_time(tmp_path):
    site = site_in(save(tmp_path, f"map: {EXAMPLES}/maps/ward.nav.yaml\nlifts: {{main: {{time: 12}}}}"))
    (ride,) = (lane for lane in site.lanes if lane.lift)
    assert (ride.lift_name, site.lane_time(ride), site.locations[ride.source].lift) == ("main", 12, "main")


def test_the_office_has_the_same_doors_as_the_nav_graph_that_open_rmf_made_of_it(shared):
    building = site_in(shared / "maps/office.building.yaml")
    graph = site_in(shared / "maps/office_nav.yaml")
    assert {"coe_door", "hardware_door"} <= set(graph.door_names) <= set(building.door_names)
    for site in (building, graph):
        route = set(site.route("pantry", "coe"))
        assert [lane.door for lane in site.lanes if lane.door and {lane.source, lane.target} <= route] == ["coe_door"]


@pytest.mark.parametrize(("name", "place"), [("lab.site.json", "lab"), ("depot.lif.json", "charger")])
def test_a_maps_chargers_have_the_power_that_the_scenario_gives(tmp_path, name, place):
    assert site_in(save(tmp_path, f"map: {EXAMPLES}/maps/{name}\ncharger_power: 250")).chargers == {place: 250}


@pytest.mark.parametrize(
    "vertices",
    [
        "[[0, 0, {name: a, is_charger: true}], [1, 0, {name: b, is_charger: false}]]",
        "[[0, 0, 0, a, {is_charger: [4, true]}], [1, 0, 0, b, {is_charger: [4, false]}]]",
    ],
    ids=["nav graph", "building"],
)
def test_is_charger_makes_a_charger(tmp_path, vertices):
    text = f"coordinate_system: cartesian_meters\nlevels: {{L: {{vertices: {vertices}, lanes: [[0, 1, {{}}]]}}}}"
    assert site_in(save(tmp_path, text)).chargers == {"a": 400}
