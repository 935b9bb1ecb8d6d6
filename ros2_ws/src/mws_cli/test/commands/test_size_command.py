"""`mws size` on a floor of two rooms."""

import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from mws_cli.cli import app
from mws_core import InputError

FLEET = """
site:
  speed: 1
  locations: {kitchen: {x: 0, y: 0, offered: false, charger: 500}, room: {x: 20, y: 0}}
  lanes: [{from: kitchen, to: room}]
robots: [{name: waiter, start: kitchen, parking: kitchen, machines: [oven], capacity: 1}]
products:
  meal:
    fetch: [{location: kitchen, duration: 5}]
    process: [{machine: oven, duration: SECONDS}]
    deliver: [{duration: 5}]
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quick.yaml").write_text(FLEET.replace("SECONDS", "10"))
    (tmp_path / "slow.yaml").write_text(FLEET.replace("SECONDS", "200"))
    (tmp_path / "rush.yaml").write_text('demand: [{from: "12:00", to: "12:04", per_hour: 90}]')


def size(line):
    result = CliRunner().invoke(app, f"size {line} --demand rush.yaml".split(), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def test_the_smallest_fleet_that_is_enough_on_the_same_days_with_any_number_of_workers():
    line = "quick.yaml --robots 1-8 --target 65%:70s --days 3 --json"
    answer = json.loads(size(f"{line} --workers 3"))
    rows = answer["rows"]
    assert len({(row["days"], row["orders"]) for row in rows}) == 1
    assert rows[0]["within_target"] < 0.65
    assert answer["enough"] == next(row for row in rows if row["within_target"] >= 0.65)
    assert all(row["interval"][0] <= row["within_target"] <= row["interval"][1] for row in rows)
    first_sure = next(row["robots"] for row in rows if row["sure"])
    assert rows[-1]["robots"] == max(first_sure, answer["enough"]["robots"] + 1)
    assert [choice["robots"] for choice in answer["skipped"]] == list(range(len(rows) + 1, 9)) != []
    assert json.loads(size(f"{line} --workers 1")) == answer


def test_scenarios_stand_side_by_side_and_one_that_can_never_do_says_why(tmp_path):
    said = size("slow.yaml quick.yaml --robots 2,3 --target 80%:2min --days 2 --picture size.svg")
    assert "2 robots (quick) meet the target of 80% within 2min." in said
    assert "Fewer robots were not tried" in said
    assert "meal to room takes at least 3min 30s" in said
    assert "no number of robots is enough" in said
    assert "The longest waits go to the oven on board" in said
    picture = (tmp_path / "size.svg").read_text()
    assert all(f"<!-- {text} -->" in picture for text in ("slow", "quick", "Target: 2min", "Through the day"))


def test_with_no_choice_enough_there_is_none():
    assert json.loads(size("slow.yaml --robots 1 --target 90%:1min --days 1 --json"))["enough"] is None


def test_robots_that_run_down_with_no_charger_are_tried_with_one(tmp_path):
    battery = "capacity: 1, battery: {capacity: 10, idle: 0, driving: 200, reserve: 0.1}"
    (tmp_path / "weak.yaml").write_text((tmp_path / "quick.yaml").read_text().replace("capacity: 1", battery))
    answer = json.loads(size("weak.yaml --robots 1 --chargers 0-1 --target 90%:30min --days 1 --json"))
    assert answer["rows"][0]["undelivered"]
    assert answer["rows"][0]["limit"]["kind"] == "charger"
    assert answer["enough"]["chargers"] == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--robots 6-2", "write 2-6"),
        ("--robots 0-2", "from 1 to"),
        ("--chargers x", "a range"),
        ("--picture a", ".png"),
    ],
)
def test_a_wrong_flag_is_refused_before_any_simulation(flags, cause):
    with pytest.raises(InputError, match=cause):
        size(f"quick.yaml {flags}")


def test_ctrl_c_gives_the_rows_so_far_and_leaves_no_worker():
    line = "size slow.yaml --demand rush.yaml --robots 1-60 --target 90%:1min --days 2 --json"
    command = [sys.executable, "-m", "mws_cli.cli", *line.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, start_new_session=True) as process:
        assert any("come within" in line for line in process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        printed, errors = process.communicate()
    answer = json.loads(printed)
    assert (process.returncode, answer["interrupted"], answer["rows"][0]["robots"]) == (130, True, 1)
    assert "Traceback" not in errors
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
