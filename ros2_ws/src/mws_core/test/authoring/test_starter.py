"""What `mws init` writes."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from core_files import refusal, save
from map_files import FREE, UNKNOWN, point, save_json, save_map

from mws_core import load_scenario
from mws_core.authoring.checking import check_file
from mws_core.authoring.starter import starter

ODD_NAMES = [
    "no",
    "007",
    "1e3",
    "a: b",
    "#1",
    "café",
    "~",
    "{x}",
    "it's",
    '"q"',
    "-",
    "1:30",
    "null",
    "a, b",
    "0x1F",
    "😀",
]


def written(folder, map_path, robots=1, radius=None):
    """The scenario, once it has passed the check, and the warnings of `init` and `check`."""
    made = starter(folder, map_path, robots, radius)
    path = save(folder, made.text, "scenario.yaml")
    warnings = [*made.warnings, *check_file(path).warnings]
    scenario = load_scenario(path)
    assert len({robot.parking for robot in scenario.robots}) == robots
    return scenario, warnings


def gaps(site):
    return [math.dist(point(site, a), point(site, b)) for a, b in itertools.combinations(site.places, 2)]


def passed_on_the_way(site):
    return {name for a, b in itertools.permutations(site.places, 2) for name in site.route(a, b)[1:-1]}


@pytest.mark.parametrize("seed", range(40))
def test_any_occupancy_map_gives_a_scenario_that_passes_the_check(tmp_path, seed):
    rng = np.random.default_rng(seed)
    resolution = float(rng.choice([0.0002, 0.004, 0.025, 0.05, 0.1, 1, 30]))
    cells = int(rng.integers(1, 7))
    pixels = np.full(rng.integers(30, 130, 2), rng.choice([0, UNKNOWN]))
    for _ in range(5):
        row, column = (rng.integers(0, size - 20) for size in pixels.shape)
        height, width = rng.permutation([rng.integers(17, 25), rng.integers(20, 120)])
        pixels[row : row + height, column : column + width] = FREE
    origin = [*(rng.uniform(-1, 1, 2) * 10.0 ** rng.integers(0, 9)), float(rng.choice([0, 0.7, -3]))]
    path = save_map(
        tmp_path, pixels, resolution=resolution, origin=origin, free_thresh=float(rng.choice([0.196, 0.25]))
    )
    site = written(tmp_path, path, radius=max(round(cells * resolution, 4), 0.001))[0].site
    assert site.matrix(site.places).max() < math.inf
    for name in site.locations:
        column, row = (np.array(point(site, name)) - origin[:2]) // resolution
        assert pixels[int(row), int(column)] == FREE


@pytest.mark.parametrize("seed", range(40))
def test_any_building_gives_a_scenario_that_passes_the_check(tmp_path, seed):
    rng = random.Random(seed)
    size = rng.randint(2, 14)
    origin = rng.uniform(-1, 1) * 10 ** rng.randint(0, 7)
    scale = 10 ** rng.uniform(-2, 3)
    names = [rng.choice([*ODD_NAMES, "", "", "", ""]) for _ in range(size)]
    vertices = [[origin + rng.random() * scale, rng.random() * scale, 0, name] for name in names]
    lanes = [
        [*rng.sample(range(size), 2), {"bidirectional": [4, rng.random() < 0.7], "graph_idx": [2, rng.randint(0, 1)]}]
        for _ in range(rng.randint(1, 2 * size))
    ]
    levels = {rng.choice(ODD_NAMES): {"vertices": vertices, "lanes": lanes}}
    path = save_json(tmp_path, {"coordinate_system": "cartesian_meters", "levels": levels}, "my map #1.json")
    assert not any(warning.startswith("job") for warning in written(tmp_path, path)[1])


def test_the_places_on_a_narrow_map_are_well_apart_and_the_dock_is_at_an_end(tmp_path):
    pixels = np.zeros((40, 300))
    pixels[10:28, 2:-2] = FREE
    pixels[2:38, 140:160] = FREE
    scenario, warnings = written(tmp_path, save_map(tmp_path, pixels))
    assert (len(scenario.site.places), warnings) == (4, [])
    assert min(gaps(scenario.site)) > 2.5
    assert "dock" not in passed_on_the_way(scenario.site)


def test_a_map_too_narrow_for_the_usual_robot_names_the_option(tmp_path):
    path = save_map(tmp_path, np.full((10, 200), FREE))
    assert "`--radius`" in refusal(path, lambda _: written(tmp_path, path))[0]
    assert len(written(tmp_path, path, radius=0.1)[0].site.places) == 4


def test_a_noisy_map_is_written_with_its_specks_left_out(tmp_path):
    pixels = np.where(np.random.default_rng(0).random((300, 300)) < 0.025, 0, FREE)
    scenario, _ = written(tmp_path, save_map(tmp_path, pixels), robots=3)
    assert len(scenario.site.places) == 6
    assert min(gaps(scenario.site)) > 3


def test_the_shared_faults_are_mended(shared, tmp_path):
    files = shared / "faults/files"
    site = written(tmp_path, files / "narrow.map.yaml")[0].site
    assert len(site.places) == 4
    assert min(gaps(site)) > 3
    assert written(tmp_path, files / "two-graphs.building.yaml")[0].site.places == ["dock", "a", "b", "c", "d"]
    assert starter(tmp_path, files / "two-graphs.building.yaml").remarks == [
        "graph 0: 2 places, 1 lane: mop1, mop2",
        "graph 2 (chosen): 5 places, 4 lanes: dock, a, b, c, d",
    ]


@pytest.mark.parametrize("seed", range(20))
def test_no_robot_parks_on_the_way_while_another_place_is_free_and_the_maps_own_come_first(tmp_path, seed):
    rng = random.Random(seed)
    graph = nx.Graph((i, rng.randrange(i)) for i in range(1, 10))
    graph.add_edges_from(rng.sample(range(10), 2) for _ in range(seed % 4))
    marked = {f"p{i}" for i in rng.sample(range(10), 4)}
    locations = {
        f"p{i}": {"x": rng.uniform(0, 50), "y": rng.uniform(0, 50), "parking_spot": f"p{i}" in marked} for i in graph
    }
    lanes = [{"from": f"p{a}", "to": f"p{b}"} for a, b in graph.edges]
    robots = rng.randint(1, 6)
    scenario, warnings = written(tmp_path, save_json(tmp_path, {"locations": locations, "lanes": lanes}), robots)
    parkings = {robot.parking for robot in scenario.robots}
    quiet = set(locations) - passed_on_the_way(scenario.site)
    assert len(parkings & quiet) == min(robots, len(quiet))
    assert len(parkings & quiet & marked) == min(robots, len(quiet & marked))
    assert bool(warnings) == (robots > len(quiet))


def test_without_a_map_each_robot_has_a_dock_out_of_the_way(tmp_path):
    scenario, warnings = written(tmp_path, None, robots=4)
    assert (passed_on_the_way(scenario.site) & set(scenario.site.places), warnings) == ({"kitchen"}, [])
