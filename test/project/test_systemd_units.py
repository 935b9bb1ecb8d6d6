"""The systemd units are sound, and their command lines are ones that `mws up` takes."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import typer.main

from mws_cli.cli import app

SYSTEMD = Path(__file__).resolve().parents[2] / "systemd"
needs_systemd = pytest.mark.skipif(
    not shutil.which("systemd-analyze"), reason="needs systemd-analyze (Debian: systemd)"
)


def complaints(folder, unit):
    """systemd only warns of a key or value that it ignores, so any word about the unit counts."""
    result = subprocess.run(["systemd-analyze", "verify", folder / unit], capture_output=True, text=True)
    return [line for line in result.stderr.splitlines() if result.returncode or "mws" in line]


@needs_systemd
@pytest.mark.parametrize("unit", ["mws-server.service", "mws-robot@waiter.service"])
def test_systemd_accepts_the_unit(unit):
    assert complaints(SYSTEMD, unit) == []


@needs_systemd
def test_a_misspelt_key_would_be_seen(tmp_path):
    unit = "mws-server.service"
    (tmp_path / unit).write_text((SYSTEMD / unit).read_text().replace("KillMode", "KilMode"))
    assert "KilMode" in "".join(complaints(tmp_path, unit))


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("mws-server.service", {"robots": "none", "server": True, "port": 8080}),
        ("mws-robot@.service", {"robots": "waiter", "server": False}),
    ],
)
def test_the_unit_runs_mws_up_in_its_state_directory(tmp_path, unit, expected):
    text = (SYSTEMD / unit).read_text().replace("\\\n", "").replace("%i", "waiter").replace("%S", "/var/lib")
    keys = dict(re.findall(r"^(\w+)=(.*)", text, re.MULTILINE))
    variables = dict(re.findall(r"^(\w+)=(.*)", (SYSTEMD / "mws.env").read_text(), re.MULTILINE))
    line = re.sub(r"\$\$|\$\{?(\w+)\}?", lambda match: variables[match[1]] if match[1] else "$", keys["ExecStart"])
    (tmp_path / "mws").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / "mws").chmod(0o755)
    (tmp_path / "setup.bash").write_text(f"PATH={tmp_path}\n")
    environment = variables | {"MWS_SETUP": str(tmp_path / "setup.bash")}
    command, *arguments = subprocess.check_output(shlex.split(line), env=environment, text=True).splitlines()
    options = typer.main.get_command(app).commands[command].make_context(command, arguments).params
    assert {name: options[name] for name in expected} == expected
    assert str(options["scenario"]) == variables["MWS_SCENARIO"]
    assert str(options["state_dir"]) == f"/var/lib/{keys['StateDirectory']}"
