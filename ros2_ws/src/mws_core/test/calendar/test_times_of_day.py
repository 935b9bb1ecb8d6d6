"""Times of day in a site's zone, and the places that a site offers."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from core_files import EXAMPLES, FLEET, refusal, save

from mws_core import Order, Scenario, load_scenario
from mws_core.calendar.times_of_day import parse_moment
from mws_core.rules.destinations import destinations

BERLIN = ZoneInfo("Europe/Berlin")
# A Saturday. In the night that follows, the clocks go from 2:00 to 3:00.
NOW = datetime(2027, 3, 27, 10, 0, tzinfo=BERLIN).timestamp()


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        *((text, 4.5) for text in ("14:30", "14.30", "1430", "1430 hrs", "14h30", "2:30 p.m.", "today at 2.30PM")),
        ("12 am", -10),
        ("tomorrow 10:00", 23),
        ("10:00 tomorrow", 23),
        ("tomorrow 2:30", 16.5),
        ("Mon 10am", 47),
        ("saturday 9:00", 166),
        ("Sun, 28 March 2027 10:00", 23),
        ("Mar 28th 10:00", 23),
        ("28.3.27 10:00", 23),
        ("3/28/2027 10:00", 23),
        ("2027-03-28T10:00:00", 23),
        ("2027-03-27T10:00:00.000Z", 1),
        ("2027-03-27 10:00-05:00", 6),
    ],
)
def test_a_time_means_the_sites_own_clock(written, hours):
    moment = parse_moment(written)
    assert moment.instant(BERLIN, NOW) == NOW + hours * 3600
    assert parse_moment(str(moment)) == moment


@pytest.mark.parametrize("written", ["", "12", "12.3", "24:00", "13pm", "8h", "31.2.2027 9:00", "Mon 2027-03-28 9:00"])
def test_what_is_no_clear_time_is_refused(written):
    with pytest.raises(ValueError, match=r"must be a time|is a Sunday"):
        parse_moment(written)


def test_a_plan_starts_a_booked_order_in_time_and_one_that_is_too_soon_at_once(tmp_path):
    text = (EXAMPLES / "cafe.yaml").read_text().replace("site:", "site:\n  timezone: Europe/Berlin")
    scenario = load_scenario(save(tmp_path, text))
    orders = [Order(product="hot_lunch", deliver_to="101", deliver_at=at) for at in ("12:00", "10:01")]
    booked, soon = scenario.with_orders(orders, NOW).jobs[-2:]
    assert (booked.release, booked.deadline) == (7200 - 20 - 180, 7200 + 15)
    assert (soon.release, soon.deadline) == (0, 1200)


def test_an_unknown_zone_is_refused_with_the_likely_one(tmp_path):
    [message] = refusal(save(tmp_path, FLEET.replace("site:", "site:\n  timezone: berlin")))
    assert message == 's.yaml:2: site: timezone: "berlin" is no time zone; did you mean "Europe/Berlin"?'


def test_docks_are_not_offered_but_a_mere_start_is():
    names = [
        "kitchen",
        "bay",
        "dock_3",
        "east_charger",
        "robot_dock",
        "loading_dock",
        "lounge",
        "store",
        "corner",
        "plug",
    ]
    locations = {name: {"x": i, "y": 0} for i, name in enumerate(names)}
    locations["lounge"]["offered"] = True
    locations["store"]["offered"] = False
    locations["plug"]["charger"] = 400
    locations["corner"]["waypoint"] = True
    robots = [
        {"name": "a", "start": "kitchen", "parking": "bay"},
        {"name": "b", "start": "robot_dock", "parking": "lounge"},
    ]
    assert destinations(Scenario(site={"locations": locations}, robots=robots)) == ["kitchen", "loading_dock", "lounge"]


def test_a_spare_parking_is_not_offered_but_a_lounge_where_robots_may_park_is():
    names = ["home", "parking_2", "L1 bay", "lounge", "parkside"]
    locations = {name: {"x": i, "y": 0, "parking_spot": True} for i, name in enumerate(names)}
    robots = [{"name": "a", "start": "home", "parking": "home"}]
    assert destinations(Scenario(site={"locations": locations}, robots=robots)) == ["lounge", "parkside"]
