"""The server and two robots as three hosts, each in a network namespace made here, with a link cut and restored."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
import uuid

import pytest
import yaml

from mws_bringup.nodes import OFFICE
from mws_cli.testing import MWS

HOSTS = ("server", "waiter", "clerk")
SLOW_MEAL = {
    "id": "claimed",
    "process": [{"machine": "microwave", "duration": 200}],
    "deliver": [{"location": "lab", "duration": 5}],
}


def ip(command):
    subprocess.run(["ip", *command.split()], check=True, capture_output=True)


@pytest.fixture
def network():
    """The prefix of the namespaces. Their bridge has one of its own, so nothing reaches the machine's network."""
    prefix = f"mws{uuid.uuid4().hex[:6]}"
    if (
        not shutil.which("ip")
        or subprocess.run(["ip", "netns", "add", f"{prefix}switch"], capture_output=True).returncode
    ):
        pytest.skip("needs iproute2, and the right to make network namespaces")
    try:
        ip(f"-n {prefix}switch link add switch up type bridge mcast_snooping 0")
        for number, host in enumerate(HOSTS, 1):
            ip(f"netns add {prefix}{host}")
            ip(f"-n {prefix}switch link add {host} up master switch type veth peer name wifi netns {prefix}{host}")
            for command in (
                f"address add 10.77.0.{number}/24 dev wifi",
                "link set wifi up",
                "link set lo up",
                "route add 224.0.0.0/4 dev wifi",
            ):
                ip(f"-n {prefix}{host} {command}")
        yield prefix
    finally:
        for name in ("switch", *HOSTS):
            subprocess.run(["ip", "netns", "delete", f"{prefix}{name}"], capture_output=True)


def test_a_robot_out_of_reach_finishes_its_claim_and_reports_later(ros_env, network, tmp_path):
    # Over UDP alone: shared memory would carry messages past the cut link.
    environment = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}

    # Under traffic control, a robot out of reach stops at the end of its grant instead.
    office = yaml.safe_load(OFFICE.read_text())
    del office["traffic"]
    (scenario := tmp_path / "office.json").write_text(json.dumps(office))

    def on(host, *arguments):
        return ["ip", "netns", "exec", f"{network}{host}", *MWS, *map(str, arguments)]

    def mws(*arguments):
        return subprocess.run(
            on("server", *arguments), env=environment, check=True, capture_output=True, text=True
        ).stdout

    def wait_for(host, text):
        deadline = time.monotonic() + 120
        while text not in (log := (tmp_path / f"{host}.log").read_text()):
            assert time.monotonic() < deadline, f'{host} never said "{text}":\n{log}'
            time.sleep(0.1)

    def jobs():
        return {job["id"]: (job["state"], job["robot"]) for job in json.loads(mws("status", "--json"))["jobs"]}

    with contextlib.ExitStack() as running:
        for host in HOSTS:
            part = ["--robots", "none", "--no-web"] if host == "server" else ["--robots", host, "--no-server"]
            pace = ["--time-scale", 30, "--lost-after", 4]
            command = on(host, "up", scenario, *pace, "--state-dir", tmp_path / host, *part)
            log = running.enter_context((tmp_path / f"{host}.log").open("w"))
            process = running.enter_context(subprocess.Popen(command, env=environment, stdout=log, stderr=log))
            running.callback(process.send_signal, signal.SIGINT)
        for job_id in "first-lunch", "first-coffee", "first-newsletter":
            wait_for("server", f"{job_id} is delivered")
        mws("pause", "clerk")
        later = {"id": "unclaimed", "product": "coffee", "deliver_to": "lab", "release": 450}
        (orders := tmp_path / "orders.json").write_text(json.dumps({"jobs": [SLOW_MEAL, later]}))
        mws("submit", orders)
        wait_for("server", "unclaimed goes to waiter")
        wait_for("server", "waiter starts making claimed")

        ip(f"-n {network}switch link set waiter nomaster")
        mws("resume", "clerk")
        wait_for("waiter", "waiter has finished delivering claimed")
        wait_for("server", "unclaimed is delivered")
        assert (jobs()["claimed"], jobs()["unclaimed"]) == (("active", "waiter"), ("delivered", "clerk"))

        ip(f"-n {network}switch link set waiter master switch")
        wait_for("server", "  claimed is delivered")
        mws("submit", "hot_lunch", "--to", "lounge", "--id", "afterwards")
        wait_for("server", "afterwards is delivered")
    waiter = (tmp_path / "waiter.log").read_text()
    assert waiter.count("starts making claimed") == 1
    assert "waiter starts making coffee for unclaimed" not in waiter
