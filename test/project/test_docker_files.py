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


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_builds_a_stage_that_exists(name):
    build = SERVICES[name]["build"]
    stages = re.findall(r"^FROM \S+ AS (\w+)", (DOCKER / build["context"] / build["dockerfile"]).read_text(), re.M)
    assert build["target"] in stages
