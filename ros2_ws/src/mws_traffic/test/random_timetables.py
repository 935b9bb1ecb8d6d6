"""Small seeded timetables, made without the route search, and the definition of a sound one."""

import itertools

from mws_core import Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_traffic.graph.roadmap import Roadmap
from mws_traffic.search.timetable import Course, Stop, Timetable


def roadmap_of(locations, lanes):
    return Roadmap(Cells(Site(locations=locations, lanes=lanes), TrafficSettings(clearance=0.6)))


def drawn_roadmap(*lanes, **places):
    """Each place is (x, y) and each lane "a b". Lanes of up to 2 m are one hop, of 10 s."""
    locations = {name: {"x": x, "y": y} for name, (x, y) in places.items()}
    return roadmap_of(locations, [{"from": a, "to": b, "time": 10} for a, b in map(str.split, lanes)])


def random_roadmap(rng):
    """A grid with gaps, crossing diagonals, one-way lanes, a mutex group and points where no robot may wait.

    Every hop takes whole seconds.
    """
    spots = {f"p{x}{y}": (x, y) for x in range(4) for y in range(3)}
    locations = {name: {"x": x, "y": y} for name, (x, y) in spots.items()}
    for name in rng.sample(sorted(spots), 2):
        locations[name] |= {"passthrough": True, "waypoint": rng.random() < 0.5}
    lanes = []
    for a, b in itertools.combinations(spots, 2):
        squared = sum((p - q) ** 2 for p, q in zip(spots[a], spots[b], strict=True))
        if rng.random() < {1: 0.85, 2: 0.2}.get(squared, 0):
            source, target = rng.sample([a, b], 2)
            lanes.append({"from": source, "to": target, "time": rng.randint(1, 3), "one_way": rng.random() < 0.15})
    for lane in rng.sample(lanes, 2):
        lane["mutex"] = "narrows"
    return roadmap_of(locations, lanes)


def waiting_points(roadmap):
    return [point for point, may_wait in enumerate(roadmap.may_wait) if may_wait]


def hops_from(roadmap, point):
    return [hop for hop, path in enumerate(roadmap.paths) if len(path) > 1 and path[0] == point]


def random_stop(rng, point):
    return Stop(point, ready=rng.choice([0, 0, rng.randint(1, 15)]), dwell=rng.randint(0, 3))


def random_timetable(rng, robots=3, moves=14):
    """The robots wander one at a time, never into each other, so the timetable is sound. Nothing is granted.

    The starts only count the moves, until the timetable is retimed.
    """
    roadmap = random_roadmap(rng)
    table = Timetable(roadmap)
    for n, point in enumerate(rng.sample(waiting_points(roadmap), robots)):
        table.courses[f"r{n}"] = Course(point, parking=point)
    for start in range(moves):
        course = rng.choice(list(table.courses.values()))
        others = {table.end(other) for other in table.courses.values() if other is not course}
        free = [
            hop
            for hop in hops_from(roadmap, table.end(course))
            if roadmap.may_wait[roadmap.targets[hop]] and others.isdisjoint(roadmap.conflicts(hop))
        ]
        if free:
            course.hops.append(rng.choice(free))
            course.starts.append(start)
    return table


def retime(table):
    table.touch()
    table.arrivals(next(iter(table.courses)))


def grant_some(rng, table):
    for name, course in table.courses.items():
        for _ in range(rng.randint(0, 2)):
            if course.granted < len(course.hops) and table.predecessor(name) is None:
                course.granted += 1


def assert_sound(table):
    """Driven one at a time in the passing order, each hop goes on from where its robot is, and meets nobody."""
    roadmap = table.roadmap
    standing = {name: course.point for name, course in table.courses.items()}
    moves = [
        (start, name, hop)
        for name, course in table.courses.items()
        for hop, start in zip(course.hops, course.starts, strict=True)
    ]
    for start, name, hop in sorted(moves):
        assert roadmap.paths[hop][0] == standing[name], f"{name} jumps at {start}"
        met = [other for other, point in standing.items() if other != name and point in roadmap.conflicts(hop)]
        assert not met, f"{name} meets {met} at {start}"
        standing[name] = roadmap.targets[hop]
