"""Joining a map's graphs, amending its places, and the advice for an image that cannot be used."""

import re

import numpy as np
import pytest
from core_files import EXAMPLES, refusal, save
from map_files import FREE, check_site, save_json, save_map

from mws_core import load_scenario
from mws_core.authoring.starter import starter
from mws_core.files.maps.occupancy import reader

LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 4096\n"


@pytest.fixture
def building(tmp_path):
    """Graph 0 joins the lobby to the hall, graph 1 the hall to the cellar, and graph 2 the hall to the kitchen."""
    vertices = [[0, 0, 0, "hall"], [4, 0, 0, "lobby"], [0, -4, 0, "cellar"], [0, 3, 0, "kitchen"]]
    lanes = [[0, graph + 1, {"bidirectional": [4, True], "graph_idx": [2, graph]}] for graph in range(3)]
    levels = {"L1": {"vertices": vertices, "lanes": lanes}}
    return save_json(tmp_path, {"coordinate_system": "cartesian_meters", "levels": levels}, "b.json")


def site_refusal(folder, **site):
    return "\n".join(refusal(folder / "site.json", lambda _: check_site(folder, **site)))


def test_a_list_of_graphs_is_joined(building, tmp_path):
    site, said = check_site(tmp_path, map="b.json", graph=[0, "2"], speed=1)
    assert (site.places, site.travel("lobby", "kitchen")) == (["hall", "lobby", "kitchen"], 7)
    assert "cellar: not on the lanes of graph 0 or 2, but on those of `graph: 1`" in said
    written = save(tmp_path, starter(tmp_path, building, graphs=["0", "2"]).text)
    assert load_scenario(written).site.places == site.places


@pytest.mark.parametrize("name", ["lab.site.json", "depot.lif.json"])
def test_joined_graphs_have_the_places_of_each(tmp_path, name):
    from mws_core.files.parsing.source import Source
    from mws_core.files.site_file import map_graphs

    path = EXAMPLES / "maps" / name
    graphs = map_graphs(Source.open(path))
    alone = [set(check_site(tmp_path, map=str(path), graph=graph)[0].places) for graph in graphs]
    assert set(check_site(tmp_path, map=str(path), graph=graphs)[0].places) == set.union(*alone)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [([], "must not be empty"), ([0, 7], "has no graph 7"), ("0, 2", "a list such as"), ({"a": 1}, "not a mapping")],
)
def test_a_wrong_graph_gets_one_plain_message(building, tmp_path, graph, cause):
    [message] = site_refusal(tmp_path, map="b.json", graph=graph).splitlines()
    assert cause in message


def test_a_location_with_no_position_amends_the_maps(building, tmp_path):
    changes = {"galley": {"offered": False, "charger": 300}}
    site, _ = check_site(tmp_path, map="b.json", graph=2, names={"galley": "kitchen"}, locations=changes)
    galley = site.locations["galley"]
    assert (galley.x, galley.y, galley.level, galley.offered, galley.charger) == (0, 3, "L1", False, 300)


@pytest.mark.parametrize(
    ("locations", "cause"),
    [
        ({"kitchn": {"offered": False}}, 'is not in the map; did you mean "kitchen"?'),
        ({"kitchen": {"x": 1, "y": 1}}, "to amend that, leave out `x` and `y`"),
        ({"kitchen": {"level": "L2"}}, "cannot be amended"),
        ({"new": {"x": 1}}, "y: is required"),
    ],
)
def test_a_wrong_amendment_is_refused(building, tmp_path, locations, cause):
    assert cause in site_refusal(tmp_path, map="b.json", graph=2, locations=locations)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (LFS_POINTER, "is a Git LFS pointer"),
        (b"\n<!DOCTYPE html><html>", "is a web page"),
        (b"\xff\xd8\xff\xe0", "JPEG"),
        (b"", "is empty"),
    ],
)
def test_what_stands_in_for_an_image_is_named(tmp_path, content, cause):
    save_map(tmp_path, np.full((40, 40), FREE))
    save(tmp_path, content, "m.pgm")
    assert cause in site_refusal(tmp_path, map="m.yaml", locations={"a": {"x": 1, "y": 1}})


def test_a_pointer_in_place_of_a_map_is_named(tmp_path):
    save(tmp_path, LFS_POINTER, "b.yaml")
    assert "is a Git LFS pointer" in site_refusal(tmp_path, map="b.yaml")


@pytest.mark.parametrize("pillar", [4, 30])
def test_only_a_value_of_specks_that_works_is_advised(tmp_path, monkeypatch, pillar):
    monkeypatch.setattr(reader, "MAX_WALLS", 30)
    pixels = np.full((260, 260), FREE)
    for row in range(40, 240, 50):
        for column in range(40, 240, 50):
            pixels[row : row + pillar, column : column + pillar] = 0
    save_map(tmp_path, pixels)
    site = {"map": "m.yaml", "locations": {"a": {"x": 1, "y": 1}, "b": {"x": 12.4, "y": 12.4}}}
    message = site_refusal(tmp_path, **site, specks=0.1)
    assert "crop the image" in message
    advised = re.findall(r"`specks: ([\d.]+)`", message)
    assert advised == (["0.2"] if pillar == 4 else [])
    for specks in advised:
        assert check_site(tmp_path, **site, specks=float(specks))[0].reaches("a", "b")


@pytest.mark.parametrize("has_door", [True, False])
def test_on_a_plan_with_a_white_outside_places_are_picked_inside(tmp_path, has_door):
    pixels = np.full((300, 300), FREE)
    pixels[100:200, 100:220] = 0
    pixels[102:198, 102:218] = FREE
    pixels[160:200, 180:220] = 0
    pixels[162:200, 182:220] = FREE  # the corner that makes it an L
    pixels[130:150, 100:102] = FREE if has_door else 0
    made = starter(tmp_path, save_map(tmp_path, pixels, resolution=0.1), robots=2)
    site = load_scenario(save(tmp_path, made.text)).site
    points = [(site.locations[name].x, site.locations[name].y) for name in site.places]
    assert len(points) == 5
    assert all(10 < x < 22 and 10 < y < 20 and not (x > 18 and y > 16) for x, y in points)
