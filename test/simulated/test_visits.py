"""Visits, locked compartments and returns, with the real queue, planner and runner on a simulated clock."""

import pytest
from attended_fleet import COOK, AttendedFleet, customer

from mws_core import Scenario
from mws_core.protocol import ConflictError, NotFoundError
from mws_core.rules.handovers import Person
from mws_sim import Faults

ANN = customer("ann")
BOB = customer("bob")
TIMEOUT = 100
LOCKED = {"compartments": {"pins": "mock", "locks": {"top": 17, "low": 27}, "open_for": 10}}


def fleet_of(handover=(), traffic=None, coffee=(), stations=(), **robot):
    places = {"kitchen": (0, 0), "hall": (3, 0), "room": (20, 0), "dock": (3, -3)}
    site = {
        "locations": {name: {"x": x, "y": y} for name, (x, y) in places.items()},
        "lanes": [{"from": "hall", "to": place} for place in ("kitchen", "room", "dock")],
    }
    handover = {"type": "confirm", "timeout": TIMEOUT, **dict(handover)}
    robots = [{"name": "r1", "start": "dock", "parking": "dock", "machines": ["coffee"], "handover": handover, **robot}]
    brew = {"item": "coffee", "machine": "coffee", "duration": 40, **dict(coffee)}
    products = {
        "burger": {"fetch": [{"item": "burger", "location": "kitchen", "duration": 20}], "deliver": [{"duration": 30}]},
        "coffee": {"process": [brew], "deliver": [{"duration": 30}]},
        "tray": {"fetch": [{"item": "tray", "duration": 5}], "deliver": [{"location": "kitchen", "duration": 5}]},
    }
    return AttendedFleet(Scenario(site=site, robots=robots, products=products, traffic=traffic, stations=stations))


def states(fleet, ids):
    return [fleet.job(job_id).state for job_id in ids]


def set_alarm(fleet, is_on):
    fleet.queue.call(lambda queue: queue.controls.alarm.set(is_on))
    fleet.world.run(2)


def load(fleet, job_id):
    fleet.open(job_id, COOK)
    fleet.confirm(job_id, COOK)


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({}, {}),
        ({"slots": {"coffee": 3}}, {}),
        ({}, {"deliver_in": 400}),
        ({"traffic": {}, "coffee": {"fresh_for": 300}}, {}),
    ],
    ids=["plain", "slots", "booked", "fresh under traffic control"],
)
def test_three_coffees_take_one_confirmation_for_any_of_them(options, order):
    fleet = fleet_of(**options)
    cups = fleet.order("coffee", quantity=3, **order)
    assert fleet.next_visit() == cups
    fleet.confirm(cups[1], ANN)
    assert fleet.finish(1)
    assert states(fleet, cups) == ["delivered"] * 3


def test_a_visit_waits_for_the_claims_of_a_slow_queue():
    fleet = fleet_of()
    fleet.world.faults = Faults(delay=1, longest_delay=1.2)
    cups = fleet.order("coffee", quantity=6)
    assert fleet.next_visit() == cups


def test_returns_that_were_ordered_apart_are_one_visit():
    fleet = fleet_of({"return_to": "kitchen"}, **LOCKED)
    for owner in ("ann", "bob"):
        fleet.order("coffee", owner=owner)
    fleet.world.run(2000, lambda: len(fleet.returns()) == 2)
    assert fleet.next_visit() == [status.job.id for status in fleet.returns()]


def test_what_one_customer_has_ordered_apart_is_one_visit_too():
    fleet = fleet_of()
    cups = [*fleet.order("coffee"), *fleet.order("coffee")]
    assert fleet.next_visit() == cups


@pytest.mark.parametrize(("on_timeout", "state"), [("fail", "failed"), ("done", "delivered")])
def test_three_coffees_have_one_timeout(on_timeout, state):
    fleet = fleet_of({"on_timeout": on_timeout})
    cups = fleet.order("coffee", quantity=3)
    fleet.next_visit()
    assert not fleet.finish(TIMEOUT - 1)
    assert fleet.finish(3)
    assert states(fleet, cups) == [state] * 3


def test_more_cups_than_fit_come_in_turns():
    fleet = fleet_of(slots={"coffee": 2})
    cups = fleet.order("coffee", quantity=5)
    taken = []
    while len(taken) < len(cups):
        visit = fleet.next_visit()
        assert len(visit) <= 2
        taken += visit
        fleet.confirm(visit[0], ANN)
    assert sorted(taken) == cups


def test_staff_load_everything_at_once_and_each_customer_takes_only_their_own():
    fleet = fleet_of()
    orders = {"ann": fleet.order("burger", quantity=2), "bob": fleet.order("burger", owner="bob")}
    assert fleet.next_visit() == orders["ann"] + orders["bob"]
    with pytest.raises(ConflictError, match="only staff can say that it is loaded"):
        fleet.confirm(orders["ann"][0], ANN)
    with pytest.raises(ConflictError, match="is at kitchen, and this sign-in is for room"):
        fleet.confirm(orders["ann"][0], Person("maid", place="room"))
    fleet.world.run(7)
    fleet.confirm(orders["bob"][0], COOK)
    loaded_at = fleet.queue.logic.store.now()

    first, second = ("ann", "bob") if fleet.next_visit() == orders["ann"] else ("bob", "ann")
    assert fleet.next_visit() == orders[first]
    with pytest.raises(ConflictError, match="waits for no confirmation"):
        fleet.confirm(orders[second][0], customer(second))
    fleet.confirm(orders[first][0], customer(first))
    assert fleet.next_visit() == orders[second]
    fleet.confirm(orders[second][0], customer(second))
    assert fleet.finish(1)
    for owner, ids in orders.items():
        loading, taking = fleet.job(ids[-1]).handovers
        assert (loading.type, loading.by, taking.type, taking.by) == ("fetch", "cook", "deliver", owner)
        assert loading.time == pytest.approx(loaded_at, abs=0.1)


def test_the_history_has_the_moment_of_a_hand_over_that_is_reported_late():
    fleet = fleet_of()
    [cup] = fleet.order("coffee")
    fleet.next_visit()
    fleet.robots["r1"].linked = False
    fleet.confirm(cup, ANN)
    taken_at = fleet.world.now
    fleet.world.run(60)
    fleet.robots["r1"].linked = True
    assert fleet.finish(10)
    [taking] = fleet.job(cup).handovers
    assert taking.utc == pytest.approx(taken_at, abs=0.1)


def test_a_customer_puts_their_own_tray_on_and_staff_take_it_off():
    fleet = fleet_of()
    [tray] = fleet.order("tray")
    fleet.next_visit()
    fleet.confirm(tray, ANN)
    fleet.next_visit()
    with pytest.raises(ConflictError, match="only staff"):
        fleet.confirm(tray, ANN)


def test_an_item_that_is_cancelled_leaves_the_visit_and_its_timeout_to_the_rest():
    fleet = fleet_of()
    cups = fleet.order("coffee", quantity=3)
    fleet.next_visit()
    first, *rest = fleet.visit_of("r1")
    fleet.world.run(TIMEOUT / 2)
    fleet.cancel(first)
    fleet.world.run(2)
    assert fleet.visit_of("r1") == rest
    assert fleet.finish(TIMEOUT / 2)
    assert sorted(states(fleet, cups)) == ["cancelled", "failed", "failed"]


def test_a_cancelled_item_does_not_begin_its_hand_over():
    """The plan that leaves it out comes before the queue's word, and the robot stands at its place, free."""
    fleet = fleet_of()
    [burger] = fleet.order("burger", owner="bob")
    [cup] = fleet.order("coffee")
    fleet.next_visit()
    fleet.confirm(burger, COOK)
    [first] = fleet.next_visit()
    [second] = {burger, cup} - {first}
    runner = fleet.robots["r1"].logic

    def follow_and_confirm(plan):
        del runner.follow
        runner.follow(plan)
        assert not runner.steps.jobs[second].outcome
        runner.steps.confirm(first, COOK)

    fleet.world.run(0.3)
    fleet.cancel(second)
    runner.follow = follow_and_confirm
    assert fleet.finish(5)
    assert not [event for _, event in fleet.events if event.job == second and "starts delivering" in event.text]


def test_an_alarm_puts_off_the_whole_visit_and_locks_up():
    fleet = fleet_of(**LOCKED)
    cups = fleet.order("coffee", quantity=2)
    fleet.next_visit()
    fleet.open(cups[0], ANN)
    set_alarm(fleet, True)
    assert (fleet.visit_of("r1"), fleet.unlocked()) == ([], [])
    set_alarm(fleet, False)
    assert fleet.next_visit() == cups


def test_a_compartment_opens_only_for_its_owner_at_their_door_or_for_staff():
    fleet = fleet_of(**LOCKED)
    owners = {fleet.order("burger", owner=name)[0]: customer(name) for name in ("ann", "bob")}
    one, other = fleet.next_visit()
    with pytest.raises(ConflictError, match="only staff"):
        fleet.open(one, owners[one])
    with pytest.raises(ConflictError, match="first open compartments top and low"):
        fleet.confirm(one, COOK)
    assert fleet.unlocked() == []
    fleet.open(one, COOK)
    assert fleet.unlocked() == ["low", "top"]
    fleet.confirm(one, COOK)
    assert fleet.unlocked() == []
    fleet.world.run(5)
    with pytest.raises(ConflictError, match="only while it stands"):
        fleet.open(one, COOK)

    [first] = fleet.next_visit()
    [second] = {one, other} - {first}
    with pytest.raises(ConflictError, match="once the robot waits for you"):
        fleet.open(second, owners[second])
    fleet.open(first, owners[first])
    assert fleet.unlocked() == [fleet.robots["r1"].logic.steps.jobs[first].compartment]
    fleet.world.run(11)
    assert fleet.unlocked() == []


def test_whoever_opens_and_walks_off_has_taken_it():
    fleet = fleet_of(**LOCKED)
    [cup] = fleet.order("coffee")
    fleet.next_visit()
    fleet.open(cup, ANN)
    assert fleet.finish(TIMEOUT + 2)
    assert (fleet.job(cup).state, fleet.job(cup).handovers[0].by) == ("delivered", "ann")


def test_a_loading_that_nobody_opened_leaves_nothing_on_board():
    fleet = fleet_of({"return_to": "kitchen"}, **LOCKED)
    [burger] = fleet.order("burger")
    assert fleet.finish(500)
    assert (fleet.job(burger).state, fleet.robots["r1"].last_status.leftovers, fleet.returns()) == ("failed", (), [])


@pytest.mark.parametrize("was_opened", [False, True])
def test_after_a_crash_each_order_is_still_in_its_compartment_and_only_an_opened_one_needs_a_decision(was_opened):
    fleet = fleet_of(**LOCKED)
    burgers = fleet.order("burger", quantity=2)
    fleet.next_visit()
    load(fleet, burgers[0])
    fleet.next_visit()
    host = fleet.robots["r1"]
    before = {job_id: held.compartment for job_id, held in host.logic.steps.jobs.items()}
    if was_opened:
        fleet.open(burgers[0], ANN)
    host.crash(down_for=1)
    fleet.world.run(5)
    steps = host.logic.steps
    assert {job_id: held.compartment for job_id, held in steps.jobs.items()} == before
    assert fleet.unlocked() == []
    assert [bool(steps.unknown(steps.jobs[job_id])) for job_id in burgers] == [was_opened] * 2
    assert sorted(fleet.visit_of("r1")) == ([] if was_opened else burgers)


@pytest.mark.parametrize(
    "options",
    [{}, {"traffic": {}}, {"stations": [{"name": "galley", "location": "kitchen", "machines": ["grill"]}]}],
    ids=["free", "traffic control", "stations"],
)
def test_what_nobody_takes_goes_back_though_it_fills_the_robot(options):
    fleet = fleet_of({"return_to": "kitchen"}, **options, **LOCKED)
    cups = fleet.order("coffee", quantity=2)
    fleet.next_visit()
    [later] = fleet.order("coffee", owner="bob")
    fleet.world.run(TIMEOUT + 2)
    fleet.queue.crash(down_for=1)
    fleet.robots["r1"].crash(down_for=1)
    returns = fleet.next_visit()
    assert sorted(fleet.job(job_id).return_of for job_id in returns) == cups
    assert (fleet.robots["r1"].base.poll().place, fleet.job(later).state) == ("kitchen", "queued")
    load(fleet, returns[0])
    assert fleet.next_visit() == [later]
    assert [(status.state, status.handovers[0].by) for status in fleet.returns()] == [("delivered", "cook")] * 2
    with pytest.raises(NotFoundError):
        fleet.open(cups[0], COOK)
    for _ in ("as counted", "as read from disk"):
        queue = fleet.queue.logic
        assert (queue.job_queue().delivered, queue.job_queue().failed) == (0, 2)
        assert (queue.figures().ordered, queue.figures().delivered) == (3, 0)
        fleet.queue.start()


@pytest.mark.parametrize("on_timeout", ["fail", "done"])
def test_a_return_that_nobody_meets_stays_on_board_and_is_not_repeated(on_timeout):
    fleet = fleet_of({"return_to": "kitchen", "on_timeout": on_timeout})
    [cup] = fleet.order("coffee")
    fleet.world.run(20)
    fleet.cancel(cup)
    fleet.world.run(5 * TIMEOUT)
    assert [status.state for status in fleet.returns()] == ["failed"]
    assert [leftover.job for leftover in fleet.robots["r1"].last_status.leftovers] == [cup]


@pytest.mark.parametrize("wait", [5, 60], ids=["on the way", "at the kitchen"])
def test_clearing_the_robot_ends_its_return(wait):
    fleet = fleet_of({"return_to": "kitchen"})
    fleet.order("coffee")
    fleet.next_visit()
    fleet.world.run(TIMEOUT + wait)
    assert [status.state for status in fleet.returns()] == ["queued" if wait == 5 else "active"]
    fleet.robots["r1"].call(lambda runner: runner.clear_leftovers())
    assert fleet.finish(3)
    assert [status.state for status in fleet.returns()] == ["cancelled"]


@pytest.mark.parametrize("cause", ["alarm", "crash"])
def test_a_loading_that_was_put_off_and_never_opened_leaves_nothing_on_board(cause):
    fleet = fleet_of({"return_to": "kitchen"}, **LOCKED)
    [burger] = fleet.order("burger")
    fleet.next_visit()
    if cause == "alarm":
        set_alarm(fleet, True)
        set_alarm(fleet, False)
    else:
        fleet.robots["r1"].crash(down_for=1)
    assert fleet.finish(500)
    assert (fleet.job(burger).state, fleet.robots["r1"].last_status.leftovers, fleet.returns()) == ("failed", (), [])


@pytest.mark.parametrize("ending", ["staff confirm", "an operator decides"])
def test_the_history_names_whoever_opened_the_compartment(ending):
    fleet = fleet_of(**LOCKED)
    [cup] = fleet.order("coffee")
    fleet.next_visit()
    fleet.open(cup, ANN)
    if ending == "staff confirm":
        fleet.confirm(cup, COOK)
    else:
        fleet.robots["r1"].crash(down_for=1)
        fleet.world.run(5)
        fleet.robots["r1"].call(lambda runner: runner.steps.decide(cup, "done"))
    assert fleet.finish(5)
    assert [handover.by for handover in fleet.job(cup).handovers] == ["ann"]


def test_an_order_that_is_cancelled_once_it_was_opened_says_so():
    fleet = fleet_of(**LOCKED)
    [cup] = fleet.order("coffee")
    fleet.next_visit()
    fleet.open(cup, ANN)
    fleet.cancel(cup)
    assert fleet.finish(5)
    assert fleet.job(cup).reason == "ann had opened compartment top; remove from r1: coffee"


def test_customers_whose_jobs_a_released_journal_holds_do_not_share_a_visit():
    fleet = fleet_of()
    burgers = [*fleet.order("burger"), *fleet.order("burger", owner="bob")]
    assert fleet.next_visit() == burgers
    fleet.confirm(burgers[0], COOK)
    for held in fleet.robots["r1"].logic.steps.jobs.values():
        held.party = ""
        held.customer_steps = None
    fleet.world.run(1)
    assert len(fleet.next_visit()) == 1
