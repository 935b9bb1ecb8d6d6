import json
import subprocess
import sys

import pytest
import yaml
from typer.testing import CliRunner

import check_plan
import check_tracks
from benchmarks.data_folders import SCENARIOS
from mws_cli.cli import app
from mws_core import InputError, Plan

CORRIDOR = {
    "site": {
        "speed": 1,
        "locations": {
            "dock": {"x": 0, "y": 0},
            "bend": {"x": 10, "y": 0, "waypoint": True},
            "desk": {"x": 10, "y": 10},
        },
        "lanes": [{"from": "dock", "to": "bend"}, {"from": "bend", "to": "desk"}],
    },
    "robots": [{"name": "cart", "start": "dock", "parking": "dock", "machines": ["kettle"]}],
    "products": {"tea": {"process": [{"machine": "kettle", "duration": 10}], "deliver": [{"duration": 5}]}},
}
CALL = {"id": "call", "release": 100, "deadline": 110, "deliver": [{"location": "desk", "duration": 5}]}


@pytest.fixture
def simulate(tmp_path):
    def run(*flags, scenario=CORRIDOR, status=0):
        path, report = tmp_path / "fleet.yaml", tmp_path / "report.json"
        path.write_text(yaml.safe_dump(scenario, sort_keys=False))
        arguments = ["simulate", path, "--json", "--report", report, *flags]
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout), json.loads(report.read_text())

    return run


def test_the_papers_example_is_done_as_planned(simulate, tmp_path):
    scenario = yaml.safe_load((SCENARIOS / "three_lattes.yaml").read_text())
    figures, report = simulate("--gantt", tmp_path / "done.svg", scenario=scenario)
    assert check_plan.violations(scenario, report) == check_tracks.track_violations(scenario, report)[0] == []
    assert Plan.from_json(json.dumps(report)).makespan == pytest.approx(610, abs=0.1)
    assert (figures["delivered"], figures["undelivered"]) == (3, {})
    assert "Simulated: 610 s" in (tmp_path / "done.svg").read_text()


@pytest.mark.parametrize(("flags", "arrival", "late"), [((), 100, 0), (("--online",), 120, 1)])
def test_a_job_is_known_ahead_unless_it_comes_online(simulate, flags, arrival, late):
    figures, report = simulate(*flags, scenario=CORRIDOR | {"jobs": [CALL]})
    assert figures["wait"]["mean"] == pytest.approx(arrival + 5 - 100, abs=0.1)
    assert figures["late"] == late
    assert figures["robots"]["cart"]["driving"] == pytest.approx(40 / (arrival + 25), abs=0.01)
    expected = [(0, 0, 0), (-20, 0, 0), (-10, 10, 0), (0, 10, 10), (5, 10, 10), (15, 10, 0), (25, 0, 0)]
    track = [(round(time - arrival) if time else 0, x, y) for time, x, y, _ in report["tracks"]["cart"]]
    assert track == expected


def test_random_orders_with_delays_keep_to_the_lanes_and_repeat_with_their_seed(simulate):
    flags = "--rate", 40, "--hours", 0.5, "--delay", 0.5
    figures, report = simulate(*flags)
    assert (figures, report) == simulate(*flags)
    assert report != simulate(*flags, "--seed", 1)[1]
    assert figures["delivered"] == figures["orders"] > 10
    assert check_tracks.track_violations(CORRIDOR, report)[0] == []
    durations = [action["duration"] for action in report["actions"] if action["type"] == "deliver"]
    assert min(durations) >= 5 and sum(durations) / len(durations) == pytest.approx(7.5, abs=2)


def test_orders_for_a_time_of_day_are_simulated_alike_at_any_hour(simulate, tmp_path, monkeypatch):
    sheet = tmp_path / "orders.csv"
    sheet.write_text("product,deliver_to,deliver_at\ntea,desk,09:00\ntea,desk,09:10\n")
    scenario = CORRIDOR | {"site": CORRIDOR["site"] | {"timezone": "UTC"}}
    runs = []
    for hour in (3, 15):
        monkeypatch.setattr("time.time", lambda hour=hour: 20_000 * 86_400 + hour * 3600)
        runs.append(simulate("--orders", sheet, "--online", scenario=scenario))
    assert runs[0] == runs[1]
    assert [round(a["start"]) for a in runs[0][1]["actions"] if a["type"] == "deliver"] == [60, 660]


def test_a_job_that_is_never_delivered_is_named_and_the_status_is_1(simulate, monkeypatch):
    monkeypatch.setattr("mws_sim.run._PATIENCE", 100)
    monkeypatch.setattr("mws_executor.runner.Runner.follow", lambda *_: None)
    figures, _ = simulate(scenario=CORRIDOR | {"jobs": [CALL]}, status=1)
    assert (figures["delivered"], list(figures["undelivered"])) == (0, ["call"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "nothing to simulate"),
        (("--hours", 2), "needs --rate"),
        (("--rate", 0), "more than 0"),
        (("--rate", "nan"), "more than 0"),
        (("--rate", 1, "--hours", 1e6), "at most 744"),
        (("--rate", 1e9), "the limit is"),
        (("--rate", 1, "--delay", -1), "the delay must be"),
        (("--rate", 1, "--gantt", "day.gif"), "must end in"),
    ],
)
def test_bad_flags_are_refused_with_the_cause(simulate, flags, cause):
    with pytest.raises(InputError, match=cause):
        simulate(*flags)


def test_the_bundled_office_is_simulated_with_no_ros():
    program = "import sys; sys.modules['rclpy'] = sys.modules['mws_msgs'] = None; from mws_cli.cli import main; main()"
    printed = subprocess.check_output([sys.executable, "-c", program, "simulate"], text=True)
    assert "3 of 3 orders delivered" in printed and "waiter" in printed


@pytest.mark.parametrize(("flags", "status"), [((), 0), (("--json",), 0), (("--strict",), 3)])
def test_a_broken_promise_and_the_warnings_of_check_are_said(tmp_path, flags, status):
    battery = {"capacity": 1, "reserve": 0.5, "idle": 20, "driving": 1}
    robots = [*CORRIDOR["robots"], {"name": "spare", "start": "dock", "battery": battery}]
    path = tmp_path / "fleet.yaml"
    path.write_text(yaml.safe_dump(CORRIDOR | {"robots": robots, "jobs": [CALL | {"robot": "cart"}]}))
    checked = CliRunner().invoke(app, ["check", str(path)])
    result = CliRunner().invoke(app, ["simulate", str(path), *flags])
    assert result.exit_code == status
    assert "will run down for good" in checked.stderr and checked.stderr in result.stderr
    assert "Broken promise (reserve): spare went under its reserve of 50% after 1min 30s" in result.output
    if "--json" in flags:
        figures = json.loads(result.stdout)
        assert [(broken["promise"], broken["robot"]) for broken in figures["broken"]] == [("reserve", "spare")]
        assert "will run down for good" in figures["warnings"][-1]


def test_a_demand_begins_at_its_time_of_day_beside_an_earlier_booking(simulate, tmp_path):
    (sheet := tmp_path / "orders.csv").write_text("id,product,deliver_to,deliver_at\nbooked,tea,desk,09:00\n")
    (demand := tmp_path / "demand.yaml").write_text('demand: [{from: "09:10", to: "09:20", per_hour: 40}]')
    figures, report = simulate("--orders", sheet, "--demand", demand)
    drawn = [action["start"] for action in report["actions"] if action.get("job") not in (None, "", "booked")]
    assert 660 < min(drawn) < 1260
    assert figures["delivered"] == figures["orders"] > 2
    assert figures["wait"]["median"] <= figures["wait"]["p90"] <= figures["wait"]["p95"]
