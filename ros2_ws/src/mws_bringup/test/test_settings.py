"""A node's settings are declared once, and everything else follows from that."""

import dataclasses
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mws_core
from mws_bringup.arguments import Arguments
from mws_bringup.nodes import describe
from mws_core.settings.nodes import NODE_SETTINGS, PlannerSettings, QueueSettings, WebNodeSettings
from mws_web.settings import WebSettings

NEW_FIELD = '    naps: int = setting(3, "Naps in an hour.", Between(0, 9, "naps"))\n'


@pytest.fixture(scope="module")
def with_new_field(tmp_path_factory):
    """Runs Python on a copy of mws_core that differs by one line: a new field in the planner's model."""
    folder = tmp_path_factory.mktemp("one_more_field")
    models = shutil.copytree(Path(mws_core.__file__).parent, folder / "mws_core") / "settings/nodes.py"
    models.write_text(models.read_text().replace("    search_time:", f"{NEW_FIELD}    search_time:"))

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path]), "COLUMNS": "200"}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
        return done.stdout + done.stderr

    return python


def test_a_new_field_is_a_flag_that_is_checked_before_any_node_starts(with_new_field):
    shown = with_new_field("-m", "mws_cli.cli", "up", "--help")
    assert "Naps in an hour. It must be from 0 to 9 naps." in shown
    assert with_new_field("-m", "mws_cli.cli", "up", "--naps", "10") == "error: naps must be from 0 to 9 naps, not 10\n"


def test_a_new_field_has_a_row_on_the_reference_page(with_new_field):
    table = with_new_field("-c", "from mws_bringup.settings_table import table; print(table())")
    assert "| `naps` | `planner` | 3 | from 0 to 9 naps | Naps in an hour. |" in table


def test_a_new_field_is_a_launch_argument(with_new_field):
    pytest.importorskip("launch_ros", reason="needs `ros2 launch`")
    program = "from mws_bringup.launching import declare; print([(a.name, a.description) for a in declare()])"
    assert "('naps', 'Naps in an hour." in with_new_field("-c", program)


def test_a_new_field_goes_from_the_arguments_to_a_described_parameter_of_its_node_alone(with_new_field, ros_env):
    program = """
import rclpy
from mws_bringup.arguments import Arguments
from mws_bringup.nodes import describe
from mws_cli.up.supervisor import node_command
from mws_core.settings.nodes import PlannerSettings
from mws_ros.parameters import declare_settings

[spec] = [spec for spec in describe(Arguments(naps="7", web="false")).nodes if "naps" in spec.parameters]
rclpy.init(args=node_command(spec))
node = rclpy.create_node(spec.executable)
print(spec.executable, repr(declare_settings(node, PlannerSettings).naps), node.describe_parameter("naps").description)
"""
    assert "planner 7 Naps in an hour.\n" in with_new_field("-c", program)


@pytest.mark.parametrize("given", [25, 25.0, "25", " 25 ", "2.5e1"])
def test_text_and_numbers_serve_alike(given):
    assert repr(PlannerSettings(search_time=given).search_time) == "25.0"


def test_a_number_serves_as_text_and_an_empty_number_is_the_default():
    assert QueueSettings(state_dir=123).state_dir == "123"
    assert WebNodeSettings(port="", rate_limit="") == WebNodeSettings()


def test_each_node_gets_its_own_settings_with_their_types():
    nodes = {node.label: node.parameters for node in describe(Arguments(rate_limit="7", port="0")).nodes}
    assert json.dumps([nodes["web"]["rate_limit"], nodes["web"]["port"]]) == "[7.0, 0]"
    assert list(nodes["markers"]) == ["scenario", "state_dir"]
    assert nodes["waiter"].keys() == {"scenario", "state_dir", "time_scale", "lost_after", "base"}


def test_nodes_that_share_a_setting_agree_on_it():
    first = {}
    for model in NODE_SETTINGS.values():
        for name, setting in model.declared().items():
            assert first.setdefault(name, setting) == setting


def test_the_released_fields_keep_their_positions():
    arguments = Arguments("a.yaml", "state", "2", "none", "true", "nav2", "5", "1", "9", "false", "::1", "80")
    assert (arguments.robots, arguments.base, arguments.web, arguments.port) == ("none", "nav2", "false", "80")
    assert dataclasses.replace(arguments, port="81").port == "81"
    web = WebSettings("::1", "tokens.json", "example.org")
    assert (web.host, web.tokens_file, web.allowed_hosts) == ("::1", "tokens.json", "example.org")


@pytest.mark.parametrize(
    "program",
    [
        "import mws_cli.cli",
        "from mws_bringup.nodes import Arguments, describe; describe(Arguments(robots='waiter', server='false'))",
    ],
    ids=["the command line", "a robot's computer"],
)
def test_nothing_slow_is_loaded_for_the_settings(program):
    listing = subprocess.check_output([sys.executable, "-c", f"{program}; import sys; print(*sys.modules)"], text=True)
    assert {"mws_web", "fastapi", "uvicorn", "mws_planner", "numba", "rclpy"} & set(listing.split()) == set()
