"""The first minutes of a new user: from a clone to the first delivery, and from `pip install` to the first plan.

python3 -m benchmarks.first_minutes [clone] [pip]

It needs only Python, as it sets everything up afresh from the last commit, in a temporary folder. The targets are 90 s
and 15 s, on two cores that have nothing else to do. Downloads count, and pip's own cache is used as it is.
"""

import argparse
import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TO_FIRST_DELIVERY = 90
TO_FIRST_PLAN = 15
FIRST_PLAN = """
from mws_core import load_scenario
from mws_planner import solve

plan = solve(load_scenario("examples/cafe.yaml"), time_limit=1)
print(plan.makespan, plan.optimal)
"""
"""The README's lines."""
KEPT = re.compile(r"HOME|LANG|LC_.*|TMPDIR|ROS_DOMAIN_ID|PIP_.*|SSL_.*|REQUESTS_CA_BUNDLE|(HTTPS?|NO)_PROXY", re.I)
"""The environment variables that a new user would have too."""


def new_users_environment(folder: Path) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if KEPT.fullmatch(name)}
    # Under `./mws exec`, the checkout's own tools come first on the path.
    own = (str(ROOT), os.environ.get("VIRTUAL_ENV") or str(ROOT))
    path = [entry for entry in os.environ["PATH"].split(os.pathsep) if not entry.startswith(own)]
    return kept | {
        "PATH": os.pathsep.join(path),
        "XDG_STATE_HOME": str(folder / "state"),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "PYTHONUNBUFFERED": "1",
    }


def first_delivery(clone: Path, environment: dict[str, str]) -> float:
    """The seconds from `./mws up` to its first line of a delivery. Every line is shown, with its time."""
    began = time.monotonic()
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["./mws", "up", "--port", "0"], cwd=clone, env=environment, text=True, **output) as fleet:
        try:
            for line in fleet.stdout:
                print(f"{time.monotonic() - began:5.0f} s  {line}", end="", flush=True)
                if re.search(r"\bdelivered\b", line):
                    return time.monotonic() - began
        finally:
            fleet.terminate()
            fleet.communicate()
    raise SystemExit("the fleet ended before it had delivered anything")


def first_plan(clone: Path, environment: dict[str, str]) -> float:
    """The seconds that the README's lines take, right after `pip install .` into a new environment."""
    python = clone.parent / "venv/bin/python"
    subprocess.run(["python3", "-m", "venv", clone.parent / "venv"], env=environment, check=True)
    install = [python, "-m", "pip", "install", "-q", "-c", "requirements/base.txt", "."]
    subprocess.run(install, cwd=clone, env=environment, check=True)
    began = time.monotonic()
    before = os.times()
    subprocess.run([python, "-c", FIRST_PLAN], cwd=clone, env=environment, check=True)
    after = os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    print(f"The first plan took {processor:.1f} s of processor time.")
    return time.monotonic() - began


def end_the_compiler(folder: Path) -> None:
    """End the planner's compiler, which goes on in the background, if it was started from within `folder`."""
    for command_line in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            program, _, arguments = command_line.read_bytes().partition(b"\0")
            if program.startswith(os.fsencode(folder)) and b"mws_planner.warm_up" in arguments:
                os.kill(int(command_line.parent.name), signal.SIGKILL)


def main() -> int:
    """Print each figure with its verdict. Return the exit status, which is 1 if a target is missed."""
    parts = {
        "clone": (first_delivery, TO_FIRST_DELIVERY, "from a clone to the first delivery"),
        "pip": (first_plan, TO_FIRST_PLAN, "from `pip install` to the first plan"),
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="clone|pip", help="by default both")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    missed = False
    for name in chosen:
        measure, target, words = parts[name]
        with tempfile.TemporaryDirectory(prefix="mws-first-minutes-") as temporary:
            folder = Path(temporary).resolve()
            subprocess.run(["git", "clone", "-q", ROOT, folder / "clone"], check=True)
            try:
                seconds = measure(folder / "clone", new_users_environment(folder))
            finally:
                end_the_compiler(folder)
        print(f"{'met' if seconds <= target else 'MISSED'}: {seconds:.0f} s {words}, of {target} s")
        missed |= seconds > target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
