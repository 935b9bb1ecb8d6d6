"""What `mws doctor --vehicles` says of the example's fleet, at a real broker."""

import json
from contextlib import closing
from pathlib import Path

import pytest
from paho.mqtt.publish import single
from vehicles.peers import Mosquitto, Vehicle, until

from mws_cli.vehicles import examine_vehicles
from mws_core import load_scenario

EXAMPLES = Path(__file__).resolve().parents[4] / "examples"


def example_at(broker, folder):
    text = (EXAMPLES / "vda5050.yaml").read_text().replace("mqtt://127.0.0.1:1883", broker.plain)
    (folder / "fleet.yaml").write_text(text.replace("maps/", f"{EXAMPLES}/maps/"))
    return load_scenario(folder / "fleet.yaml")


def test_it_names_the_heard_the_unheard_and_the_stranger(tmp_path):
    with closing(Mosquitto(tmp_path)) as broker:
        scenario = example_at(broker, tmp_path)

        def with_both_states():
            found = list(examine_vehicles(scenario, 3.5))
            return sum("AUTOMATIC" in finding.detail for finding in found) == 2 and found

        with (
            closing(Vehicle("lib", broker, tmp_path, "a1", x=-2, map="hall")),
            closing(Vehicle("lib", broker, tmp_path, "A2")),
        ):
            findings = until(with_both_states, "both vehicles")
    assert [(finding.subject, finding.detail, bool(finding.mend)) for finding in findings[1:]] == [
        ("cart_1", "uagv/v2/acme/a1 is in AUTOMATIC mode, with 80% of its battery", False),
        ("cart_2", "uagv/v2/acme/a2 is not heard", True),
        ("another vehicle", "uagv/v2/acme/A2 is in AUTOMATIC mode, with 80% of its battery", False),
    ]
    [finding] = examine_vehicles(scenario, 0.5)
    assert finding.mend


@pytest.mark.parametrize(
    ("y", "mode", "mend"),
    [
        (0, "MANUAL", "the vehicle is in MANUAL mode"),
        (-3, "AUTOMATIC", "the vehicle is 3.0 m off the lanes; drive it back, or check `transform`"),
    ],
)
def test_a_vehicle_that_would_get_no_order_is_broken(tmp_path, y, mode, mend):
    state = {"nodeStates": [], "driving": False, "operatingMode": mode}
    state["agvPosition"] = {"x": 3, "y": y, "mapId": "hall"}
    with closing(Mosquitto(tmp_path)) as broker:
        scenario = example_at(broker, tmp_path)
        single("uagv/v2/acme/a1/state", json.dumps(state), 1, True, *scenario.robots[0].base.address)
        assert until(lambda: [f.mend for f in examine_vehicles(scenario, 0.3) if mode in f.detail], "it") == [mend]
