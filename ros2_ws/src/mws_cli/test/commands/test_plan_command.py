"""mws plan, mws export and mws experiment."""

import json
import re
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from PIL import Image
from typer.testing import CliRunner

import check_plan
from benchmarks.data_folders import SCENARIOS
from mws_cli.cli import app
from mws_core import InputError, Plan, load_scenario
from mws_core.verify.validate import violations

SCENARIO = """
site:
  locations: {kitchen: {x: 0, y: 0}, "$lounge[b]$": {x: 12, y: 3}}
  lanes: [{from: kitchen, to: "$lounge[b]$", time: 30}]
robots: [{name: waiter, start: kitchen, machines: [microwave]}]
products:
  lunch:
    fetch: [{item: tray, location: kitchen, duration: 20}]
    process: [{item: meal, machine: microwave, duration: 180}]
    deliver: [{duration: 15}]
jobs: [{id: lunch-1, product: lunch, deliver_to: "$lounge[b]$"}]
"""


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "scenario.yaml"
    path.write_text(SCENARIO)
    return path


def mws(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_table_shows_each_action_and_names_as_they_are(scenario):
    lines = [line.split() for line in mws("plan", scenario).splitlines()]
    assert ["20", "200", "waiter", "process", "lunch-1", "meal", "microwave"] in lines
    assert ["200", "215", "waiter", "deliver", "lunch-1", "$lounge[b]$"] in lines
    assert lines[-1][:4] == ["Makespan", "215", "s", "(optimal),"]


@pytest.mark.parametrize("solver", ["auto", "exact", "local", "complete", "forward"])
def test_json_is_only_the_plan_file(scenario, solver):
    plan = Plan.from_json(mws("plan", scenario, "--json", "--solver", solver, "--gantt", scenario.with_suffix(".svg")))
    assert (plan.makespan, plan.solver) == (215, solver)
    assert violations(load_scenario(scenario), plan) == []


def test_orders_are_planned_with_the_scenarios_jobs(scenario):
    orders = scenario.with_name("orders.yaml")
    orders.write_text("jobs: [{id: lunch-2, product: lunch, deliver_to: kitchen}]")
    actions = json.loads(mws("plan", scenario, "--orders", orders, "--json"))["actions"]
    assert {action["job"] for action in actions if action["type"] == "deliver"} == {"lunch-1", "lunch-2"}


def test_the_chart_has_a_row_for_each_base_and_machine(scenario):
    svg, png = scenario.with_suffix(".svg"), scenario.with_suffix(".PNG")
    for path in (svg, png):
        mws("plan", scenario, "--gantt", path)
    assert {"waiter: base", "waiter: microwave", "$lounge[b]$"} <= set(ElementTree.parse(svg).getroot().itertext())
    with Image.open(png) as picture:
        assert picture.format == "PNG"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--gantt", "plan.pdf"), r"must end in \.svg or \.png"),
        (("--gantt", "no/such/plan.svg"), "there is no folder"),
        (("--solver", "exakt"), 'did you mean "exact"'),
        (("--time-limit", "nan"), "time limit"),
        (("--restarts", "3"), "--solver local"),
    ],
)
def test_bad_options_name_their_cause(scenario, arguments, cause):
    with pytest.raises(InputError, match=cause):
        mws("plan", scenario, *arguments)


def test_a_limit_too_short_for_a_first_plan_gives_a_plan_and_one_warning(scenario):
    orders = scenario.with_name("orders.json")
    jobs = [{"id": f"order-{i}", "product": "lunch", "deliver_to": "kitchen"} for i in range(5000)]
    orders.write_text(json.dumps({"jobs": jobs}))
    command = [sys.executable, "-m", "mws_cli.cli", "plan", scenario, "--orders", orders, "--json", "--time-limit=0"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert Plan.from_json(result.stdout).makespan >= 5000 * 180
    assert len(re.findall(r"warning: planning took [\d.]+ s, over the time limit of 0 s", result.stderr)) == 1


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_a_long_run_shows_progress_and_ctrl_c_gives_the_best_so_far(solver):
    path = SCENARIOS / "floor_3x20_slow.json"
    command = [sys.executable, "-m", "mws_cli.cli", "plan", path, "--json", "--time-limit=500", "--solver", solver]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("makespan" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            printed, told = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 0
    assert "best plan so far" in told
    assert violations(load_scenario(path), Plan.from_json(printed)) == []


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_three_lattes_takes_610_s_and_the_independent_checker_agrees(tmp_path, solver):
    path, plan = SCENARIOS / "three_lattes.yaml", tmp_path / "plan.json"
    plan.write_text(mws("plan", path, "--json", "--solver", solver))
    checked = subprocess.run([sys.executable, check_plan.__file__, path, plan], capture_output=True, text=True)
    assert checked.stdout.strip() == "valid, makespan 610.0"
    assert solver == "auto" or json.loads(plan.read_text())["optimal"]


def test_export_writes_pddl(scenario, tmp_path):
    mws("export", "pddl", scenario, "--out", tmp_path / "new")
    assert "(:durative-action move" in (tmp_path / "new" / "domain.pddl").read_text()
    assert "(:metric minimize (total-time))" in (tmp_path / "new" / "problem.pddl").read_text()


@pytest.mark.parametrize(("name", "solvers"), [("nodes", 6), ("job-shop", 4)])
def test_an_experiment_writes_every_run_and_a_plot(tmp_path, name, solvers):
    mws("experiment", name, "--problems", 2, "--nodes", "4,6", "--out", tmp_path)
    assert len((tmp_path / f"{name}.csv").read_text().splitlines()) == 1 + 2 * 2 * solvers
    assert (tmp_path / f"{name}.png").stat().st_size
