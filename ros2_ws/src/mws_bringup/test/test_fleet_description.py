import dataclasses
import socket

import pytest

from mws_bringup.arguments import Arguments
from mws_bringup.nodes import OFFICE, describe
from mws_core import InputError


def labels(**arguments):
    return {node.label for node in describe(Arguments(**arguments)).nodes}


def test_the_server_and_each_robot_can_run_alone():
    assert labels(robots="none") == {"job_queue", "planner", "traffic", "markers", "web"}
    assert labels(robots="clerk", server="false") == {"clerk"}
    assert labels(web="false") == {"job_queue", "planner", "traffic", "markers", "waiter", "clerk"}


def test_a_users_scenario_keeps_its_state_in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    (copy := tmp_path / "office.yaml").write_text(OFFICE.read_text())
    a, b, again = (describe(Arguments(scenario=str(path))).arguments.state_dir for path in (OFFICE, copy, OFFICE))
    assert a == again != b
    assert a.startswith(str(tmp_path))
    assert describe(Arguments(scenario=str(copy)), keep_state=False).temporary
    assert not describe(Arguments(scenario=str(copy), base="nav2"), keep_state=False).temporary


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time_scale": "0"}, "time scale must be"),
        ({"time_scale": "nan"}, "time scale must be"),
        ({"time_scale": "fast"}, "must be a number"),
        ({"robots": "waitr"}, 'did you mean "waiter"'),
        ({"robots": "none", "server": "false"}, "nothing to start"),
        ({"port": "99999"}, "port must be"),
        ({"port": "eighty"}, 'port must be a whole number, not "eighty"'),
        ({"rate_limit": "0"}, "rate_limit must be a positive number, not 0"),
        ({"search_time": "-1"}, "search_time must be from 0 to"),
        ({"lost_after": "1"}, "lost_after must be from 2 to 86400 seconds, not 1"),
        ({"keep_finished": "90"}, "with its unit"),
        ({"base": "legs"}, 'the base must be simulated or nav2, not "legs"'),
        ({"robots": ""}, 'no robot ""'),
        ({"web": "perhaps"}, "true or false"),
    ],
)
def test_bad_arguments_are_refused_before_anything_starts(arguments, cause):
    with pytest.raises(InputError, match=cause):
        describe(Arguments(**arguments))


def test_a_robot_name_must_be_a_namespace(tmp_path):
    (path := tmp_path / "fleet.yaml").write_text(OFFICE.read_text().replace("name: clerk", "name: clerk-2"))
    with pytest.raises(InputError, match='"clerk-2" cannot be a ROS namespace'):
        describe(Arguments(scenario=str(path)))


def test_the_warnings_of_a_site_are_kept_for_whoever_starts_the_fleet(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text("site: {locations: {a: {x: 0, y: 0}}, transform: {yaw: 90}}\nrobots: [{name: r, start: a}]")
    (warning,) = describe(Arguments(scenario=str(path), web="false"), keep_state=False).warnings
    assert "s.yaml:1: warning: transform: yaw is in radians" in warning


def test_a_taken_port_is_refused_before_any_node_starts():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = Arguments(port=str(taken.getsockname()[1]))
        with pytest.raises(InputError, match="is in use"):
            describe(arguments)
        assert describe(dataclasses.replace(arguments, web="false")).nodes
