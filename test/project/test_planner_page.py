"""The planner's page names every flag of `mws plan` and keyword of `solve`, and its example runs."""

import inspect
import re
import shlex
from pathlib import Path

from typer.main import get_command
from typer.testing import CliRunner

from mws_cli.commands.plan import app
from mws_planner import solve

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "planner.md").read_text()


def test_every_flag_and_keyword_is_described():
    flags = {flag for option in get_command(app).params for flag in option.opts if flag.startswith("--")}
    keywords = {name for name, p in inspect.signature(solve).parameters.items() if p.kind is p.KEYWORD_ONLY}
    assert {name for name in flags | keywords if f"`{name}" not in PAGE and "completion" not in name} == set()


def test_the_example_runs(tmp_path, monkeypatch):
    [example] = re.findall(r"^mws plan (examples/.*)", PAGE, re.MULTILINE)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(app, shlex.split(example))
    assert result.exit_code == 0, result.output
    assert (tmp_path / "plan.svg").is_file()
