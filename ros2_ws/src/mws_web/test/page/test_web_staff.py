"""Staff load a robot with locks on mock pins, and each guest opens their own compartment, through the page."""

import contextlib
import csv
import io
import json
import os
import re
import signal
import subprocess

import httpx
import pytest
from web_browser import PHONE, assert_accessible, button, choose, expect, followed_id, headline, region
from web_receiver import SECRET, Receiver

from mws_web.auth.tokens import add_token

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("gpiozero")

PINS = {"A": 17, "B": 27}
PEOPLE = {
    "cook": ("staff", None),
    "ann": ("customer", "room"),
    "bob": ("customer", None),
    "maid": ("staff", "room"),
    "porter": ("staff", "kichen"),
}


def scenario(pin_folder):
    places = {"kitchen": {"x": 0, "y": 0, "offered": False}, "room": {"x": 4, "y": 0}, "lab": {"x": 0, "y": 4}}
    robot = {
        "name": "waiter",
        "start": "lab",
        "handover": {"type": "confirm", "timeout": 1e6, "return_to": "kitchen"},
        "compartments": {"pins": "mock", "mock_folder": str(pin_folder), "locks": PINS, "open_for": 120},
    }
    burger = {"fetch": [{"item": "burger", "location": "kitchen", "duration": 5}], "deliver": [{"duration": 5}]}
    lanes = [{"from": "kitchen", "to": place} for place in ("room", "lab")]
    return {"site": {"locations": places, "lanes": lanes}, "robots": [robot], "products": {"burger": burger}}


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    folder = tmp_path_factory.mktemp("staff")
    (folder / "scenario.json").write_text(json.dumps(scenario(folder / "pins")))
    (folder / "secret").write_bytes(SECRET)
    tokens = {name: add_token(folder / "tokens", name, role, place=place) for name, (role, place) in PEOPLE.items()}
    with contextlib.closing(Receiver()) as receiver:
        flags = ["--time-scale", 10, "--lost-after", 60, "--tokens-file", folder / "tokens", "--rate-limit", 10000]
        flags += ["--webhook-url", receiver.url, "--webhook-secret-file", folder / "secret"]
        with LiveFleet(folder, folder / "scenario.json", *flags, web=True, patience=240) as fleet:
            fleet.page = fleet.url
            fleet.tokens = tokens
            fleet.receiver = receiver
            fleet.pins = folder / "pins"
            fleet.wait(lambda: httpx.get(f"{fleet.url}/healthz", timeout=60).is_success, "the page's health")
            yield fleet


def call(fleet, name, method, path, body=None):
    headers = {"Authorization": f"Bearer {fleet.tokens[name]}"}
    return httpx.request(method, f"{fleet.page}/api/{path}", json=body, headers=headers, timeout=60)


def unlocked(fleet):
    return [name for name, pin in PINS.items() if (fleet.pins / f"GPIO{pin}").read_text().strip() == "1"]


def test_staff_load_two_guests_orders_at_once_and_each_guest_opens_only_their_own(visit, web_fleet):
    from mws_cli.testing import MWS

    fleet = web_fleet
    cook = visit(PHONE, f"#token={fleet.tokens['cook']}")
    expect(cook.get_by_text("No robot is waiting for you.")).to_be_visible()
    expect(cook.get_by_role("navigation").get_by_role("link")).to_have_text(["Order", "Work"])
    fleet.client.set_paused("waiter", True)
    ann = visit(PHONE, f"#token={fleet.tokens['ann']}")
    expect(ann.get_by_label("Deliver to").locator("option:enabled")).to_have_text(["Room"])
    choose(ann, "Burger", "Room")
    ann.get_by_label("Note (optional)").fill("nut allergy")
    button(ann, "Place order").click()
    anns = followed_id(ann)
    bobs = call(fleet, "bob", "POST", "jobs", {"product": "burger", "deliver_to": "room"}).json()["id"]
    expect(region(cook, "To have ready").get_by_role("link")).to_have_count(2)
    expect(region(cook, "To have ready")).to_contain_text("nut allergy")
    fleet.client.set_paused("waiter", False)

    card = region(cook, "Needs attention").locator("article")
    expect(button(card, "Open 2 compartments")).to_be_visible()
    expect(card).to_contain_text("nut allergy")
    headline(ann, "Being loaded")
    expect(ann.locator(".follow button")).to_have_count(0)
    expect(ann).to_have_title(re.compile("^Burger"))  # and not "Ready to be loaded", which is for staff
    assert call(fleet, "maid", "POST", "robots/waiter/clear", {}).status_code == 403
    assert call(fleet, "maid", "PUT", "robots/waiter/stock", {"stock": "cups", "left": 0}).status_code == 403
    cook.goto(f"{fleet.page}/#/order/{anns}")
    headline(cook, "Being loaded")
    expect(button(cook, "Cancel order")).to_have_count(0)
    cook.goto(f"{fleet.page}/#/work")
    for name in ("ann", "maid"):
        for action in ("confirm", "open"):
            assert call(fleet, name, "POST", f"jobs/{anns}/{action}").status_code == 403
    assert unlocked(fleet) == []
    assert_accessible(cook)
    button(card, "Open 2 compartments").click()
    expect(button(card, "It is loaded")).to_be_visible()
    assert unlocked(fleet) == ["A", "B"]
    button(card, "It is loaded").press("Enter")

    def is_waited_for(name, job_id):
        return call(fleet, name, "GET", f"jobs/{job_id}").json()["deliver"][0]["confirmable"]

    fleet.wait(lambda: is_waited_for("ann", anns) or is_waited_for("bob", bobs), "the first guest's visit")
    fleet.client.cancel(bobs)
    opener = ann.get_by_role("button", name="Open compartment")
    expect(opener).to_be_visible()
    assert call(fleet, "bob", "POST", f"jobs/{anns}/open").status_code == 404
    assert call(fleet, "bob", "POST", "robots/waiter/open", {"job": anns}).status_code == 403
    assert unlocked(fleet) == []
    own = opener.inner_text()[-1]
    opener.click()
    expect(button(ann, "It is taken")).to_be_visible()
    assert unlocked(fleet) == [own]
    button(ann, "It is taken").press("Enter")
    headline(ann, "Delivered")

    card = card.filter(has_text="waits for", has=cook.get_by_text("Return of burger"))
    expect(card).to_be_visible()
    card.get_by_role("button", name="Open compartment").click()
    expect(button(card, "It is taken")).to_be_visible()
    assert unlocked(fleet) == [name for name in PINS if name != own]
    button(card, "It is taken").press("Enter")
    expect(cook.get_by_text("No robot is waiting for you.")).to_be_visible()

    cook.goto(f"{fleet.page}/#/job/{anns}")
    expect(cook.locator(".facts")).to_contain_text("by cook")
    expect(cook.locator(".facts")).to_contain_text("by ann")
    for name, loader in (("cook", "cook"), ("ann", "")):
        row, *_ = csv.DictReader(io.StringIO(call(fleet, name, "GET", "jobs.csv").text))
        assert (row["loaded_by"], row["taken_by"]) == (loader, "ann")
        assert "" < row["loaded_at"] <= row["taken_at"]
    table = subprocess.run([*MWS, "jobs", "--owner", "ann"], capture_output=True, text=True, check=True).stdout
    assert re.search(r"loaded +taken\b.*\d:\d\d by cook +[\d: -]+ by ann", table, re.DOTALL)

    posts = []
    while not any(post["type"] == "alert.raised" and "waits with return" in post["text"] for post in posts):
        posts.append(fleet.receiver.next().content)
    assert sorted(post["data"]["job"] for post in posts if post["type"] == "order.placed") == sorted([anns, bobs])
    arrival = next(post for post in posts if post["type"] == "order.arrived")
    assert all(post.keys() == arrival.keys() and post["data"].keys() >= arrival["data"].keys() for post in posts)
    assert not any(post["data"]["owner"] for post in posts if post["type"] == "alert.raised")


def test_staff_cannot_control_the_fleet_and_a_guest_keeps_to_their_room_and_their_cap(idle_fleet):
    fleet = idle_fleet
    order = {"product": "burger", "deliver_to": "room", "deliver_in": 1e6}
    job_id = call(fleet, "ann", "POST", "jobs", order).json()["id"]
    routes = httpx.get(f"{fleet.page}/openapi.json").json()["paths"]
    changes = [(method, path) for path, operations in routes.items() for method in operations if method != "get"]
    allowed = set()
    for method, path in changes:
        address = path.removeprefix("/api/").format_map({"name": "waiter", "id": job_id, "kind": "door", "stock": "x"})
        if call(fleet, "cook", method, f"{address}?id={job_id}", {}).status_code != 403:
            allowed.add(path.rpartition("/")[2])
    ordering = {"jobs", "baskets", "recurring", "{id}", "cancellations", "jobs.csv"}
    assert allowed - ordering == {"confirm", "open", "clear", "passages", "ready", "stock"}
    assert fleet.job(job_id).state == "queued"

    refusal = call(fleet, "ann", "POST", "jobs", order | {"deliver_to": "lab"})
    assert (refusal.status_code, refusal.json()["detail"]) == (403, 'this sign-in may order only to "room"')
    refusal = call(fleet, "ann", "POST", "jobs", order | {"quantity": 30})
    assert (refusal.status_code, refusal.json()["field"]) == (409, "quantity")


def test_staff_are_told_of_a_sign_in_for_a_place_that_is_not_there(visit, web_fleet):
    page = visit(PHONE, f"#token={web_fleet.tokens['porter']}")
    expect(page.get_by_text("Your sign-in is for “kichen”, which is no place here.")).to_be_visible()


def test_a_lock_that_was_open_at_a_crash_is_locked_by_the_restart(web_fleet):
    fleet = web_fleet
    job_id = fleet.order("burger", "room")
    fleet.wait_for_event(f"waits with {job_id}")
    fleet.client.open_compartment("waiter", job_id)
    assert unlocked(fleet) == ["A"]
    os.kill(fleet.processes()["waiter"], signal.SIGKILL)
    fleet.wait_for_event(f"mws decide {job_id}")
    assert unlocked(fleet) == []
