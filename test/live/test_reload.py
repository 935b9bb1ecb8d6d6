"""`mws reload` on a real fleet of two computers, each with a file and a state folder of its own."""

import contextlib
import json
import os
import signal
import subprocess

import pytest
from typer.testing import CliRunner

from mws_cli.cli import app
from mws_cli.testing import MWS, LiveFleet
from mws_core import InputError, Order
from mws_core.protocol import NotFoundError

PACE = "--time-scale", "20", "--lost-after", "60"
THERE = {"name": "there", "start": "bay_2", "parking": "bay_2"}


def hotel():
    places = {"hall": (0, 0), "bay_1": (-2, 2), "bay_2": (-2, -2), "room_1": (6, 0)}
    return {
        "site": {
            "speed": 1,
            "locations": {name: {"x": x, "y": y} for name, (x, y) in places.items()},
            "lanes": [{"from": "hall", "to": name} for name in places if name != "hall"],
        },
        "traffic": {},
        "robots": [{"name": "here", "start": "bay_1", "parking": "bay_1", "machines": ["oven"]}],
        "products": {"tea": {"deliver": [{"duration": 1}]}},
    }


def grown_hotel():
    scenario = hotel()
    scenario["site"]["locations"] |= {"room_2": {"x": 0, "y": 6}, "bay_3": {"x": 0, "y": -4}}
    scenario["site"]["lanes"] += [{"from": "hall", "to": "room_2"}, {"from": "hall", "to": "bay_3"}]
    scenario["robots"].append({"name": "new", "start": "bay_3", "parking": "bay_3"})
    return scenario


class Computer:
    """A robot that the server does not list, under an `mws up` of its own."""

    def __init__(self, folder):
        scenario = hotel()
        scenario["robots"].append(THERE)
        (folder / "copy.json").write_text(json.dumps(scenario))
        self.log = folder / "there.log"
        command = [*MWS, "up", folder / "copy.json", *PACE, "--state-dir", folder / "there"]
        with self.log.open("w") as log:
            self.process = subprocess.Popen([*command, "--robots", "there", "--no-server"], stdout=log, stderr=log)

    def close(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait()


def is_known_to_the_queue(fleet, robot):
    with contextlib.suppress(NotFoundError):
        return fleet.robot(robot) and fleet.client.set_paused(robot, False)
    return False


@pytest.fixture(scope="module")
def fleet(module_ros_env, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reload")
    (folder / "hotel.json").write_text(json.dumps(hotel()))
    with LiveFleet(folder, folder / "hotel.json", *PACE) as running:
        running.file = folder / "hotel.json"
        running.wait_for_state(running.order("tea", "room_1"), "delivered")
        with contextlib.closing(Computer(folder)) as running.computer:
            running.wait(lambda: is_known_to_the_queue(running, "there"), "the robot that joins")
            yield running


def reload(fleet, scenario):
    fleet.file.write_text(json.dumps(scenario))
    return CliRunner().invoke(app, ["reload", "--wait", "100"], catch_exceptions=False).stdout.splitlines()


def deliver(fleet, robot, place):
    fleet.wait_for_state(fleet.client.submit([Order(product="tea", deliver_to=place, robot=robot)]), "delivered")


def test_a_robot_that_joins_takes_a_job_by_its_name_and_tells_only_of_itself(fleet):
    deliver(fleet, "there", "room_1")
    fleet.wait(lambda: "there has finished delivering" in fleet.computer.log.read_text(), "its event")
    banner, *lines = fleet.computer.log.read_text().splitlines()
    assert banner == "Starting copy.json with there (simulated)."
    events = [line.partition("  ")[2] for line in lines if line[0].isdigit()]
    assert all(event.startswith("there ") for event in events)


def test_an_edit_that_needs_a_restart_is_named_and_nothing_is_taken(fleet):
    scenario = hotel()
    scenario["products"]["cake"] = scenario["products"]["tea"]
    scenario["site"]["locations"]["room_1"]["x"] = 7
    with pytest.raises(InputError, match=r"need a restart:\n  place room_1: `x` is changed$"):
        reload(fleet, scenario)
    with pytest.raises(InputError, match='no product "cake"'):
        fleet.order("cake", "room_1")


def test_every_computer_takes_a_new_room_and_keeps_it_through_a_bad_file_and_a_crash(fleet):
    scenario = hotel()
    scenario["products"]["roast"] = {"process": [{"machine": "oven", "duration": 150}], "deliver": [{"duration": 1}]}
    assert reload(fleet, scenario) == ["added products: roast", "every node runs on this scenario"]
    roast = fleet.order("roast", "room_1")
    fleet.wait_for_event(f"here starts making {roast}")

    scenario = grown_hotel()
    assert reload(fleet, scenario)[:4] == [
        "removed products: roast",
        "added places: room_2, bay_3",
        "added lanes: hall - room_2, bay_3 - hall",
        "added robots: new",
    ]
    for robot in "there", "new", "here":
        deliver(fleet, robot, "room_2")
    fleet.wait_for_state(roast, "delivered")
    assert fleet.output.count(f"starts making {roast}") == 1
    assert [event.text for event in fleet.events if event.warning] == []

    with pytest.raises(InputError, match="robots"):
        reload(fleet, scenario | {"robots": []})
    processes = fleet.processes()
    for node in "job_queue", "new":
        os.kill(processes[node], signal.SIGKILL)
    deliver(fleet, "new", "room_2")


def test_a_robot_that_has_joined_gets_no_second_executor_and_a_station_comes_and_goes_quietly(fleet):
    scenario = grown_hotel()
    scenario["robots"].append(THERE)
    galley = {"name": "galley", "location": "room_1", "machines": ["grill"]}
    burger = {"process": [{"machine": "grill", "duration": 1}], "deliver": [{"duration": 1}]}
    lines = reload(fleet, scenario | {"stations": [galley], "products": {"burger": burger}})
    assert {"added robots: there", "added stations: galley"} <= set(lines)
    fleet.wait_for_state(fleet.order("burger", "room_2"), "delivered")
    assert "there" not in fleet.processes()

    assert "removed stations: galley" in reload(fleet, scenario)
    fleet.wait(lambda: "galley" not in fleet.processes(), "the end of its executor")
    deliver(fleet, "there", "room_2")
    assert [event.text for event in fleet.events if event.warning and "galley" in event.text] == []
    assert "[galley]" not in fleet.output
