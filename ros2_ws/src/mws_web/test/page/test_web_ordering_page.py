"""Baskets, times, links and notices of arrival, in Chromium against a real fleet."""

import io
import re

import pytest
from web_browser import (
    DESKTOP,
    PHONE,
    assert_accessible,
    button,
    choose,
    expect,
    followed_id,
    headline,
    notifications,
    region,
)

from mws_core import Order
from mws_core.protocol import JobFilter

pytest.importorskip("rclpy", reason="needs ROS 2")

# The real sound is made, and counted on the way.
LISTEN = """() => {
window.tones = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (when) { tones++; start.call(this, when); };
}"""
HIDE = """() => {
  Object.defineProperty(document, "hidden", { value: true });
  window.requestAnimationFrame = () => {};
}"""


def test_a_basket_with_a_note_is_ordered_from_a_places_link(visit, idle_fleet):
    page = visit(PHONE, "#/to/lounge")
    expect(page.get_by_label("Deliver to")).to_have_value("lounge")
    for product in ("Coffee", "Hot lunch"):
        page.locator(".product", has_text=product).click()
    button(page, "One Coffee more").click()
    page.get_by_label("For (optional)").fill("the night shift")
    page.get_by_label("Note (optional)").fill("no sugar")
    button(page, "At a time").click()
    page.get_by_label("Day", exact=True).fill(
        page.evaluate("new Date(Date.now() + 2 * 864e5).toLocaleDateString('sv')")
    )
    page.get_by_label("Time", exact=True).fill("12:30")
    assert_accessible(page)
    button(page, "Place order").click()
    headline(page, "Scheduled")
    expect(page.locator(".follow header")).to_contain_text(re.compile("2 × Coffee, Hot lunch.*12:30"))
    basket = JobFilter(basket=followed_id(page))
    jobs = idle_fleet.client.list_jobs(basket).jobs
    assert [job.product for job in jobs] == ["coffee", "coffee", "hot_lunch"]
    assert {(job.recipient, job.note) for job in jobs} == {("the night shift", "no sugar")}
    assert "job-" not in page.get_by_role("main").inner_text()
    page.reload()
    button(page, "Cancel order").click()
    button(page, "Yes, cancel them").click()
    headline(page, "Cancelled")
    assert {job.state for job in idle_fleet.client.list_jobs(basket).jobs} == {"cancelled"}


def test_with_no_login_a_browser_is_held_to_the_cap_and_the_next_is_not(visit, idle_fleet):
    idle_fleet.client.set_stopped(True)
    greedy, other = visit(PHONE), visit(PHONE)
    choose(greedy, "Coffee", "Lab")
    for _ in range(4):
        button(greedy, "One Coffee more").click()
    button(greedy, "Place order").click()
    followed_id(greedy)
    greedy.get_by_role("link", name="All orders").press("Enter")
    for page in (greedy, other):
        choose(page, "Coffee", "Lab")
        button(page, "Place order").press("Enter")
    expect(greedy.locator(".error")).to_contain_text("At most 5 items may be on order at once, and you already have 5")
    assert followed_id(other)


def test_a_basket_for_a_past_time_is_refused_in_plain_words(visit):
    page = visit(PHONE)
    choose(page, "Coffee", "Lab")
    page.locator(".product", has_text="Hot lunch").click()
    button(page, "At a time").click()
    page.get_by_label("Day").fill("2001-01-01")
    page.get_by_label("Time").fill("12:00")
    page.locator("form").evaluate("form => form.noValidate = true")  # a time earlier today would fail at midnight
    button(page, "Place order").click()
    expect(page.locator(".error")).to_have_text(re.compile("^2001-01-01 12:00 has passed"))


def test_an_order_repeats_until_it_is_ended(visit, idle_fleet):
    page = visit(PHONE)
    choose(page, "Coffee", "Lab")
    button(page, "Repeat").click()
    page.get_by_label("Time", exact=True).fill("12:00")
    button(page, "Place order").click()
    expect(region(page, "Repeating")).to_contain_text("Weekdays at 12:00")
    assert [order.items[0].product for order in idle_fleet.client.list_recurring()] == ["coffee"]
    region(page, "Repeating").get_by_role("button").click()
    button(page, "Yes, end it").click()
    expect(region(page, "Repeating")).to_have_count(0)
    assert not idle_fleet.client.list_recurring()


def test_a_hidden_tab_tells_of_a_delay_and_of_the_arrival(visit, idle_fleet):
    page = visit(PHONE, permissions=["notifications"])
    page.evaluate(LISTEN)
    choose(page, "Hot lunch", "Lounge")
    button(page, "Place order").click()
    expect(page).to_have_title(re.compile("^Ready to be loaded"))
    job_id = followed_id(page)
    page.evaluate(HIDE)
    idle_fleet.client.simulate_obstacle("waiter")
    idle_fleet.client.confirm("waiter", job_id)
    expect(page).to_have_title(re.compile("^Delayed"))
    # A notice that it is running late may come first.
    delayed = ["Delayed", "Hot lunch is delayed. The robot is held up and needs help from staff."]
    idle_fleet.wait(lambda: delayed in notifications(page), "the notification of the delay")
    idle_fleet.client.rescue("waiter", "kitchen")
    expect(page).to_have_title(re.compile(r"^It is here · \d"))
    idle_fleet.wait(lambda: ["It is here", "Hot lunch has arrived at Lounge."] in notifications(page), "the arrival")
    assert page.evaluate("tones") >= 5


def test_each_code_on_the_sheet_scans_as_its_places_link(visit, idle_fleet):
    import zxingcpp
    from PIL import Image

    page = visit(DESKTOP)
    page.get_by_role("link", name="Place codes").click()
    expect(page.locator(".codes h2")).to_have_text(["Kitchen", "Lounge", "Lab"])
    assert_accessible(page)
    page.emulate_media(media="print")
    expect(page.get_by_role("navigation")).to_be_hidden()
    scanned = {code.text for code in zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot(full_page=True))))}
    assert scanned == {f"{idle_fleet.page}/#/to/{place}" for place in ("kitchen", "lounge", "lab")}


def test_an_operator_finds_changes_and_cancels_many_jobs(visit, idle_fleet):
    later = {"product": "coffee", "release": 1e6}
    many = idle_fleet.client.submit([Order(deliver_to="lab", quantity=17, note="workshop", **later)])
    [other] = idle_fleet.client.submit([Order(deliver_to="lounge", **later)])
    page = visit(DESKTOP)
    jobs = region(page, "Jobs")
    expect(region(page, "Plan")).to_contain_text("18 jobs for later")
    expect(region(page, "Plan").locator(".axis")).not_to_contain_text(" h")
    jobs.get_by_label("Search jobs").fill("WORKSHOP lab")
    jobs.get_by_label("Select all 17").check()
    assert_accessible(page)
    button(jobs, "Cancel 17 jobs").click()
    button(page, "Yes, cancel them").click()
    idle_fleet.wait_for_state(many, "cancelled")
    button(jobs, "History").click()
    expect(jobs).to_contain_text("of 17")
    button(jobs, "Queue 1").click()
    jobs.get_by_label("Search jobs").clear()
    button(jobs, f"Change {other}").click()
    page.get_by_role("dialog").get_by_label("Priority").fill("5")
    page.get_by_role("dialog").get_by_role("combobox").select_option("clerk")
    button(page, "Save").click()
    expect(jobs).to_contain_text(re.compile("only clerk.*Priority 5"))
    job = idle_fleet.job(other).job
    assert (job.priority, job.robot) == (5, "clerk")


def test_a_robot_is_sent_home_and_the_day_is_reported(visit, idle_fleet):
    idle_fleet.client.simulate_obstacle("clerk")
    job_id = idle_fleet.order("coffee", "kitchen")
    idle_fleet.wait(lambda: idle_fleet.robot("clerk").state == "stuck", "the obstacle")
    idle_fleet.client.rescue("clerk", "lounge")
    idle_fleet.wait_for_state(job_id, "delivered")
    page = visit(PHONE, "#/fleet")
    button(page, "Send clerk home").click()
    expect(region(page, "Robots")).to_contain_text("Sent home")
    assert_accessible(page)
    button(page, "Put clerk back to work").click()
    expect(region(page, "Robots")).not_to_contain_text("Sent home")
    page.get_by_role("link", name="Reports").click()
    expect(region(page, "Past alerts")).to_contain_text("clerk is stuck")
    expect(region(page, "Delivered, by product")).to_contain_text("Coffee")
    assert_accessible(page)
