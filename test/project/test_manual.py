"""The README's examples run, and every link of the manual leads somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert page == README or f"(docs/{page.name})" in README.read_text()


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
