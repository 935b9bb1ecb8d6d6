"""Where the bases really were, judged by checkers/check_tracks.py."""

import itertools
import math

import check_tracks
from histories.invariants.invariant import Invariant
from histories.worlds import has_traffic

CARRIED = "in the air"
IN_CABIN = 0.5
"""Metres from the middle of a lift."""


class RobotsKeepToTheLanes(Invariant):
    def at_the_end(self):
        site = self.history.scenario.site
        written = site.model_dump(by_alias=True, exclude_defaults=True, mode="json")
        cabins = [(at.x, at.y) for at in site.locations.values() if at.lift]

        def level_driven_on(point):
            """None where the judge cannot follow a robot: in a person's arms, or halted in the middle of a ride."""
            _, x, y, level = point
            in_lift = any(math.dist((x, y), cabin) < IN_CABIN for cabin in cabins)
            return None if in_lift or level.startswith(CARRIED) else level

        for name, track in _tracks(self.history).items():
            robot = self.fleet.robots[name].robot.model_dump(include={"speed", "avoids"})
            for level, piece in itertools.groupby(track, level_driven_on):
                if level is not None:
                    found = list(check_tracks.off_lanes(written, name, list(piece), robot))
                    assert not found, found[0]


class RobotsKeepTheClearance(Invariant):
    applies_to = staticmethod(has_traffic)

    def at_the_end(self):
        tracks = _tracks(self.history)
        clearance = self.history.scenario.traffic.clearance
        for a, b in itertools.combinations(tracks, 2):
            distance, when = check_tracks.closest_approach(tracks[a], tracks[b])
            assert distance >= clearance - 1e-6, f"{a} and {b} are {distance:.2f} m apart after {when:.1f} s"
            self.history.closest_approach = min(self.history.closest_approach, distance)


def _tracks(history):
    return {host.robot.name: _track(host, history.people.picked_up[host.robot.name]) for host in history.robots}


def _track(host, picked_up):
    """A robot is carried on a level of its own, above the others, and is put down in an instant."""
    track = []
    air = f"{CARRIED} with {host.robot.name}"
    for index, point in enumerate([*host.track, None]):
        if index in picked_up:
            last, x, y, level = track[-1]
            since = picked_up[index]
            track += [(max(last, since - 3e-9), x, y, level), (since - 2e-9, x, y, air)]
            if point:
                track.append((point.time - 1e-9, point.x, point.y, air))
        if point:
            track.append(tuple(point))
    return track
