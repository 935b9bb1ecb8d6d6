"""Which edits a running fleet takes, and what each computer then runs on."""

import copy
from pathlib import Path

import pytest

from mws_core import InputError, Scenario, load_scenario
from mws_core.reloading.editions import edition_of, scenario_in
from mws_core.reloading.edits import changes, needing_restart
from mws_core.reloading.local_scenario import LocalScenario

EXAMPLES = sorted(Path(__file__).resolve().parents[5].glob("examples/*.yaml"))
SCENARIO_FILES = [file for file in EXAMPLES if "\nrobots:" in file.read_text() and file.stem != "mistakes"]
HOTEL = {
    "site": {
        "locations": {"hall": {"x": 0, "y": 0}, "room": {"x": 4, "y": 0}},
        "lanes": [{"from": "hall", "to": "room", "door": "front"}],
    },
    "traffic": {},
    "robots": [{"name": "waiter", "start": "hall"}],
    "stations": [{"name": "galley", "location": "hall", "machines": ["grill"]}],
    "products": {"tea": {"deliver": [{"duration": 1}]}},
}


def hotel(*edits):
    """Each edit is the dotted path of a key, and its new value."""
    written = copy.deepcopy(HOTEL)
    for path, value in edits:
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        part = written
        for key in parents:
            part = part[key]
        if isinstance(part, list) and last == len(part):
            part.append(None)
        part[last] = value
    return Scenario.model_validate(written)


COOK = {"type": "confirm"}
OVEN = {"type": "command", "run": ["oven"]}
ATTIC = ("site.locations.attic", {"x": 0, "y": 5}), ("site.lanes.1", {"from": "hall", "to": "attic"})


@pytest.mark.parametrize(
    ("edits", "lines"),
    [
        ([("products.tea.hours", "08:00-09:00")], ["changed products: tea"]),
        ([("stations.0.hours", "closed")], ["changed stations: galley"]),
        ([("stations.0.machines.1", "pan"), ("stations.0.payloads", {"pan": COOK})], ["changed stations: galley"]),
        ([("stations", [])], ["removed stations: galley"]),
        ([("site.locations.room.offered", False)], ["changed places: room"]),
        ([("ordering", {"max_open": 2})], ["changed `ordering`"]),
        ([("robots.1", {"name": "clerk", "start": "room"})], ["added robots: clerk"]),
        ([*ATTIC, ("site.lanes.1.door", "hatch")], ["added places: attic", "added lanes: attic - hall"]),
    ],
)
def test_an_edit_that_is_taken_is_told(edits, lines):
    assert needing_restart(hotel(), hotel(*edits)) == []
    assert changes(hotel(), hotel(*edits)) == lines


@pytest.mark.parametrize(
    ("edits", "phrase"),
    [
        ([("site.speed", 2)], "the site's `speed` is changed"),
        ([("site.timezone", "Asia/Tokyo")], "the site's `timezone` is changed"),
        ([("site.locations.room.charger", 100)], "place room: `charger` is changed"),
        ([("site.lanes", [])], "lane hall - room is removed"),
        ([("site.lanes.1", {"from": "room", "to": "hall"})], "lane hall - room is changed"),
        ([("site.doors", {"front": {"time": 9}})], "door front is changed"),
        ([("robots.0.name", "butler")], "robot waiter is removed"),
        ([("robots.0.capacity", 1)], "robot waiter: `capacity` is changed"),
        ([("stations.0.payloads", {"grill": {"type": "confirm"}})], "station galley: the payload of grill is changed"),
        (
            [("stations.0.machines.1", "oven"), ("stations.0.payloads", {"oven": OVEN})],
            "station galley gets more hardware",
        ),
        ([("alarm", {"contact": {"pin": 4}, "pins": "mock"})], "`alarm` is changed"),
        ([("site.locations.room.refuge", True)], "place room: `refuge` is changed"),
        ([("site.locations.room.refills", {"cups": 5})], "place room: `refills` is changed"),
        ([("site.lanes.0.tags", ["narrow"])], "lane hall - room is changed"),
        ([("robots.0.stock", {"cups": 5})], "robot waiter: `stock` is changed"),
        ([("robots.0.speed", 0.2)], "robot waiter: `speed` is changed"),
        ([("robots.0.avoids", ["narrow"])], "robot waiter: `avoids` is changed"),
        ([("robots.0.handover", {"type": "confirm"})], "robot waiter: `handover` is changed"),
        ([("traffic", None)], "`traffic` is turned off"),
        ([("traffic.clearance", 1)], "traffic: `clearance` is changed"),
        ([("traffic.doors", {"front": {"type": "person"}})], "door front: its driver is changed"),
        (
            [*ATTIC, ("site.lanes.1.door", "hatch"), ("traffic.doors", {"hatch": {"type": "rmf"}})],
            "door hatch is the first with a driver of type rmf",
        ),
    ],
)
def test_an_edit_that_needs_a_restart_is_named(edits, phrase):
    assert needing_restart(hotel(), hotel(*edits)) == [phrase]


def test_a_matrix_may_grow_but_not_change():
    def site(names, times):
        return "site", {"locations": {name: {"x": 0, "y": 0} for name in names}, "travel_times": times}

    running = hotel(site(["hall", "room"], [[0, 5], [6, 0]]))
    assert not needing_restart(running, hotel(site(["attic", "hall", "room"], [[0, 1, 1], [1, 0, 5], [1, 6, 0]])))
    assert needing_restart(running, hotel(site(["room", "hall"], [[0, 5], [6, 0]])))


@pytest.mark.parametrize("file", SCENARIO_FILES, ids=lambda file: file.name)
def test_an_edition_holds_the_whole_scenario(file):
    scenario = load_scenario(file)
    served = scenario_in(edition_of(scenario).text)
    assert dict(served) == dict(scenario) | {"jobs": ()}


def bad_file():
    raise InputError("a bad file")


@pytest.fixture
def start(tmp_path):
    """Starts a node whose file holds a scenario, or None for a bad file."""

    def start(scenario, launch, node="waiter"):
        return LocalScenario(Path("fleet.yaml"), lambda: scenario or bad_file(), tmp_path, launch, node)

    return start


@pytest.mark.parametrize("node", ["waiter", None])
def test_within_a_launch_a_node_comes_back_as_it_was_whatever_the_file_holds(start, node):
    start(hotel(), "first", node).keep(edition_of(hotel(*ATTIC)))
    for in_the_file in None, hotel(), hotel(("site.speed", 9)):
        assert start(in_the_file, "first", node).scenario == hotel(*ATTIC)


def test_a_robot_that_is_launched_by_itself_on_the_same_file_and_folder_leaves_the_queues_record(start):
    grown = hotel(*ATTIC)
    start(hotel(), "server", node=None).keep(edition_of(grown))
    start(grown, "robot").keep(edition_of(grown))
    assert start(None, "server", node=None).scenario == grown
    assert start(None, "robot").scenario == grown


def test_a_node_that_is_added_to_a_launch_finds_its_scenario(start):
    start(hotel(), "earlier", "clerk").keep(edition_of(hotel()))
    start(hotel(), "first", "up").keep(edition_of(hotel(*ATTIC)))
    assert start(None, "first", "clerk").scenario == hotel(*ATTIC)


def test_at_a_new_launch_an_edited_file_counts_and_an_old_copy_is_brought_up_to_date(start):
    start(hotel(), "first").keep(edition_of(hotel(*ATTIC)))
    assert start(hotel(), "second").scenario == hotel(*ATTIC)
    assert start(hotel(), "second", node=None).scenario == hotel()
    assert start(hotel(("site.speed", 9)), "second").scenario == hotel(("site.speed", 9))
    with pytest.raises(InputError, match="a bad file"):
        start(None, "second")


def test_a_damaged_record_is_done_without(start, tmp_path):
    start(hotel(), "first").keep(edition_of(hotel(*ATTIC)))
    [record] = tmp_path.iterdir()
    record.write_bytes(record.read_bytes()[:50])
    assert start(hotel(), "first").scenario == hotel()


def test_a_computers_own_file_keeps_its_robot_and_its_drivers(start):
    own = ("robots.1", {"name": "guest", "start": "room"}), ("stations.0.payloads", {"grill": {"type": "confirm"}})
    served = *ATTIC, ("stations.0.transfer", 5)
    local = start(hotel(*own), "first")
    local.follow(edition_of(hotel(*served)))
    assert local.scenario == hotel(*own, *served)
    with pytest.raises(InputError, match="differs from the server's, where place room: `x` is changed"):
        local.follow(edition_of(hotel(("site.locations.room.x", 5))))
    assert local.scenario == hotel(*own, *served)
