"""The reference names all that is exported and every node parameter, and its offline examples run."""

import re
from pathlib import Path

import mws_core
import mws_planner
import mws_sim
from mws_bringup.settings_table import COMMAND, with_current_table
from mws_ros.client import FleetClient

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "reference.md").read_text()
FLEET_PACKAGES = ("mws_queue", "mws_planner", "mws_traffic", "mws_executor", "mws_web", "mws_bringup")


def unnamed(names):
    return {name for name in names if not re.search(rf"`(\w+\.)?{name}[`(]", PAGE)}


def test_every_exported_name_and_client_method_is_described():
    methods = [name for name in vars(FleetClient) if not name.startswith("_")]
    assert unnamed([*mws_core.__all__, *mws_planner.__all__, *mws_sim.__all__, *methods]) == set()


def test_the_table_of_settings_is_current():
    assert with_current_table(PAGE) == PAGE, f"docs/reference.md is out of date; run: {COMMAND}"


def test_no_node_declares_a_parameter_outside_its_model():
    sources = [path for name in FLEET_PACKAGES for path in (ROOT / "ros2_ws/src" / name / name).rglob("*.py")]
    assert [path for path in sources if re.search(r"\b(declare_)?parameters?\(", path.read_text())] == []


def test_the_examples_that_need_no_fleet_run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    planning, simulating, _ = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(planning, {})
    assert "waiter deliver" in capsys.readouterr().out
    exec(simulating, {})
    assert capsys.readouterr().out.endswith(" {}\n")
