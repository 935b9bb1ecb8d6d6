"""Random sites: a small ring, narrow ones that are hard to share, and Open-RMF's buildings."""

import functools
import itertools
import json
import tempfile
from pathlib import Path

from mws_core import Site
from mws_core.authoring.checking import check_file

BUILDINGS = {"office": {}, "hotel": {"graph": 2}, "clinic": {}}
MAIN = "abcde"
"""The places of the ring, a letter each."""
ANNEX = "uvwxyz"
"""The larger side of some rings. One lane leads into it, and none out."""
_MAIN_LANES = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("c", "e")]
_ANNEX_LANES = [("u", "v"), ("v", "w"), ("w", "x"), ("u", "y"), ("u", "z")]


def ring(rng, has_annex):
    """Four places in a ring, with some lanes one-way, and the dead end e."""

    def lane(a, b, one_way=False):
        return {"from": a, "to": b, "time": rng.randint(0, 4), "one_way": one_way}

    places = MAIN
    lanes = [lane(a, b, one_way=b != "e" and rng.random() < 0.4) for a, b in _MAIN_LANES]
    if has_annex:
        places += ANNEX
        lanes += [lane("d", "u", one_way=True), *(lane(a, b) for a, b in _ANNEX_LANES)]
    return Site(locations={name: {"x": i, "y": i % 2} for i, name in enumerate(places)}, lanes=lanes)


class Sketch:
    def __init__(self, rng):
        self.rng = rng
        self.locations = {}
        self.lanes = []

    def chain(self, prefix, points, **lane):
        names = [f"{prefix}{n}" for n in range(len(points))]
        self.locations |= {name: {"x": x, "y": y} for name, (x, y) in zip(names, points, strict=True)}
        for a, b in itertools.pairwise(names):
            self.link(a, b, **lane)
        return names

    def link(self, a, b, **lane):
        self.lanes.append({"from": a, "to": b, **lane})

    def spur(self, root, direction):
        """A dead end, some of them behind a door."""
        at = self.locations[root]
        name = f"{root}_{'n' if direction > 0 else 's'}"
        self.locations[name] = {"x": at["x"], "y": at["y"] + direction * self.rng.choice([1, 1.5, 3.2])}
        self.link(root, name, **({"door": f"{name}_door"} if self.rng.random() < 0.2 else {}))

    def comb(self, prefix, teeth, x, y=0):
        names = self.chain(prefix, [(x + 1.5 * n, y) for n in range(teeth)])
        for name, direction in itertools.product(names, (1, -1)):
            self.spur(name, direction)
        return names

    def site(self):
        return Site(speed=1, locations=self.locations, lanes=self.lanes)


def corridor(rng, robots):
    sketch = Sketch(rng)
    sketch.comb("c", robots // 2 + 2, 0)
    return sketch.site()


def bridge(rng, robots):
    """One lane between two halves: plain, a mutex group, or with a point on it where nobody may wait."""
    sketch = Sketch(rng)
    teeth = robots // 4 + 2
    west = sketch.comb("w", teeth, -1.5 * (teeth - 1))
    east = sketch.comb("e", teeth, 8)
    kind = rng.choice([{}, {"mutex": "bridge"}, {"passthrough": True}])
    sketch.locations["middle"] = {"x": 4, "y": 0, "waypoint": True, **kind}
    for bank in (west[-1], east[0]):
        sketch.link(bank, "middle", mutex=kind.get("mutex"))
    return sketch.site()


def loop(rng, robots, one_way=False):
    """A ring with dead ends outside it, and two short cuts that cross without a junction."""
    sketch = Sketch(rng)
    xs = [2.5 * n for n in range(robots // 2 + 2)]
    south = sketch.chain("s", [(x, 0) for x in xs], one_way=one_way)
    north = sketch.chain("n", [(x, 4) for x in reversed(xs)], one_way=one_way)
    sketch.link(south[-1], north[0], one_way=one_way)
    sketch.link(north[-1], south[0], one_way=one_way)
    if rng.random() < 0.5:
        sketch.link(south[0], north[-2], one_way=one_way)
        sketch.link(north[-1], south[1], one_way=one_way)
    for a, b in zip(south, north, strict=True):
        sketch.spur(a, -1)
        sketch.spur(b, 1)
    return sketch.site()


def is_short_cut(site, lane):
    """Whether a lane of a `loop` runs across it."""
    a, b = site.locations[lane.source], site.locations[lane.target]
    return a.x != b.x and a.y != b.y


def two_floors(rng, robots):
    """A corridor on each of two levels, with a lift at one end and perhaps another at the other."""
    sketch = Sketch(rng)
    teeth = robots // 2 + 2
    lifts = {"west": (0, -3)}
    if rng.random() < 0.3:
        lifts["east"] = (-1, 1.5 * (teeth - 1) + 3)
    for level in ("ground", "upper"):
        below = set(sketch.locations)
        corridor = sketch.comb(level, teeth, 0)
        for lift, (end, x) in lifts.items():
            sketch.locations[f"{lift}_{level}"] = {"x": x, "y": 0, "waypoint": True, "lift": lift}
            sketch.link(corridor[end], f"{lift}_{level}")
        for name in sketch.locations.keys() - below:
            sketch.locations[name]["level"] = level
    for lift in lifts:
        sketch.link(f"{lift}_ground", f"{lift}_upper", lift=lift, time=8)
    return sketch.site()


NARROW = (corridor, bridge, loop, functools.partial(loop, one_way=True))
"""Each takes a generator, and the number of robots that need a dead end to park in."""


@functools.cache
def building(data, name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.json")
        path.write_text(json.dumps({"map": str(data / "maps" / f"{name}.building.yaml"), **BUILDINGS[name]}))
        return check_file(path).site


def dead_ends(site):
    """Those on the largest side of the site."""
    side = max(map(site.side, site.places), key=len)
    return [place for place in site.places if place in side and len(set(site.graph[place])) == 1]


def with_chargers(site, places, watts):
    chargers = {name: site.locations[name].model_copy(update={"charger": watts}) for name in places}
    return site.model_copy(update={"locations": site.locations | chargers})


def with_refuges(site, places):
    refuges = {name: site.locations[name].model_copy(update={"refuge": True}) for name in places}
    return site.model_copy(update={"locations": site.locations | refuges})
