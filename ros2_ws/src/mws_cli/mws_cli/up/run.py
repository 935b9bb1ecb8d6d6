"""`mws up`, from the first check to the last process."""

import contextlib
import os
import signal
import time
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console

from mws_bringup.arguments import NodeChoice
from mws_bringup.nodes import Fleet
from mws_cli.files import write_text
from mws_cli.up.newcomers import Newcomers
from mws_cli.up.supervisor import Supervisor
from mws_cli.up.watch import Watch
from mws_core import InputError
from mws_core.rules.destinations import destinations
from mws_core.runtime.storage import lock_file
from mws_ros.client import FleetClient

_LISTEN = 0.8
"""Seconds in which another fleet in this ROS domain would be heard."""


def run(fleet: Fleet, exit_when_done: bool, report: Path | None) -> bool:
    """Run a fleet's nodes until a signal comes, and return False if a job was seen to fail meanwhile.

    Args:
        fleet: What to start.
        exit_when_done: Whether to follow the jobs, and end once all are finished. Failures are seen only then.
        report: The file to write what was really executed to, if any.
    """
    out = Console(highlight=False, markup=False)
    errors = Console(stderr=True, highlight=False, markup=False)
    supervisor = Supervisor(fleet, lambda line: errors.print(line, style="yellow", soft_wrap=True))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: setattr(supervisor, "quiet", True))
    serves = fleet.arguments.read(NodeChoice).server
    with _sole_use(Path(fleet.arguments.state_dir), serves), FleetClient() as client:
        watch = Watch(client, out, float(fleet.arguments.time_scale), records=report is not None)
        if serves:
            _refuse_second_fleet(watch)
        out.print(_banner(fleet, serves), soft_wrap=True)
        watch.start({spec.label for spec in fleet.nodes}, serves)
        newcomers = Newcomers(fleet, client)
        if exit_when_done:
            watch.follow_work()
        failed_before = None
        try:
            while not supervisor.quiet and not watch.done:
                _follow_reloads(newcomers, supervisor, watch)
                supervisor.tend()
                if failed_before is None and watch.queue:
                    failed_before = watch.queue.failed
                time.sleep(0.05)
        finally:
            supervisor.stop()
    if report and watch.record:
        plan = watch.record.plan()
        write_text(report, plan.to_json() + "\n")
        out.print(f"{len(plan.actions)} actions in {plan.makespan:.1f} s are written to {report}", soft_wrap=True)
    return watch.queue is None or failed_before in (None, watch.queue.failed)


def _follow_reloads(newcomers: Newcomers, supervisor: Supervisor, watch: Watch) -> None:
    added, removed = newcomers.changes()
    for spec in added:
        watch.own_nodes.add(spec.label)
        supervisor.add(spec)
    for spec in removed:
        supervisor.remove(spec)


@contextlib.contextmanager
def _sole_use(state_dir: Path, serves: bool) -> Iterator[None]:
    with contextlib.ExitStack() as held:
        try:
            state_dir.mkdir(parents=True, exist_ok=True)
            if serves:
                held.enter_context(lock_file(state_dir / "fleet.lock", f"{state_dir} is in use by another fleet"))
        except OSError as error:
            raise InputError(f"{state_dir} cannot be the state folder: {error.strerror}") from None
        yield


def _refuse_second_fleet(watch: Watch) -> None:
    time.sleep(_LISTEN)
    if watch.controls:
        domain = os.environ.get("ROS_DOMAIN_ID", "0")
        raise InputError(f"a fleet already runs in ROS domain {domain}; stop it, or set another ROS_DOMAIN_ID")


def _banner(fleet: Fleet, serves: bool) -> str:
    arguments = fleet.arguments
    scenario = fleet.scenario
    labels = {spec.label for spec in fleet.nodes if spec.namespace != "mws"}
    robots = ", ".join(
        f"{one.name} (simulated)" if one.simulated and arguments.base != "nav2" else one.name
        for one in scenario.workstations
        if one.name in labels
    )
    kept = "is temporary; --state-dir keeps orders" if fleet.temporary else f"is in {arguments.state_dir}"
    lines = [
        f"Starting {Path(arguments.scenario).name} with {robots or 'no robot on this computer'}.",
        f"State {kept}. Ctrl-C stops {'the fleet' if serves else 'only what runs here'}.",
    ]
    scale = float(arguments.time_scale)
    if scale != 1:
        lines.append(f"Time runs at {scale:g} times real time.")
    products = [name for name, product in scenario.products.items() if not product.needs_document]
    if products and serves:
        place = next(iter(destinations(scenario)), "PLACE")
        lines.append(f"Order from another terminal: mws submit {products[0]} --to {place}")
    return "\n".join(lines)
