"""`mws init` writes a starter that runs, and `mws check` draws it."""

import pytest
from typer.testing import CliRunner

from mws_cli.cli import app
from mws_core import InputError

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
