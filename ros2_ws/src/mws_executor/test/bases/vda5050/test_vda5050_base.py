"""The base's decisions, on a simulated clock."""

import json

import pytest
from vehicles.schemas import checked
from vehicles.scripted import ScriptedVehicle

from mws_core import Site
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050.base import Vda5050Base
from mws_sim.world import Faults, World

LINE = list("abcde")
SITE = Site(
    speed=1,
    locations={name: {"x": 4 * i, "y": 0} for i, name in enumerate(LINE)},
    lanes=[
        {"from": "a", "to": "b"},
        {"from": "b", "to": "c", "speed_limit": 0.5},
        {"from": "c", "to": "d"},
        {"from": "d", "to": "e"},
    ],
)
SETTINGS = Vda5050Settings(type="vda5050", broker="mqtt://127.0.0.1", manufacturer="acme", serial="a1")


class Bench:
    """Checks at each poll that a base which claims to be at rest has a vehicle with nowhere to go."""

    def __init__(self, **keys):
        self.world = World(0, Faults(), 0)
        self.vehicle = ScriptedVehicle(self.world, **keys)
        self.warnings = []
        self.boot()

    def boot(self, speed=None):
        self.base = Vda5050Base(
            settings=SETTINGS,
            site=SITE,
            place="a",
            link=self.vehicle,
            clock=lambda: self.world.now,
            warn=self.warnings.append,
            speed=speed,
        )

    def run(self, seconds, until=lambda _: False):
        for _ in range(round(seconds * 10)):
            self.world.run(0.1)
            self.report = self.base.poll()
            if self.report.state in ("standing", "failed"):
                assert not self.vehicle.nodes
            if until(self.report):
                return True
        return False

    def until(self, condition):
        assert self.run(120, condition), self.report
        return self.report

    def stands(self):
        return self.until(lambda report: report.state == "standing")

    def drives(self, route, past):
        self.stands()
        self.base.go(route)
        self.until(lambda _: self.vehicle.x > past)


@pytest.fixture
def bench():
    return Bench()


def test_a_longer_route_is_an_update_and_the_vehicle_does_not_stop(bench):
    bench.drives(LINE[:3], past=1)
    bench.base.go(LINE[1:])
    assert bench.stands().place == "e"
    first, update = (checked("order", json.dumps(order)) for order in bench.vehicle.orders)
    assert (update["orderId"], update["orderUpdateId"]) == (first["orderId"], 1)
    assert [edge.get("maxSpeed") for edge in first["edges"]] == [None, 0.5]
    xs = [point.x for point in bench.vehicle.track if 0 < point.x < 16]
    assert len(set(xs)) == len(xs)
    assert bench.vehicle.commands == []


@pytest.mark.parametrize("ends_at_nodes", [False, True])
def test_another_route_is_cancel_wait_new_order(ends_at_nodes):
    bench = Bench(ends_at_nodes=ends_at_nodes)
    bench.drives(LINE, past=5)
    bench.base.go(["c", "b", "a"])
    assert bench.stands().place == "a"
    assert bench.vehicle.commands == ["cancelOrder"]
    assert [order["orderUpdateId"] for order in bench.vehicle.orders] == [0, 0]


def test_a_halt_in_a_gap_is_no_rest_until_the_vehicle_says_so(bench):
    bench.drives(LINE, past=1)
    bench.vehicle.trouble = "the broker is gone"
    bench.base.halt()
    assert not bench.run(600, lambda report: report.state != "waiting")
    assert (bench.report.detail, bench.base.battery_charge()) == ("the broker is gone", None)
    assert bench.report.outage == "the broker is gone"
    bench.vehicle.trouble = ""
    assert bench.stands().place == "e"


def test_an_idle_state_that_crossed_the_order_is_no_rest(bench):
    bench.stands()
    bench.vehicle.holds_commands = True
    bench.base.go(LINE)
    bench.base.halt()
    bench.vehicle.switch_to("AUTOMATIC")
    assert not bench.run(20, lambda report: report.state == "standing")
    bench.vehicle.holds_commands = False
    bench.stands()
    assert bench.vehicle.commands == ["cancelOrder"]


def test_a_silent_vehicle_does_not_count_as_idle(bench):
    bench.stands()
    bench.run(300)
    assert len(bench.vehicle.received) == 2, "an idle vehicle that speaks is left alone"
    bench.vehicle.stalled = True
    assert bench.until(lambda report: report.state == "waiting").detail == "the vehicle is out of reach"


def test_a_stale_last_will_is_overruled_by_an_answer(bench):
    bench.stands()
    bench.vehicle.say("connection", b'{"connectionState": "CONNECTIONBROKEN"}')
    bench.until(lambda report: report.state == "waiting")
    bench.stands()


def test_a_restarted_executor_cancels_the_old_order_before_it_claims_a_place(bench):
    bench.drives(LINE, past=5)
    bench.boot()
    assert bench.base.poll().doubt
    report = bench.stands()
    assert (report.between, report.x) == (True, bench.vehicle.x)
    assert report.x < 8


def test_a_restarted_vehicle_stands_where_it_is_with_no_failure(bench):
    bench.drives(LINE, past=5)
    bench.vehicle.restart()
    report = bench.until(lambda report: report.state != "driving")
    assert (report.state, report.place, report.between) == ("standing", "c", True)


def test_in_manual_mode_it_gets_no_command_and_is_found_again_afterwards(bench):
    bench.drives(LINE, past=1)
    bench.vehicle.switch_to("MANUAL")
    bench.run(60)
    assert (bench.report.state, bench.report.doubt) == ("waiting", "the vehicle is in MANUAL mode")
    bench.base.halt()
    bench.vehicle.x = 12
    bench.vehicle.switch_to("AUTOMATIC")
    assert (bench.stands().place, bench.report.between) == ("d", False)
    assert (bench.vehicle.commands, len(bench.vehicle.orders)) == ([], 1)


def test_a_rejected_order_fails_and_its_warning_does_not_fail_the_next(bench):
    bench.stands()
    bench.vehicle.rejects = lambda _: True
    bench.base.go(LINE)
    assert "rejected its order: orderError (no)" in bench.until(lambda report: report.state == "failed").detail
    bench.vehicle.rejects = lambda _: False
    bench.base.go(LINE)
    assert bench.stands().place == "e"


def test_a_vehicle_that_rejects_updates_still_arrives(bench):
    bench.vehicle.rejects = lambda order: order["orderUpdateId"]
    bench.drives(LINE[:3], past=1)
    bench.base.go(LINE[1:])
    assert bench.stands().place == "e"


def test_a_factsheets_limits_are_kept(bench):
    limits = {
        "maxStringLens": {"idLen": 6, "idNumericalOnly": True},
        "maxArrayLens": {"order.nodes": 3},
        "timing": {"minOrderInterval": 6},
    }
    bench.vehicle.say("factsheet", json.dumps({"protocolLimits": limits}).encode())
    bench.drives(LINE, past=0)
    bench.run(5)
    assert len(bench.vehicle.orders) == 1
    assert bench.stands().place == "e"
    for order in bench.vehicle.orders:
        ids = [order["orderId"], *(node["nodeId"] for node in order["nodes"]), *(e["edgeId"] for e in order["edges"])]
        assert len(order["nodes"]) <= 3
        assert all(name.isdigit() and len(name) <= 6 for name in ids)


@pytest.mark.parametrize(
    ("extra", "said"),
    [
        ({"errors": [{"errorType": "motor", "errorLevel": "FATAL"}]}, "the vehicle has the fatal error motor"),
        ({"safetyState": {"eStop": "MANUAL"}}, "emergency stop"),
        ({"paused": True}, "paused"),
        ({"agvPosition": None}, "does not know where it is"),
        ({"agvPosition": {"x": 0, "y": 0, "mapId": "other"}}, 'on the map "other", and not on map; set `maps`'),
        ({"agvPosition": {"x": 0, "y": 7, "mapId": "map"}}, "7.0 m off the lanes"),
    ],
)
def test_a_vehicle_that_cannot_drive_says_why_and_gets_no_order(bench, extra, said):
    bench.vehicle.extra = extra
    bench.run(3)
    bench.base.go(LINE)
    bench.run(3)
    assert bench.report.state == "waiting"
    assert said in bench.report.detail
    assert said in bench.report.outage
    assert bench.vehicle.orders == []


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xff{", "it is not JSON"),
        (b"[]", "the whole: input should be an object"),
        (b'{"driving": false, "operatingMode": "AUTOMATIC"}', "nodeStates: field required"),
    ],
)
def test_a_malformed_message_gives_one_warning_and_changes_nothing(bench, payload, cause):
    bench.drives(LINE, past=1)
    for _ in range(3):
        bench.vehicle.say("state", payload)
    assert bench.stands().place == "e"
    assert bench.warnings == [f"a message on uagv/v2/acme/a1/state is ignored, as {cause}"]


def test_a_vehicle_that_is_never_heard_is_named_by_its_topic(bench):
    bench.vehicle.stalled = True
    bench.vehicle.receive()
    bench.run(60)
    assert "uagv/v2/acme/a1; check" in bench.report.outage


def test_a_robots_speed_caps_each_edge_even_where_the_site_is_no_faster(bench):
    bench.boot(speed=1)
    bench.drives(LINE[:3], past=1)
    assert [edge["maxSpeed"] for edge in bench.vehicle.orders[0]["edges"]] == [1, 0.5]


def test_the_protective_field_is_an_outage_only_once_it_has_held_a_drive_up_for_long(bench):
    bench.vehicle.extra = {"safetyState": {"fieldViolation": True}}
    assert not bench.run(100, lambda report: report.state == "standing" and report.outage)
    bench.base.go(LINE)
    assert not bench.run(55, lambda report: report.outage)
    assert "protective field" in bench.until(lambda report: report.outage).outage
    bench.base.halt()
    assert bench.stands().outage
    bench.vehicle.extra = {}
    bench.until(lambda report: not report.outage)


def test_a_vehicle_that_does_not_stop_charging_fails_with_that_cause(bench):
    bench.vehicle.charging = True
    bench.vehicle.ignores = {"stopCharging"}
    bench.stands()
    bench.base.go(LINE)
    assert "stopCharging has failed" in bench.until(lambda report: report.state == "failed").detail
    assert (bench.vehicle.commands, bench.vehicle.orders) == (["stopCharging"], [])


@pytest.mark.parametrize(("x", "place", "commands"), [(0, "a", ["startCharging"]), (4, "b", [])])
def test_a_vehicle_that_a_person_takes_as_it_docks_charges_only_if_it_is_still_there(bench, x, place, commands):
    bench.stands()
    bench.base.dock()
    bench.vehicle.switch_to("MANUAL")
    bench.run(0.1)
    bench.vehicle.x = x
    bench.vehicle.switch_to("AUTOMATIC")
    bench.run(30)
    assert (bench.report.state, bench.report.place, bench.vehicle.commands) == ("standing", place, commands)
