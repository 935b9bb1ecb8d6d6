import itertools
import json
import math

import numpy as np
import pytest
from core_files import EXAMPLES, refusal, save
from PIL import Image
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from mws_core import load_scenario
from mws_core.files.maps.occupancy import reader as occupancy
from mws_core.files.parsing.source import Source
from mws_core.files.site_file import read_site_file

CELL = 0.05
WEST_AND_EAST = {"west": (1, 1), "east": (9, 1)}


def two_rooms(door=1.0):
    """10 m by 6 m, parted at x = 5 by a wall 0.1 m thick with a door from y = 4 up. Rows run upwards."""
    free = np.ones((120, 200), dtype=bool)
    free[:, 99:101] = False
    free[80 : 80 + round(door / CELL), 99:101] = True
    return free


def grey(free):
    return np.where(free, 254, 0).astype(np.uint8)


def site_of(folder, pixels, places, radius=0.3, image="m.pgm", **description):
    if pixels is not None:
        Image.fromarray(pixels[::-1]).save(folder / image)
    fields = {"image": image, "resolution": CELL, "origin": [0, 0, 0], "negate": 0, "free_thresh": 0.196}
    save(folder, json.dumps(fields | description), "m.yaml")
    locations = {name: {"x": x, "y": y} for name, (x, y) in places.items()}
    site = {"map": "m.yaml", "speed": 1, "radius": radius, "locations": locations}
    return read_site_file(Source.open(save(folder, json.dumps(site), "site.json")))


def around_the_door_post(radius):
    """From (1, 1) along the tangent to the circle about the post's corner, round it, and on to the middle."""
    reach = math.hypot(3.95, 3)
    return 2 * (math.sqrt(reach**2 - radius**2) + radius * (math.atan2(3, 3.95) + math.asin(radius / reach)) + 0.05)


@pytest.mark.parametrize("radius", [0.1, 0.3, 0.42])
def test_a_way_keeps_the_radius_from_the_door_post(tmp_path, radius):
    site = site_of(tmp_path, grey(two_rooms()), WEST_AND_EAST, radius)
    assert site.places == ["west", "east"]
    assert around_the_door_post(radius) <= site.travel("west", "east") <= around_the_door_post(radius + CELL)


def test_a_door_too_narrow_leaves_a_place_unreachable_with_the_reason(tmp_path):
    site = site_of(tmp_path, grey(two_rooms(door=0.55)), WEST_AND_EAST)
    assert site.travel("west", "east") == math.inf
    assert site.locations["east"].note == "no gap to it fits a `radius` of 0.3 m"


def test_a_tiny_robot_does_not_slip_through_a_thin_slanted_wall(tmp_path):
    site = site_of(tmp_path, grey(~np.eye(100, dtype=bool)), {"a": (1, 3.01), "b": (3.02, 1)}, radius=0.001)
    assert site.travel("a", "b") == math.inf


def test_the_walls_outline_the_free_space(tmp_path):
    site = site_of(tmp_path, grey(two_rooms()), WEST_AND_EAST)
    length = sum(math.dist(wall.source, wall.target) for wall in site.walls)
    assert length == pytest.approx(2 * (10 + 6) + 2 * 5, rel=0.02)
    assert len(site.walls) <= 12


FREE = two_rooms()
WHITE = np.full(FREE.shape, 255, np.uint8)


@pytest.mark.parametrize(
    ("pixels", "description"),
    [
        (np.where(FREE, 254, 205).astype(np.uint8), {}),
        (np.where(FREE, 254, 205).astype(np.uint8), {"free_thresh": 0.25, "mode": "Trinary"}),
        (np.where(FREE, 1, 50).astype(np.uint8), {"free_thresh": 0.25, "negate": 1}),
        (255 - grey(FREE), {"negate": 1}),
        (np.where(FREE, 0, 100).astype(np.uint8), {"mode": "RAW"}),
        (np.dstack([grey(FREE)] * 3), {"image": "m.png"}),
        (np.dstack([WHITE, WHITE, WHITE, WHITE * FREE]), {"image": "m.png", "mode": "scale"}),
        (np.where(FREE, 65000, 3000).astype(np.uint16), {"image": "m.png"}),
        (FREE, {"image": "m.bmp"}),
    ],
    ids=[
        "unknown",
        "unknown called free",
        "the same negated",
        "negated",
        "raw",
        "colour",
        "transparent",
        "16 bits",
        "1 bit",
    ],
)
def test_every_kind_of_image_gives_the_same_site(tmp_path, pixels, description):
    assert site_of(tmp_path, pixels, WEST_AND_EAST, **description) == site_of(tmp_path, grey(FREE), WEST_AND_EAST)


@pytest.mark.parametrize(
    "places", [{"west": (12, 22), "east": (20, 22)}, {"west": (8, 22), "east": (8, 30)}], ids=["as in Nav2", "turned"]
)
def test_the_origin_moves_the_map_but_does_not_turn_it(tmp_path, places):
    site = site_of(tmp_path, np.pad(grey(FREE), 20), places, origin=[10, 20, math.pi / 2])
    assert (site.locations["east"].x, site.locations["east"].y) == pytest.approx((20, 22))
    assert site.travel("west", "east") == pytest.approx(around_the_door_post(0.3), abs=0.06)


def test_a_large_map_is_read_coarser_in_the_same_frame(tmp_path, monkeypatch):
    monkeypatch.setattr(occupancy, "_MAX_CELLS", FREE.size)
    site = site_of(tmp_path, grey(FREE).repeat(3, 0).repeat(3, 1), WEST_AND_EAST, resolution=CELL / 3)
    assert site == site_of(tmp_path, grey(FREE), WEST_AND_EAST)


@pytest.mark.parametrize(
    ("pixels", "places", "cause"),
    [
        (grey(FREE), {"a": (4.8, 2)}, "locations.a: is 0.15 m from an obstacle, and the robot's `radius` is 0.3 m"),
        (
            grey(FREE),
            {"a": (4.98, 2.025)},
            "not in the map's free space; the nearest point with room is x: 4.575, y: 2.025",
        ),
        (grey(FREE), {"a": (-50, 2)}, "not in the map's free space"),
        (grey(FREE), {}, "needs named `locations`"),
        (grey(FREE), {str(i): (1, 1) for i in range(501)}, "more than 500 entries"),
        (grey(FREE) * 0, WEST_AND_EAST, "no free space; check `negate`"),
        (None, WEST_AND_EAST, "there is no file m.pgm"),
        (b"P5\n200 120\n255\n\xfe\xfe", WEST_AND_EAST, "not a whole PGM"),
        (b"P5\n9000 9000\n255\n", WEST_AND_EAST, "more than 64,000,000 pixels"),
        (b"P5\n90000 90000\n255\n", WEST_AND_EAST, "more than 64,000,000 pixels"),
    ],
    ids=range(10),
)
def test_what_cannot_be_driven_is_refused_with_the_cause(tmp_path, pixels, places, cause):
    if isinstance(pixels, bytes):
        pixels = save(tmp_path, pixels, "m.pgm") and None
    (message,) = refusal(tmp_path / "site.json", lambda _: site_of(tmp_path, pixels, places))
    assert cause in message


def check_against_the_grid(folder, free, seed, radius=0.3):
    """Lanes keep clear of every obstacle, and are as short as a search of the grid finds for a robot a cell wider."""
    bordered = np.pad(free, 1)
    roomy = ndimage.distance_transform_edt(bordered)[1:-1, 1:-1] - 0.5 >= radius / CELL + 1
    cells = np.random.default_rng(seed).choice(np.argwhere(roomy), 8, replace=False)
    site = site_of(
        folder, grey(free), {str(i): tuple((cell[::-1] + 0.5) * CELL) for i, cell in enumerate(cells)}, radius
    )
    obstacles = KDTree((np.argwhere(~bordered)[:, ::-1] - 0.5) * CELL)
    for lane in site.lanes:
        ends = [(site.locations[name].x, site.locations[name].y) for name in (lane.source, lane.target)]
        assert obstacles.query(np.linspace(*ends, 200))[0].min() >= radius
    assert site.lanes
    assert (site.matrix(site.places) <= 1.02 * grid_distances(roomy, cells) * CELL + CELL).all()


def grid_distances(roomy, cells):
    """Shortest ways between `cells` by steps to the eight neighbours."""
    index = np.arange(roomy.size).reshape(roomy.shape)
    starts, ends, lengths = [], [], []
    for step in ((0, 1), (1, 0), (1, 1), (1, -1)):
        joined = roomy & np.roll(roomy, step, (0, 1))
        starts += [index[joined]]
        ends += [np.roll(index, step, (0, 1))[joined]]
        lengths += [np.full(joined.sum(), math.hypot(*step))]
    graph = csr_matrix((np.concatenate(lengths), (np.concatenate(starts), np.concatenate(ends))), (roomy.size,) * 2)
    wanted = index[tuple(cells.T)]
    return dijkstra(graph, directed=False, indices=wanted)[:, wanted]


def clutter(seed):
    rng = np.random.default_rng(seed)
    free = ndimage.gaussian_filter(rng.normal(size=(160, 200)), 8) < 0.04
    for row, column, length in rng.integers(0, 160, (4, 3)):
        free[row, column : column + length] = free[column : column + length, row] = False
    return free & (rng.random(free.shape) > 0.0005)


@pytest.mark.parametrize("seed", range(15))
def test_lanes_are_clear_and_short_on_cluttered_maps(tmp_path, seed):
    check_against_the_grid(tmp_path, clutter(seed), seed, radius=(0.1, 0.2, 0.3)[seed % 3])


def test_lanes_are_clear_and_short_in_the_depot(shared, tmp_path):
    check_against_the_grid(tmp_path, np.asarray(Image.open(shared / "maps/depot.pgm"))[::-1] > 200, 0)


def test_the_example_joins_all_its_places():
    site = load_scenario(EXAMPLES / "maps/workshop.yaml").site
    assert all(site.reaches(a, b) for a, b in itertools.permutations(["dock", "bench", "office", "store"], 2))
    assert site.locations["bench"].yaw == 3.14
