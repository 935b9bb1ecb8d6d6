"""Small files for the readers' tests."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from mws_core import InputError, load_scenario

ROOT = Path(__file__).resolve().parents[4]
EXAMPLES = ROOT / "examples"

FLEET = """\
site:
  locations:
    kitchen: {x: 0, y: 0}
    lounge: {x: 3, y: 4}
  lanes:
    - {from: kitchen, to: lounge}
robots:
  - {name: waiter, start: kitchen, machines: [microwave]}
"""


def save(folder: Path, content: str | bytes, name: str = "s.yaml") -> Path:
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(path: Path, load: Callable[[Path], Any] = load_scenario) -> list[str]:
    """The lines of the error that loading raises, with paths relative to the file's folder."""
    with pytest.raises(InputError) as caught:
        load(path)
    return str(caught.value).replace(f"{path.parent}/", "").splitlines()
