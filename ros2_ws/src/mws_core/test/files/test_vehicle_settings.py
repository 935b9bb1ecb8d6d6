"""A wrong `base` of the type vda5050 gives one error, which names the key."""

import json

import pytest

from mws_core import InputError, Scenario, load_scenario
from mws_core.rules.passage_checks import passage_warnings

BASE = {"type": "vda5050", "broker": "mqtt://127.0.0.1", "manufacturer": "acme", "serial": 7}
SITE = {"locations": {"a": {"x": 0, "y": 0}, "b": {"x": 5, "y": 0}}, "lanes": [{"from": "a", "to": "b", "door": "d"}]}


def load(tmp_path, *bases, traffic=True):
    robots = [{"name": name, "start": name, "base": base} for name, base in zip("ab", bases, strict=False)]
    path = tmp_path / "fleet.json"
    path.write_text(json.dumps({"site": SITE, "robots": robots} | ({"traffic": {}} if traffic else {})))
    return load_scenario(path)


def test_the_defaults_and_a_round_trip(tmp_path):
    scenario = load(tmp_path, BASE)
    base = scenario.robots[0].base
    assert (base.address, base.topic, base.map_id(""), base.map_id("L1")) == (
        ("127.0.0.1", 1883),
        "uagv/v2/acme/7",
        "map",
        "L1",
    )
    assert Scenario.model_validate_json(scenario.model_dump_json()).robots == scenario.robots
    [warning] = passage_warnings(scenario.site, scenario.robots, scenario.traffic)
    assert "a VDA 5050 vehicle is sent through simulated doors" in warning


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"broker": "127.0.0.1:1883"}, "base.broker: .* such as mqtt://"),
        ({"broker": "mqtt://127.0.0.1:port"}, "base.broker: .* such as mqtt://"),
        ({"broker": "mqtt://me:secret@127.0.0.1"}, "base.broker: cannot hold a login"),
        ({"serial": "a/1"}, "base.serial: is one level"),
        ({"prefix": "uagv/#"}, "base.prefix: "),
        ({"version": "3.0.0"}, "base.version: must be '2.0.0' or '2.1.0'"),
        ({"credentials": "login"}, "base.credentials: must be an absolute path"),
        ({"ca_file": "/etc/ca.pem"}, "base.ca_file: is only for TLS"),
        ({"prefx": "uagv"}, 'base.prefx: unknown key; did you mean "prefix"'),
        ({"type": "vda5005"}, 'did you mean "vda5050"'),
    ],
)
def test_a_wrong_setting(tmp_path, keys, said):
    with pytest.raises(InputError, match=said) as caught:
        load(tmp_path, BASE | keys)
    assert "\n" not in str(caught.value)
    assert "secret" not in str(caught.value)


def test_it_needs_traffic_control(tmp_path):
    with pytest.raises(InputError, match="robot a needs `traffic`"):
        load(tmp_path, BASE, traffic=False)


def test_two_robots_cannot_share_a_vehicle(tmp_path):
    with pytest.raises(InputError, match="robot b has the same vehicle as a"):
        load(tmp_path, BASE, BASE | {"broker": "mqtt://127.0.0.1:1883"})
