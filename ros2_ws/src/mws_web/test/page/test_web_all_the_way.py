"""Through the page to the real thing: paper from cupsd, the browser's own notifications, and a reloaded menu."""

import json
import re
from datetime import datetime, timedelta, timezone

import pytest
from private_cups import PDF, PrivateCups
from web_browser import DESKTOP, PHONE, button, choose, expect, headline, notifications, region

from mws_core import Order
from mws_web.auth.tokens import add_token

pytest.importorskip("rclpy", reason="needs ROS 2")


@pytest.fixture(scope="module")
def cups(tmp_path_factory):
    with PrivateCups(tmp_path_factory.mktemp("cups")) as cups:
        yield cups


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory, cups):
    """In real time, as it has a printer."""
    from mws_cli.testing import LiveFleet

    clerk = {"name": "clerk", "start": "desk", "machines": ["printer"], "handover": {"type": "confirm"}}
    scenario = {
        "site": {
            "timezone": "UTC",
            "speed": 5,
            "locations": {"desk": {"x": 0, "y": 0}, "lounge": {"x": 3, "y": 0}},
            "lanes": [{"from": "desk", "to": "lounge"}],
        },
        "robots": [clerk | {"payloads": {"printer": {"type": "ipp_printer", "uri": cups.uri}}}],
        "products": {
            "printout": {
                "needs_document": True,
                "process": [{"item": "pages", "machine": "printer", "duration": 1}],
                "deliver": [{"duration": 1}],
            },
            "towels": {"deliver": [{"duration": 1}]},
        },
    }
    folder = tmp_path_factory.mktemp("office")
    file = folder / "office.json"
    file.write_text(json.dumps(scenario))
    roles = {"desk": "operator", "east": "customer"}
    tokens = {name: add_token(folder / "tokens.json", name, role) for name, role in roles.items()}
    with LiveFleet(folder, file, "--tokens-file", folder / "tokens.json", "--lost-after", 60, web=True) as fleet:
        fleet.page = fleet.url
        fleet.file = file
        fleet.links = {name: f"#token={token}" for name, token in tokens.items()}
        yield fleet


def test_a_pdf_from_a_phone_is_printed_once_by_cupsd_through_a_jam(visit, idle_fleet, cups):
    cups.trouble("media-jam-error")
    phone = visit(PHONE, idle_fleet.links["east"])
    choose(phone, "Printout", "Lounge")
    phone.get_by_label("Attach a PDF").set_input_files({"name": "minutes.pdf", "mimeType": "", "buffer": PDF})
    button(phone, "Place order").click()
    expect(phone.locator(".document")).to_have_text("minutes.pdf")
    desk = visit(DESKTOP, idle_fleet.links["desk"])
    expect(region(desk, "Needs attention")).to_contain_text("jam")
    desk.set_viewport_size(PHONE)
    assert desk.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert cups.printed() == []
    cups.trouble(None)
    button(phone, "It is taken").click()
    headline(phone, "Delivered")
    assert cups.printed() == [PDF]


def test_two_tabs_show_one_notification_which_leads_to_the_order_and_goes_with_the_sign_in(visit, idle_fleet):
    page = visit(PHONE, idle_fleet.links["east"], permissions=["notifications"])
    choose(page, "Towels", "Desk")
    other = page.context.new_page()
    other.goto(idle_fleet.page)
    expect(other.get_by_text("Live")).to_be_visible()
    button(page, "Place order").click()
    for tab in page, other:
        expect(tab).to_have_title(re.compile("^It is here"))
    arrived = [["It is here", "Towels have arrived at Desk."]]
    idle_fleet.wait(lambda: notifications(page) == arrived, "the one notification")

    link = page.url
    other.close()
    page.get_by_role("link", name="All orders").click()
    [worker] = page.context.service_workers
    # No program can tap the system's notification, and only a real tap lets the worker take the focus.
    worker.evaluate("registration.getNotifications().then(([{ data }]) => show(data)).catch(() => {})")
    expect(page).to_have_url(link)

    button(page, "Sign out east").click()
    headline(page, "Sign in")
    idle_fleet.wait(lambda: notifications(page) == [], "no notification")


def test_an_open_page_takes_a_reloaded_menu_and_says_what_is_closed(visit, idle_fleet):
    page = visit(PHONE, idle_fleet.links["east"], locale="en-GB")
    choose(page, "Towels", "Lounge")
    page.get_by_label("Note (optional)").fill("still here")
    opens = datetime.now(timezone.utc) + timedelta(hours=3)
    closes = opens + timedelta(hours=1)
    scenario = json.loads(idle_fleet.file.read_text())
    scenario["products"]["soup"] = scenario["products"].pop("towels") | {"hours": f"{opens:%H:%M}-{closes:%H:%M}"}
    scenario["site"]["locations"]["attic"] = {"x": 0, "y": 3}
    scenario["site"]["lanes"].append({"from": "desk", "to": "attic"})
    idle_fleet.file.write_text(json.dumps(scenario))
    idle_fleet.client.reload()

    expect(page.locator(".error")).to_contain_text("Towels: no longer offered")
    expect(page.get_by_label("Note (optional)")).to_have_value("still here")
    closed = re.compile(f"{opens:%H:%M}–{closes:%H:%M}Closed until .*{opens.hour}:{opens:%M}")
    expect(page.locator(".product", has_text="Soup")).to_contain_text(closed)
    choose(page, "Soup", "Attic")
    button(page, "Place order").click()
    expect(page.locator(".error").last).to_have_text(re.compile(f"Soup is closed now; it opens .*at {opens:%H:%M}"))
    button(page, "At a time").click()
    page.get_by_label("Day").fill(f"{opens:%Y-%m-%d}")
    page.get_by_label("Time", exact=True).fill(f"{opens:%H:%M}")
    button(page, "Place order").click()
    expect(page.locator(".follow header")).to_contain_text("Attic")


def test_an_added_robot_is_shown_and_what_nobody_takes_from_it_raises_an_alert(visit, idle_fleet):
    desk = visit(DESKTOP, idle_fleet.links["desk"])
    scenario = json.loads(idle_fleet.file.read_text())
    hasty = {"type": "confirm", "timeout": 1}
    scenario["robots"].append({"name": "porter", "start": "lounge", "machines": ["urn"], "handover": hasty})
    scenario["products"]["tea"] = {"process": [{"machine": "urn", "duration": 0.1}], "deliver": [{"duration": 0.1}]}
    idle_fleet.file.write_text(json.dumps(scenario))
    client = idle_fleet.client
    client.set_stopped(True)
    client.reload()
    kept, dropped = client.submit([Order(product="tea", deliver_to="lounge", quantity=2, recipient="Ada")], "east")
    client.cancel(dropped)
    client.set_stopped(False)

    expect(button(desk, "Pause porter")).to_be_visible()
    alert = desk.locator(".alert", has_text=f"Tea for Ada ({kept}) was not delivered")
    expect(alert).to_contain_text("nobody came to take")
    phone = visit(PHONE, idle_fleet.links["east"])
    phone.goto(f"{idle_fleet.page}/#/order/{kept}")
    headline(phone, "Not delivered")
    expect(phone.locator(".story")).to_contain_text(re.compile("1 failed.*Nobody took it from the robot in time"))
    expect(phone.locator(".story")).to_contain_text("1 cancelled")
