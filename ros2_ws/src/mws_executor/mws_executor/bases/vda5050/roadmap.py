"""The site as one vehicle sees it: in its own coordinates, and with its own names for the maps."""

import cmath
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import Site
from mws_core.files.maps.similarity import Similarity
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.nav2.locating import locate
from mws_executor.bases.vda5050 import wire


class Spot(NamedTuple):
    """Where on the lanes a vehicle is: between `behind` and `place`, which are the same when it is at a place."""

    behind: str
    place: str


class Roadmap:
    """Translates between a `site` and the vehicle that `settings` describe, whose top `speed` may be given in m/s."""

    def __init__(self, site: Site, settings: Vda5050Settings, speed: float | None = None) -> None:
        self._site = site
        self._settings = settings
        transform = settings.transform
        self._outward = Similarity.rigid(transform.x, transform.y, transform.yaw)
        turn_back = cmath.rect(1, -transform.yaw)
        self._inward = Similarity(turn_back, -self._outward.shift * turn_back)
        self._speed = speed
        self._speed_limits = _speed_limits(site)

    def on_site(self, position: wire.Position) -> tuple[float, float, float]:
        """The x, y and yaw of `position` in the site's coordinates, in metres and radians."""
        return *self._inward.point(position.x, position.y), math.remainder(position.theta + self._inward.yaw, math.tau)

    def node(
        self, place: str, limits: wire.Limits, *, behind: str | None = None, yaw: float | None = None
    ) -> wire.Node:
        """The node of `place` for a vehicle with these `limits`, which comes from `behind` and is to face `yaw`."""
        location = self._site.locations[place]
        x, y = self._outward.point(location.x, location.y)
        pose = wire.Pose(x, y, self._outward.heading(yaw), self._settings.map_id(location.level))
        speeds = self._speed, self._speed_limits.get((behind or place, place))
        return wire.Node(limits.id_for(place), pose, min(filter(None, speeds), default=None))

    def distance(self, position: wire.Position, place: str) -> float:
        """The metres from `position` to `place`, whatever their maps."""
        location = self._site.locations[place]
        return math.dist(self.on_site(position)[:2], (location.x, location.y))

    def is_at(self, position: wire.Position | None, place: str) -> bool:
        """Whether `position` is known, on the map of `place`, and within `arrival_radius` of it."""
        if position is None or not position.position_initialized or not self._is_on_map_of(position, place):
            return False
        return self.distance(position, place) <= self._settings.arrival_radius

    def doubt(self, position: wire.Position | None) -> str | None:
        """Why `position` says nothing about where on the site the vehicle is; None if it does."""
        if position is None or not position.position_initialized:
            return "the vehicle does not know where it is; say so with `mws rescue`"
        known = dict.fromkeys(map(self._settings.map_id, self._site.levels))
        if position.map_id not in known:
            return f'the vehicle is on the map "{position.map_id}", and not on {" or ".join(known)}; set `maps`'
        return None

    def find(self, position: wire.Position, last: Spot, way: Sequence[str], radius: float) -> Spot:
        """Where on the lanes `position` is. It must be beyond `doubt`.

        Args:
            position: The vehicle's.
            last: Where it was. It decides between levels that share a map.
            way: The places that it was driving through. On a lane of these, it still faces that way.
            radius: The metres from a place within which it is at it.
        """
        near = last.place
        if not self._is_on_map_of(position, near):
            on_map = (place for place in self._site.locations if self._is_on_map_of(position, place))
            near = min(on_map, key=lambda place: self.distance(position, place))
        x, y, _ = self.on_site(position)
        behind, place = locate(self._site, near, x, y, radius)
        if (place, behind) in (last, *itertools.pairwise(way)):
            return Spot(place, behind)
        return Spot(behind, place)

    def astray(self, position: wire.Position, spot: Spot) -> str | None:
        """Says so, for people, if `position` is over `max_offset` from the lane or the place of `spot`."""
        x, y, _ = self.on_site(position)
        a, b = (complex(self._site.locations[end].x - x, self._site.locations[end].y - y) for end in spot)
        along = min(max((-a / (b - a)).real, 0), 1) if a != b else 0
        offset = abs(a + along * (b - a))
        if offset <= self._settings.max_offset:
            return None
        return f"the vehicle is {offset:.1f} m off the lanes; drive it back, or check `transform`"

    def _is_on_map_of(self, position: wire.Position, place: str) -> bool:
        return position.map_id == self._settings.map_id(self._site.locations[place].level)


def _speed_limits(site: Site) -> dict[tuple[str, str], float | None]:
    """By its ends, in each direction that it may be driven, the `speed_limit` of each lane."""
    back = {(lane.target, lane.source): lane.speed_limit for lane in site.lanes if not lane.one_way}
    return back | {(lane.source, lane.target): lane.speed_limit for lane in site.lanes}
