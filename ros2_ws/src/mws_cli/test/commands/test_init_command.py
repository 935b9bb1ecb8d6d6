"""`mws init` writes a starter that runs, and `mws check` draws it."""

import json

import pytest
from typer.testing import CliRunner

from mws_cli.cli import app
from mws_core import InputError, load_scenario

CORRIDOR = """
locations:
  west: {x: 0, y: 0}
  bend: {x: 5, y: 0, waypoint: true}
  east: {x: 10, y: 0}
lanes:
  - {from: west, to: bend, door: fire_door}
  - {from: bend, to: east}
"""


@pytest.fixture(autouse=True)
def corridor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "corridor.yaml").write_text(CORRIDOR)


def mws(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_two_robots_that_cannot_pass_get_the_reason_and_no_file(tmp_path):
    with pytest.raises(InputError, match=r'(?s)2 robots would not deliver.*fewer --robots.*parks at "west"'):
        mws("init f.yaml --map corridor.yaml --robots 2")
    assert not (tmp_path / "f.yaml").exists()


def test_one_robot_on_the_same_map_delivers():
    assert mws("init f.yaml --map corridor.yaml").exit_code == 0
    assert "2 of 2 orders delivered" in mws("simulate f.yaml").stdout


def test_a_site_has_no_graphs_to_choose_from():
    with pytest.raises(InputError, match="--graph applies only"):
        mws("init f.yaml --map corridor.yaml --graph 0")


@pytest.mark.parametrize("flag", ["", "--names"])
def test_the_picture_names_waypoints_and_doors_when_asked(tmp_path, flag):
    mws(f"check corridor.yaml --picture site.svg {flag}")
    picture = (tmp_path / "site.svg").read_text()
    named = [name for name in ("west", "bend", "fire_door") if f"<!-- {name} -->" in picture]
    assert named == (["west", "bend", "fire_door"] if flag else ["west"])


def test_lunch_goes_from_the_kitchen_to_a_room_and_the_picture_marks_the_chargers(tmp_path):
    names = ["plug", "lobby", "kitchen", "room", "socket"]
    locations = {name: {"x": 3 * i, "y": i % 2} for i, name in enumerate(names)}
    locations["plug"]["charger"] = locations["socket"]["charger"] = 300
    lanes = [{"from": "lobby", "to": name} for name in names if name != "lobby"]
    (tmp_path / "inn.json").write_text(json.dumps({"locations": locations, "lanes": lanes}))
    mws("init f.yaml --map inn.json")
    assert set(load_scenario(tmp_path / "f.yaml").jobs[0].locations) == {"kitchen", "room"}
    mws("check f.yaml --picture site.svg")
    assert "<!-- charger -->" in (tmp_path / "site.svg").read_text()
