"""How a node's process ends."""

import subprocess
import sys

SIGNALLED_TWICE = """
import os, signal, rclpy
from mws_ros.running import run_node

class LateSignals:
    def __del__(self, kill=os.kill, pid=os.getpid(), numbers=(signal.SIGINT, signal.SIGTERM), write=os.write):
        for number in numbers:
            kill(pid, number)
        write(1, b"outlived")

def make():
    signal.raise_signal(signal.SIGINT)
    return rclpy.create_node("leaving")

run_node(make)
os.sent_as_python_exits = LateSignals()
"""


def test_a_signal_that_is_repeated_while_python_exits_is_no_death(ros_env):
    ended = subprocess.run([sys.executable, "-c", SIGNALLED_TWICE], capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout) == (0, "outlived"), ended.stderr
