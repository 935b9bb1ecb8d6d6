"""A real fleet with its web page, and beside it a second web node that asks for tokens."""

import contextlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from mws_core.protocol import OPEN_STATES, ConflictError, JobFilter
from mws_web.auth.tokens import add_token

SCENARIO = Path(__file__).with_name("web_fleet.yaml")
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]


class WebProcess:
    """A web node of its own, in the ROS domain of the test."""

    def __init__(self, folder, **parameters):
        self.parameters = {"scenario": SCENARIO, "port": 0} | parameters
        self.log = folder / "web.log"

    def start(self):
        settings = [word for name, value in self.parameters.items() for word in ("-p", f"{name}:={value}")]
        with self.log.open("w") as log:
            command = [sys.executable, "-m", "mws_web.node", "--ros-args", *settings]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def wait_until_healthy(self, fleet):
        found = fleet.wait(lambda: re.search(r"is at (http://\S+:(\d+))", self.log.read_text()), "a second web node")
        self.url, self.parameters["port"] = found.groups()
        fleet.wait(lambda: httpx.get(f"{self.url}/healthz", timeout=60).is_success, "its health")

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def lone_node(ros_env, extra_node):
    """Starts a web node with the given parameters, and no fleet."""
    return extra_node


@pytest.fixture
def extra_node(tmp_path):
    """Starts a web node with the given parameters."""
    started = []

    def start(**parameters):
        started.append(WebProcess(tmp_path, **parameters))
        started[-1].start()
        return started[-1]

    yield start
    for node in started:
        node.stop()


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    with LiveFleet(tmp_path_factory.mktemp("fleet"), SCENARIO, "--time-scale", 40, web=True) as fleet:
        fleet.page = fleet.url  # which will name the second node once that starts
        fleet.wait(lambda: httpx.get(f"{fleet.url}/healthz", timeout=60).is_success, "the page's health")
        yield fleet


@pytest.fixture
def idle_fleet(web_fleet):
    """The fleet, which is left with no open job and no leftovers for the next test."""
    yield web_fleet
    wanted = JobFilter(states=OPEN_STATES)
    web_fleet.client.set_stopped(False)
    for status in list(web_fleet.client.all_jobs(wanted)):
        with contextlib.suppress(ConflictError):  # delivered meanwhile
            web_fleet.client.cancel(status.job.id)
    web_fleet.wait(lambda: not web_fleet.client.list_jobs(wanted).total, "an empty queue")
    for robot in web_fleet.fleet.robots:
        if robot.state != "lost":
            with contextlib.suppress(ConflictError):  # it has none
                web_fleet.client.clear_leftovers(robot.name)


@pytest.fixture(scope="module")
def guarded(web_fleet, tmp_path_factory):
    """A web node with `tokens` for an operator, desk, and two customers, east and west."""
    folder = tmp_path_factory.mktemp("guarded")
    scenario = getattr(web_fleet, "scenario_file", SCENARIO)
    node = WebProcess(folder, scenario=scenario, tokens_file=folder / "tokens.json", rate_limit=10000)
    roles = {"desk": "operator", "east": "customer", "west": "customer"}
    node.tokens = {name: add_token(node.parameters["tokens_file"], name, role) for name, role in roles.items()}
    node.start()
    try:
        node.wait_until_healthy(web_fleet)
        yield node
    finally:
        node.stop()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser, idle_fleet):
    """Opens a page. The test fails if that throws, breaks its content policy or asks another server for anything."""
    faults = []
    contexts = []

    def open_page(size, path="", url=idle_fleet.page, **options):
        contexts.append(
            browser.new_context(viewport=size, reduced_motion="reduce", ignore_https_errors=True, **options)
        )
        contexts[-1].set_default_timeout(90_000)
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: url not in request.url and faults.append(request.url))
        page.goto(f"{url}/{path}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
