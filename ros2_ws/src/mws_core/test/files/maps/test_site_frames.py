import cmath
import math
import random

import numpy as np
import pytest
from core_files import EXAMPLES, refusal
from map_files import FREE, check_site, point, save_map

from mws_core.authoring.overlay import misfits, read_underlays

ANNEX = str(EXAMPLES / "maps/annex.building.yaml")
ROOM = {
    "locations": {"a": {"x": 1, "y": 0, "yaw": 3}, "b": {"x": 4, "y": 4}},
    "lanes": [{"from": "a", "to": "b"}],
    "walls": [{"from": [0, 0], "to": [5, 0]}],
}
SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]]


def test_a_site_is_turned_about_its_origin_and_then_shifted(tmp_path):
    site, said = check_site(tmp_path, **ROOM, transform={"x": 2, "y": -1, "yaw": math.pi / 2})
    assert point(site, "a") == pytest.approx((2, 0))
    assert site.walls[0].target == pytest.approx((2, 4))
    assert site.locations["a"].yaw == pytest.approx(3 - 1.5 * math.pi)
    assert (site.locations["b"].yaw, site.travel("a", "b"), said) == (None, pytest.approx(10), "")


def test_each_level_may_have_its_own_frame_at_no_change_in_travel_times(tmp_path):
    plain, _ = check_site(tmp_path, map=ANNEX, graph=0)
    site, _ = check_site(tmp_path, map=ANNEX, graph=0, transform={"ground": {}, "upper": {"x": 50, "yaw": math.pi}})
    assert point(site, "kitchen") == point(plain, "kitchen")
    assert point(site, "studio") == pytest.approx((46, 8))
    assert site.level_turn("upper") - site.level_turn("ground") == pytest.approx(math.pi)
    assert site.matrix(site.places) == pytest.approx(plain.matrix(site.places))


def test_a_ride_does_not_grow_with_the_distance_between_two_frames(tmp_path):
    locations = {level: {"x": 0, "y": 0, "level": level} for level in "AB"}
    lanes = [{"from": "A", "to": "B", "lift": True}]
    site, _ = check_site(tmp_path, locations=locations, lanes=lanes, transform={"A": {}, "B": {"x": 90}})
    assert site.travel("A", "B") == 0


@pytest.mark.parametrize("seed", range(5))
def test_matching_points_give_back_the_transform_that_made_them(tmp_path, seed):
    rng = random.Random(seed)
    factor = cmath.rect(rng.uniform(0.97, 1.03), rng.uniform(-3, 3))
    shift = complex(rng.uniform(-1e5, 1e5), rng.uniform(-50, 50))

    def moved(x, y):
        at = complex(x, y) * factor + shift
        return at.real, at.imag

    plain, _ = check_site(tmp_path, map=ANNEX, graph=0)
    pairs = {"rmf": SQUARE[:2], "robot": [moved(*at) for at in SQUARE[:2]], "places": {"lobby": moved(10, -2)}}
    site, said = check_site(tmp_path, map=ANNEX, graph=0, transform=pairs)
    assert point(site, "studio") == pytest.approx(moved(4, -8), abs=1e-6)
    assert site.travel("lobby", "kitchen") == pytest.approx(plain.travel("lobby", "kitchen") * abs(factor))
    assert "the fit's error is 0.000 m" in said
    assert "warning" not in said


@pytest.mark.parametrize(
    ("transform", "words"),
    [
        # Moving one corner of a square by d leaves errors of d/2, d/√8, 0 and d/√8.
        ({"site": SQUARE, "robot": [*SQUARE[:3], [0, 10.2]]}, "0.071 m RMS, and at most 0.100 m (pair 4)"),
        ({"site": SQUARE, "robot": [*SQUARE[:3], [0, 11]]}, "warning: transform: the fit misses pair 4 by 0.50 m"),
        ({"site": SQUARE[:3], "robot": [[x, -y] for x, y in SQUARE[:3]]}, "mirror image"),
        ({"site": SQUARE, "robot": [[x / 20, y / 20] for x, y in SQUARE]}, "scales the site by 0.05"),
        ({"site": SQUARE[:2], "robot": SQUARE[:2]}, "add a third"),
        ({"yaw": 90}, "if 90 is degrees, write 1.5708"),
    ],
)
def test_the_fit_is_reported_and_a_poor_one_is_warned_of(tmp_path, transform, words):
    assert words in check_site(tmp_path, **ROOM, transform=transform)[1]


@pytest.mark.parametrize(
    ("transform", "cause"),
    [
        ({"yaww": 1}, 'did you mean "yaw"'),
        ({"ground": {"x": "left"}, "upper": {}}, "transform.ground.x:"),
        ({"ground": {}, "uper": {}}, 'did you mean "upper"'),
        ({"ground": {}}, "has nothing for level upper"),
        ({"x": 1, "site": SQUARE, "robot": SQUARE}, "not both"),
        ({"site": SQUARE, "robot": SQUARE[:3]}, "for each of the 4"),
        ({"places": {"lobby": [0, 0]}}, "two pairs"),
        ({"places": {"loby": [0, 0], "kitchen": [1, 1]}}, 'did you mean "lobby"'),
        ({"site": [[1, 1], [1, 1]], "robot": SQUARE[:2]}, "coincide"),
        ([1, 2, 3], "must be a mapping"),
    ],
)
def test_a_faulty_transform_is_refused_with_the_cause(tmp_path, transform, cause):
    (message,) = refusal(tmp_path / "site.json", lambda _: check_site(tmp_path, map=ANNEX, transform=transform))
    assert cause in message


def test_a_site_that_misses_the_robots_map_is_told_from_one_that_fits(tmp_path):
    pixels = np.full((120, 120), FREE)
    nav2_map = str(save_map(tmp_path, pixels, origin=[100, -1, 0]))

    def found(**transform):
        site, _ = check_site(tmp_path, **ROOM, transform=transform)
        return list(misfits(site, read_underlays(site, [nav2_map])))

    assert found(x=100) == []
    assert found(x=103)[0].startswith("1 of 2 places are off the free space of the Nav2 map: b;")
    pixels[:, 50] = 0
    save_map(tmp_path, pixels, origin=[100, -1, 0])
    assert found(x=100) == ["1 of 1 lanes leave the free space of the Nav2 map: a to b"]
