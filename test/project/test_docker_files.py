"""What can be checked of docker/ with no engine: that its commands and paths are the project's own."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main
import yaml

from mws_cli.cli import app

DOCKER = Path(__file__).resolve().parents[2] / "docker"
SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]


@pytest.mark.parametrize("name", ["simulated", "server", "robot"])
def test_the_command_line_accepts_the_services_command_and_its_state_is_on_the_volume(name):
    program, command, *arguments = shlex.split(SERVICES[name]["command"])
    assert program == "mws"
    options = typer.main.get_command(app).commands[command].make_context(command, arguments).params
    assert str(options["state_dir"]).startswith("/state/")
    assert "state:/state" in SERVICES[name]["volumes"]


def dockerfile_of(name):
    """The text of the Dockerfile that a service builds by default."""
    build = SERVICES[name]["build"]
    return (DOCKER / build["context"] / re.sub(r"\$\{\w+:-(.*?)}", r"\1", build["dockerfile"])).read_text()


@pytest.mark.parametrize("name", [name for name, service in SERVICES.items() if "build" in service])
def test_each_service_builds_a_stage_that_exists(name):
    assert SERVICES[name]["build"]["target"] in re.findall(r"^FROM \S+ AS (\w+)", dockerfile_of(name), re.M)


@pytest.mark.parametrize("name", ["simulated", "server", "robot"])
def test_the_hosts_time_zone_takes_the_place_of_the_images(name):
    assert "/etc/localtime:/etc/localtime:ro" in SERVICES[name]["volumes"]
    # A mount follows the image's link, and would overwrite the zone UTC under its own name.
    assert re.search(r"rm -rf .*/etc/localtime /etc/timezone", dockerfile_of(name))
