"""What the markers show, without ROS."""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from mws_bringup.markers.layout import VIEW_PIXELS
from mws_bringup.markers.scene import MAX_LABELS_AT_A_PLACE, MAX_LINE, MAX_STOPS, Scene
from mws_bringup.markers.shapes import LAYERS
from mws_bringup.markers.view import fitted_config, into_view
from mws_core import Action, Scenario
from mws_core.model.mobility import Mobility
from mws_core.protocol import (
    BatteryStatus,
    ClosedLane,
    FleetControls,
    FleetStatus,
    HeldJob,
    RobotStatus,
    StepStatus,
    TemporalPlan,
)
from mws_core.protocol.ways import PassageStatus, RobotWay, TrafficStatus, WayPoint

SITE = yaml.safe_load("""
locations:
  kitchen: {x: 0, y: 0, level: L1}
  corner: {x: 10, y: 0, level: L1, waypoint: true}
  lounge: {x: 10, y: 10, level: L1}
  attic: {x: 10, y: 10, level: L2}
lanes:
  - {from: kitchen, to: corner, one_way: true}
  - {from: corner, to: kitchen, one_way: true}
  - {from: corner, to: lounge}
  - {from: lounge, to: kitchen, one_way: true}
  - {from: lounge, to: attic, time: 30, lift: true}
walls:
  - {from: [-1, -1], to: [11, -1], level: L1}
""")
SCENARIO = Scenario(site=SITE, robots=[{"name": "waiter", "start": "kitchen"}])
WAITER = RobotStatus("waiter", "working", place="kitchen")
LUNCH = TemporalPlan(
    origin=100,
    actions=(
        Action("waiter", "fetch", 0, 20, "lunch", location="kitchen"),
        Action("waiter", "process", 20, 180, "lunch", machine="microwave"),
        Action("waiter", "move", 20, 40, location="lounge"),
        Action("waiter", "deliver", 200, 15, "lunch", location="lounge"),
    ),
)


def draw(*robots, plan=LUNCH, now=100, closed=(), scene=None):
    controls = FleetControls(closed_lanes=tuple(ClosedLane(*pair) for pair in closed))
    return (scene or Scene(SCENARIO)).draw(FleetStatus(now, 1, robots), plan, controls)


def texts(shapes, layer):
    return [shape.text for shape in shapes if shape.layer == layer and shape.text]


def lines(shapes, layer):
    points = [point for shape in shapes if (shape.layer, shape.kind) == (layer, "lines") for point in shape.points]
    return list(zip(points[::2], points[1::2], strict=True))


def holding(*steps, **fields):
    return replace(WAITER, jobs=(HeldJob("lunch", 1, steps=steps),), **fields)


def test_the_site_shows_walls_named_places_and_each_kind_of_lane():
    shapes = draw()
    assert texts(shapes, "places") == ["kitchen", "lounge", "attic"]
    assert lines(shapes, "walls") == [((-1, -1), (11, -1))]
    assert lines(shapes, "lanes") == [((0, 0), (10, 0)), ((10, 0), (10, 10))]
    lane, (tail, tip), _ = lines(shapes, "one_way")
    assert lane == ((10, 10), (0, 0))
    assert math.hypot(*tip) < math.hypot(*tail)


def test_a_closed_lane_is_marked_until_it_reopens_and_routes_avoid_it():
    scene, homeward = Scene(SCENARIO), replace(WAITER, place="lounge", x=10, y=10, goal="kitchen")
    shapes = draw(homeward, plan=TemporalPlan(), closed=[("kitchen", "lounge")], scene=scene)
    assert (lines(shapes, "closed")[0], lines(shapes, "one_way")) == (((10, 10), (0, 0)), [])
    assert lines(shapes, "routes") == [((10, 10), (10, 0)), ((10, 0), (0, 0))]
    shapes = draw(homeward, plan=TemporalPlan(), scene=scene)
    assert (lines(shapes, "closed"), lines(shapes, "routes")) == ([], [((10, 10), (0, 0))])


def test_stops_are_numbered_and_timed_from_now():
    assert texts(draw(WAITER), "stops") == ["1. fetch lunch now", "2. deliver lunch in 3:20"]
    assert texts(draw(WAITER, now=130), "stops") == ["1. deliver lunch in 2:50"]
    assert texts(draw(WAITER, now=400), "stops") == []


def test_the_robot_not_the_clock_says_which_of_its_stops_are_left():
    early = holding(StepStatus("fetch", 0, "done"))
    assert texts(draw(early), "stops") == ["1. deliver lunch in 3:20"]
    assert texts(draw(early, now=400), "stops") == ["1. deliver lunch now"]


def test_a_plan_that_ends_with_a_move_has_a_last_stop():
    plan = replace(LUNCH, actions=(*LUNCH.actions, Action("waiter", "move", 215, 25, location="kitchen")))
    assert "3. end in 4:00" in texts(draw(WAITER, plan=plan), "stops")


@pytest.mark.parametrize(
    ("state", "words"), [("running", "2:05 left"), ("waiting", "close the door"), ("unknown", "needs a decision")]
)
def test_a_robot_shows_what_it_is_making(state, words):
    step = StepStatus("process", 0, state, "meal", machine="microwave", remaining=125, detail="close the door")
    assert texts(draw(holding(step)), "robots") == [f"waiter\nmicrowave: meal, {words}"]


def test_a_stuck_robot_stands_out_with_its_cause():
    shapes = draw(replace(WAITER, state="stuck", detail="no valid path"))
    assert texts(shapes, "robots") == ["waiter (stuck)\nno valid path"]
    assert [shape.points for shape in shapes if shape.layer == "alerts"] == [((0, 0),)]


def test_the_route_starts_at_the_robot_and_follows_the_lanes():
    driving = holding(StepStatus("fetch", 0, "done"), x=4, place="corner", between=True, goal="lounge")
    assert lines(draw(driving), "routes") == [((4, 0), (10, 0)), ((10, 0), (10, 10))]


def test_a_route_goes_around_a_lane_that_its_robot_avoids():
    lanes = [lane | {"tags": ["narrow"]} if lane == SITE["lanes"][3] else lane for lane in SITE["lanes"]]
    scene = Scene(Scenario(site=SITE | {"lanes": lanes}, robots=SCENARIO.robots))
    wide = replace(WAITER, place="lounge", goal="kitchen", mobility=Mobility(avoids=("narrow",)))
    assert lines(draw(wide, plan=TemporalPlan(), scene=scene), "routes") == [((10, 10), (10, 0)), ((10, 0), (0, 0))]


def test_levels_lie_apart_with_their_robots_and_no_line_joins_them():
    shapes = draw(replace(WAITER, place="attic", x=10, y=10))
    dots = {shape.layer: shape.points for shape in shapes if shape.kind == "dots"}
    _, lounge, attic = dots["places"]
    assert (lounge, dots["robots"], set(dots["lifts"])) == ((10, 10), (attic,), {lounge, attic})
    assert attic[0] > 12
    assert texts(shapes, "levels") == ["L1", "L2"]
    assert all(math.dist(point, attic) > 5 for line in lines(shapes, "routes") for point in line)


def test_statuses_and_plans_of_another_site_do_no_harm():
    plan = TemporalPlan(actions=(Action("guest", "deliver", math.inf, 1, "x", location="kitchen"),))
    plan = replace(plan, actions=(*plan.actions, Action("waiter", "fetch", 500, 1, "y", location="moon")))
    guest, nowhere = RobotStatus("guest", "idle", place="moon", goal="mars"), RobotStatus("nan", "idle", x=math.nan)
    shapes = draw(WAITER, guest, nowhere, plan=plan, closed=[("moon", "mars")])
    assert texts(shapes, "robots") == ["waiter", "guest"]
    assert all(math.isfinite(value) for shape in shapes for point in shape.points for value in point)


@pytest.mark.parametrize("places", [2, 200])
def test_a_large_fleet_labels_only_its_soonest_stops(places):
    names = [f"room {i}" for i in range(places)]
    site = {"locations": {name: {"x": i, "y": 0} for i, name in enumerate(names)}}
    site["lanes"] = [{"from": a, "to": b} for a, b in itertools.pairwise(names)]
    scene = Scene(Scenario(site=site, robots=[{"name": "r0", "start": names[0]}]))
    robots = [RobotStatus(f"r{i}", "working", place=names[0]) for i in range(20)]
    actions = [Action(f"r{i // 20}", "deliver", i % 20, 1, f"j{i}", location=names[i % places]) for i in range(400)]
    labels = texts(draw(*robots, plan=TemporalPlan(actions=tuple(actions)), now=0, scene=scene), "stops")
    numbers = [int(label.split(".")[0]) for label in labels if not label.startswith("+")]
    assert len(numbers) == min(MAX_STOPS, MAX_LABELS_AT_A_PLACE * places)
    assert max(numbers) <= 3


@pytest.mark.parametrize(
    ("battery", "words"),
    [
        (BatteryStatus(0.62), "battery 62%"),
        (BatteryStatus(0.5, plugged_in=True, docking=True), "battery 50%, docking"),
        (BatteryStatus(0.05, plugged_in=True, reserve=0.1), "battery 5%, charging, under its reserve"),
        (BatteryStatus(0.4, measured=False, trouble="the sensor is silent"), "battery about 40%\nthe sensor is silent"),
    ],
)
def test_a_robot_shows_its_charge(battery, words):
    assert texts(draw(replace(WAITER, battery=battery)), "robots") == [f"waiter\n{words}"]


def test_a_long_cause_is_shown_whole():
    cause = "the drive to lounge failed: Nav2 ended the drive 0.9 m from lounge; is something in the way?"
    (text,) = texts(draw(replace(WAITER, state="stuck", detail=cause)), "robots")
    assert " ".join(text.split()) == f"waiter (stuck) {cause}"
    assert max(map(len, text.splitlines())) <= MAX_LINE


def test_a_grant_is_a_band_and_an_arrow_points_at_the_robot_waited_for():
    granted = (WayPoint(10, 0, "L1"), WayPoint(10, 10, "L1"), WayPoint(10, 10, "L2"), WayPoint(0, 0, "moon"))
    ways = (
        RobotWay("waiter", (WayPoint(0, 0, "L1"),), waits_for="clerk"),
        RobotWay("clerk", granted, waits_for="gone"),
    )
    fleet = FleetStatus(0, 1, (WAITER, RobotStatus("clerk", "working", place="corner", x=10)))
    scene = Scene(SCENARIO)
    shapes = scene.draw(fleet, TemporalPlan(), FleetControls(), TrafficStatus(0.9, ways))
    assert lines(shapes, "grants") == [((10, 0), (10, 10))]
    held = [shape for shape in shapes if (shape.layer, shape.kind) == ("grants", "dots")]
    assert [shape.points for shape in held] == [((0, 0),), ((10, 0), (10, 10), scene.layout.place("attic"))]
    assert {shape.size for shape in held} == {0.9}
    (tail, tip), (_, point), _ = lines(shapes, "waits")
    assert 0 < tail[0] < 1 < 9 < tip[0] < 10
    assert point == pytest.approx(tip)


def boxes(shapes, *layers):
    points = [point for shape in shapes if shape.layer in layers and shape.kind == "boxes" for point in shape.points]
    return list(zip(points[::2], points[1::2], strict=True))


def test_each_label_has_a_plate_over_the_routes_and_none_hides_another():
    crowd = [replace(WAITER, name=name) for name in ("waiter", "clerk", "porter")]
    scene = Scene(SCENARIO)
    shapes = draw(*crowd, scene=scene)
    layers = ("places", "stops", "robots")
    plates = boxes(shapes, *layers)
    assert all(LAYERS.index(layer) > LAYERS.index("routes") for layer in layers)
    for x, y in (shape.points[0] for shape in shapes if shape.text and shape.layer in layers):
        assert sum(low[0] < x < high[0] and low[1] < y < high[1] for low, high in plates) == 1
    for (a_low, a_high), (b_low, b_high) in itertools.combinations(plates, 2):
        shared = min(min(a_high[axis], b_high[axis]) - max(a_low[axis], b_low[axis]) for axis in (0, 1))
        assert shared < scene.layout.letter / 4


def test_the_timeline_has_a_row_for_the_base_and_each_machine_with_bars_to_scale():
    scenario = Scenario(site=SITE, robots=[{"name": "waiter", "start": "kitchen", "machines": ["microwave", "coffee"]}])
    scene = Scene(scenario)
    shapes = draw(WAITER, scene=scene)
    at = {shape.text.strip(): shape.points[0] for shape in shapes if shape.layer == "timeline" and shape.text}
    assert at["waiter"][1] > at["microwave"][1] > at["coffee"][1]

    def bars(row):
        def seconds(x):
            return round((x - at["now"][0]) / (at["+4:00"][0] - at["now"][0]) * 240 / 5) * 5

        drawn = boxes([shape for shape in shapes if shape.lift == 2], "timeline")
        return sorted((seconds(low[0]), seconds(high[0])) for low, high in drawn if low[1] < at[row][1] < high[1])

    assert bars("waiter") == [(0, 20), (20, 60), (200, 215)]
    assert bars("microwave") == [(20, 200)]
    assert bars("coffee") == []
    area = scene.layout.map
    assert all(x > area.right or y < area.bottom for x, y in at.values())


def test_a_charge_is_a_stop_and_a_bar_and_its_charger_is_marked():
    site = SITE | {"locations": SITE["locations"] | {"kitchen": {"x": 0, "y": 0, "level": "L1", "charger": 400}}}
    plan = TemporalPlan(origin=100, actions=(Action("waiter", "charge", 30, 300, location="kitchen"),))
    shapes = draw(WAITER, plan=plan, scene=Scene(Scenario(site=site, robots=SCENARIO.robots)))
    assert texts(shapes, "stops") == ["1. charge in 0:30"]
    assert "charge" in texts(shapes, "timeline")
    assert [shape.points for shape in shapes if shape.layer == "chargers"] == [((0, 0),)]


def test_an_order_for_tonight_does_not_squash_the_timeline():
    tonight = Action("waiter", "deliver", 8 * 3600, 15, "supper", location="lounge")
    assert "+16:00" in texts(draw(WAITER, plan=replace(LUNCH, actions=(*LUNCH.actions, tonight))), "timeline")


def test_a_long_charge_after_the_work_does_not_squash_the_timeline():
    charge = Action("waiter", "charge", 215, 3600, location="lounge")
    assert "+4:00" in texts(draw(WAITER, plan=replace(LUNCH, actions=(*LUNCH.actions, charge))), "timeline")


CONFIG = Path(__file__).parents[2] / "rviz" / "fleet.rviz"


def tower(levels, side, origin):
    corners = {f"{level}{end}": (level, end) for level in range(levels) for end in range(2)}
    locations = {
        name: {"x": origin + side * end, "y": origin + side * end / 2, "level": str(level)}
        for name, (level, end) in corners.items()
    }
    lanes = [{"from": a, "to": b, "time": 5} for a, b in itertools.pairwise(locations)]
    return Scenario(site={"locations": locations, "lanes": lanes}, robots=[{"name": "waiter", "start": "00"}])


@pytest.mark.parametrize("fitted", [False, True], ids=["as shipped", "as launched"])
@pytest.mark.parametrize("scenario", [SCENARIO, tower(1, 0.5, 0), tower(3, 80, -300), tower(6, 900, 5e4)])
def test_the_config_shows_the_whole_of_any_site_in_legible_letters(scenario, fitted):
    scene = Scene(scenario)
    shapes = draw(scene=scene)
    if not fitted:
        shapes = [into_view(shape, scene.layout) for shape in shapes]
    manager = yaml.safe_load(fitted_config(CONFIG, scenario) if fitted else CONFIG.read_text())["Visualization Manager"]
    topic, view = manager["Displays"][0]["Topic"], manager["Views"]["Current"]
    assert topic["Value"] == ("/mws/markers" if fitted else "/mws/view")
    assert topic["Durability Policy"] == "Transient Local"
    assert manager["Global Options"]["Fixed Frame"] == ("map" if fitted else "mws_view")
    for x, y in (point for shape in shapes for point in shape.points):
        assert abs(x - view["X"]) * view["Scale"] < VIEW_PIXELS[0] / 2
        assert abs(y - view["Y"]) * view["Scale"] < VIEW_PIXELS[1] / 2
    assert min(shape.size for shape in shapes if shape.text) * view["Scale"] > 13


def test_doors_are_drawn_and_what_is_out_of_service_is_crossed_out_with_the_reason():
    lanes = [{"from": "corner", "to": "lounge", "door": "front"}, {"from": "kitchen", "to": "corner"}]
    lanes.append({"from": "lounge", "to": "attic", "time": 30, "lift": "main"})
    scene = Scene(Scenario(site=SITE | {"lanes": lanes}, robots=SCENARIO.robots))
    passages = (PassageStatus("door", "front", "waiter"), PassageStatus("lift", "main", outage="is in fire mode"))
    shapes = scene.draw(FleetStatus(0, 1, ()), TemporalPlan(), FleetControls(), TrafficStatus(passages=passages))
    [(left, right)] = lines(shapes, "doors")
    assert left[0] < 10 < right[0]
    assert left[1] == right[1] == pytest.approx(5)
    assert texts(shapes, "outages") == ["lift main is in fire mode"]
    assert len(lines(shapes, "outages")) == 4


def test_a_station_lists_the_jobs_that_wait_there():
    scenario = Scenario(site=SITE, robots=SCENARIO.robots, stations=[{"name": "shelf", "location": "lounge"}])
    fleet = FleetStatus(100, 1, (WAITER,), stations=(RobotStatus("shelf", "idle", place="lounge"),))
    plan = TemporalPlan(
        origin=100, actions=(Action("waiter", "collect", 40, 5, "lunch", 0, "lounge", station="shelf"),)
    )
    [label] = texts(Scene(scenario).draw(fleet, plan, FleetControls()), "stations")
    assert label.startswith("shelf")
    assert label.endswith("waiting: lunch")
