"""The manual's example as a running fleet: a PDF through cupsd, and a mock-pin microwave whose executor is killed."""

import os
import signal
from pathlib import Path

import pytest
import yaml
from private_cups import PDF, PrivateCups

from mws_core import Order

testing = pytest.importorskip("mws_cli.testing", reason="needs the whole workspace, with ROS")

EXAMPLE = Path(__file__).resolve().parents[5] / "examples" / "payloads.yaml"
RELAY, KEEP_ALIVE, DOOR = "GPIO17", "GPIO18", "GPIO27"


@pytest.fixture(scope="module")
def pins(tmp_path_factory):
    return tmp_path_factory.mktemp("pins")


@pytest.fixture(scope="module")
def cups(tmp_path_factory):
    with PrivateCups(tmp_path_factory.mktemp("cups")) as cups:
        yield cups


@pytest.fixture(scope="module")
def fleet(module_ros_env, tmp_path_factory, pins, cups):
    scenario = yaml.safe_load(EXAMPLE.read_text())
    payloads = scenario["robots"][0]["payloads"]
    payloads["microwave"] |= {"mock_folder": str(pins), "stall_time": 10}
    payloads["printer"]["uri"] = cups.uri
    folder = tmp_path_factory.mktemp("fleet")
    (folder / "fleet.yaml").write_text(yaml.safe_dump(scenario))
    with testing.LiveFleet(folder, folder / "fleet.yaml") as fleet:
        yield fleet


def is_on(pin):
    return pin.read_text() == "1\n"


def wait_for_step(fleet, job_id, kind, state, detail=""):
    def shown():
        steps = [step for job in fleet.robot("waiter").jobs if job.id == job_id for step in job.steps]
        return any((step.type, step.state) == (kind, state) and detail in step.detail for step in steps)

    fleet.wait(lambda: fleet.robot("waiter") and shown(), f"{job_id}'s {kind} to be {state} {detail}")


def order_printout(fleet):
    order = Order(product="printout", deliver_to="lounge", document=PDF, document_name="minutes.pdf")
    return fleet.client.submit([order])[0]


def test_an_orders_pdf_is_printed_once_through_a_jam_and_a_crash_and_handed_over(fleet, cups):
    cups.trouble("media-jam-error")
    job_id = order_printout(fleet)
    wait_for_step(fleet, job_id, "process", "waiting", "paper jam")
    os.kill(fleet.processes()["waiter"], signal.SIGKILL)
    wait_for_step(fleet, job_id, "process", "unknown")
    fleet.client.decide("waiter", job_id, "retry")
    wait_for_step(fleet, job_id, "process", "waiting", "paper jam")
    cups.trouble(None)
    wait_for_step(fleet, job_id, "deliver", "waiting", "confirm")
    fleet.client.confirm("waiter", job_id)
    fleet.wait_for_state(job_id, "delivered")
    assert cups.printed() == [PDF]


def test_a_failed_print_is_not_delivered(fleet, cups):
    cups.trouble("broken")
    job_id = order_printout(fleet)
    fleet.wait_for_state(job_id, "failed")
    assert "the printer gave up" in fleet.job(job_id).reason
    assert not [event for event in fleet.events if event.job == job_id and "delivering" in event.text]


def test_the_relay_follows_the_door_a_stop_signals_and_a_cancellation(fleet, pins):
    job_id = fleet.order("hot_lunch", "lounge")

    def heats():
        wait_for_step(fleet, job_id, "process", "running", "relay on")
        assert is_on(pins / RELAY)

    def is_off(state, detail=""):
        wait_for_step(fleet, job_id, "process", state, detail)
        assert not is_on(pins / RELAY)
        assert not is_on(pins / KEEP_ALIVE)

    heats()
    fleet.wait(lambda: is_on(pins / KEEP_ALIVE), "the keep-alive to rise")
    fleet.wait(lambda: not is_on(pins / KEEP_ALIVE), "the keep-alive to fall")
    (pins / DOOR).write_text("1")
    is_off("waiting", "door")
    (pins / DOOR).write_text("0")
    heats()
    fleet.client.set_stopped(True)
    is_off("waiting", "stopped")
    fleet.client.set_stopped(False)
    heats()

    for number in (signal.SIGTERM, signal.SIGKILL):
        executor = fleet.processes()["waiter"]
        os.kill(executor, number)
        fleet.wait(lambda: fleet.processes().get("waiter") != executor, "the executor to end")  # noqa: B023
        if number == signal.SIGTERM:  # After SIGKILL, only the watchdog in hardware helps until the restart.
            assert not is_on(pins / RELAY)
        is_off("unknown")
        fleet.client.decide("waiter", job_id, "retry")
        heats()

    fleet.client.cancel(job_id)
    fleet.wait_for_state(job_id, "cancelled")
    assert not is_on(pins / RELAY)
