"""A live fleet with stations: a cook at a tablet, and a real CUPS queue whose pages a robot brings."""

import json
import os
import signal
import subprocess

import httpx
import pytest
from private_cups import PDF, PrivateCups
from web_browser import DESKTOP, PHONE, assert_accessible, button, click_twice, expect, headline, region

from mws_core import Order

pytest.importorskip("rclpy", reason="needs ROS 2")

TABLET = {"width": 1024, "height": 768}


@pytest.fixture(scope="module")
def cups(tmp_path_factory):
    with PrivateCups(tmp_path_factory.mktemp("cups")) as cups:
        yield cups


@pytest.fixture(scope="module")
def web_fleet(cups, module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    places = {name: {"x": 2 * n, "y": 0} for n, name in enumerate(["kitchen", "desk", "room"])}
    cook = {"grill": {"type": "confirm"}}
    printer = {"printer": {"type": "ipp_printer", "uri": cups.uri}}
    deliver = [{"duration": 0.1}]
    scenario = {
        "site": {"speed": 5, "locations": places, "lanes": [{"from": "desk", "to": to} for to in ("kitchen", "room")]},
        "robots": [{"name": "carrier", "start": "desk"}],
        "stations": [
            {"name": "galley", "location": "kitchen", "machines": ["grill"], "payloads": cook},
            {"name": "office", "location": "desk", "machines": ["printer"], "payloads": printer, "transfer": 0.1},
        ],
        "products": {
            "burger": {"process": [{"item": "burger", "machine": "grill", "duration": 600}], "deliver": deliver},
            "printout": {
                "needs_document": True,
                "process": [{"machine": "printer", "duration": 1}],
                "deliver": deliver,
            },
        },
    }
    folder = tmp_path_factory.mktemp("stations")
    (folder / "fleet.json").write_text(json.dumps(scenario))
    with LiveFleet(folder, folder / "fleet.json", web=True) as fleet:
        fleet.page = fleet.url
        fleet.scenario_file = folder / "fleet.json"
        yield fleet


def tickets(fleet):
    [galley, _] = httpx.get(f"{fleet.page}/api/stations", timeout=60).json()["stations"]
    return [(ticket["job"], ticket["state"]) for ticket in galley["tickets"]]


def test_a_station_prints_the_pdf_and_a_carrier_brings_it(idle_fleet, cups):
    [job_id] = idle_fleet.client.submit([Order(product="printout", deliver_to="room", document=PDF)])
    idle_fleet.wait_for_state(job_id, "delivered")
    assert cups.printed() == [PDF]
    idle_fleet.wait_for_event(f"carrier has finished collecting {job_id} from office")


def test_one_press_finishes_one_ticket(visit, idle_fleet):
    orders = [
        Order(id=f"burger-{name}", product="burger", deliver_to="room", note=f"no {name}") for name in ("onion", "salt")
    ]
    idle_fleet.client.submit(orders)
    page = visit(TABLET, "#/work")
    region(page, "Stations").get_by_role("link", name="Galley").click()
    expect(region(page, "Make now")).to_contain_text("Burger")
    expect(region(page, "Next")).to_contain_text("start at")
    expect(region(page, "Robots to come").get_by_text("carrier")).to_have_count(2)
    [(first, _), (second, _)] = tickets(idle_fleet)
    assert_accessible(page)

    customer = visit(PHONE, f"#/order/{first}")
    headline(customer, "Being made")
    expect(customer.get_by_text("It is being made at Galley. Carrier is due to bring it.")).to_be_visible()
    operator = visit(DESKTOP, "#/fleet")
    expect(region(operator, "Floor").locator(".station-mark")).to_have_count(2)
    expect(region(operator, "Plan").get_by_role("group", name="galley").locator(".bar.process").first).to_be_visible()
    expect(operator.get_by_role("cell", name="at galley")).to_have_count(1)

    click_twice(page, button(page, f"{first} is ready"))
    headline(customer, "Delivered")
    assert tickets(idle_fleet) == [(second, "running")]
    again = httpx.post(f"{idle_fleet.page}/api/stations/galley/ready", json={"job": first}, timeout=60)
    assert again.status_code == 409

    idle_fleet.client.cancel(second)
    expect(region(page, "Needs attention")).to_contain_text("No robot comes for it")


def test_a_cook_who_works_ahead_has_that_dish_brought_first(visit, idle_fleet):
    idle_fleet.client.submit([Order(product="burger", deliver_to="room")] * 2)
    page = visit(TABLET, "#/station/galley")
    idle_fleet.wait(lambda: [state for _, state in tickets(idle_fleet)] == ["running", "planned"], "the tickets")
    [(first, _), (second, _)] = tickets(idle_fleet)
    button(page, f"{second} is ready").click()
    idle_fleet.wait_for_state(second, "delivered")
    assert tickets(idle_fleet) == [(first, "running")]
    idle_fleet.client.cancel(first)


def test_a_ticket_outlives_a_kill_of_its_station(idle_fleet):
    from mws_cli.testing import MWS

    job_id = idle_fleet.order("burger", "room")
    idle_fleet.wait(lambda: tickets(idle_fleet) == [(job_id, "running")], "the ticket")
    os.kill(idle_fleet.processes()["galley"], signal.SIGKILL)
    idle_fleet.wait_for_event(f"galley goes on making burger for {job_id}")
    status = subprocess.run([*MWS, "status"], capture_output=True, text=True, check=True).stdout
    assert "at galley" in status
    idle_fleet.client.finish_ticket("galley", job_id)
    idle_fleet.wait_for_state(job_id, "delivered")
