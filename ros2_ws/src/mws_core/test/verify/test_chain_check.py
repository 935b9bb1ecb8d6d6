"""Both checkers find each way in which a plan with stations can be wrong."""

import dataclasses
import json

import pytest

import check_plan
from mws_core import Action, Plan, Scenario
from mws_core.verify.validate import violations

WRITTEN = {
    "site": {"locations": {"a": {"x": 0, "y": 0}, "b": {"x": 0, "y": 0}}, "travel_times": [[0, 0], [0, 0]]},
    "robots": [{"name": "waiter", "start": "a", "capacity": 1}, {"name": "other", "start": "a", "machines": ["grill"]}],
    "stations": [
        {"name": "galley", "location": "a", "machines": ["grill"], "transfer": 5},
        {"name": "shelf", "location": "a"},
    ],
    "jobs": [
        {
            "id": "x",
            "fetch": [{"location": "a", "duration": 5}],
            "process": [{"machine": "grill", "duration": 20, "fresh_for": 30}],
            "deliver": [{"location": "a", "duration": 5}],
        },
        {"id": "y", "process": [{"machine": "grill", "duration": 10}]},
        {"id": "z", "deliver": [{"location": "a", "duration": 5}]},
    ],
}
ACTIONS = {
    "fetch": Action("waiter", "fetch", 0, 5, "x", 0, "a"),
    "alone": Action("galley", "process", 0, 10, "y", machine="grill"),
    "drop": Action("waiter", "drop", 5, 5, "x", location="a", station="galley"),
    "grill": Action("galley", "process", 10, 20, "x", machine="grill"),
    "between": Action("waiter", "deliver", 20, 5, "z", 0, "a"),
    "collect": Action("waiter", "collect", 30, 5, "x", location="a", station="galley"),
    "deliver": Action("waiter", "deliver", 50, 5, "x", 0, "a"),
}


def verdicts(**changes):
    changed = (dataclasses.replace(a, **changes.get(name, {})) for name, a in ACTIONS.items() if changes.get(name, 1))
    actions = tuple(sorted(changed, key=lambda action: action.start))
    plan = Plan(max(action.end for action in actions), actions)
    assert Plan.from_json(plan.to_json()) == plan
    return violations(Scenario.model_validate(WRITTEN), plan), check_plan.violations(
        WRITTEN, json.loads(plan.to_json())
    )


def test_a_job_takes_no_room_while_it_lies_at_a_station():
    assert verdicts() == ([], [])


@pytest.mark.parametrize(
    "changes",
    [
        {"drop": None},
        {"collect": None},
        {"drop": {"station": "shelf"}},
        {"collect": {"station": "shelf"}},
        {"collect": {"station": "nowhere"}},
        {"collect": {"robot": "other"}},
        {"collect": {"start": 29}},
        {"collect": {"duration": 4}},
        {"collect": {"location": "b"}},
        {"drop": {"start": 6}},
        {"alone": {"start": 1}},
        {"alone": {"robot": "other"}},
        {"alone": {"robot": "shelf"}},
        {"between": {"start": 40}},
        {"between": {"robot": "galley"}},
        {"deliver": {"start": 61}},
    ],
    ids=str,
)
def test_a_wrong_plan_is_found_out(changes):
    assert all(verdicts(**changes))
