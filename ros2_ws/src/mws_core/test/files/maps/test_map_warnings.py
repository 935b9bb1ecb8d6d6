"""Maps as users have them: legal, but not as their authors think."""

import json
import math

import numpy as np
import pytest
from core_files import EXAMPLES, refusal, save
from map_files import FREE, UNKNOWN, check_site, point, save_json, save_map

from mws_core import load_scenario
from mws_core.authoring.checking import check_file
from mws_core.files.maps.occupancy.specks import without_specks

ENDS = {"a": {"x": 1, "y": 5}, "b": {"x": 5, "y": 5}}
FLOOR = np.full((120, 120), FREE)


def corridor():
    """A U with no walls, 2 m wide and open to unknown space on all sides."""
    pixels = FLOOR.copy()
    pixels[40:, 40:80] = UNKNOWN
    return pixels


def test_lanes_keep_out_of_grey_that_the_threshold_calls_free(tmp_path):
    save_map(tmp_path, corridor())
    right, said = check_site(tmp_path, map="m.yaml", locations=ENDS)
    assert not said
    save_map(tmp_path, corridor(), free_thresh=0.25)
    site, said = check_site(tmp_path, map="m.yaml", locations=ENDS)
    assert site.travel("a", "b") == right.travel("a", "b") > 16
    assert "m.yaml: warning: `free_thresh: 0.25`" in said
    assert "`free_thresh: 0.196`" in said
    assert check_site(tmp_path, map="m.yaml", locations=ENDS, unknown="free")[0].travel("a", "b") == 8


def test_a_scenario_with_places_in_or_beside_the_grey_still_opens(tmp_path):
    save_map(tmp_path, corridor(), free_thresh=0.25)
    site, said = check_site(tmp_path, map="m.yaml", locations=ENDS | {"in": {"x": 3, "y": 4}, "by": {"x": 1.9, "y": 4}})
    assert site.reaches("a", "by")
    assert not site.reaches("a", "in")
    assert "in lies in the grey of unknown space" in said


def test_the_grey_corridor_takes_as_long_as_with_the_right_threshold(shared):
    warnings = []
    site = load_scenario(shared / "faults/files/grey.yaml", warnings.append).site
    assert site.travel("a", "b") == pytest.approx(36.9, abs=0.05)
    assert len(warnings) == 1


@pytest.mark.parametrize(
    ("description", "words"),
    [
        ({"origin": [0, 0, 0.01]}, "which Nav2 ignores"),
        ({"origin": [0, 0, "-nan"]}, "which Nav2 ignores"),
        ({"resolution": 5}, "makes the map 600 by 600 m"),
        ({"occupied_thresh": "0.1"}, "not below `occupied_thresh: 0.1`"),
    ],
)
def test_an_implausible_value_of_a_map_gets_a_warning(tmp_path, description, words):
    assert words in "".join(check_file(save_map(tmp_path, FLOOR, **description)).doubts)


@pytest.mark.parametrize(
    ("far", "more", "words"),
    [
        ({"x": 12000}, {}, "not millimetres"),
        ({"x": 0.0004}, {}, "not degrees of latitude"),
        ({"x": 9, "yaw": 90}, {}, "in radians"),
        ({"x": 9}, {"speed": 50}, "metres a second"),
        ({"x": 90}, {"lanes": [{"from": "a", "to": "b", "time": 3}]}, "a to b: its time or speed limit"),
    ],
)
def test_an_implausible_value_of_a_site_gets_a_warning(tmp_path, far, more, words):
    site = {"locations": {"a": {"x": 0, "y": 0}, "b": {"y": 0} | far}, "lanes": [{"from": "a", "to": "b"}]}
    assert words in check_site(tmp_path, **site | more)[1]


@pytest.mark.parametrize("stale", ["/home/someone/maps/m.pgm", "C:\\maps\\M.PGM", "old_name.pgm"])
def test_a_stale_image_path_names_the_image_beside_the_file(tmp_path, stale):
    save(tmp_path, b"", "photo.png")
    (message,) = refusal(save_map(tmp_path, FLOOR, image=stale), check_file)
    assert message.endswith("m.pgm lies beside this file; if that is the map, write `image: m.pgm`")


def test_only_small_obstacles_that_stand_alone_are_specks():
    free = np.ones((9, 12), dtype=bool)
    free[1, 1:4] = False
    free[[4, 5, 6], [1, 2, 3]] = False
    walls = free.copy()
    free[2:4, 7:9] = False
    free[7, 10] = False
    cleaned, count = without_specks(free, 2)
    assert (cleaned.tolist(), count) == (walls.tolist(), 2)


def test_thousands_of_specks_are_taken_for_noise_and_a_thin_wall_is_not(tmp_path):
    pixels = np.full((900, 900), FREE)
    pixels[:800, 60] = 0
    save_map(tmp_path, pixels)
    clean, _ = check_site(tmp_path, map="m.yaml", locations=ENDS)
    pixels[20:880:18, 110:880:18] = 0
    save_map(tmp_path, pixels)
    site, said = check_site(tmp_path, map="m.yaml", locations=ENDS)
    assert site.travel("a", "b") == clean.travel("a", "b")
    assert "taken for noise" in said
    assert not check_site(tmp_path, map="m.yaml", locations=ENDS, specks=0.05)[1]
    (message,) = refusal(tmp_path / "x", lambda _: check_site(tmp_path, map="m.yaml", locations=ENDS, specks=0))
    assert "more than 20,000 corners" in message


def test_a_route_node_in_another_frame_is_warned_of_until_that_frame_is_placed(tmp_path):
    graph = json.loads((EXAMPLES / "maps/aisles.geojson").read_text())
    node = next(feature for feature in graph["features"] if feature["properties"]["id"] == 3)
    node["properties"]["frame"] = "annex"
    x, y = node["geometry"]["coordinates"][:2]
    save_json(tmp_path, graph, "g.geojson")
    assert 'node 3: its `frame` "annex"' in check_site(tmp_path, map="g.geojson")[1]
    site, said = check_site(tmp_path, map="g.geojson", frames={"annex": {"x": 20, "yaw": math.pi}})
    assert (point(site, "3"), said) == (pytest.approx((20 - x, -y)), "")


def test_a_building_whose_graph_is_not_chosen_keeps_its_lowest_and_says_so(tmp_path):
    site, said = check_site(tmp_path, map=str(EXAMPLES / "maps/annex.building.yaml"))
    assert "studio" in site.places
    assert "the map has the graphs 0, 1, and 0 is used" in said


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.site.ron", '(\n  format_version: "0.1",\n)', "save it under a name that ends in .site.json"),
        ("a.txt", '// saved\n(format_version: "0.1")', "Open-RMF site in RON"),
        ("a.geojson", '{"features": [{"feature_type": "rmf_vertex"}]}', "use the building.yaml"),
        ("a.json", '{"metaInformation": {}, "origins": []}', "export it as LIF 1.0"),
        ("a.site.json", '{"format_version": "1.0", "properties": {}}', "--export-nav"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_the_way_to_convert_it(tmp_path, name, text, words):
    (message,) = refusal(save(tmp_path, text, name), check_file)
    assert words in message
