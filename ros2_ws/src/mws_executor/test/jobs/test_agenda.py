import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from mws_core import Job, Robot
from mws_executor.jobs.agenda import completed_order, within_load_limits

STOP = {"location": "here", "duration": 1}
JOBS = {
    name: Job(id=name, fetch=[STOP] * n, process=[{"machine": "oven", "duration": 1}] * (n % 2), deliver=[STOP] * 2)
    for n, name in enumerate("abcd")
}
STEPS = [(job.id, key) for job in JOBS.values() for key in job.prerequisites]
ANY_PLAN = st.lists(st.sampled_from([*STEPS, ("gone", ("fetch", 0)), ("a", ("fetch", 9))]))


def follows_prerequisites(order):
    return all(
        (job, needed) in order[:i] for i, (job, key) in enumerate(order) for needed in JOBS[job].prerequisites[key]
    )


@settings(derandomize=True, deadline=None)
@given(ANY_PLAN)
def test_any_plan_becomes_a_whole_order_that_can_be_done_and_such_an_order_is_kept(planned):
    order = completed_order(planned, JOBS)
    assert sorted(order) == sorted(STEPS)
    assert follows_prerequisites(order)
    assert completed_order(order, JOBS) == order


@settings(derandomize=True, deadline=None)
@given(ANY_PLAN, st.sets(st.sampled_from("abcd")), st.integers(1, 4))
def test_no_job_opens_on_a_full_robot_and_those_on_board_are_finished(planned, opened, capacity):
    order = within_load_limits(
        completed_order(planned, JOBS), Robot(name="r", start="here", capacity=capacity), JOBS, opened
    )
    assert sorted(order) == sorted(STEPS)
    assert follows_prerequisites(order)
    for i, (job, _) in enumerate(order):
        begun = opened.union(name for name, _ in itertools.islice(order, i))
        assert job in begun or len(begun.intersection(name for name, _ in order[i:])) < capacity


def test_a_job_that_waits_on_board_keeps_its_place():
    others = [entry for entry in STEPS if entry[0] != "b"]
    assert within_load_limits(others, Robot(name="r", start="here", capacity=1), JOBS, {"b"}) == []
    one_oven = Robot(name="r", start="here", machines=["oven"], slots={"oven": 1})
    assert {job for job, _ in within_load_limits(others, one_oven, JOBS, {"b"})} == {"a", "c"}
