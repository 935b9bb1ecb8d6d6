"""`mws check`, `mws init` and `mws schema`, and the examples of their pages."""

import json
import re
import shutil
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml
from PIL import Image

from mws_cli.cli import main
from mws_core import Plan, load_orders, load_scenario
from mws_core.verify.validate import violations

ROOT = Path(__file__).resolve().parents[5]
SCHEMA = ROOT / "docs/scenario.schema.json"
SCENARIOS = ["cafe.yaml", "maps/annex.yaml", "maps/aisles.yaml", "maps/workshop.yaml"]
MAPS = [
    "annex.building.yaml",
    "ward.nav.yaml",
    "aisles.geojson",
    "workshop.map.yaml",
    "lab.site.json",
    "depot.lif.json",
]


@pytest.fixture
def mws(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds a copy of the examples, and gives its status, output and errors."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mws", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def schema_errors(text):
    # Through JSON, because an editor makes every key a string.
    data = json.loads(json.dumps(yaml.safe_load(text)))
    return list(jsonschema.Draft202012Validator(json.loads(SCHEMA.read_text())).iter_errors(data))


@pytest.mark.parametrize(
    ("scenario", "orders"),
    [(name, None) for name in SCENARIOS] + [("cafe.yaml", name) for name in ("lunch.yaml", "lunch.csv", "errands.csv")],
)
def test_every_example_is_planned(mws, scenario, orders):
    extra = ["--orders", f"examples/orders/{orders}"] if orders else []
    status, out, _ = mws("plan", f"examples/{scenario}", "--json", "--time-limit", 0.1, *extra)
    loaded = load_scenario(f"examples/{scenario}")
    assert status == 0
    assert violations(loaded.with_orders(load_orders(extra[1]) if orders else ()), Plan.from_json(out)) == []


def test_check_reports_what_the_manual_shows(mws):
    status, out, errors = mws("check", "examples/mistakes.yaml")
    assert (status, out, errors.count("\n")) == (2, "", 4)
    assert errors.replace("error: ", "") in (ROOT / "docs/scenario.md").read_text(encoding="utf-8").replace(
        "error: ", ""
    )


@pytest.mark.parametrize(
    ("arguments", "summary", "warning"),
    [
        (["cafe.yaml"], "2 robots, 2 products, 2 jobs, 4 places, 5 lanes", ""),
        (["maps/annex.building.yaml"], "3 places, 6 lanes, 8 walls, 2 levels", "store: not on the lanes of graph 0"),
        (["maps/workshop.map.yaml"], "4 places", "names no places"),
        (["orders/lunch.csv"], "3 orders", "were not checked"),
        (["orders/lunch.yaml", "--scenario", "examples/cafe.yaml"], "3 orders that the fleet", ""),
    ],
)
def test_check_knows_each_kind_of_file(mws, arguments, summary, warning):
    status, out, errors = mws("check", f"examples/{arguments[0]}", *arguments[1:])
    assert status == 0
    assert f"is valid: {summary}" in out
    assert warning in errors if warning else not errors


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("cafe.yaml", "    - {from: 101, to: café}\n", "", "one-way lanes lead to 101, but no way leads back"),
        ("cafe.yaml", "  lanes:", "    attic: {x: 0, y: 9}\n  lanes:", "no way leads from any robot's start to attic"),
        ("maps/annex.yaml", "[microwave]", "[microwave], base: {type: nav2}", "Nav2 base of waiter cannot call"),
    ],
)
def test_check_warns_of_what_is_allowed_but_seldom_meant(mws, name, old, new, warning):
    path = Path("examples", name)
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    status, _, errors = mws("check", path)
    assert status == 0
    assert warning in errors


def test_check_draws_a_panel_for_each_level(mws):
    assert mws("check", "examples/maps/annex.yaml", "--picture", "site.svg")[0] == 0
    texts = set(re.findall(r"<!-- (.*) -->", Path("site.svg").read_text(encoding="utf-8")))
    assert {"ground", "upper", "kitchen (waiter)", "studio", "store", "lift", "one-way lane"} <= texts
    assert mws("check", "examples/maps/workshop.yaml", "--picture", "site.png")[0] == 0
    assert Image.open("site.png").width > 1000
    assert "station: its machines" not in texts


def test_check_draws_each_station_once_with_its_machines(mws):
    assert mws("check", "examples/hotel.yaml", "--picture", "site.svg")[0] == 0
    texts = re.findall(r"<!-- (.*) -->", Path("site.svg").read_text(encoding="utf-8"))
    for text in ("galley: grill, oven", "office: printer", "shelf", "kitchen", "station: its machines"):
        assert texts.count(text) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check", "none.yaml"], "none.yaml: cannot be read: No such file"),
        (["check", "examples"], "Is a directory"),
        (["check", "examples/maps/workshop.png"], "name the YAML file"),
        (["check", "examples/cafe.yaml", "--picture", "site.txt"], "ends in .png"),
        (["check", "examples/cafe.yaml", "--picture", "none/site.svg"], "cannot be written"),
        (["check", "examples/orders/lunch.csv", "--picture", "site.png"], "has no site to draw"),
        (["check", "examples/orders/lunch.csv", "--scenario", "examples/maps/annex.yaml"], "no product"),
        (["init", "examples/maps/ward.nav.yaml"], "mws init --map examples/maps/ward.nav.yaml"),
        (["init", "--map", "examples/cafe.yaml"], "neither a site nor"),
        (["check", "examples/maps/annex.yaml", "--over", "m.yaml"], "write --over ground=m.yaml"),
        (["check", "examples/maps/annex.yaml", "--over", "uper=m.yaml"], 'did you mean "upper"'),
        (["check", "examples/cafe.yaml", "--over", "examples/maps/ward.nav.yaml"], "Nav2 occupancy map"),
        (["init", "--map", "examples/maps/ward.nav.yaml", "--robots", "9"], "room to park only 4 robots"),
        (["init", "--map", "examples/maps/ward.nav.yaml", "--radius", "1"], "only to a Nav2 occupancy map"),
        (["init", "s.json"], "ends in .yaml"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(mws, tmp_path, arguments, cause):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = files()
    status, _, errors = mws(*arguments)
    assert (status, files()) == (2, before)
    assert cause in errors


def test_check_lays_a_site_over_a_nav2_map(mws):
    over = ["--over", "examples/maps/workshop.map.yaml"]
    assert mws("check", "examples/maps/workshop.yaml", *over)[2] == ""
    status, _, errors = mws("check", "examples/cafe.yaml", *over, "--picture", "fit.svg")
    assert status == 0
    assert "places are off the free space of the Nav2 map" in errors
    assert "<image" in Path("fit.svg").read_text(encoding="utf-8")


def test_plan_repeats_the_warnings_of_a_map(mws):
    path = Path("examples/maps/workshop.map.yaml")
    path.write_text(path.read_text().replace("0.196", "0.7"))
    assert "warning: `free_thresh" in mws("plan", "examples/maps/workshop.yaml", "--time-limit", 0.1)[2]


def check_starter(mws, *arguments):
    assert mws("init", "fleet/s.yaml", *arguments)[0] == 0
    text = Path("fleet/s.yaml").read_text(encoding="utf-8")
    assert schema_errors(text) == []
    assert "1 robot, 1 product, 2 jobs" in mws("check", "fleet/s.yaml")[1]
    return text


@pytest.mark.parametrize("name", [None, *MAPS])
def test_init_writes_a_valid_scenario(mws, name):
    text = check_starter(mws, *(["--map", f"examples/maps/{name}"] if name else []))
    assert f"map: ../examples/maps/{name}" in text if name else "lanes:" in text


@pytest.mark.parametrize("name", ["clinic.building.yaml", "office_nav.yaml", "turtlebot3_graph.geojson", "depot.yaml"])
def test_init_starts_from_real_maps(mws, shared, name):
    assert name in check_starter(mws, "--map", shared / "maps" / name)


def test_the_published_schema_is_current(mws):
    printed = json.loads(mws("schema")[1])
    jsonschema.Draft202012Validator.check_schema(printed)
    assert printed == json.loads(SCHEMA.read_text()), "run ./mws schema > docs/scenario.schema.json"


def test_the_schema_takes_the_examples_and_finds_mistakes():
    for name in SCENARIOS:
        assert schema_errors((ROOT / "examples" / name).read_text(encoding="utf-8")) == []
    cafe = (ROOT / "examples/cafe.yaml").read_text(encoding="utf-8")
    for old, new in [
        ("deadline", "dedline"),
        ("3min", "-3"),
        ("20s", "soon"),
        ("yaw", "jaw"),
        ("capacity: 2", "capacity: 0"),
    ]:
        assert schema_errors(cafe.replace(old, new)), new


@pytest.mark.parametrize("page", ["scenario.md", "maps.md"])
def test_the_manual_quotes_its_examples_as_they_are(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    quotes = re.findall(r"\(\.\./(examples/\S+)\):\n\n```(?:yaml|csv)\n(.*?)```", text, flags=re.DOTALL)
    assert len(quotes) == len(re.findall(r"```(yaml|csv)", text)) > 0
    for name, quoted in quotes:
        assert quoted in (ROOT / name).read_text(encoding="utf-8"), name
