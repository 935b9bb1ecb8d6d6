"""How a run of `auto` begins and ends, and its plans for the generated floors."""

import csv
import itertools
import json
import math
import signal
import subprocess
import sys
import threading
import time

import pytest

import check_plan
from benchmarks.data_folders import SCENARIOS
from mws_core import InputError, load_scenario
from mws_core.verify.validate import violations
from mws_planner import objective, solve
from mws_planner.kernels import load_kernels
from mws_sim.generators.floors import fleet_problem

FOR_EVER = 1e6
FLEET = fleet_problem(5, 50, 0, process=(80, 300))


def searching_threads() -> list[str]:
    return [thread.name for thread in threading.enumerate() if thread.name.startswith("mws-search")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "atuo"}, 'did you mean "auto"'),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"time_limit": math.inf}, "time limit"),
        ({"time_limit": "1"}, "time limit"),
        ({"iterations": -1}, "iterations"),
        ({"iterations": 1.5}, "iterations"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
        ({"workers": 0}, "workers"),
        ({"workers": 10**6}, "workers"),
        ({"initial": "plan.json"}, "initial"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(FLEET, **options)


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"iterations": 1}, {"stop": lambda: True}, {"seed": 10**30}])
def test_the_least_budget_still_gives_a_valid_plan(options):
    problem = fleet_problem(10, 300, 0)
    assert violations(problem, solve(problem, **{"time_limit": 0.05} | options)) == []


@pytest.mark.parametrize("workers", [1, 2])
def test_stop_ends_the_search_with_the_best_plan_reported(workers):
    reports, threads = [], set()

    def progress(report):
        reports.append(report)
        threads.add(threading.current_thread())

    plan = solve(FLEET, time_limit=FOR_EVER, workers=workers, progress=progress, stop=lambda: len(reports) > 3)
    assert violations(FLEET, plan) == []
    assert all(a.makespan >= b.makespan >= b.lower_bound for a, b in itertools.pairwise(reports))
    assert plan.makespan == reports[-1].makespan < reports[0].makespan
    assert threads == {threading.current_thread()}
    assert searching_threads() == []


def test_ctrl_c_returns_the_best_so_far():
    reports = []

    def interrupt_once_improved(report):
        reports.append(report)
        if len(reports) == 3:
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = solve(FLEET, time_limit=FOR_EVER, workers=2, progress=interrupt_once_improved)
    finally:
        signal.signal(signal.SIGINT, before)
    assert violations(FLEET, plan) == []
    assert plan.makespan <= reports[2].makespan
    assert searching_threads() == []


def test_an_error_in_a_callback_reaches_the_caller_and_ends_the_workers():
    calls = itertools.count()
    with pytest.raises(ZeroDivisionError):
        solve(FLEET, time_limit=FOR_EVER, workers=2, stop=lambda: 1 / (20 - next(calls)) == 0)
    assert searching_threads() == []


def test_a_run_over_its_limit_says_so_unless_it_is_a_replan(caplog):
    def dawdle(_):
        time.sleep(0.1)

    problem = fleet_problem(2, 4, 0)
    plan = solve(problem, time_limit=0.01, progress=dawdle)
    (warning,) = caplog.messages
    assert f"took {plan.solve_time:.2f} s, over the time limit of 0.01 s" in warning
    caplog.clear()
    solve(problem, time_limit=0.01, progress=dawdle, initial=plan)
    solve(problem, time_limit=FOR_EVER, iterations=1, progress=dawdle)
    assert caplog.messages == []


def test_a_tiny_problem_ends_by_itself_though_its_bound_is_not_met():
    problem = fleet_problem(1, 2, 0)
    plan = solve(problem, time_limit=FOR_EVER, iterations=10**12, workers=1)
    assert not plan.optimal
    assert objective(problem, plan) == objective(problem, solve(problem, "complete"))


def test_a_new_process_loads_the_kernels_of_both_searches_without_compiling():
    load_kernels()
    load_kernels(for_stations=True)
    run = subprocess.run([sys.executable, "-m", "mws_planner.warm_up"], capture_output=True, text=True, check=True)
    assert "kernels are ready" in run.stdout
    assert "kernels for stations are ready" in run.stdout
    assert "Compiling" not in run.stderr


def test_three_lattes_is_proven_to_take_610_seconds():
    plan = solve(load_scenario(SCENARIOS / "three_lattes.yaml"), time_limit=FOR_EVER)
    assert (plan.makespan, plan.lower_bound, plan.optimal) == (610, 610, True)


def test_the_independent_checker_accepts_a_plan_for_each_floor():
    rows = list(csv.DictReader((SCENARIOS / "best_known.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        path = SCENARIOS / row["file"]
        plan = solve(load_scenario(path), iterations=2000, workers=1)
        assert check_plan.violations(check_plan.read(str(path)), json.loads(plan.to_json())) == []
        assert plan.lower_bound <= float(row["best_known"])
        assert plan.makespan <= 1.06 * float(row["best_known"])
