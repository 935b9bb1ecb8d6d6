"""The base against a real Mosquitto, and against the two vehicles that others wrote."""

import time
from contextlib import closing

import pytest
from vehicles.peers import Listener, Mosquitto, Vehicle, base_of, free_port, until

from mws_core import InputError, Site
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.factory import connect_vehicle
from mws_executor.conformance import BaseConformance

SITE = Site(
    locations={
        "a": {"x": 0, "y": 0, "level": "ground"},
        "café/1": {"x": 1, "y": 0, "level": "ground"},
        "c": {"x": 2, "y": 0, "level": "ground"},
        "cabin": {"x": 2, "y": 1, "level": "ground", "yaw": 1},
        "upstairs": {"x": 2, "y": 1, "level": "first"},
    },
    lanes=[
        {"from": "a", "to": "café/1"},
        {"from": "café/1", "to": "c"},
        {"from": "c", "to": "cabin"},
        {"from": "cabin", "to": "upstairs", "lift": True, "time": 5},
    ],
)
TURNED = {"x": 10, "y": 20, "yaw": 1.5}


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with closing(Mosquitto(tmp_path_factory.mktemp("broker"))) as mosquitto:
        yield mosquitto


def connect(serial, **keys):
    return closing(connect_vehicle(Vda5050Settings(**base_of(serial, **keys)), SITE, "a", time.monotonic, print))


def stands(base):
    def is_standing():
        report = base.poll()
        assert report.state != "failed", report.detail
        return report.state == "standing" and report

    return until(is_standing, "the vehicle to stand")


@pytest.mark.parametrize(("kind", "version"), [("lib", "2.0.0"), ("sdk", "2.1.0")])
def test_it_charges_drives_a_growing_route_rides_a_lift_and_is_stopped(broker, tmp_path, kind, version):
    with (
        closing(Listener(broker)) as listener,
        closing(Vehicle(kind, broker, tmp_path, kind, x=10, y=20, map="ground", speed=2, charge=40)),
        connect(kind, version=version, transform=TURNED, **broker.secured) as base,
    ):
        assert stands(base).place == "a"
        assert base.battery_charge() == pytest.approx(0.4)
        base.dock()
        stands(base)

        base.go(["a", "café/1", "c"])
        until(lambda: base.poll() and any("orderId" in message for message in listener.heard()), "the order")
        base.go(["café/1", "c", "cabin"])
        report = stands(base)
        assert (report.place, report.between) == ("cabin", False)
        assert (report.x, report.y, report.yaw) == pytest.approx((2, 1, 1))

        base.change_level("upstairs")
        assert stands(base).place == "upstairs"
        base.relocalise("c")
        assert stands(base).x == pytest.approx(2)

        base.go(["c", "café/1", "a"])
        base.halt()
        route = ["c", "café/1", "a"]
        base.go(route[route.index(stands(base).place) :])
        assert stands(base).x == pytest.approx(0)

        actions = [action["actionType"] for message in listener.heard() for action in message.get("actions", ())]
        commands = [action for action in dict.fromkeys(actions) if not action.endswith("Request")]
        assert commands == ["startCharging", "stopCharging", "initPosition", "cancelOrder"]


def test_a_vehicle_of_another_version_says_so(broker, tmp_path):
    with (
        closing(Vehicle("lib", broker, tmp_path, "older", map="ground")),
        connect("older", broker=broker.plain, version="2.1.0") as base,
    ):
        until(lambda: "Invalid VDA 5050 Version" in base.poll().outage, "the cause")


class TestConformance(BaseConformance):
    @pytest.fixture(autouse=True)
    def vehicle(self, broker, tmp_path):
        self.settings = base_of("conforming", broker=broker.plain)
        with closing(Vehicle("lib", broker, tmp_path, "conforming")):
            yield

    def _build(self):
        base = connect_vehicle(self.robot().base, self.site, self.route[0], time.monotonic, print)
        self.cleanup.callback(base.close)
        stands(base)  # it claims nothing until it has heard the vehicle
        return base


@pytest.mark.parametrize(
    ("mistake", "said"),
    [("password", "check `credentials`"), ("ca_file", "check `ca_file`"), ("tls", "mqtts://"), ("port", "refused")],
)
def test_a_wrong_link_is_named(broker, tmp_path, mistake, said):
    (tmp_path / "login").write_text("mws:guess")
    wrong = {
        "password": {"credentials": tmp_path / "login"},
        "ca_file": {"ca_file": None},
        "tls": {"broker": broker.secured["broker"].replace("mqtts", "mqtt"), "ca_file": None},
        "port": {"broker": f"mqtts://127.0.0.1:{free_port()}"},
    }
    with connect("absent", **broker.secured | wrong[mistake]) as base:
        until(lambda: said in base.poll().detail, said)
        assert base.poll().state == "waiting"


def test_a_login_as_notepad_saves_it_is_accepted(broker, tmp_path):
    (tmp_path / "login").write_bytes("mws:open:sesame \r\n \r\n".encode("utf-8-sig"))
    with connect("absent", **broker.secured | {"credentials": tmp_path / "login"}) as base:
        until(lambda: "no vehicle has been heard" in base.poll().detail, "the broker to admit it")


@pytest.mark.parametrize("key", ["credentials", "ca_file"])
@pytest.mark.parametrize("text", [None, b"nonsense", "mws:sésame".encode("cp1252")])
def test_a_wrong_file_is_named(broker, tmp_path, key, text):
    path = tmp_path / "file"
    if text:
        path.write_bytes(text)
    with pytest.raises(InputError, match=f"`{key}`.* {path}"):
        connect("absent", **broker.secured | {key: path})
