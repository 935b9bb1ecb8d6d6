"""People who share a browser, reload, click twice and search loosely: in Chromium, against one real fleet."""

import csv
import re
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from web_browser import (
    DESKTOP,
    PDF,
    PHONE,
    assert_accessible,
    button,
    choose,
    click_twice,
    expect,
    followed_id,
    headline,
    region,
)

from mws_core import Job, Order
from mws_core.protocol import JobFilter

pytest.importorskip("rclpy", reason="needs ROS 2")

HOTEL = Path(__file__).with_name("web_hotel.yaml")
ZONE = ZoneInfo("Asia/Kolkata")
LATER = 1e6


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    with LiveFleet(tmp_path_factory.mktemp("hotel"), HOTEL, "--time-scale", 40, "--lost-after", 60, web=True) as fleet:
        fleet.page = fleet.url
        fleet.scenario_file = HOTEL
        yield fleet


def attach(page, content=PDF):
    page.get_by_label("Attach a PDF").set_input_files({"name": "payslip.pdf", "mimeType": "", "buffer": content})


def noted(fleet, note):
    return fleet.client.list_jobs(JobFilter(text=note)).jobs


def exported(page):
    with page.expect_download() as download:
        button(page, "Export CSV").click()
    return list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))


def test_signing_out_leaves_nothing_in_any_tab(visit, guarded):
    page = visit(PHONE, "#/to/Office%201", guarded.url)
    headline(page, "Sign in")
    page.goto(f"{guarded.url}/#token={guarded.tokens['east']}")
    expect(page.get_by_label("Deliver to")).to_have_value("office_1")
    for words in ("Signed in as east", "Simulated at 40×"):
        expect(page.get_by_text(words)).to_be_visible()
    page.goto(f"{guarded.url}/#token=wrong")
    expect(page.locator(".note")).to_contain_text("link is not valid")
    other = page.context.new_page()
    other.goto(guarded.url)
    for tab in (page, other):
        choose(tab, "Printout", "Suite")
        attach(tab)
        tab.get_by_label("Note (optional)").fill("private")
    button(page, "Sign out east").click()
    for tab in (page, other):
        headline(tab, "Sign in")
    page.get_by_label("Token").fill(f"{guarded.url}/#token={guarded.tokens['west']}")
    button(page, "Sign in").click()
    for tab in (page, other):
        expect(tab.get_by_text("Signed in as west")).to_be_visible()
        expect(tab.get_by_label("Note (optional)")).to_have_value("")
        expect(tab.get_by_label("Deliver to")).not_to_have_value("suite")
        expect(tab.get_by_role("checkbox", checked=True)).to_have_count(0)
        tab.locator(".product", has_text="Printout").click()
        expect(tab.locator(".attach")).to_contain_text("Attach a PDF")


@pytest.mark.parametrize("product", ["Tea", "Printout"])
@pytest.mark.parametrize("arrives", [True, False], ids=["answer lost", "request lost"])
def test_an_order_is_settled_after_a_reload(visit, idle_fleet, product, arrives):
    note = f"{product}{arrives}"

    def fill_in():
        choose(page, product, "Office 2")
        page.get_by_label("Note (optional)").fill(note)
        if product == "Printout":
            attach(page)

    page = visit(PHONE)
    page.evaluate(
        """(arrives) => {
          const real = fetch;
          const never = new Promise(() => {});
          window.fetch = (path, options) => {
            if (path !== "api/baskets") return real(path, options);
            if (arrives) real(path, options);
            return never;
          };
        }""",
        arrives,
    )
    fill_in()
    button(page, "Place order").click()
    expect(button(page, "Ordering…")).to_be_visible()
    idle_fleet.wait(lambda: len(noted(idle_fleet, note)) == arrives, "the order")
    page.reload()
    if product == "Printout" and not arrives:
        expect(page.locator(".error")).to_contain_text("not confirmed: attach the PDF")
        attach(page)
        button(page, "Place order").click()
    first = followed_id(page)
    expect(page.locator(".document")).to_have_text(["payslip.pdf"] if product == "Printout" else [])
    page.get_by_role("link", name="All orders").click()
    expect(page.locator("a.order-row")).to_have_count(1)
    fill_in()
    button(page, "Place order").click()
    second = followed_id(page)
    assert [status.job.id for status in noted(idle_fleet, note)] == [first, second]


def test_what_would_be_refused_is_caught_in_the_form(visit):
    page = visit(PHONE)
    choose(page, "Printout", "Suite")
    attach(page, b"%PDF-1.4\n1 0 obj\n<<")
    button(page, "Place order").click()
    expect(page.locator(".error")).to_contain_text("The PDF is cut short")
    never_fresh = {"status": 422, "json": {"detail": "no robot can bring it to office_2 within its `fresh_for`"}}
    page.route("**/api/baskets", lambda route: route.fulfill(**never_fresh))
    expect(page.locator(".shield")).to_have_count(0)
    button(page, "Place order").click()
    expect(page.locator(".error")).to_have_text("No robot can bring it to Office 2 within its time to stay fresh")
    page.clock.set_fixed_time(datetime(2031, 5, 24, 15, 0, tzinfo=ZONE))
    button(page, "At a time").click()
    expect(page.get_by_label("Time", exact=True)).to_have_attribute("min", "14:58")


def test_a_repeating_order_is_made_once_and_followed_by_its_own_browser(visit, idle_fleet):
    soon = datetime.now(ZONE) + timedelta(minutes=10)
    page = visit(PHONE)
    choose(page, "Tea", "Office 1")
    page.get_by_label("For (optional)").fill("Ada")
    page.get_by_label("Note (optional)").fill("no milk")
    button(page, "Repeat").click()
    for day in ("Sat", "Sun"):
        button(page, day).click()
    page.get_by_label("Time", exact=True).fill(f"{soon:%H:%M}")
    click_twice(page, button(page, "Place order"))
    expect(region(page, "Repeating")).to_contain_text(re.compile("for Ada.*no milk"))
    expect(page.locator(".error")).to_have_count(0)
    [series] = idle_fleet.client.list_recurring()
    stranger = visit(PHONE)
    region(page, "On the way").get_by_role("link").click()
    expect(page.get_by_role("timer")).to_contain_text(f":{soon:%M}")
    expect(page.locator(".steps")).to_contain_text("Make tea on board")
    button(page, "Cancel order").click()
    page.go_back()
    expect(page.get_by_role("dialog")).to_have_count(0)
    headline(stranger, "What can we bring you?")
    expect(stranger.locator(".order-row")).to_have_count(0)
    idle_fleet.client.cancel_recurring(series.id)
    page.reload()
    expect(region(page, "Earlier")).to_contain_text("Cancelled")


def test_a_basket_says_how_each_item_ended_and_old_orders_are_all_there(visit, guarded, idle_fleet):
    client = idle_fleet.client
    client.cancel_many(client.submit([Order(product="tea", deliver_to="suite", release=LATER)] * 7, "west"))
    client.set_stopped(True)
    kept, dropped = client.submit([Order(product="tea", deliver_to="office_2", quantity=2)], "west")
    client.cancel(dropped)
    client.set_stopped(False)
    page = visit(PHONE, f"#token={guarded.tokens['west']}", guarded.url)
    earlier = region(page, "Earlier").get_by_role("link")
    expect(earlier.first).to_contain_text("1 delivered, 1 cancelled")
    expect(earlier).to_have_count(5)
    button(page, "Show more").click()
    expect(earlier).to_have_count(8)
    earlier.first.click()
    headline(page, "Partly delivered")
    assert followed_id(page) == kept


def test_a_basket_that_no_one_robot_can_bring_says_how_many_visits_it_takes(visit, idle_fleet):
    shared = {"deliver_to": "office_2", "basket": "supper", "release": LATER}
    orders = [Order(product="tea", quantity=2, **shared), Order(product="lunch", **shared)]
    first, *_, lunch = idle_fleet.client.submit(orders)
    page = visit(PHONE, f"#/order/{first}")
    expect(page.locator(".story")).to_contain_text("It comes in 2 visits.")
    idle_fleet.client.cancel(lunch)
    expect(page.locator(".story")).to_contain_text("2 to come, 1 cancelled")
    expect(page.locator(".story")).not_to_contain_text("visits")


def test_a_failed_order_raises_an_alert_and_is_retried_as_it_was(visit, idle_fleet):
    client = idle_fleet.client
    lunch = Order(product="lunch", deliver_to="office_1", recipient="Ada", note="nut allergy", priority=7)
    [job_id] = client.submit([lunch], "east")
    page = visit(DESKTOP)
    attention = region(page, "Needs attention")
    expect(attention).to_contain_text(re.compile(r"Lunch for Ada.*min left"))
    client.set_paused("waiter", True)
    idle_fleet.wait(lambda: idle_fleet.robot("waiter").state == "paused", "the pause")
    expect(region(page, "Robots")).to_contain_text("Paused")
    client.take_back("waiter", fail=True)
    expect(attention).to_contain_text(f"Lunch for Ada ({job_id}) was not delivered")
    button(attention, f"Retry {job_id}").click()
    button(page, "Order it again").click()
    expect(attention).not_to_contain_text("was not delivered")
    failed, again = noted(idle_fleet, "nut allergy")
    assert (again.retry_of, again.product, again.owner, again.recipient) == (job_id, "lunch", "east", "Ada")
    assert (again.job.priority, again.job.process, again.job.deliver) == (7, failed.job.process, failed.job.deliver)
    assert client.reorder(job_id) == again.job.id
    region(page, "Jobs").get_by_role("link").click()
    expect(page.locator(".facts")).to_contain_text(re.compile(f"east.*Retry of{job_id}"))
    assert_accessible(page)
    client.set_paused("waiter", False)


def test_one_click_acts_on_one_thing(visit, idle_fleet):
    client = idle_fleet.client
    page = visit(DESKTOP)
    click_twice(page, button(page, "Pause clerk"))
    expect(button(page, "Resume clerk")).to_be_visible()
    for office in ("office_1", "office_2"):
        client.set_lane("hall_2", office, True)
    expect(button(page, "Reopen")).to_have_count(2)
    click_twice(page, button(page, "Reopen").first)
    expect(page.locator(".note").last).to_contain_text("a corner near")
    expect(page.locator(".shield")).to_have_count(0)
    assert len(page.request.get(f"{idle_fleet.page}/api/fleet").json()["closed_lanes"]) == 1
    button(page, "Reopen").click()
    silence = {"status": 503, "json": {"detail": "/mws/set_stopped did not answer in 10 s"}}
    page.route("**/api/fleet/stopped", lambda route: route.fulfill(**silence))
    button(page, "Stop fleet").click()
    expect(page.locator(".note.failed")).to_have_text("The fleet did not answer in 10 s")
    expect(page.locator(".shield")).to_have_count(0)
    button(page, "Resume clerk").focus()
    for _ in range(3):  # Playwright repeats a key that is already down
        page.keyboard.down("Enter")
        expect(button(page, "Pause clerk")).to_have_attribute("aria-disabled", "false")
    page.keyboard.up("Enter")
    assert page.request.get(f"{idle_fleet.page}/api/fleet").json()["paused"] == []


def test_one_click_clears_one_robot(visit, idle_fleet):
    client = idle_fleet.client
    for robot, machine in ("clerk", "coffee"), ("waiter", "oven"):
        steps = {"process": [{"machine": machine, "duration": 1e5}], "deliver": [{"location": "bay", "duration": 1}]}
        client.submit([Order(job=Job(id=f"left-on-{robot}", **steps))])
        idle_fleet.wait_for_event(f"starts making left-on-{robot}")
        client.cancel(f"left-on-{robot}")
    page = visit(DESKTOP)
    expect(button(page, "They are out")).to_have_count(2)
    click_twice(page, button(page, "They are out").first)
    expect(page.locator(".shield")).to_have_count(0)
    expect(region(page, "Needs attention")).not_to_contain_text("left on clerk")
    assert idle_fleet.robot("waiter").leftovers


def test_the_queue_the_history_and_the_export_show_the_same_jobs(visit, idle_fleet):
    keys = Job(id="errand-1", release=LATER, deliver=[{"item": "keys", "location": "office_2", "duration": 1}])
    orders = [
        Order(id="a", product="tea", deliver_to="office_1", recipient="Zoé O'Neil", note="batch", release=LATER),
        Order(job=keys, note="batch"),
        Order(id="c", product="tray", deliver_to="suite", note="batch", release=LATER),
    ]
    ids = idle_fleet.client.submit(orders)
    page = visit(DESKTOP)
    jobs = region(page, "Jobs")

    def shows(words, job_id):
        jobs.get_by_label("Search jobs").fill(f"batch {words}")
        expect(jobs.locator("a.job")).to_have_count(1)
        expect(jobs.locator("a.job")).to_have_attribute("href", f"#/job/{job_id}")

    def searches():
        for words, job_id in ("Office 1", "a"), ("Keys", "errand-1"), ("zoe, o\u2019neil", "a"), ("suite", "c"):
            shows(words, job_id)
        expect(jobs).to_contain_text("Suite to Kitchen")
        [row] = exported(page)
        assert (row["id"], row["place"], row["submitted"][-6:]) == ("c", "suite", "+05:30")

    searches()
    jobs.get_by_label("Filter by robot").select_option("clerk")
    shows("tea", "a")
    assert [(row["id"], row["robot"]) for row in exported(page)] == [("a", "clerk")]
    jobs.get_by_label("Filter by robot").select_option("")
    idle_fleet.client.cancel_many(ids)
    button(jobs, "History").click()
    searches()


def test_the_reports_agree_with_the_history(visit, idle_fleet):
    hopeless = Job(id="hopeless", robot="clerk", deadline=1, deliver=[{"location": "office_2", "duration": 5}])
    booking = Order(product="tea", deliver_to="office_2", deliver_in=120)
    for order in Order(job=hopeless), booking:
        idle_fleet.wait_for_state(idle_fleet.client.submit([order]), "delivered")
    idle_fleet.client.simulate_obstacle("clerk")
    idle_fleet.order("tea", "kitchen")
    idle_fleet.wait(lambda: idle_fleet.robot("clerk").state == "stuck", "the obstacle")
    idle_fleet.client.rescue("clerk", "office_2")
    page = visit(DESKTOP)
    button(page, "History").click()
    expect(page.get_by_role("row").filter(has_text="Late")).to_contain_text("hopeless")
    page.get_by_role("link", name="Reports").click()
    expect(page.locator(".tiles .card", has_text="Late")).to_have_text("Late1")
    expect(region(page, "Delivered, by product")).to_contain_text("Custom job1")
    expect(region(page, "Past alerts")).to_contain_text("clerk is stuck")
    page.get_by_label("Day").fill("2020-01-01")
    expect(region(page, "Past alerts")).to_contain_text("no alert on this day")


def test_a_robot_that_is_cut_off_from_its_charger_is_told_of_with_the_remedy(visit, idle_fleet):
    page = visit(DESKTOP)
    idle_fleet.client.rescue("waiter", "kitchen")  # it may have gone to rest at the charger
    idle_fleet.client.set_lane("kitchen", "bay", True)
    alert = page.locator(".alert", has_text="waiter cannot reach a charger")
    expect(alert).to_have_class("alert patient")
    expect(page.locator(".alert.urgent", has_text="waiter")).to_have_count(0)
    button(alert, "Reopen L1: Bay – Kitchen").click()
    expect(alert).to_have_count(0)


def test_a_stopped_fleets_machine_shows_as_paused(visit, idle_fleet):
    page = visit(DESKTOP)
    idle_fleet.order("roast", "kitchen")
    oven = region(page, "Robots").locator(".machine", has=page.locator(".icon-microwave"))
    expect(oven).to_contain_text("roast")
    button(page, "Stop fleet").click()
    idle_fleet.wait(lambda: idle_fleet.robot("waiter").state == "stopped", "the stop")
    expect(region(page, "Robots").get_by_role("listitem").last).to_contain_text("Stopped")
    expect(oven).to_contain_text("paused")
    bar = oven.locator(".meter span").get_attribute("style")
    [step] = idle_fleet.robot("waiter").jobs[-1].steps
    idle_fleet.wait(lambda: idle_fleet.robot("waiter").jobs[-1].steps[0].elapsed > step.elapsed + 60, "a minute")
    assert oven.locator(".meter span").get_attribute("style") == bar
    expect(page.locator(".alert", has_text="waits for a person")).to_have_count(0)


def test_the_map_has_doors_a_closed_lift_and_a_robot_that_rides(visit, idle_fleet):
    page = visit(DESKTOP)
    expect(page.locator(".door title")).to_have_text("North door")
    idle_fleet.client.set_lane("cabin_1", "cabin_2", True)
    expect(page.locator(".lift.closed title")).to_have_text("Main: closed to robots")
    idle_fleet.client.set_lane("cabin_1", "cabin_2", False)
    idle_fleet.order("tea", "suite")
    idle_fleet.wait(lambda: idle_fleet.robot("clerk").place == "cabin_2", "the ride")
    idle_fleet.client.set_stopped(True)
    expect(page.get_by_role("group", name="Level").get_by_role("button", name="L2")).to_contain_text("1")
    expect(page.get_by_role("img", name="Floor map L1").locator(".robot")).to_have_count(2)
