"""Problems with stations for the tests, and the judges of their plans."""

import dataclasses
import json
from collections import Counter

import numpy as np

import check_plan
from mws_core import Job, Problem, Robot, RobotState, Site, Station, StationState
from mws_core.rules.chains import Chains
from mws_core.rules.energy import charge_curve
from mws_core.verify.validate import violations
from mws_sim.generators.stations import mixed_with_stations


def corridor(**extras):
    """Places a, b, c and d, 10 s apart. `extras` adds keys to a place."""
    locations = {name: {"x": 5 * n, "y": 0, **extras.get(name, {})} for n, name in enumerate("abcd")}
    lanes = [{"from": a, "to": b, "tags": [a + b]} for a, b in ("ab", "bc", "cd")]
    return Site.model_validate({"locations": locations, "lanes": lanes})


def meal(name, to="d", seconds=60, machine="grill", **keys):
    process = {"machine": machine, "duration": seconds, **keys}
    return Job.model_validate({"id": name, "process": [process], "deliver": [{"location": to, "duration": 5}]})


GALLEY = Station(name="galley", location="a", machines=("grill",), transfer=2)
WAITER = Robot(name="waiter", start="b")


def kitchen(*jobs, robots=(WAITER,), stations=(GALLEY,), site=None, **fields):
    return Problem(site or corridor(), robots, jobs, stations=stations, **fields)


def possible_mixture(seed, most_jobs=8):
    problem = mixed_with_stations(seed, most_jobs).problem()
    chains = Chains(problem)
    return dataclasses.replace(problem, jobs=tuple(job for job in problem.jobs if not chains.fault(job)))


def written(problem):
    def dump(model):
        return model.model_dump(mode="json", by_alias=True, exclude_none=True)

    lists = {key: [dump(entry) for entry in getattr(problem, key)] for key in ("robots", "stations", "jobs")}
    return {"site": dump(problem.site), **lists}


def judged(problem, plan):
    assert violations(problem, plan) == []
    if not (problem.states or problem.station_states):
        assert check_plan.violations(written(problem), json.loads(plan.to_json())) == []
    assert_listed_in_a_workable_order(problem, plan)
    return plan


def assert_listed_in_a_workable_order(problem, plan):
    """Do the actions one at a time as listed, with no regard for their times. Each must find all that it needs."""
    holders = {job: found.workstation for job, found in problem.whereabouts.items()}
    done = {(job, key) for job, found in problem.whereabouts.items() for key in found.started}
    left = Counter(action.job for action in plan.actions if action.job)
    capacities = {robot.name: robot.capacity for robot in problem.robots}
    for action in (action for action in plan.actions if action.job):
        giver = action.station if action.type == "collect" else action.robot
        boards = action.job not in holders or action.type == "collect"
        assert holders.get(action.job, giver) == giver, action
        if action.is_step:
            needs = problem.jobs_by_id[action.job].prerequisites[action.step]
            assert all((action.job, key) in done for key in needs), action
            done.add((action.job, action.step))
        holders[action.job] = action.station if action.type == "drop" else action.robot
        if boards and capacities.get(action.robot):
            load = sum(holder == action.robot and left[job] > 0 for job, holder in holders.items())
            assert load <= capacities[action.robot], action
        left[action.job] -= 1


def under_way(problem, plan, now):
    """The problem as it stands `now` seconds into `plan`, with all that has begun carried through."""
    begun = [action for action in plan.actions if action.start < now]
    holders, started, passing = {}, {}, {}
    for action in (action for action in begun if action.job):
        holders[action.job] = action.station if action.type == "drop" else action.robot
        started.setdefault(action.job, {})
        if action.is_step:
            started[action.job][action.step] = action.end - now
        elif action.end > now:
            passing[action.job] = action.end - now

    def held_by(name):
        return {job: started[job] for job, holder in holders.items() if holder == name}

    def shifted(job):
        deadline = None if job.deadline is None else job.deadline - now
        times = {"release": max(0.0, job.release - now), "deadline": deadline}
        return job.with_steps_shifted(now).model_copy(update=times)

    states = {robot.name: _robot_state(problem, robot, begun, now, held_by(robot.name)) for robot in problem.robots}
    lying = {station.name: StationState(holding=held_by(station.name)) for station in problem.stations}
    jobs = tuple(map(shifted, problem.jobs))
    return dataclasses.replace(problem, jobs=jobs, states=states, station_states=lying, passing=passing)


def _robot_state(problem, robot, begun, now, on_board):
    own = [action for action in begun if action.robot == robot.name]
    base = [action for action in own if action.location]
    stock = dict(robot.stock)
    for action in own:
        if action.type == "refill":
            stock[action.stock] = robot.stock[action.stock]
        elif action.is_step:
            for name, amount in problem.jobs_by_id[action.job].steps[action.step].uses.items():
                stock[name] -= amount
    curve = charge_curve(problem, robot, own)
    rest = max(0.0, base[-1].end - now) if base and base[-1].type != "charge" else 0.0
    return RobotState(
        base[-1].location if base else robot.start,
        base_free=rest,
        on_board=on_board,
        charge=float(np.interp(now, *zip(*curve, strict=True))) if curve else None,
        driving=rest if base and base[-1].type == "move" else 0,
        stock=stock,
    )
