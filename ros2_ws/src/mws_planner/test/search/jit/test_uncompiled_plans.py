"""Planning before the kernels are compiled."""

import fcntl
import json
import math
import os
import shutil
import subprocess
import sys

import pytest

from mws_core import Deliver, Job, Location, Problem, Robot, Site
from mws_planner import solve
from mws_planner.kernels import WAIT_VARIABLE, load_kernels
from mws_planner.search.jit.compiling import cache_folder
from mws_planner.search.jit.interpreting import INTERPRETING
from mws_sim.generators.rushes import lunch_rush, mixed_with_rules, with_stock

PLAN_TWICE = """
import sys, threading
from mws_core import Deliver, Job, Location, Problem, Robot, Site
from mws_planner import solve

job = Job(id="job", deliver=(Deliver(location="here", duration=7),))
problem = Problem(Site(locations={"here": Location(x=0, y=0)}), (Robot(name="robot", start="here"),), (job,))
print(solve(problem, time_limit=0.1).to_json().replace("\\n", ""), flush=True)
for thread in threading.enumerate():
    if thread.name == "mws-kernels":
        thread.join()
print(solve(problem, time_limit=0.1).to_json().replace("\\n", ""))
"""


@pytest.fixture
def as_python():
    load_kernels()
    yield INTERPRETING.set
    INTERPRETING.clear()


def tours():
    """Pure routing, which has a search of its own."""
    places = {f"p{n}": Location(x=n * 7 % 11, y=n * 5 % 13) for n in range(9)}
    times = [[math.dist((a.x, a.y), (b.x, b.y)) for b in places.values()] for a in places.values()]
    jobs = tuple(Job(id=name, deliver=(Deliver(location=name, duration=0),)) for name in places)
    robots = tuple(Robot(name=name, start="p0", end="p0") for name in "ab")
    return Problem(Site(locations=places, travel_times=times), robots, jobs)


@pytest.mark.parametrize(
    "problem",
    [
        mixed_with_rules(0),
        mixed_with_rules(1, mid_work=True),
        with_stock(mixed_with_rules(2, mid_work=True), 2),
        lunch_rush(3, 5, 0, batteries=True),
        tours(),
    ],
)
def test_plain_python_finds_the_very_same_plan(as_python, problem):
    compiled = solve(problem, iterations=10, workers=1)
    as_python()
    assert solve(problem, iterations=10, workers=1).actions == compiled.actions


def test_a_plan_comes_while_another_process_compiles_and_the_next_uses_its_kernels(tmp_path):
    load_kernels()
    # The search takes the first folder that holds any kernel.
    folder = tmp_path / cache_folder().name
    shutil.copytree(cache_folder(), folder)
    (folder / "whole").unlink()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), WAIT_VARIABLE: "0"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with (folder / "compiling.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        process = subprocess.Popen([sys.executable, "-c", PLAN_TWICE], env=environment, text=True, **pipes)
        first = json.loads(process.stdout.readline())
        (folder / "whole").touch()
    printed, said = process.communicate()
    assert (first["makespan"], first["uncompiled"]) == (7, True)
    assert "uncompiled" not in json.loads(printed)
    assert "compiled in the background" in said
