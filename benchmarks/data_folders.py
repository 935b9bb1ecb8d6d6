"""Where the inputs of benchmarks and tests lie: see docs/data.md."""

from pathlib import Path

SCENARIOS = Path(__file__).resolve().parent / "scenarios"
"""The paper's example and the generated floors."""
DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared"
"""Other people's maps and instances, unless `--data` names another folder."""
