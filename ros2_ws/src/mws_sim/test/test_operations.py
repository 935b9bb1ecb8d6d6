"""What the fleet does in each situation of the operations page, on a simulated clock."""

import pytest

from mws_core import Order, Robot, Scenario
from mws_core.protocol import ConflictError, FleetControls, RobotPlan, RobotStatus
from mws_executor.journal import JOURNAL
from mws_executor.payloads.interface import TaskReport
from mws_sim import SimulatedFleet
from mws_sim.hosts.host import Disk
from mws_sim.hosts.robot import RobotHost


def make_fleet(robots=("near", "far"), **settings):
    """A line of places, dock - kitchen - hall - lounge, with a slow way round by the yard."""
    names = ["dock", "kitchen", "hall", "lounge", "yard", "shed"]
    lanes = [
        ("dock", "kitchen", 10),
        ("kitchen", "hall", 10),
        ("hall", "lounge", 10),
        ("kitchen", "yard", 40),
        ("yard", "lounge", 40),
        ("yard", "shed", 60),
    ]
    scenario = Scenario(
        site={
            "locations": {name: {"x": i, "y": 0} for i, name in enumerate(names)},
            "lanes": [{"from": a, "to": b, "time": time} for a, b, time in lanes],
        },
        robots=[
            {"name": name, "start": "dock" if name == "near" else "yard", "machines": ["oven"], **settings}
            for name in robots
        ],
        products={
            "meal": {
                "fetch": [{"item": "tray", "location": "kitchen", "duration": 5}],
                "process": [{"item": "meal", "machine": "oven", "duration": 60}],
                "deliver": [{"duration": 5}],
            }
        },
    )
    fleet = SimulatedFleet(scenario)
    fleet.world.run(2)
    return fleet


def order(fleet, place="lounge", **fields):
    return fleet.submit(Order(product="meal", deliver_to=place, **fields))


def efforts(fleet, job_id, kind):
    return [effort for effort in fleet.efforts if (effort.task.job, effort.task.kind) == (job_id, kind)]


def run_until(fleet, condition):
    assert fleet.world.run(1000, condition), [event.text for _, event in fleet.events]


def cooking(fleet, **fields):
    """Order a meal and run until it has been in the oven for five seconds."""
    job_id = order(fleet, **fields)
    run_until(fleet, lambda: efforts(fleet, job_id, "process"))
    fleet.world.run(5)
    return job_id


def forecast(fleet, job_id):
    return next(forecast for forecast in fleet.plan.forecasts if forecast.job == job_id)


def said(fleet, text):
    return sum(text in event.text for _, event in fleet.events)


def test_it_cooks_while_it_drives_and_arrives_when_it_said():
    fleet = make_fleet()
    job_id = cooking(fleet)
    assert fleet.robots["near"].base.poll().state == "driving"
    promised = forecast(fleet, job_id).finish
    assert fleet.finish()
    assert fleet.job(job_id).finished_at == pytest.approx(promised, abs=0.5)
    assert promised - fleet.job(job_id).submitted_at == pytest.approx(10 + 5 + 60 + 5, abs=0.5)


def test_new_plans_do_not_restart_a_running_step():
    fleet = make_fleet(["near"])
    first = cooking(fleet)
    others = [order(fleet, "hall"), order(fleet, "dock")]
    fleet.world.run(3)
    fleet.queue.call(lambda service: service.claims.cancel(others[0]))
    assert fleet.finish()
    [heating] = efforts(fleet, first, "process")
    assert heating.end - heating.start == pytest.approx(60, abs=0.1)
    assert [fleet.job(job_id).state for job_id in others] == ["cancelled", "delivered"]


def test_an_older_plan_is_refused():
    fleet = make_fleet()
    cooking(fleet)
    runner = fleet.robots["near"].logic
    with pytest.raises(ConflictError, match="not newer"):
        runner.follow(RobotPlan(runner.workload.plan_id))


def test_cancelling_stops_the_machine_and_says_what_is_on_board():
    fleet = make_fleet()
    job_id = cooking(fleet)
    fleet.queue.call(lambda service: service.claims.cancel(job_id))
    assert fleet.finish(2)
    assert (fleet.job(job_id).state, fleet.job(job_id).reason) == ("cancelled", "remove from near: meal")
    [heating] = efforts(fleet, job_id, "process")
    assert heating.end and not heating.completed


@pytest.mark.parametrize("fault", [lambda: TaskReport("failed", detail="no power"), lambda: 1 / 0])
def test_a_failed_step_fails_its_job_and_no_other(fault):
    fleet = make_fleet(["near"])
    job_id, other = cooking(fleet), order(fleet)
    oven = fleet.robots["near"].machines["oven"]
    oven.poll = fault
    run_until(fleet, lambda: fleet.job(job_id).state == "failed")
    del oven.poll
    assert fleet.finish()
    assert fleet.job(job_id).reason.startswith(f"making meal for {job_id} on machine oven: ")
    assert not efforts(fleet, job_id, "deliver")
    assert fleet.job(other).state == "delivered"


@pytest.mark.parametrize(
    ("decision", "heatings", "state"), [("retry", 2, "delivered"), ("done", 1, "delivered"), ("fail", 1, "failed")]
)
def test_a_step_cut_short_waits_for_a_person_while_other_jobs_go_on(decision, heatings, state):
    fleet = make_fleet(["near"])
    job_id = cooking(fleet)
    fleet.robots["near"].crash()
    other = order(fleet)
    fleet.world.run(300)
    assert "a person must decide" in forecast(fleet, job_id).waiting
    assert (fleet.job(job_id).state, fleet.job(other).state) == ("active", "delivered")
    fleet.robots["near"].call(lambda runner: runner.steps.decide(job_id, decision))
    assert fleet.finish()
    assert (len(efforts(fleet, job_id, "process")), fleet.job(job_id).state) == (heatings, state)
    assert len({effort.task.key for effort in efforts(fleet, job_id, "process")}) == heatings


def test_a_robot_out_of_reach_finishes_its_claims_and_its_other_jobs_move():
    fleet = make_fleet()
    claimed, unclaimed = cooking(fleet), order(fleet, release=200)
    fleet.world.run(1)
    holder = fleet.robots[forecast(fleet, unclaimed).robot]
    assert holder.robot.name == "near"
    holder.linked = False
    run_until(fleet, lambda: fleet.job(unclaimed).state == "delivered")
    assert (fleet.job(unclaimed).robot, fleet.job(claimed).state) == ("far", "active")
    assert forecast(fleet, claimed).waiting == "near is lost"
    assert efforts(fleet, claimed, "deliver")[0].completed
    holder.linked = True
    assert fleet.finish(5)
    assert len(efforts(fleet, claimed, "fetch")) == 1


def test_a_dead_robots_job_is_made_elsewhere_only_once_taken_back_and_the_robot_then_drops_it():
    fleet = make_fleet()
    job_id = cooking(fleet)
    fleet.robots["near"].crash(down_for=400)
    fleet.world.run(200)
    assert len(efforts(fleet, job_id, "fetch")) == 1
    fleet.queue.call(lambda service: service.claims.take_back("near"))
    fleet.world.run(300)
    assert [effort.robot for effort in efforts(fleet, job_id, "deliver")] == ["far"]
    assert said(fleet, f"near drops {job_id}: its claim is void; remove from near: meal")


def test_a_robot_that_lost_its_journal_does_not_start_its_job_again():
    fleet = make_fleet(["near"])
    job_id = cooking(fleet)
    host = fleet.robots["near"]
    host.crash()
    host.disk = Disk(JOURNAL, fleet.world, host.may_crash)
    fleet.world.run(200)
    assert "no longer has the journal" in forecast(fleet, job_id).waiting
    assert len(efforts(fleet, job_id, "fetch")) == 1
    fleet.queue.call(lambda service: service.claims.take_back("near"))
    assert fleet.finish()


def test_a_blocked_robot_gives_up_after_its_retries_and_goes_on_once_rescued():
    fleet = make_fleet()
    on_board, unclaimed = cooking(fleet), order(fleet, release=200)
    fleet.robots["near"].base.obstructed = True
    fleet.world.run(20)
    fleet.robots["near"].crash()
    run_until(fleet, lambda: fleet.job(unclaimed).state == "delivered")
    assert (said(fleet, "near tries again"), said(fleet, "near is stuck near")) == (2, 1)
    assert (fleet.robots["near"].logic.mode, fleet.job(unclaimed).robot) == ("stuck", "far")
    fleet.robots["near"].call(lambda runner: runner.steps.decide(on_board, "done"))
    fleet.robots["near"].call(lambda runner: runner.rescue("lounge"))
    assert fleet.finish(7)
    assert fleet.job(on_board).state == "delivered"


def test_a_base_that_drives_without_getting_anywhere_is_stuck():
    fleet = make_fleet(["near"], base={"stall_timeout": 5, "retries": 1})
    fleet.robots["near"].base._clock = lambda frozen=fleet.world.now: frozen
    job_id = order(fleet)
    fleet.world.run(20)
    assert said(fleet, "no progress for 5 s") == 2
    assert forecast(fleet, job_id).waiting == "near is stuck"


def test_stopping_the_fleet_halts_wheels_and_machines_even_across_a_restart_of_the_queue():
    fleet = make_fleet()
    job_id = cooking(fleet)
    fleet.queue.call(lambda service: service.controls.set_stopped(True))
    fleet.world.run(1)
    stood = fleet.robots["near"].base.poll()
    fleet.queue.crash()
    fleet.world.run(99)
    assert fleet.robots["near"].base.poll() == stood
    assert forecast(fleet, job_id).waiting == "the fleet is stopped"
    fleet.queue.call(lambda service: service.controls.set_stopped(False))
    assert fleet.finish()
    [heating] = efforts(fleet, job_id, "process")
    assert heating.end - heating.start == pytest.approx(160, abs=0.5)


def test_a_paused_robot_finishes_its_running_step_and_takes_no_job():
    fleet = make_fleet()
    job_id = cooking(fleet)
    fleet.queue.call(lambda service: service.controls.set_paused("near", True))
    other = order(fleet)
    fleet.world.run(300)
    assert efforts(fleet, job_id, "process")[0].completed and not efforts(fleet, job_id, "deliver")
    assert (fleet.job(other).state, fleet.job(other).robot) == ("delivered", "far")
    fleet.queue.call(lambda service: service.controls.set_paused("near", False))
    assert fleet.finish()


def test_closed_lanes_are_driven_round_and_a_job_with_no_way_waits():
    fleet = make_fleet(["near"])
    fleet.queue.call(lambda service: [service.controls.set_lane("hall", end, True) for end in ("kitchen", "lounge")])
    detour, cut_off = order(fleet), order(fleet, "hall")
    run_until(fleet, lambda: fleet.job(detour).state == "delivered")
    assert efforts(fleet, detour, "deliver")[0].start - efforts(fleet, detour, "fetch")[0].end == pytest.approx(
        80, abs=0.1
    )
    assert forecast(fleet, cut_off).waiting == "no open way leads near to hall and back"
    fleet.queue.call(lambda service: service.controls.set_lane("hall", "lounge", False))
    assert fleet.finish()


def test_a_robot_may_join_a_running_fleet():
    fleet = make_fleet(["near"])
    fleet.queue.call(lambda service: service.controls.set_paused("near", True))
    job_id = order(fleet)
    fleet.robots["guest"] = RobotHost(fleet, Robot(name="guest", start="hall", machines=["oven"]))
    fleet.robots["guest"].start()
    assert fleet.finish()
    assert fleet.job(job_id).robot == "guest"


def test_a_robot_set_up_for_another_site_or_time_scale_is_pointed_out_once():
    fleet = make_fleet(["near"])
    for _ in range(2):
        fleet.planner.call(lambda replanner: replanner.hear_robot(RobotStatus("guest", "idle", place="moon")))
        fleet.robots["near"].call(lambda runner: runner.apply_controls(FleetControls("another start", time_scale=5)))
    assert said(fleet, 'guest is left out: its place "moon"') == 1
    assert said(fleet, "near has a time scale of 1, and the server 5") == 1


def test_a_late_step_moves_arrival_times_and_the_jobs_behind_it():
    fleet = make_fleet()
    fleet.robots["far"].call(lambda runner: runner.rescue("shed"))
    late = cooking(fleet)
    behind = order(fleet, "hall")
    fleet.world.run(1)
    assert forecast(fleet, behind).robot == "near"
    fleet.robots["near"].machines["oven"]._ends += 300
    fleet.world.run(3)
    promised = {job_id: forecast(fleet, job_id).finish for job_id in (late, behind)}
    assert fleet.finish()
    assert fleet.job(behind).robot == "far"
    assert {job_id: fleet.job(job_id).finished_at for job_id in promised} == pytest.approx(promised, abs=1.5)


def test_a_robot_leaves_just_in_time_for_a_release_and_parks_afterwards():
    fleet = make_fleet(["near"], parking="dock")
    job_id = order(fleet, release=100)
    ordered = fleet.world.now
    fleet.world.run(85)
    assert fleet.robots["near"].base.poll().place == "dock"
    fleet.world.run(200)
    assert 100 <= efforts(fleet, job_id, "fetch")[0].start - ordered < 101
    assert (fleet.job(job_id).state, fleet.robots["near"].base.poll().place) == ("delivered", "dock")
