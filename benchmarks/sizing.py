"""How long `mws size` takes: 2 to 6 robots for a 12-hour day in Open-RMF's hotel, with traffic and batteries.

./mws exec python -m benchmarks.sizing [--picture FILE] [FLAG OF mws size]...

The targets are 5 minutes and 2 GB on two cores. The fleet is that of `hotel_week`, whose five robots have parkings; the
sixth gets an assumed bay. Add `--all` to see the time with no choice skipped.
"""

import argparse
import contextlib
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.data_folders import DEFAULT_DATA, SCENARIOS
from benchmarks.hotel_week import DELAY, hotel_file

SECONDS = 300
MEGABYTES = 2000
CORES = 2


def megabytes_of(pid: int) -> float:
    """What a process and its children hold now. Memory that they share is counted once."""
    total = 0.0
    with contextlib.suppress(OSError):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        total += sum(int(line.split()[1]) for line in lines if line.startswith("Pss:")) / 1000
        for status in Path("/proc").glob("[0-9]*/status"):
            with contextlib.suppress(OSError):
                if f"\nPPid:\t{pid}\n" in status.read_text():
                    total += megabytes_of(int(status.parent.name))
    return total


def main() -> int:
    """Print the answer, and each figure with its verdict. Return the exit status, which is 1 for a missed target."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA)
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "hotel.json")
        scenario.write_text(json.dumps(hotel_file(options.data)))
        command = [sys.executable, "-m", "mws_cli.cli", "size", scenario, "--demand", SCENARIOS / "hotel_12_hours.yaml"]
        command += ["--robots", "2-6", "--target", "90%:15min", "--delay", str(DELAY), "--workers", str(CORES), *flags]
        began = time.monotonic()
        megabytes = 0.0
        with subprocess.Popen(command) as process:
            while process.poll() is None:
                megabytes = max(megabytes, megabytes_of(process.pid))
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(2)
        seconds = time.monotonic() - began
    if process.returncode:
        return process.returncode
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    found = [
        (f"{seconds:.0f} s, of {SECONDS} s, with {usage.ru_utime + usage.ru_stime:.0f} s of CPU", seconds <= SECONDS),
        (f"{megabytes:.0f} MB of memory, of {MEGABYTES}", megabytes <= MEGABYTES),
    ]
    for words, is_met in found:
        print(f"{'met' if is_met else 'MISSED'}: {words}")
    return int(not all(is_met for _, is_met in found))


if __name__ == "__main__":
    sys.exit(main())
