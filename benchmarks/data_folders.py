"""Where the inputs of benchmarks and tests lie: see benchmarks/README.md."""

from pathlib import Path

SCENARIOS = Path(__file__).resolve().parent / "scenarios"
"""The paper's example and the generated floors."""
DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared"
"""Other people's maps and instances, unless `--data` names another folder."""


def needed(path: Path) -> Path:
    """A file of other people's data. Ends the benchmark if it is absent."""
    if not path.is_file():
        raise SystemExit(f"this benchmark needs {path}: see benchmarks/README.md")
    return path
