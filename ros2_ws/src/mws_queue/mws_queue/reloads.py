"""`mws reload`, as the queue does it: read the scenario file again, and take all of its edits or none.

The edition is recorded before anything takes it. So a crash leaves the whole fleet with the old scenario or the new.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait

from mws_core import InputError, Order, Scenario
from mws_core.model.stations import has_hardware
from mws_core.protocol import ConflictError, JobStatus
from mws_core.protocol.editions import Edition, Reloaded
from mws_core.reloading.editions import edition_of, scenario_in
from mws_core.reloading.edits import changes, needing_restart
from mws_core.reloading.local_scenario import LocalScenario
from mws_core.rules.robot_names import name_objection
from mws_core.text.wording import some
from mws_queue.service import QueueService

_PATIENCE = 0.2
"""Real seconds for which one request waits for the file, while the queue answers nobody else."""
_KEPT_REQUESTS = 10
_NAMED_EDITS = 20

Read = Callable[[Callable[[str], None]], Scenario]
"""Reads and checks the scenario file, and passes each warning about it to its argument."""


class Reloads:
    """Answers the requests to reload.

    Args:
        service: The queue, which takes each new scenario.
        local: Its scenario.
        read: Is called on a thread of its own, as a large map takes seconds.
        publish: Sends an edition to the other nodes.
        time_scale: Fleet seconds per real second.
    """

    def __init__(
        self,
        service: QueueService,
        local: LocalScenario,
        read: Read,
        publish: Callable[[Edition], None],
        time_scale: float,
    ) -> None:
        self._service = service
        self._local = local
        self._read = read
        self._publish = publish
        self._time_scale = time_scale
        self._requests: dict[str, Future[tuple[Scenario, list[str]]] | Reloaded] = {}

    def ask(self, request_id: str) -> Reloaded:
        """Begin the reload of this id, or go on with it. Ask again until the answer is `done`.

        Raises InputError for a bad file, ConflictError for edits that cannot be taken now, and UnavailableError if the
        edition cannot be recorded. Nothing has changed then.
        """
        request = self._requests.pop(request_id, None) or self._start_reading()
        if isinstance(request, Future) and wait([request], _PATIENCE).done:
            request = self._take(*request.result())
        if request_id or isinstance(request, Future):  # without an id, the next request is another reload
            self._requests[request_id] = request
        for oldest in list(self._requests)[:-_KEPT_REQUESTS]:
            del self._requests[oldest]
        return request if isinstance(request, Reloaded) else Reloaded()

    def _start_reading(self) -> "Future[tuple[Scenario, list[str]]]":
        reading: Future[tuple[Scenario, list[str]]] = Future()

        def read() -> None:
            warnings: list[str] = []
            try:
                reading.set_result((self._read(warnings.append), warnings))
            except Exception as error:  # it is raised again in `ask`
                reading.set_exception(error)

        threading.Thread(target=read, name="reading the scenario", daemon=True).start()
        return reading

    def _take(self, edited: Scenario, warnings: list[str]) -> Reloaded:
        running = self._local.scenario
        self._check(running, edited)
        orders = edited.orders()  # a missing document would keep the fleet from its next start
        warnings += self._joined_robots(running, edited)
        edition = edition_of(edited)
        lines = changes(running, edited)
        if edition != self._local.edition:
            scenario_in(edition.text)  # as each node will
            self._local.keep(edition)
            self._local.follow(edition)
            self._publish(edition)
            lines = lines or ["changed only the order of things"]
            warnings += self._service.take(self._local.scenario, lines)
        warnings += self._jobs_not_taken(orders)
        return Reloaded(True, edition.digest, tuple(lines), tuple(warnings))

    def _joined_robots(self, running: Scenario, edited: Scenario) -> Iterator[str]:
        """A warning for each added robot that has joined by itself, and so does not go by the added settings."""
        for robot in edited.robots:
            if robot not in running.robots and self._service.is_in_touch(robot.name):
                advice = "restart it with this file, and leave it out of the server's `--robots`"
                yield f"{robot.name} runs already, and keeps the settings of its own file; if they differ, {advice}"

    def _jobs_not_taken(self, orders: Sequence[Order]) -> Iterator[str]:
        """Warnings of the edits to the file's `jobs`, which are these `orders`."""
        intake = self._service.intake
        if added := [str(order.given_id) for order in orders if not intake.is_stored(order)]:
            yield f"a reload orders nothing, so {some(added)} of the file's `jobs` wait for a restart"
        if changed := [str(order.given_id) for order in orders if intake.contradicts_open_job(order)]:
            advice = "cancel it, and order it under a new id"
            yield f"the edit of {some(changed)} in the file's `jobs` is not taken, as a job stays as ordered; {advice}"

    def _check(self, running: Scenario, edited: Scenario) -> None:
        newcomers = [one for one in edited.workstations if one not in running.workstations]
        for newcomer in newcomers:
            if cause := name_objection(newcomer.name):
                raise InputError(cause)
        # An executor keeps the drivers that it had at the launch, even of a machine that has been away since.
        since_launch = needing_restart(self._local.at_launch, edited)
        edits = list(dict.fromkeys([*needing_restart(running, edited), *since_launch]))
        if self._time_scale != 1:
            real = [newcomer.name for newcomer in newcomers if has_hardware(newcomer)]
            edits += [f"{name} has hardware, so the time scale must be 1" for name in real]
        if edits:
            more = [f"and {len(edits) - _NAMED_EDITS} more"] if len(edits) > _NAMED_EDITS else []
            listed = "".join(f"\n  {edit}" for edit in (*edits[:_NAMED_EDITS], *more))
            raise ConflictError(f"nothing is reloaded, as these edits need a restart:{listed}")
        for cause in _stations_in_use(running, edited, self._service.store.open.values()):
            advice = "to take no more such orders meanwhile, give it or their products `hours: closed`"
            raise ConflictError(f"nothing is reloaded, as {cause}; {advice}")


def _stations_in_use(running: Scenario, edited: Scenario, open_jobs: Iterable[JobStatus]) -> Iterator[str]:
    """A phrase for each station that is removed, moved or loses a machine, while open jobs count on it."""
    statuses = list(open_jobs)
    kept = {station.name: station for station in edited.stations}
    machines = {machine for one in edited.workstations for machine in one.machines}
    for station in running.stations:
        new = kept.get(station.name)
        stays = new is not None and new.location == station.location
        lost = set(station.machines) - set(new.machines if new and stays else ())
        if stays and not lost:
            continue
        users = [
            status.job.id
            for status in statuses
            if station.name in (status.station, status.robot)
            or (status.job.machines & lost and status.state == "active")
            or status.job.machines & (lost - machines)
        ]
        if users:
            yield f"station {station.name} is needed as it is by the open jobs {some(users)}"
