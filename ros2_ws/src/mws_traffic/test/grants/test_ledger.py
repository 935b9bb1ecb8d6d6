"""No two robots hold hops that conflict, and none waits for ever, in whatever order they drive and restart."""

import contextlib
import itertools
import json
import random

import pytest
from random_timetables import assert_sound, drawn_roadmap, random_timetable, retime

from mws_core.protocol.ways import WayRequest, WayStop
from mws_core.runtime.storage import Database
from mws_traffic.grants.ledger import Ledger
from mws_traffic.grants.store import TRAFFIC_DATABASE, GrantStore
from mws_traffic.grants.tracked_fleet import TrackedFleet
from mws_traffic.grants.tracked_robot import Footprint, Record, TrackedRobot
from mws_traffic.search.timetable import Route, Timetable

FAR = 1000
"""Seconds of lookahead that never limit a grant."""


@pytest.fixture
def database():
    with contextlib.closing(Database(None, TRAFFIC_DATABASE)) as database:
        yield database


def tracked(name, *stops):
    request = WayRequest(name, "journal", 1, 1, stops=tuple(map(WayStop, stops)))
    return TrackedRobot(name, Record("", journal="journal"), heard_at=0, request=request)


def assert_apart(table, ledger, robots):
    """Judged by the points that the robots would be told of."""
    held = {name: ledger.hops_along(ledger.held(robot)) for name, robot in robots.items()}
    for a, b in itertools.combinations(held, 2):
        assert not table.roadmap.conflict_mask(held[a])[held[b]].any(), f"{a} and {b} hold the same space"


def restarted(table, robots, database):
    """The timetable and the robots that a new process reads from what this one has saved."""
    store = GrantStore(database, table.roadmap)
    fleet = TrackedFleet(table, store)
    fleet.robots.update(robots)
    fleet.unsaved.update(robots)
    fleet.save()
    stored = list(store.load())
    new = Timetable(table.roadmap)
    new.courses.update({row.name: row.course for row in stored})
    return new, {row.name: TrackedRobot(row.name, row.record, heard_at=0) for row in stored}


def test_robots_that_drive_in_any_order_keep_apart_and_all_get_to_their_ends(database):
    waits = 0
    for seed in range(60):
        rng = random.Random(seed)
        table = random_timetable(rng, robots=4, moves=24)
        ends = {name: [table.roadmap.names[table.end(course)]] for name, course in table.courses.items()}
        robots = {name: tracked(name) for name in table.courses}
        ledger = Ledger(table)
        for _ in range(1000):
            if not any(course.hops for course in table.courses.values()):
                break
            robot = rng.choice(list(robots.values()))
            held = ledger.held(robot)
            event = rng.choices(["grant", "drive", "new epoch", "delay", "restart"], [10, 10, 2, 2, 1])[0]
            if event == "grant":
                ledger.extend(robot, lookahead=rng.choice([1, FAR]))
                assert ledger.held(robot)[: len(held)] == held
                waits += robot.predecessor is not None
            elif event == "drive":
                cells = rng.randrange(len(held))
                ledger.release(robot, robot.record.passed + cells)
                assert ledger.held(robot) == held[cells:]
            elif event == "new epoch":
                kept = held[: rng.randint(1, len(held))]
                assert ledger.resume(robot, kept, passed=rng.randrange(100), barred=())
                assert ledger.held(robot)[: len(kept)] == kept
            elif event == "delay":
                table.courses[robot.name].free = rng.uniform(0, 30)
                retime(table)
            else:
                table, robots = restarted(table, robots, database)
                ledger = Ledger(table)
                assert ledger.held(robots[robot.name]) == held
            assert_apart(table, ledger, robots)
            assert_sound(table)
        assert {name: ledger.held(robot) for name, robot in robots.items()} == ends, f"seed {seed}"
    assert waits > 100


class Corridor:
    """A line from a to e, with 10 s between neighbours."""

    def __init__(self):
        places = {name: (n, 0) for n, name in enumerate("abcde")}
        self.table = Timetable(drawn_roadmap("a b", "b c", "c d", "d e", **places))
        self.ledger = Ledger(self.table)

    def enter(self, robot, way, start=0):
        """Admit a robot at the first point of a way, and route it along the rest."""
        assert self.ledger.admit(robot, Footprint((way[0],), 0, 0))
        hops = self.ledger.hops_along(way)[1:]
        self.table.adopt(robot.name, Route(hops, [start + 10 * n for n in range(len(hops))]))
        return robot

    def granted(self, robot, lookahead=FAR):
        self.ledger.extend(robot, lookahead)
        return "".join(self.ledger.held(robot))


def test_a_follower_gets_only_what_the_leader_has_released():
    corridor = Corridor()
    leader = corridor.enter(tracked("leader"), "bcde")
    follower = corridor.enter(tracked("follower"), "abcd", start=10)
    assert corridor.granted(leader) == "bcde"
    assert (corridor.granted(follower), follower.predecessor) == ("a", "leader")
    corridor.ledger.release(leader, 1)
    assert corridor.granted(follower) == "ab"
    corridor.ledger.release(leader, 3)
    assert (corridor.granted(follower), follower.predecessor) == ("abcd", None)


@pytest.mark.parametrize(("stops", "lookahead", "held"), [("", 10, "abc"), ("", 11, "abcd"), ("b", FAR, "ab")])
def test_a_grant_ends_at_the_lookahead_or_the_next_stop(stops, lookahead, held):
    corridor = Corridor()
    assert corridor.granted(corridor.enter(tracked("robot", *stops), "abcde"), lookahead) == held


def test_a_newcomer_is_admitted_only_on_the_lanes_and_where_nobody_holds_anything():
    corridor = Corridor()
    corridor.granted(corridor.enter(tracked("first"), "abc"))
    newcomer = tracked("newcomer")
    for points in ("b", "dc", "x", "ec"):
        assert not corridor.ledger.admit(newcomer, Footprint(tuple(points), 0, 0))
    assert corridor.ledger.admit(newcomer, Footprint(tuple("ed"), 0, 0))
    assert corridor.ledger.held(newcomer) == ["e", "d"]


def test_a_new_epoch_keeps_only_what_the_robot_still_holds_and_never_adds_to_it():
    corridor = Corridor()
    robot = corridor.enter(tracked("robot"), "abcde")
    assert corridor.granted(robot, lookahead=11) == "abcd"
    assert not corridor.ledger.resume(robot, "de", passed=0, barred=())
    assert corridor.ledger.resume(robot, "bc", passed=0, barred=())
    assert corridor.ledger.held(robot) == ["b", "c"]
    assert corridor.granted(robot) == "bcde"


def test_a_barred_cell_is_recalled_unless_the_robot_may_be_on_it_already():
    corridor = Corridor()
    robot = corridor.enter(tracked("robot"), "abc")
    corridor.granted(robot)
    first, second = {(0, 1)}, {(1, 2)}
    assert corridor.ledger.is_recalled(robot, first)
    robot.record.sent = 2
    assert not corridor.ledger.is_recalled(robot, first)
    assert corridor.ledger.is_recalled(robot, second)


def test_where_a_robot_was_found_is_stored_under_its_released_key(database):
    store = GrantStore(database, Corridor().table.roadmap)
    record = Record("a", found_at=Footprint(("b",), 1, 0))
    store.save([("robot", record, [])], {})
    [(text,)] = database.sql.execute("SELECT record FROM robots")
    assert json.loads(text)["claim"] == {"points": ["b"], "x": 1, "y": 0}
    assert [stored.record for stored in store.load()] == [record]
