"""A reload adds lanes under moving robots, which each take the new site only when they are next at rest."""

import itertools
import random
from dataclasses import replace

import pytest
from traffic_bench import Bench, site_of

from mws_core import Site
from mws_core.reloading.edits import needing_restart
from mws_sim.hosts.time_lost import TimeLost
from mws_traffic.controller import roadmap_of

GRID = {f"c{x}{y}": (5 * x, 5 * y) for x in range(3) for y in range(3)}
BAYS = {"p0": (-3, 0), "p1": (-3, 10), "p2": (13, 0), "p3": (13, 10)}
WAYS_IN = ["p0 c00", "p1 c02", "p2 c20", "p3 c22"]
RING = ["c00 c10", "c10 c20", "c20 c21", "c21 c22", "c22 c12", "c12 c02", "c02 c01", "c01 c00"]
CROSS = ["c10 c11", "c11 c12", "c01 c11", "c11 c21", "c00 c11"]


def reload(fleet, site):
    """What the nodes do on a reload: the queue goes on, and the others start again, each robot once it is at rest."""
    edited = fleet.scenario.model_copy(update={"site": Site.model_validate(site)})
    assert needing_restart(fleet.scenario, edited) == []
    fleet.scenario = edited
    fleet.queue.call(lambda queue: queue.take(edited))
    fleet.planner.crash()
    fleet.traffic.roadmap = roadmap_of(edited)
    fleet.traffic.crash()
    cells = fleet.traffic.roadmap.cells

    def rebuild_at_rest(host):
        if not host.logic.is_at_rest:
            return fleet.world.after(1, lambda: rebuild_at_rest(host))
        host.site = edited.site
        host._traffic = replace(host._traffic, cells=cells)
        host.base._site = cells.site
        host.time_lost = TimeLost(cells.site)
        return host.crash()

    for host in fleet.robots.values():
        host.logic.restart_is_due = True
        rebuild_at_rest(host)


@pytest.mark.parametrize("seed", range(2))
def test_robots_keep_apart_and_finish_each_step_once(seed):
    rng = random.Random(seed)
    old_places = {name: at for name, at in GRID.items() if name != "c11"}
    fleet = Bench(site_of(old_places | BAYS, RING + WAYS_IN), **{f"r{n}": f"p{n}" for n in range(4)})

    def order(places):
        return [fleet.order(robot, *rng.sample(places, 2), heat=rng.choice([0, 30])) for robot in fleet.robots]

    jobs = [*order(list(old_places)), *order(list(old_places))]
    fleet.world.run(rng.uniform(3, 60))
    reload(fleet, site_of(GRID | BAYS, RING + WAYS_IN + CROSS))
    jobs += [*order(list(GRID)), fleet.order("r0", "c11")]
    fleet.ends_well()
    steps = itertools.chain.from_iterable(fleet.job(job).job.steps for job in jobs)
    assert len(fleet.efforts) == len(list(steps))
    assert [event.text for _, event in fleet.events if event.warning] == []


@pytest.mark.parametrize("is_refuge_new", [True, False])
def test_in_an_alarm_a_paused_step_is_given_up_only_for_a_new_way_to_a_refuge(is_refuge_new):
    places = {"p0": (0, 0), "hall": (4, 0), "lab": (8, 0)}
    lanes = ["p0 hall", "hall lab"]
    fleet = Bench(site_of(places, lanes), r0="p0")
    job = fleet.order("r0", "lab", heat=100)
    fleet.world.run(20)
    fleet.queue.call(lambda queue: queue.controls.alarm.set(True))
    reload(fleet, site_of(places | {"bay": {"x": 4, "y": 4, "refuge": is_refuge_new}}, [*lanes, "hall bay"]))
    fleet.world.run(100)
    status = fleet.robots["r0"].last_status
    [step] = next(held.steps for held in status.jobs if held.id == job)
    expected = ("is clear, at bay", "unknown") if is_refuge_new else ("is clear, at p0", "waiting")
    assert (status.alarm_detail, step.state) == expected
