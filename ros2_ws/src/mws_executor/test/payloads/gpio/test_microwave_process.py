"""The relay of a process that ends badly and never calls `close`, seen from outside through `mock_folder`."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from payload_bench import until

OWNER = """
import resource, select, signal, sys, time
from mws_core import Robot
from mws_executor.payloads.factory import make_payloads
from mws_executor.payloads.interface import Task

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
for name in ("SIGHUP", "SIGQUIT", "SIGTSTP"):  # A shell's background job inherits these as ignored.
    signal.signal(getattr(signal, name), signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.default_int_handler)
oven = dict(type="microwave", pins="mock", mock_folder=sys.argv[1], relay=17, door_closed=27, stall_time=10)
robot = Robot(name="waiter", start="kitchen", machines=["oven"], payloads={"oven": oven})
microwave = make_payloads(robot, time.monotonic)[1]["oven"]
microwave.start(Task("try-1", "lunch", "process", "meal", 600))
print("heating", flush=True)
while (report := microwave.poll()).state == "running":
    if select.select([sys.stdin], [], [], 0.05)[0]:
        raise RuntimeError("a bug")
print(report.state, report.detail)
"""


@contextmanager
def heating(folder):
    command = [sys.executable, "-c", OWNER, str(folder)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "heating\n"
            assert relay(folder)
            yield process
        finally:
            process.kill()


def relay(folder):
    return int((folder / "GPIO17").read_text())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT])
def test_a_signal_drops_the_relay_and_still_ends_the_process(tmp_path, number):
    with heating(tmp_path) as process:
        process.send_signal(number)
        assert (process.wait(60), relay(tmp_path)) == (-number, 0)


def test_an_uncaught_exception_drops_the_relay(tmp_path):
    with heating(tmp_path) as process:
        process.stdin.close()
        assert (process.wait(60), relay(tmp_path)) == (1, 0)


def test_a_suspended_process_drops_the_relay_and_does_not_heat_on(tmp_path):
    with heating(tmp_path) as process:
        process.send_signal(signal.SIGTSTP)
        until(lambda: not relay(tmp_path))
        until(lambda: process.send_signal(signal.SIGCONT) or process.poll() is not None)
        assert process.stdout.read() == "unknown the executor got SIGTSTP in mid-step\n"
        assert not relay(tmp_path)


def test_writing_the_doors_file_opens_the_door(tmp_path):
    with heating(tmp_path) as process:
        (tmp_path / "GPIO27").write_text("1\n")
        assert process.stdout.readline() == "waiting close the microwave's door\n"
