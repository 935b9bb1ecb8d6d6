import re
from collections import Counter
from datetime import time

import pytest

from mws_core import InputError, Scenario
from mws_core.protocol import JobStatus
from mws_sim.demand import load_demand
from mws_web.export import jobs_csv

DELIVER = [{"duration": 5}]
FLEET = Scenario.model_validate(
    {
        "site": {
            "timezone": "Europe/Berlin",
            "locations": {name: {"x": x, "y": 0} for x, name in enumerate(["dock", "lab", "tea_room", "pit"])},
            "lanes": [
                {"from": "dock", "to": "lab"},
                {"from": "lab", "to": "tea_room"},
                {"from": "tea_room", "to": "pit", "one_way": True},
            ],
        },
        "robots": [{"name": "cart", "start": "dock", "parking": "dock"}],
        "products": {"tea": {"deliver": DELIVER}, "post": {"deliver": DELIVER}},
    }
)
HOUR = 3600


@pytest.fixture
def load(tmp_path):
    def read(content, name="demand.yaml", warn=lambda _: None):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_demand(path, FLEET, warn)

    return read


def test_each_period_has_its_rate_and_weights(load):
    demand = load("""
demand:
  - {from: "07:00", to: "09:00", per_hour: 1000, products: {tea: 3, post: 1}}
  - {from: 11pm, to: "01:00", per_hour: 100, places: [Tea Room], products: {tea: 0, post: 2}}
""")
    arrivals = demand.arrivals()
    morning = [order for seconds, order in arrivals if seconds < 2 * HOUR]
    night = [order for seconds, order in arrivals if 16 * HOUR <= seconds < 18 * HOUR]
    assert demand.opens == time(7)
    assert len(morning) + len(night) == len(arrivals) == len({arrival.job_id for arrival in arrivals})
    assert Counter(order.product for order in morning) == pytest.approx({"tea": 1500, "post": 500}, rel=0.15)
    assert {order.deliver_to for order in morning} == {"lab", "tea_room"}
    assert Counter((o.product, o.deliver_to) for o in night) == pytest.approx({("post", "tea_room"): 200}, rel=0.25)


def test_a_seed_repeats_its_orders_and_each_day_has_its_own(load):
    demand = load('- {from: "00:00", to: "24:00", per_hour: 2}')
    assert demand.arrivals(1) == demand.arrivals(1) != demand.arrivals(2)
    assert {seconds // (24 * HOUR) for seconds, _ in demand.arrivals(days=3)} == {0, 1, 2}


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"products": "{tae: 1}"}, 'there is no product "tae"; did you mean "tea"?'),
        ({"places": "{pit: 1, lab: 1}"}, 'no product of the period can reach "pit"'),
        ({"places": "[pit]", "products": "[tea]"}, 'no place of the period can get "tea"'),
        ({"places": "{lab: 0}"}, "a weight above 0"),
        ({"places": "{lab: -1}"}, "lab"),
        ({"to": "7:00"}, "ends when it starts"),
        ({"to": "25:00"}, "must be a time of day"),
        ({"per_hour": "many"}, "per_hour"),
        ({"per_huor": "1"}, 'did you mean "per_hour"'),
    ],
)
def test_a_bad_period_is_refused_with_its_line(load, more, cause):
    period = ", ".join(
        f"{key}: {value}" for key, value in ({"from": "7:00", "to": "8:00", "per_hour": 5} | more).items()
    )
    with pytest.raises(InputError, match=rf"demand\.yaml:2: .*{re.escape(cause)}"):
        load(f"demand:\n  - {{{period}}}\n")


def test_a_fleets_export_is_ordered_again(load):
    def status(job_id, product, seconds, **more):
        job = FLEET.products["tea"].order(job_id, "lab")
        return JobStatus(job, "delivered", product=product, submitted_utc=20_000 * 86_400 + seconds, **more)

    jobs = [
        status("d", "post", 90_000),
        status("c", "", 500),
        status("back", "", 400, return_of="a"),
        status("b", "tea", 75, owner="-ann", basket="a"),
        status("a", "post", 75, owner="-ann", basket="a"),
    ]
    warnings = []
    demand = load(jobs_csv(jobs), "jobs.csv", warnings.append)
    assert demand.opens == time(2, 1)
    assert [(a.time, a.order.product, a.owner, a.order.basket) for a in demand.arrivals()] == [
        (15, "tea", "-ann", "a"),
        (15, "post", "-ann", "a"),
        (89_940, "post", "", None),
    ]
    assert len(demand.arrivals(days=1)) == 2
    assert len(warnings) == 1 and "jobs.csv:3: warning: left out: 1 row with no `product`" in warnings[0]


def test_an_export_that_a_spreadsheet_has_saved_keeps_its_bookings(load):
    text = (
        "Monday\r\nProduct;Deliver to;Submitted;Booked for\r\nTea;Tea room;24.05.2031 07:30;24.05.2031 08:00\r\n;;;\r\n"
    )
    [(seconds, order)] = load(text, "jobs.csv").arrivals()
    assert (seconds, order.product, order.deliver_to, order.deliver_in) == (0, "tea", "tea_room", 1800)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,deliver_to\ntea,lab\n", "goes with --orders"),
        ("product,deliver_to,submitted\n", "holds no order"),
        ("product,deliver_to,submitted\ntea,lab,03/04/2031 9:00\n", "jobs.csv:2: submitted: .* could mean"),
        ("product,deliver_to,submitted\ntea,lab,9:00\n", "jobs.csv:2: submitted: must have a date"),
        ("product,deliver_to,submitted\ntea,pit,2031-05-24 9:00\n", "jobs.csv:2: .*pit"),
    ],
)
def test_a_bad_export_is_refused_with_the_cause(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text, "jobs.csv")


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("d.yaml", "demand: {From: 7, To: 2pm, Per hour: 40/h, Products: {Tea: 75%, Post: 25%}}"),
        ("d.yaml", "- {from: 07:00, to: 14.00, per_hour: 40, products: [tea: 3, post]}"),
        ("d.yaml", "- from: 0700\n  to: 1400\n  per_hour: 40\n  products: tea=1,5, post=0,5"),
        (
            "d.csv",
            "Weekdays\r\nFrom;To;Per hour;Products;Places\r\n07:00:00;14:00:00;40,0;tea: 3, post: 1;\r\nTotal;;40",
        ),
    ],
)
def test_a_demand_as_people_type_it_gives_the_same_orders(load, name, typed):
    clean = load('demand: [{from: "07:00", to: "14:00", per_hour: 40, products: {tea: 3, post: 1}}]')
    assert load(typed, name).arrivals() == clean.arrivals()


@pytest.mark.parametrize(("period", "hours"), [("from: 9:00, to: 5:00", 20), ("from: 12:30, to: 2:00", 13.5)])
def test_an_afternoon_with_no_pm_is_read_as_written_with_a_warning(load, period, hours):
    warnings = []
    load(f"- {{{period}, per_hour: 4}}\n- {{from: 22:00, to: 2:00, per_hour: 4}}", warn=warnings.append)
    [warning] = warnings
    assert f":1: warning: the period ends the next morning, after {hours} hours" in warning


@pytest.mark.parametrize(("named", "early"), [("", {"tea"}), (", products: {tea, post}", {"tea", "post"})])
def test_a_product_is_ordered_only_within_its_hours_unless_it_is_named(tmp_path, named, early):
    post = FLEET.products["post"].model_copy(update={"hours": ("sat 11:00-22:00",)})
    fleet = FLEET.model_copy(update={"products": {**FLEET.products, "post": post}})
    (tmp_path / "day.yaml").write_text(f"- {{from: 10:00, to: 12:00, per_hour: 50{named}}}")
    arrivals = load_demand(tmp_path / "day.yaml", fleet).arrivals()
    assert {order.product for seconds, order in arrivals if seconds < HOUR} == early
    assert {order.product for seconds, order in arrivals if seconds > HOUR} == {"tea", "post"}
