"""Real processes under SIGKILL. `--kills 100` runs longer."""

import contextlib
import os
import random
import re
import signal
from collections import Counter

import pytest

from mws_cli.testing import LiveFleet
from mws_core import InputError, Order
from mws_core.protocol import OPEN_STATES, JobFilter, UnavailableError

VICTIMS = ["waiter", "job_queue", "planner", "everything", "clerk", "job_queue"]


@pytest.mark.timeout(7200)
def test_killed_nodes_come_back_and_no_step_is_repeated_unasked(ros_env, tmp_path, request):
    rng, retries = random.Random(0), Counter()
    with LiveFleet(tmp_path, "--time-scale", 60) as fleet:
        accepted = [status.job.id for status in fleet.client.all_jobs()]
        settled = {}

        def settle_unknown_steps():
            """Play the person who has each step that was cut short done again."""
            for robot in fleet.fleet.robots:
                for job in robot.jobs:
                    if any(step.state == "unknown" for step in job.steps) and settled.get(job.id) != robot.sequence:
                        settled[job.id] = robot.sequence
                        fleet.client.timeout = 5
                        with contextlib.suppress(InputError, UnavailableError):
                            fleet.client.decide(robot.name, job.id, "retry")
                        fleet.client.timeout = 120

        for kill in range(request.config.getoption("kills")):
            orders = [
                Order(product=product, deliver_to=rng.choice(["lab", "lounge"]))
                for product in ("hot_lunch", "newsletter")
            ]
            accepted += fleet.client.submit(orders)
            moment = len(fleet.events) + rng.randint(3, 12)
            fleet.wait(lambda moment=moment: settle_unknown_steps() or len(fleet.events) >= moment, "progress")
            victim = VICTIMS[kill % len(VICTIMS)]
            if victim == "everything":
                fleet.kill()
                fleet.start()
            else:
                os.kill(fleet.wait(lambda victim=victim: fleet.processes().get(victim), victim), signal.SIGKILL)
        still_open = JobFilter(states=OPEN_STATES, limit=1)
        while left := fleet.client.list_jobs(still_open).total:
            fleet.wait(
                lambda left=left: settle_unknown_steps() or fleet.client.list_jobs(still_open).total < left,
                "a delivery",
            )

        assert {status.job.id: status.state for status in fleet.client.all_jobs()} == dict.fromkeys(
            accepted, "delivered"
        )
        for event in fleet.events:
            if " will repeat " in event.text:
                retries.update(event.text.split(" will repeat ")[1].split(" and "))
            # A coffee may go stale while a node is dead. Only that item is then made again, and the robot says so.
            if remake := re.match(r"the (\S+ for \S+) has gone stale .* so it is made again", event.text):
                retries[f"making {remake[1]} on machine coffee_maker"] += 1
        starts = Counter(event.text.split(" starts ")[1] for event in fleet.events if " starts " in event.text)
        assert len(starts) >= len(accepted)
        assert {step: count for step, count in starts.items() if count > 1 + retries[step]} == {}
        assert "Traceback" not in fleet.output
        print(f"{len(accepted)} orders delivered; {retries.total()} steps repeated on request or as stale")
