"""How soon a change reaches the pages that watch a busy fleet, and the web node's peak memory.

The fleet is real: 20 executors with simulated hardware, in real time, with 200 open jobs. A change is an order or its
cancellation, timed from before its HTTP request until the last watcher has the push. Each watcher is an operator, who
is sent the most. The floor is the bundled office, less its traffic control: it has no parking for 20 robots.
Run with `./mws exec python benchmarks/web.py`, in a ROS domain of its own.
"""

import argparse
import asyncio
import contextlib
import json
import os
import random
import re
import statistics
import tempfile
import time
from pathlib import Path

import httpx
import yaml
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

from mws_bringup.nodes import OFFICE
from mws_cli.testing import LiveFleet
from mws_core import Order
from mws_core.protocol import OPEN_STATES, JobFilter

ROBOTS = 20
JOBS = 200
WATCHERS = 200
PRODUCTS = ("hot_lunch", "coffee", "newsletter", "parcel")
PLACES = ("lounge", "office_1", "office_2", "meeting_room", "studio", "library", "lab")


def write_scenario(folder: Path) -> Path:
    """Write the office with `ROBOTS` robots and no traffic control into `folder`, and return the file."""
    machines = (["microwave", "coffee_maker"], ["printer", "coffee_maker"])
    robots = [
        {"name": f"robot_{i + 1}", "start": PLACES[i % len(PLACES)], "machines": machines[i % 2], "capacity": 4}
        for i in range(ROBOTS)
    ]
    path = folder / "busy.json"
    office = yaml.safe_load(OFFICE.read_text())
    del office["traffic"]
    path.write_text(json.dumps(office | {"robots": robots, "jobs": []}))
    return path


def fill_queue(fleet: LiveFleet, rng: random.Random) -> None:
    """Order random products until `JOBS` jobs are open."""
    missing = JOBS - fleet.client.list_jobs(JobFilter(states=OPEN_STATES, limit=1)).total
    if missing > 0:
        fleet.client.submit(
            [Order(product=rng.choice(PRODUCTS), deliver_to=rng.choice(PLACES)) for _ in range(missing)]
        )


class Watcher:
    """Reads every push, but searches it rather than parsing it, so that all the watchers fit in one process."""

    def __init__(self, socket: ClientConnection) -> None:
        self._awaited: dict[str, asyncio.Future[float]] = {}
        self.bytes_read = 0
        self.reading = asyncio.create_task(self._read(socket))

    def arrival_of(self, text: str) -> asyncio.Future[float]:
        """A future for the moment, by `time.perf_counter`, at which the next push that holds `text` is read."""
        return self._awaited.setdefault(text, asyncio.get_running_loop().create_future())

    async def _read(self, socket: ClientConnection) -> None:
        with contextlib.suppress(ConnectionClosed):
            while True:
                push = await socket.recv(decode=False)
                self.bytes_read += len(push)
                for text in [text for text in self._awaited if text.encode() in push]:
                    self._awaited.pop(text).set_result(time.perf_counter())


async def delays(fleet: LiveFleet, count: int, rounds: int, rng: random.Random) -> list[float]:
    """Milliseconds for each change."""
    found = []
    async with contextlib.AsyncExitStack() as stack:
        api = await stack.enter_async_context(httpx.AsyncClient(base_url=fleet.url, timeout=60))
        address = f"{fleet.url.replace('http', 'ws')}/api/live"
        sockets = [await stack.enter_async_context(connect(address, proxy=None, max_size=None)) for _ in range(count)]
        watchers = [Watcher(socket) for socket in sockets]
        await asyncio.gather(
            *(watcher.arrival_of('"totals"') for watcher in watchers)
        )  # the first push holds everything
        watchers[0].bytes_read = 0
        for _ in range(rounds):
            await asyncio.to_thread(fill_queue, fleet, rng)
            job_id = f"probe-{rng.getrandbits(32)}"
            # Released late, so that no robot claims it and a cancellation is final at once.
            order = {"id": job_id, "product": "coffee", "deliver_to": "lab", "release": 300}
            changes = ("queued", "POST", "/api/jobs", order), ("cancelled", "DELETE", f"/api/jobs/{job_id}", None)
            for state, method, path, body in changes:
                await asyncio.sleep(rng.uniform(0.2, 0.8))
                arrivals = [watcher.arrival_of(f'"id":"{job_id}","state":"{state}"') for watcher in watchers]
                began = time.perf_counter()
                (await api.request(method, path, json=body)).raise_for_status()
                found.append(1000 * (max(await asyncio.wait_for(asyncio.gather(*arrivals), 60)) - began))
    print(f"    {watchers[0].bytes_read / len(found) / 1000:.0f} kB to each watcher for each change, motion included")
    return found


def processor_seconds(process: int) -> float:
    """The processor time that the process with this id has used so far."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def yield_processor(processes: list[int]) -> None:
    """Lower the priority of these `processes`: real executors run on their robots, and not on the server."""
    for thread in (thread for process in processes for thread in Path(f"/proc/{process}/task").iterdir()):
        os.setpriority(os.PRIO_PROCESS, int(thread.name), min(os.getpriority(os.PRIO_PROCESS, 0) + 10, 19))


def measure(fleet: LiveFleet, rounds: int) -> None:
    """Print the delays for one watcher and for `WATCHERS`, each over `rounds` of an order and its cancellation."""
    rng = random.Random(0)
    fleet.wait(lambda: fleet.fleet and sum(r.state == "idle" for r in fleet.fleet.robots) == ROBOTS, "every robot")
    fill_queue(fleet, rng)
    fleet.wait(lambda: fleet.fleet and all(r.state == "working" for r in fleet.fleet.robots), "the robots to start")

    web = fleet.processes()["web"]

    def report(count: int, note: str = "") -> float:
        print(f"{count} watching{note}:")
        used_before = processor_seconds(web)
        began = time.monotonic()
        found = asyncio.run(delays(fleet, count, rounds, rng))
        share = (processor_seconds(web) - used_before) / (time.monotonic() - began)
        median = statistics.median(found)
        slow = statistics.quantiles(found, n=20, method="inclusive")[-1]
        print(f"    median {median:.0f} ms, 95% {slow:.0f} ms, worst {max(found):.0f} ms")
        print(f"    the web node used {share:.0%} of a core")
        return median

    alone = report(1)
    together = report(WATCHERS)
    print(f"{WATCHERS} watchers wait {together / alone:.2f} times as long as one, over {2 * rounds} changes each")
    yield_processor([process for name, process in fleet.processes().items() if name.startswith("robot_")])
    report(WATCHERS, ", executors at low priority")
    status = Path(f"/proc/{web}/status").read_text()
    peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024
    print(f"peak memory of the web node: {peak / 1e6:.0f} MB")


def main() -> None:
    """Run the benchmark that the command line asks for, and print its figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=20, help="jobs to order and cancel for each figure")
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with LiveFleet(folder, write_scenario(folder), web=True, patience=300) as fleet:
            measure(fleet, rounds)


if __name__ == "__main__":
    main()
