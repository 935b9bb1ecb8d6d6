"""The page, in Chromium, against a real fleet."""

import csv
import json
import os
import re
import signal
import subprocess
from datetime import datetime, timedelta

import pytest
from web_browser import DESKTOP, PDF, PHONE, assert_accessible, button, choose, expect, followed_id, headline, region

from mws_cli.testing import MWS
from mws_core import Job, Order
from mws_core.protocol import JobFilter

pytest.importorskip("rclpy", reason="needs ROS 2")


def submit_slow_job(fleet, job_id, item):
    steps = {"process": [{"item": item, "machine": "printer", "duration": 1e5}]}
    fleet.client.submit([Order(job=Job(id=job_id, deliver=[{"location": "lab", "duration": 1}], **steps))])


def test_an_order_is_followed_to_its_delivery(visit, idle_fleet):
    page = visit(PHONE)
    choose(page, "Hot lunch", "Lounge")
    expect(page.get_by_label("Deliver to").locator("option")).to_have_text(
        ["Choose a place", "Kitchen", "Lab", "Lounge"]
    )
    button(page, "Place order").click()
    headline(page, "Being loaded")
    expect(page.get_by_role("timer")).to_contain_text("arrives")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    button(page, "It is loaded").click()
    headline(page, "It is here")
    page.reload()
    expect(page.get_by_role("timer")).to_contain_text("the robot waits")
    assert_accessible(page)
    button(page, "It is taken").click()
    headline(page, "Delivered")
    assert idle_fleet.job(followed_id(page)).state == "delivered"
    page.get_by_role("link", name="All orders").click()
    expect(page.get_by_role("region", name="Earlier")).to_contain_text("Hot lunch")


def test_a_printout_for_later_is_ordered_and_cancelled_by_keyboard(visit, idle_fleet):
    page = visit(PHONE)
    page.get_by_role("checkbox").first.focus()
    for key in ("Tab", "Tab", "Space"):
        page.keyboard.press(key)
    page.get_by_label("Attach a PDF").set_input_files({"name": "a.pdf", "mimeType": "", "buffer": PDF})
    for key in ("Tab", "Tab", "Tab", "Tab", "L", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    wanted = datetime.now().replace(hour=10, minute=0, second=0, microsecond=0) + timedelta(days=2)
    page.get_by_label("Day", exact=True).fill(f"{wanted:%Y-%m-%d}")
    page.get_by_label("Time", exact=True).fill("10:00")
    page.keyboard.press("Enter")
    headline(page, "Scheduled")
    status = idle_fleet.job(followed_id(page))
    job = status.job
    assert (job.document, job.deliver[0].location, status.deliver_at_utc) == ("a.pdf", "lab", wanted.timestamp())
    button(page, "Cancel order").press("Enter")
    button(page, "Yes, cancel it").press("Enter")
    headline(page, "Cancelled")
    assert idle_fleet.job(job.id).state == "cancelled"


def test_a_double_tap_and_a_lost_answer_order_once(visit, idle_fleet):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    before = idle_fleet.client.list_jobs(JobFilter(limit=1)).total
    page = visit(PHONE)
    page.route("**/api/baskets", lose_the_answer, times=1)
    choose(page, "Coffee", "Lab")
    button(page, "Place order").dblclick()
    headline(page, "Delivered")
    assert idle_fleet.client.list_jobs(JobFilter(limit=1)).total == before + 1


def test_a_stuck_robot_is_rescued(visit, idle_fleet):
    page = visit(DESKTOP)
    idle_fleet.client.simulate_obstacle("clerk")
    job_id = idle_fleet.order("coffee", "kitchen")
    attention = page.get_by_role("region", name="Needs attention")
    expect(attention).to_contain_text("clerk is stuck")
    button(attention, "Rescue").click()
    page.get_by_label("It now stands at").select_option("lounge")
    button(page, "Go on from here").click()
    expect(attention).to_be_empty()
    button(page, "History").click()
    expect(page.get_by_role("row").filter(has_text=job_id)).to_contain_text("Delivered")
    assert_accessible(page)


def test_a_robots_refusals_and_its_fault_are_shown(visit):
    """The pushes are the fleet's own, but for these two fields, which need robots that are set up wrong."""
    refusals = [{"job": f"tea-{n}", "cause": "needs lab, and the way is blocked"} for n in range(40)]

    def rewrite(route):
        def forward(text):
            push = json.loads(text)
            push["set"].get("robot/waiter", {}).update(refusals=refusals, fault="waiter is heard, but takes no plan")
            route.send(json.dumps(push))

        route.connect_to_server().on_message(forward)

    page = visit(DESKTOP)
    page.route_web_socket(re.compile("/api/live"), rewrite)
    page.reload()
    first = region(page, "Robots").get_by_role("listitem").first
    expect(first).to_contain_text("Refused tea-0 and 39 more: each needs lab, and the way is blocked")
    expect(region(page, "Needs attention")).to_contain_text(re.compile("waiter is given no work.*takes no plan"))


def test_a_job_beyond_the_planning_horizon_is_shown_as_in_line(visit, idle_fleet):
    steps = {"process": [{"machine": "printer", "duration": 1e4}], "deliver": [{"location": "lab", "duration": 1}]}
    orders = [Order(job=Job(id=f"tome-{n}", **steps)) for n in range(28)]
    # A batch would be planned whole, and a booking makes a stream of it.
    idle_fleet.client.submit([*orders, Order(product="coffee", deliver_to="lab", deliver_in=1e6)])
    page = visit(DESKTOP)
    expect(region(page, "Plan")).to_contain_text(re.compile(r"\d more jobs in line"))
    expect(region(page, "Plan")).not_to_contain_text("no arrival time")
    button(page, "Next page").click()
    expect(page.get_by_role("row").filter(has_text="tome-27")).to_contain_text(re.compile("in line.*about"))
    expect(visit(PHONE, "#/order/tome-27").get_by_text("the time is a rough guess")).to_be_visible()
    wide = os.environ | {"COLUMNS": "200"}
    status = subprocess.run([*MWS, "status"], capture_output=True, text=True, check=True, env=wide)
    assert re.search(r"tome-27 .* about \d+ min +in line", status.stdout)


def test_an_operator_pauses_stops_and_closes_a_lane(visit, idle_fleet):
    page = visit(DESKTOP)
    for press, state in (("Pause waiter", "paused"), ("Resume waiter", "idle"), ("Stop fleet", "stopped")):
        button(page, press).click()
        idle_fleet.wait(lambda state=state: idle_fleet.robot("waiter").state == state, state)
    button(page, "Resume fleet").click()
    expect(page.get_by_role("alert")).to_be_empty()
    button(page, "Close a lane").click()
    page.get_by_role("dialog").get_by_role("combobox").select_option(label="Lounge – Lab")
    button(page, "Close lane").click()
    idle_fleet.wait_for_event("lab and lounge is closed")
    expect(page.locator(".closed-lane")).to_have_count(1)
    button(page, "Reopen").click()
    expect(page.locator(".closed-lane")).to_have_count(0)
    lane = page.locator(".lane-target").first.bounding_box()
    page.mouse.click(lane["x"] + lane["width"] * 0.3, lane["y"] + lane["height"] / 2)
    expect(page.get_by_role("dialog")).to_contain_text("Kitchen – Lounge")
    page.keyboard.press("Escape")
    button(page, "Switch between light and dark").click()
    page.reload()
    expect(page.locator("body")).to_have_css("background-color", "rgb(17, 19, 22)")


def test_markup_in_a_custom_job_stays_text(visit, idle_fleet):
    markup = "=<b>x</b><img src>"
    page = visit(DESKTOP)
    button(page, "Custom job").click()
    button(page.get_by_role("group", name="Collect"), "Remove this step").click()
    making = page.get_by_role("group", name="Make on board")
    making.get_by_label("Item", exact=True).fill(markup)
    making.get_by_label("Seconds").fill("100000")
    page.get_by_role("group", name="Hand over").get_by_label("Place").select_option("lounge")
    page.get_by_label("Id", exact=True).fill(markup)
    making.get_by_label("Needs items").fill("<u>beans</u>")
    button(page, "Submit job").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text('"<u>beans</u>", which no step')
    making.get_by_label("Needs items").clear()
    button(page, "Submit job").click()
    for name in ("Floor", "Robots", "Plan", "Jobs"):
        expect(page.get_by_role("region", name=name, exact=True)).to_contain_text(markup)
    expect(page.locator("main b, main u, main img")).to_have_count(0)
    with page.expect_download() as download:
        button(page, "Export CSV").click()
    *_, row = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (row["id"], row["items"]) == (f"'{markup}", f"'{markup}")
    page.get_by_role("row").get_by_role("link").click()
    expect(page.locator(".steps")).to_contain_text(markup)
    page.get_by_role("link", name="Order", exact=True).click()
    expect(page.locator(".products")).to_contain_text("<i>Heated</i>")


def test_the_chart_shows_production_across_the_line_at_now(visit, idle_fleet):
    page = visit(DESKTOP)
    submit_slow_job(idle_fleet, "thesis", "pages")
    rows = page.get_by_role("group", name="clerk").locator(".gantt-row")
    expect(rows.locator(".row-name")).to_have_text(["Base", "Printer", "Coffee maker"])
    expect(page.get_by_role("region", name="Robots")).to_contain_text("pages")
    bar, line = rows.nth(1).locator('.bar[data-job="thesis"]').bounding_box(), page.locator(".now-line").bounding_box()
    assert bar["x"] - 2 <= line["x"] <= bar["x"] + bar["width"]


def test_an_interrupted_step_is_decided(visit, idle_fleet):
    page = visit(DESKTOP)
    submit_slow_job(idle_fleet, "interrupted", "poster")
    expect(page.get_by_role("region", name="Robots")).to_contain_text("poster")
    os.kill(idle_fleet.processes()["clerk"], signal.SIGKILL)
    attention = page.get_by_role("region", name="Needs attention")
    expect(attention).to_contain_text("Did clerk finish this step of interrupted?")
    button(attention, "Retry").click()
    expect(attention).to_be_empty()
    expect(page.get_by_role("region", name="Robots")).to_contain_text("poster")


def test_each_role_gets_its_own_page(visit, guarded, idle_fleet):
    submit_slow_job(idle_fleet, "not-theirs", "pages")
    page = visit(DESKTOP, "#/fleet", guarded.url)
    for token, answer in (("wrong", "not valid"), (guarded.tokens["east"], "What can we bring you?")):
        page.get_by_label("Token").fill(token)
        button(page, "Sign in").click()
        expect(page.get_by_role("main")).to_contain_text(answer)
    expect(page.get_by_role("navigation")).to_have_count(0)
    choose(page, "Hot lunch", "Lab")
    button(page, "Place order").click()
    job_id = followed_id(page)
    page.goto(f"{guarded.url}/#/order/not-theirs")
    expect(page.get_by_role("main")).to_contain_text("There is no order not-theirs")
    page.goto(f"{guarded.url}/#/order")
    expect(page.get_by_role("region", name="On the way").get_by_role("link")).to_have_count(1)
    page.goto(f"{guarded.url}/#token={guarded.tokens['west']}")
    expect(button(page, "Sign out west")).to_be_visible()
    expect(page.get_by_role("region", name="On the way")).to_have_count(0)
    page.goto(f"{guarded.url}/#token={guarded.tokens['desk']}")
    expect(page.get_by_role("row").filter(has_text=job_id)).to_contain_text("east")
    assert "token" not in page.url
    button(page, "Sign out desk").click()
    headline(page, "Sign in")
    assert_accessible(page)


def test_a_lost_connection_and_a_silent_fleet_are_shown_until_they_mend(visit, guarded, idle_fleet):
    page = visit(DESKTOP, f"#token={guarded.tokens['desk']}", guarded.url)
    expect(page.get_by_text("Live", exact=True)).to_be_visible()
    guarded.stop()
    expect(page.get_by_role("alert")).to_contain_text("Connection lost")
    submit_slow_job(idle_fleet, "meanwhile", "pages")
    queue = idle_fleet.processes()["job_queue"]
    os.kill(queue, signal.SIGSTOP)
    try:
        guarded.start()
        expect(page.get_by_role("alert")).to_contain_text("The fleet is silent")
    finally:
        os.kill(queue, signal.SIGCONT)
    expect(page.get_by_role("region", name="Jobs")).to_contain_text("meanwhile")
    expect(page.get_by_role("alert")).to_be_empty()
