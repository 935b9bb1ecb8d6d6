"""No timer or wait may depend on the wall clock, which steps. This finds every way to make one that would."""

import ast
from pathlib import Path

import pytest

SOURCES = Path(__file__).resolve().parents[2] / "ros2_ws/src"
TIMERS = {"create_timer", "create_rate", "Timer", "Rate", "sleep_for", "sleep_until"}
WALL_CLOCKS = {"time.time", "time.time_ns", "datetime.now", "datetime.utcnow", "datetime.today", "date.today"}
STAMP = "get_clock().now().to_msg()"

# A file belongs here only if it reads the time of day to show it, store it or compare it with a date.
TIME_OF_DAY = {
    "mws_cli/commands/backup.py",
    "mws_cli/restoring.py",
    "mws_core/runtime/archive.py",
    "mws_core/files/order_file.py",
    "mws_core/files/scenario_file.py",
    "mws_core/scenario.py",
    "mws_executor/bases/vda5050/wire.py",
    "mws_planner/node.py",
    "mws_planner/online/replanner.py",
    "mws_planner/online/state/view.py",
    "mws_queue/service.py",
    "mws_queue/storage/store.py",
    "mws_ros/clock_steps.py",
    "mws_sim/time_zero.py",
    "mws_web/notify/outbox.py",
    "mws_web/auth/tokens.py",
    "mws_web/notify/webhook.py",
    "mws_web/views/menu.py",
}


def uses(code):
    """What the code has of ROS timers, and of wall clocks. A message's stamp counts as neither."""
    found = set()
    for node in ast.walk(ast.parse(code.replace(STAMP, "stamp"))):
        if isinstance(node, ast.ImportFrom):
            names = {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Attribute):
            names = {".".join(ast.unparse(node).split(".")[-2:])}
        else:
            continue
        for name in names:
            if name.rpartition(".")[2] in TIMERS and name != "threading.Timer":
                found.add("timer")
            if name in WALL_CLOCKS or name.endswith(".get_clock"):
                found.add("wall clock")
    return found


@pytest.fixture(scope="module")
def found():
    files = [path for package in SOURCES.iterdir() for path in (package / package.name).rglob("*.py")]
    return {"/".join(path.relative_to(SOURCES).parts[1:]): uses(path.read_text()) for path in files}


def test_every_timer_is_made_by_steady_timer(found):
    assert [file for file, kinds in found.items() if "timer" in kinds] == ["mws_ros/timers.py"]


def test_only_the_listed_files_read_the_wall_clock(found):
    readers = {file for file, kinds in found.items() if "wall clock" in kinds}
    assert readers - TIME_OF_DAY == set(), "use time.monotonic for a wait or a time-out"


@pytest.mark.parametrize(
    ("code", "kinds"),
    [
        ("self.create_timer(1, tick)", {"timer"}),
        ("from rclpy.timer import Timer", {"timer"}),
        ("end = time.time() + 5", {"wall clock"}),
        ("from time import time", {"wall clock"}),
        ("datetime.datetime.now()", {"wall clock"}),
        ("began = node.get_clock().now()", {"wall clock"}),
        ("header.stamp = node.get_clock().now().to_msg()", set()),
    ],
)
def test_each_way_is_seen(code, kinds):
    assert uses(code) == kinds
