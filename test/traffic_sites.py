"""Sites for the traffic histories: made-up ones that are hard to share, and Open-RMF's buildings."""

import functools
import itertools
import json
import tempfile
from pathlib import Path

from mws_core import Site
from mws_core.authoring.checking import check_file

BUILDINGS = {"office": {}, "hotel": {"graph": 2}, "clinic": {}}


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

    def spur(self, root, side):
        """A dead end, some of them behind a door."""
        at = self.locations[root]
        name = f"{root}_{'n' if side > 0 else 's'}"
        self.locations[name] = {"x": at["x"], "y": at["y"] + side * self.rng.choice([1, 1.5, 3.2])}
        self.link(root, name, **({"door": f"{name}_door"} if self.rng.random() < 0.2 else {}))

    def comb(self, prefix, teeth, x, y=0):
        names = self.chain(prefix, [(x + 1.5 * n, y) for n in range(teeth)])
        for name, side in itertools.product(names, (1, -1)):
            self.spur(name, side)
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


MADE_UP = {
    "corridor": corridor,
    "bridge": bridge,
    "loop": loop,
    "one-way": functools.partial(loop, one_way=True),
}


@functools.cache
def building(shared, name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.json")
        path.write_text(json.dumps({"map": str(shared / "maps" / f"{name}.building.yaml"), **BUILDINGS[name]}))
        return check_file(path).site


def dead_ends(site):
    """Those on the largest part of the site."""
    side = max(map(site.side, site.places), key=len)
    return [place for place in site.places if place in side and len(set(site.graph[place])) == 1]
