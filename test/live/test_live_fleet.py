"""The fleet as users run it: separate processes, real DDS."""

import itertools
import json
import math
import os
import signal
import subprocess
import sys
from collections import Counter

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

import check_plan
from benchmarks.data_folders import SCENARIOS
from mws_cli.testing import MWS, LiveFleet
from mws_core import InputError, Job, Order, Plan
from mws_msgs import msg, srv


def mws(*arguments, status=0):
    done = subprocess.run([*MWS, *map(str, arguments)], capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout


def test_the_papers_example_runs_each_step_once_and_brews_while_driving(ros_env, tmp_path):
    scenario, report = SCENARIOS / "three_lattes.yaml", tmp_path / "report.json"
    output = mws("up", scenario, "--time-scale", 60, "--exit-when-done", "--report", report, "--no-web")
    subprocess.run([sys.executable, check_plan.__file__, scenario, report], check=True)
    actions = Plan.from_json(report.read_text()).actions
    assert sum(action.type != "move" for action in actions) == 15
    pairs = itertools.product(actions, actions)
    assert any(
        (a.type, b.type, a.robot) == ("process", "move", b.robot) and a.start <= b.start < b.end < a.end
        for a, b in pairs
    )
    assert output[: output.index("starts fetching")].count("goes to") >= 3


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=lambda ending: ending.name)
def test_no_process_outlives_mws_up(ros_env, tmp_path, ending):
    with LiveFleet(tmp_path, web=True) as fleet:
        assert fleet.url
        assert fleet.processes().keys() == {"job_queue", "planner", "traffic", "markers", "web", "waiter", "clerk"}
        os.kill(fleet.process.pid, ending)
        assert fleet.process.wait(120) == (0 if ending == signal.SIGINT else -ending)
        fleet.wait(lambda: not fleet.processes(), "the nodes to end", running=False)
        assert "Traceback" not in fleet.output


def test_a_damaged_database_ends_the_start_and_is_left_alone(ros_env, tmp_path):
    (database := tmp_path / "jobs.sqlite").write_bytes(b"rubbish" * 200)
    assert f"{database}: the job database is damaged" in mws("up", "--state-dir", tmp_path, "--no-web", status=2)
    assert database.read_bytes() == b"rubbish" * 200


class TestOneFleet:
    @pytest.fixture(scope="class")
    @staticmethod
    def fleet(module_ros_env, tmp_path_factory):
        with LiveFleet(tmp_path_factory.mktemp("fleet"), "--time-scale", 40) as fleet:
            fleet.wait_for_state([status.job.id for status in fleet.client.all_jobs()], "delivered")
            nodes = fleet.processes()
            yield fleet
            assert fleet.processes() == nodes, f"a node died:\n{fleet.output}"

    def test_jobs_added_and_cancelled_in_mid_run_restart_no_step(self, fleet):
        slow = Job(
            id="slow", process=[{"machine": "microwave", "duration": 300}], deliver=[{"location": "lab", "duration": 5}]
        )
        fleet.client.submit([Order(job=slow)])
        fleet.wait_for_event("starts making slow")
        added = [fleet.order(*order) for order in [("hot_lunch", "studio"), ("coffee", "lounge"), ("parcel", "lab")]]
        [dropped] = fleet.client.submit([Order(product="hot_lunch", deliver_to="lab", release=9000)])
        fleet.wait_for_event(f"{dropped} goes to")
        fleet.client.cancel(dropped)
        fleet.wait_for_state(["slow", *added], "delivered")
        assert fleet.job(dropped).state == "cancelled"
        starts = Counter(event.job for event in fleet.events if " starts " in event.text)
        assert [starts[job_id] for job_id in ("slow", *added, dropped)] == [2, 3, 2, 2, 0]
        [heating] = [a for event in fleet.events for a in event.done if (a.job, a.type) == ("slow", "process")]
        assert heating.duration == pytest.approx(300, abs=0.5)

    @pytest.mark.parametrize(
        ("fields", "cause"),
        [
            ({}, "whole job"),
            ({"product": "hot_lunch"}, "deliver_to"),
            ({"product": "hot_lunch", "deliver_to": "longe"}, 'did you mean "lounge"'),
            ({"product": "hot_launch", "deliver_to": "lounge"}, 'did you mean "hot_lunch"'),
            ({"product": "printout", "deliver_to": "lounge"}, "needs a PDF"),
            ({"product": "coffee", "deliver_to": "lab", "job": msg.Job(id="first-lunch")}, "different job"),
            ({"product": "coffee", "deliver_to": "lab", "job": msg.Job(release=math.nan)}, "release"),
            ({"product": "x" * 100_000, "deliver_to": "lab"}, "product"),
            ({"job": msg.Job(deliver=[msg.Deliver(location="lab", duration=-1.0)])}, "duration"),
            ({"job": msg.Job(process=[msg.Process(machine="grill")], deliver=[msg.Deliver(location="lab")])}, "grill"),
            (
                {
                    "job": msg.Job(
                        process=[msg.Process(item="a", machine="printer", needs=["a"])],
                        deliver=[msg.Deliver(location="lab")],
                    )
                },
                "cycle",
            ),
        ],
    )
    def test_a_bad_order_is_refused_with_its_cause_and_changes_nothing(self, fleet, fields, cause):
        before = fleet.client.list_jobs().total
        with pytest.raises(InputError, match=cause):
            fleet.client.call(srv.SubmitJob, "/mws/submit_job", srv.SubmitJob.Request(**fields))
        assert fleet.client.list_jobs().total == before

    def test_the_command_line_orders_shows_and_cancels(self, fleet, tmp_path):
        (orders := tmp_path / "orders.csv").write_text("id;product;deliver_to;release\n[b]x;coffee;lab;9000\n")
        assert mws("submit", orders) == "accepted [b]x\n"
        assert mws("submit", "coffee", "--to", "lab", "--id", "cup") == "accepted cup\n"
        assert "[b]x" in mws("status")
        assert "is cancelled" in mws("cancel", "[b]x")
        fleet.wait_for_state("cup", "delivered")
        status = json.loads(mws("status", "--json"))
        assert {job["id"]: job["state"] for job in status["jobs"][-2:]} == {"[b]x": "cancelled", "cup": "delivered"}
        assert [robot["name"] for robot in status["robots"]] == ["waiter", "clerk"]
        assert 'no job "nothing"' in mws("cancel", "nothing", status=2)

    def test_a_stuck_robot_shows_on_diagnostics_and_is_rescued(self, fleet):
        seen = {}
        fleet.client.node.create_subscription(
            DiagnosticArray, "/diagnostics", lambda array: seen.update((s.hardware_id, s) for s in array.status), 1
        )
        fleet.client.simulate_obstacle("waiter")
        job_id = fleet.order("hot_lunch", "lounge")
        fleet.wait(lambda: "waiter" in seen and seen["waiter"].level == DiagnosticStatus.ERROR, "a diagnosis")
        assert seen["waiter"].message.startswith("stuck: the drive to")
        assert 'did you mean "kitchen"' in mws("rescue", "waiter", "--at", "kichen", status=2)
        mws("rescue", "waiter", "--at", "kitchen")
        fleet.wait_for_state(job_id, "delivered")

    def test_a_second_fleet_is_refused_on_the_same_folder_and_in_the_same_domain(self, fleet):
        assert "in use by another fleet" in mws("up", "--state-dir", fleet.state_dir, status=2)
        assert "ROS_DOMAIN_ID" in mws("up", "--no-web", status=2)
