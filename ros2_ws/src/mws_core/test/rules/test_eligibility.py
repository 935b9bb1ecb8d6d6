import itertools
import random
import tracemalloc

import pytest

from mws_core import Job, Robot, RobotState, Site
from mws_core.rules.eligibility import Candidates, RejectionReason, objection

SITE = Site(
    locations={name: {"x": i, "y": 0} for i, name in enumerate(["dock", "desk", "pit", "island"])},
    lanes=[{"from": "dock", "to": "desk"}, {"from": "desk", "to": "pit", "one_way": True}],
)
SMALL = {"oven": {"type": "microwave", "relay": 17, "door_closed": 27, "max_time": 60}}
COOK = Robot(name="cook", start="dock", machines=["oven"], payloads=SMALL)
IN_A_FLEET = RobotState("dock", side=SITE.side("dock"))


def meal(place="desk", machine="oven", seconds=60, **fields):
    process = [{"machine": machine, "duration": seconds}]
    return Job(**{"id": "meal", **fields}, process=process, deliver=[{"location": place, "duration": 1}])


@pytest.mark.parametrize(
    ("job", "state", "reason"),
    [
        (meal(), IN_A_FLEET, None),
        (meal(robot="other"), IN_A_FLEET, RejectionReason.RESERVED),
        (meal(machine="hob"), IN_A_FLEET, RejectionReason.MACHINE),
        (meal(seconds=61), IN_A_FLEET, RejectionReason.PAYLOAD_LIMIT),
        (meal(seconds=61), RobotState("dock", on_board={"meal": {("process", 0): 0}}), None),
        (meal("moon"), IN_A_FLEET, RejectionReason.UNKNOWN_PLACE),
        (meal("island"), IN_A_FLEET, RejectionReason.NO_WAY),
        (meal("pit"), IN_A_FLEET, RejectionReason.NO_WAY_BACK),
        (meal("pit"), RobotState("dock"), None),
        (meal(), RobotState("dock", refused={"meal": "is odd"}), RejectionReason.REFUSED),
    ],
)
def test_an_objection_has_its_reason(job, state, reason):
    found = objection(job, COOK, state, SITE)
    assert (found and found.reason) == reason


def test_asking_once_for_each_kind_of_robot_gives_every_robot_its_own_answer():
    rng, answers = random.Random(0), set()
    places = list(SITE.locations)
    for _ in range(200):
        robots = [
            Robot(name=f"r{n}", start=rng.choice(places), machines=["oven"], payloads=rng.choice([SMALL, {}]))
            for n in range(5)
        ]
        states = {r.name: RobotState(r.start, side=rng.choice([None, SITE.side(r.start)])) for r in robots}
        job = meal(rng.choice(places), seconds=rng.choice([60, 61]), robot=rng.choice([None, None, "r1"]))
        eligibility = Candidates(SITE, robots, states).for_job(job)
        assert list(eligibility.robots) == [r for r in robots if not objection(job, r, states[r.name], SITE)]
        assert {*eligibility.objections, *(r.name for r in eligibility.robots)} == states.keys()
        answers.add(len(eligibility.robots))
    assert len(answers) > 3


def test_the_travel_caches_stop_growing():
    names = [f"p{i}" for i in range(3000)]
    lanes = [{"from": a, "to": b, "time": 1} for a, b in itertools.pairwise(names)]
    site = Site(locations={name: {"x": 0, "y": 0} for name in names}, lanes=lanes)
    assert site.times_from("p0")["p7"] == 7
    tracemalloc.start()
    try:
        for i, name in enumerate(names[:300]):
            assert site.times_from(name)["p0"] == site.travel(name, "p0") == i
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 15e6  # 300 rows of names would be over 50 MB
