"""A plan names the steps that its solver holds back, and no others."""

import dataclasses
import json

import pytest

from mws_core import Job, Problem, Robot, Site
from mws_planner import solve

SITE = Site(locations={"a": {"x": 0, "y": 0}, "b": {"x": 100, "y": 0}}, lanes=[{"from": "a", "to": "b"}])


@pytest.mark.parametrize(("fresh_for", "held"), [(None, ()), (500, ()), (30, (("tea", ("process", 0)),))])
def test_a_process_is_named_only_if_it_must_wait_to_be_fresh(fresh_for, held):
    process = {"machine": "urn", "duration": 40, "fresh_for": fresh_for}
    tea = Job(id="tea", process=[process], deliver=[{"location": "b", "duration": 5}])
    plan = solve(Problem(SITE, (Robot(name="cart", start="a", machines=["urn"]),), (tea,)), iterations=10)
    assert plan.late_starts == held
    assert len(json.loads(json.dumps(dataclasses.asdict(plan)))["late_starts"]) == len(held)
