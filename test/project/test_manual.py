"""The README's examples run, the manual quotes files as they are, and every link leads somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mws_core import load_scenario

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
MANUAL = sorted(ROOT.glob("docs/*.md"))
BESIDE_THE_CODE = [ROOT / "CONTRIBUTING.md", ROOT / "ros2_ws/src/README.md"]
BESIDE_THE_CODE += sorted(ROOT.glob("[a-z]*/README.md")) + sorted(ROOT.glob("ros2_ws/src/*/README.md"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *MANUAL, *BESIDE_THE_CODE], ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert page not in MANUAL or f"(docs/{page.name})" in README.read_text()


@pytest.mark.parametrize("page", ["hotel.md", "ordering.md"])
def test_examples_are_quoted_as_they_are(page):
    text = (ROOT / "docs" / page).read_text()
    quotes = re.findall(r"\(\.\./(examples/\S+)\):\n\n```(?:yaml|csv)\n(.*?)```", text, re.DOTALL)
    assert quotes
    for name, quoted in quotes:
        assert quoted in (ROOT / name).read_text(), name


def test_the_hotel_walks_service_loads_without_a_warning():
    warnings = []
    service = load_scenario(ROOT / "examples/inn/service.yaml", warnings.append)
    assert ([robot.parking for robot in service.robots], warnings) == (["dock_1", "dock_2"], [])


def test_the_readmes_offline_examples_run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text = README.read_text()
    plan, init = re.findall(r"^mws ((?:plan|init) [^#]*)", text, re.MULTILINE)
    [program] = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    for arguments in (
        ["-m", "mws_cli.cli", *shlex.split(plan)],
        ["-m", "mws_cli.cli", *shlex.split(init)],
        ["-c", program],
    ):
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
    assert {path.name for path in tmp_path.iterdir()} == {"examples", "plan.png", "fleet.yaml"}
