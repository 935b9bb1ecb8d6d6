"""How long large files take to load, and files past a limit to be refused. Each runs in a process of its own.

Run with `./mws exec python benchmarks/loading.py`.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from mws_core import limits

# The clock starts after `import mws_core`, and so includes the libraries that a reader imports for itself.
LOAD = """
import re, sys, time
from mws_core import InputError, load_scenario
began = time.perf_counter()
try:
    scenario = load_scenario(sys.argv[1])
    scenario.site.matrix(sorted({place for job in scenario.jobs for place in job.locations}))
    outcome = "loaded"
except InputError as error:
    outcome = "refused" if "limit" in str(error) else sys.exit(str(error))
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(outcome, time.perf_counter() - began, peak / 1000)
"""


def grid(side: int, count: int) -> dict[str, Any]:
    """A site of `count` places, 2.5 m apart in rows of `side`, with a lane between neighbours."""
    ways = [(i, i + 1) for i in range(count - 1) if (i + 1) % side] + [(i, i + side) for i in range(count - side)]
    return {
        "locations": {f"p{i}": {"x": 2.5 * (i % side), "y": 2.5 * (i // side)} for i in range(count)},
        "lanes": [{"from": f"p{a}", "to": f"p{b}"} for a, b in ways],
    }


def scenario(site: dict[str, Any], jobs: int) -> dict[str, Any]:
    """A scenario with so many `jobs`, which use up to 200 of the places of `site`."""
    used = list(site["locations"])[:: max(1, len(site["locations"]) // 200)][:200]
    return {
        "site": site,
        "robots": [{"name": "waiter", "start": used[0], "machines": ["oven"]}],
        "jobs": [
            {
                "id": f"j{i}",
                "fetch": [{"item": "tray", "location": used[i % len(used)], "duration": 20}],
                "process": [{"item": "meal", "machine": "oven", "duration": 180}],
                "deliver": [{"location": used[-i % len(used)], "duration": 15}],
            }
            for i in range(jobs)
        ],
    }


def as_yaml(data: dict[str, Any]) -> str:
    """`data` in YAML's flow style, which is far quicker to write than with a YAML library."""
    return "# YAML\n" + json.dumps(data).replace('"', "").replace("}, ", "},\n ")


def offices(folder: Path, rooms: int) -> dict[str, Any]:
    """An occupancy map of `rooms` by `rooms` rooms, each 10 m wide with four doors and a desk, and 50 places."""
    room = np.full((200, 200), 254, np.uint8)
    room[:3] = room[:, :3] = room[40:60, 120:160] = 0
    room[:3, 30:50] = room[140:160, :3] = 254
    Image.fromarray(np.tile(room, (rooms, rooms))).save(folder / "map.png")
    (folder / "map.yaml").write_text("{image: map.png, resolution: 0.05, origin: [0, 0, 0], free_thresh: 0.2}")
    chosen = np.random.default_rng(0).choice(rooms**2, 50, replace=False).tolist()
    return {
        "map": "map.yaml",
        "locations": {f"p{i}": {"x": i % rooms * 10 + 5, "y": i // rooms * 10 + 4} for i in chosen},
    }


def cases(folder: Path) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of each file to load. The maps that they name are written into `folder`."""
    yield "3 locations, 1 job", as_yaml(scenario(grid(3, 3), 1))
    large = scenario(grid(100, 5000), 200)
    yield "5,000 locations with 200 in use, YAML", as_yaml(large)
    yield "5,000 locations with 200 in use, JSON", json.dumps(large)
    yield "2,000 jobs, YAML", as_yaml(scenario(grid(10, 100), 2000))
    yield "occupancy map of 2,000 x 2,000 pixels, 50 places", as_yaml(scenario(offices(folder, 10), 50))
    for form, write in (("YAML", as_yaml), ("JSON", json.dumps)):
        yield f"too many jobs (100,000), {form}", write(scenario(grid(10, 100), 100_000))
        yield f"too many locations (100,000), {form}", write(scenario(grid(100, 100_000), 1))
    yield "too many values, YAML", "jobs:\n" + f"- {{needs: [{'a, ' * 999}a]}}\n" * (limits.MAX_VALUES // 1000 + 1)
    yield "too large", "#" * (limits.MAX_FILE_BYTES + 1)
    yield "too deep", "site: " + "[" * 1_000_000
    yield "too many aliases", "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(20))


def main() -> None:
    """Print a row for each file, from the median of three loads."""
    print("| File | Outcome | Seconds | Against the first | Peak MB |\n|---|---|---|---|---|")
    first = 0.0
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "scenario"
        for label, text in cases(path.parent):
            path.write_text(text)
            runs = [subprocess.check_output([sys.executable, "-c", LOAD, path], text=True).split() for _ in range(3)]
            outcome, seconds, peak = sorted(runs, key=lambda run: float(run[1]))[1]
            first = first or float(seconds)
            print(f"| {label} | {outcome} | {float(seconds):.2f} | {float(seconds) / first:.1f} | {float(peak):.0f} |")


if __name__ == "__main__":
    main()
