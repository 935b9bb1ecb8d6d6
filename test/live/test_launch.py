"""The launch files and the documented service call, with ROS's own command line."""

import contextlib
import os
import re
import signal
import subprocess
import time

import httpx
import pytest

from mws_cli.up.supervisor import has_launch

pytestmark = pytest.mark.skipif(not has_launch(), reason="needs `ros2 launch`, from a sourced ROS 2")


def ros2(*arguments):
    return subprocess.run(["ros2", *arguments], check=True, capture_output=True, text=True, timeout=120).stdout


@contextlib.contextmanager
def launch(log, *arguments):
    with log.open("w") as out:
        process = subprocess.Popen(
            ["ros2", "launch", "mws_bringup", *arguments], stdout=out, stderr=out, start_new_session=True
        )

    def wait_for(pattern):
        deadline = time.monotonic() + 180
        while not (match := re.search(pattern, log.read_text())):
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        return match

    try:
        yield wait_for
    finally:
        os.killpg(process.pid, signal.SIGINT)
        process.wait(60)


@pytest.mark.parametrize("name", ["fleet.launch.py", "robot.launch.py"])
def test_every_argument_is_described(name):
    shown = ros2("launch", "mws_bringup", name, "--show-args")
    assert "'scenario'" in shown
    assert "no description given" not in shown


def test_a_server_and_a_robot_launched_apart_deliver_and_a_killed_node_comes_back(ros_env, tmp_path):
    with (
        launch(tmp_path / "server.log", "fleet.launch.py", "robots:=clerk", "time_scale:=40", "port:=0") as server,
        launch(tmp_path / "robot.log", "robot.launch.py", "robot:=waiter", "time_scale:=40"),
    ):
        server("first-coffee is delivered")
        os.kill(int(server(r"job_queue-\d+\]: process started with pid \[(\d+)\]")[1]), signal.SIGKILL)
        server(r"(?s)job_queue-\d+\]: process has died.*job_queue-\d+\]: process started")
        answer = ros2(
            "service", "call", "/mws/submit_job", "mws_msgs/srv/SubmitJob", "{product: hot_lunch, deliver_to: lounge}"
        )
        assert "accepted=True" in answer
        server(re.search(r"job_id='(.*?)'", answer)[1] + " is delivered")


def test_a_warning_about_the_site_is_shown_at_the_start(ros_env, tmp_path):
    (path := tmp_path / "turned.yaml").write_text(
        "site: {locations: {dock: {x: 0, y: 0}}, transform: {yaw: 90}}\nrobots: [{name: porter, start: dock}]\n"
    )
    arguments = f"scenario:={path}", f"state_dir:={tmp_path}", "robot:=porter"
    with launch(tmp_path / "robot.log", "robot.launch.py", *arguments) as robot:
        robot("yaw is in radians")
        robot("process started")  # launch does not end if it is interrupted while it starts a process


def test_a_launch_argument_reaches_its_node(ros_env, tmp_path):
    with launch(tmp_path / "server.log", "fleet.launch.py", "robots:=none", "port:=0", "rate_limit:=0.01") as server:
        url = server(r"is at (http://\S+)")[1]
        assert [httpx.get(f"{url}/api/me", timeout=60).status_code for _ in range(2)] == [200, 429]
