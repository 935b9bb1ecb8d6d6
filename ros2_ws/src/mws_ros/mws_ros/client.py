"""A client for a running fleet, for programs that do not spin a node of their own."""

import array
import contextlib
import dataclasses
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from mws_core import InputError, Order
from mws_core.fields import MAX_NUMBER
from mws_core.protocol import (
    AlertPage,
    Cancellation,
    DayFigures,
    JobFilter,
    JobPage,
    JobStatus,
    LearntDemand,
    LearntTime,
    NotFoundError,
    Receipt,
    RecurringOrder,
    Submission,
    UnavailableError,
    is_namespace,
)
from mws_core.protocol.editions import Reloaded
from mws_core.rules.handovers import ANY_STAFF, Person
from mws_msgs import srv
from mws_ros.answers import SERVICE_QOS, checked
from mws_ros.convert import from_msg, to_msg
from mws_ros.job_messages import submission_to_msg
from mws_ros.topics import JOBS, JobQueueReader, Topic

T = TypeVar("T")

_LONGEST_READING = 300
"""Real seconds that the queue may take over its scenario file."""
_RESEND_AFTER = 2.0
"""Real seconds without an answer after which a repeatable request is sent again."""


class NoFleetError(UnavailableError):
    """Nothing offers a service, so the request was never sent."""


class FleetClient:
    """Orders from a running fleet, reads its state and operates it. Calls block, and are safe from any thread.

    A method that returns text returns the fleet's answer, as a line for a person. A refusal raises InputError, or its
    kinds NotFoundError and ConflictError.

    Args:
        name: The name of the client's ROS node; by default a random one.
        timeout: Real seconds after which a call with no answer raises UnavailableError.
    """

    def __init__(self, name: str = "", timeout: float = 10) -> None:
        self.timeout = timeout
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        name = name or f"mws_client_{uuid.uuid4().hex[:8]}"
        self.node = rclpy.create_node(name, context=self._context, start_parameter_services=False, enable_rosout=False)
        self._clients: dict[str, Any] = {}
        self._lock = threading.Lock()
        self._closing = False
        # Executor.wake() alone does not end spin_once: that waits again until some callback is ready.
        self._nudge = self.node.create_guard_condition(lambda: None)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._thread = threading.Thread(target=self._spin, name="fleet client", daemon=True)
        self._thread.start()

    def __enter__(self) -> "FleetClient":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the client's thread and its node. Leaving a `with` block does this; doing it twice is harmless."""
        if not self._closing:
            self._closing = True
            self._nudge.trigger()
            self._thread.join()
            self._executor.shutdown()
            self.node.destroy_node()
            self._context.try_shutdown()

    def subscribe(self, topic: Topic[T], callback: Callable[[T], None]) -> None:
        """Call `callback`, on the client's own thread, with each message of one of `mws_ros.topics`."""
        read: Any = JobQueueReader() if topic.name == JOBS.name else None
        with self._lock:
            topic.subscribe(self.node, callback, read)

    def submit(self, orders: Sequence[Order], owner: str = "", request_id: str = "", capped: bool = True) -> list[str]:
        """Submit all of the orders or none, and return a job id for each item.

        Args:
            orders: What to order.
            owner: The customer in whose name it is ordered, if any.
            request_id: Makes it safe to try again, as repeating one orders nothing more.
            capped: Whether the scenario's caps apply to the `owner`.
        """
        return list(self.place(orders, owner, request_id, capped).job_ids)

    def place(
        self, orders: Sequence[Order], owner: str = "", request_id: str = "", capped: bool = True, client: str = ""
    ) -> Receipt:
        """As `submit`, but it also tells which ids had been ordered before. `client` is as in `Submission`."""
        request_id = request_id or uuid.uuid4().hex
        submissions = [Submission(order, owner, f"{request_id}/{i}", capped, client) for i, order in enumerate(orders)]
        request = srv.SubmitJobs.Request(orders=list(map(submission_to_msg, submissions)))
        return from_msg(self.call(srv.SubmitJobs, "/mws/submit_jobs", request), Receipt)

    def reorder(self, job_id: str, document: bytes = b"", request_id: str = "") -> str:
        """Place the order of a finished job again, for the same customer, and return the new job's id.

        Args:
            job_id: The finished job. One that has failed is retried only once, however often this is called.
            document: Its PDF, if it had one.
            request_id: Makes it safe to try again, as repeating one orders nothing more.
        """
        request_id = request_id or uuid.uuid4().hex
        request = srv.ReorderJob.Request(job_id=job_id, request_id=request_id, document=array.array("B", document))
        return str(self.call(srv.ReorderJob, "/mws/reorder_job", request).job_id)

    def cancel(self, job_id: str) -> str:
        """Cancel the job with this id."""
        return self._ask(srv.CancelJob, "/mws/cancel_job", job_id=job_id)

    def cancel_many(self, ids: Sequence[str]) -> tuple[Cancellation, ...]:
        """Cancel the jobs with these `ids`, with a result for each. One that is refused holds up no other."""
        response = self.call(srv.CancelJobs, "/mws/cancel_jobs", srv.CancelJobs.Request(job_ids=list(ids)))
        return tuple(from_msg(result, Cancellation) for result in response.results)

    def set_priority(self, job_id: str, priority: float) -> str:
        """Change a queued job's `priority`, the weight of its lateness: 1 is usual, and 10 urgent."""
        if not 0 < priority <= MAX_NUMBER:  # in the request, 0 would mean no change
            raise InputError(f"priority: must be more than 0 and at most {MAX_NUMBER:g}, not {priority:g}", "priority")
        return self._ask(srv.ChangeJob, "/mws/change_job", job_id=job_id, priority=float(priority))

    def set_robot(self, job_id: str, robot: str | None) -> str:
        """Name the one robot that may do a queued job; None lets any do it."""
        return self._ask(srv.ChangeJob, "/mws/change_job", job_id=job_id, robot=robot or "", any_robot=not robot)

    def add_recurring(
        self,
        orders: Sequence[Order],
        repeat: str,
        owner: str = "",
        recurring_id: str = "",
        request_id: str = "",
        capped: bool = True,
        client: str = "",
    ) -> RecurringOrder:
        """Have the queue place the same orders again and again.

        Args:
            orders: What to order each time.
            repeat: When, such as "weekdays at 12:00".
            owner: The customer in whose name it is ordered, if any.
            recurring_id: The id to list and cancel it by. Empty lets the queue choose.
            request_id: Makes it safe to try again, as repeating one adds nothing more.
            capped: Whether the scenario's caps apply to the `owner`.
            client: As in `Submission`.
        """
        request = srv.AddRecurring.Request(
            orders=[submission_to_msg(Submission(order)) for order in orders],
            repeat=repeat,
            id=recurring_id,
            owner=owner,
            request_id=request_id or uuid.uuid4().hex,
            uncapped=not capped,
            client=client,
        )
        return from_msg(self.call(srv.AddRecurring, "/mws/add_recurring", request).recurring, RecurringOrder)

    def list_recurring(self, owner: str = "") -> tuple[RecurringOrder, ...]:
        """The recurring orders of `owner` or, with none, everyone's."""
        response = self.call(srv.ListRecurring, "/mws/list_recurring", srv.ListRecurring.Request(owner=owner))
        return tuple(from_msg(order, RecurringOrder) for order in response.recurring)

    def cancel_recurring(self, recurring_id: str, owner: str = "") -> str:
        """End the recurring order with this id. With an `owner`, someone else's is not found."""
        return self._ask_once(srv.CancelRecurring, "/mws/cancel_recurring", {"id": ""}, id=recurring_id, owner=owner)

    def alerts(self, limit: int = 100, offset: int = 0) -> AlertPage:
        """Past warnings, newest first: at most `limit` of them, after skipping `offset`."""
        request = srv.ListAlerts.Request(limit=limit, offset=offset)
        return from_msg(self.call(srv.ListAlerts, "/mws/list_alerts", request), AlertPage)

    def figures(self, day: str = "") -> DayFigures:
        """The orders, deliveries and waits of a `day` such as 2031-05-24; by default today."""
        return from_msg(self.call(srv.GetFigures, "/mws/get_figures", srv.GetFigures.Request(day=day)), DayFigures)

    def list_jobs(self, wanted: JobFilter = JobFilter()) -> JobPage:  # noqa: B008 (frozen)
        """One page of the jobs that match `wanted`, and how many match in all."""
        return from_msg(self.call(srv.ListJobs, "/mws/list_jobs", to_msg(wanted, srv.ListJobs.Request)), JobPage)

    def all_jobs(self, wanted: JobFilter = JobFilter()) -> Iterator[JobStatus]:  # noqa: B008 (frozen)
        """Every job that matches `wanted`, fetched a page at a time."""
        while (page := self.list_jobs(wanted)).jobs:
            yield from page.jobs
            wanted = dataclasses.replace(wanted, offset=wanted.offset + len(page.jobs))
            if wanted.offset >= page.total:
                return

    def set_stopped(self, stopped: bool) -> str:
        """Halt every base and machine, or let them go on. This needs the network: it is no emergency stop."""
        return self._ask(srv.SetStopped, "/mws/set_stopped", stopped=stopped)

    def set_paused(self, robot: str, paused: bool) -> str:
        """Make `robot` stand still, or let it go on. While it is paused, its unclaimed jobs go to others."""
        return self._ask(srv.SetPaused, "/mws/set_paused", robot=robot, paused=paused)

    def set_home(self, robot: str, home: bool) -> str:
        """Have `robot` finish the jobs that it holds, take no more and park; or let it take jobs again."""
        return self._ask(srv.SetHome, "/mws/set_home", robot=robot, home=home)

    def set_lane(self, source: str, target: str, closed: bool) -> str:
        """Close or reopen the lane between the places `source` and `target`, both ways."""
        return self._ask(srv.SetLane, "/mws/set_lane", source=source, target=target, closed=closed)

    def set_passage(self, kind: str, name: str, closed: bool) -> str:
        """Close the door or the lift of this `name` to robots, or reopen it. `kind` is "door" or "lift"."""
        return self._ask(srv.SetPassage, "/mws/set_passage", kind=kind, name=name, closed=closed)

    def set_charge(self, robot: str, charge: bool = True) -> str:
        """Have `robot` finish the jobs that it holds, and take no more until it has charged; or withdraw that."""
        return self._ask(srv.SetCharge, "/mws/set_charge", robot=robot, charge=charge)

    def set_alarm(self, alarm: bool, force: bool = False) -> str:
        """Raise the alarm, or end it. Only with `force` does it end while another source has not said so."""
        return self._ask(srv.SetAlarm, "/mws/set_alarm", alarm=alarm, force=force)

    def reload(self) -> Reloaded:
        """Have the queue read its scenario file again, and the fleet take all of the edits or none.

        Raises InputError for a bad file, and its kind ConflictError for edits that cannot be taken while it runs.
        """
        request = srv.ReloadScenario.Request(request_id=uuid.uuid4().hex)
        deadline = time.monotonic() + _LONGEST_READING
        while time.monotonic() < deadline:
            reloaded = from_msg(self.call(srv.ReloadScenario, "/mws/reload_scenario", request), Reloaded)
            if reloaded.done:
                return reloaded
            time.sleep(0.2)  # so that the queue has time for others
        raise UnavailableError(f"the queue has not read its file in {_LONGEST_READING} s, so nothing is reloaded")

    def take_back(self, robot: str, fail: bool = False) -> str:
        """Put the jobs of a lost, stuck or paused `robot` back in the queue or, with `fail`, fail them."""
        return self._ask_once(srv.TakeBack, "/mws/take_back", {"robot": ""}, robot=robot, fail=fail)

    def rescue(self, robot: str, place: str) -> str:
        """Say that a stuck `robot` has been put at `place`. It goes on from there with its load."""
        return self._ask_once(srv.Rescue, _service_of(robot, "rescue"), {"place": ""}, place=place)

    def remove_robot(self, robot: str) -> str:
        """Tell traffic control that a robot has been taken off the lanes."""
        return self._ask(srv.RemoveRobot, "/mws/remove_robot", robot=robot)

    def confirm_passage(self, kind: str, name: str, robot: str | None = None, level: str | None = None) -> str:
        """Say that a door or a lift is open for a robot, or that it is to be tried again.

        Args:
            kind: "door" or "lift".
            name: Its name in the site.
            robot: The robot that it is open for. With None, it is tried again.
            level: For a lift, the level at which it is open.
        """
        fields = {"kind": kind, "name": name, "robot": robot or "", "level": level or ""}
        return self._ask(srv.ConfirmPassage, "/mws/confirm_passage", **fields)

    def decide(self, robot: str, job_id: str, decision: Literal["retry", "done", "fail"]) -> str:
        """Settle a step of a job that was cut short on `robot`: do it again, count it as done, or fail the job."""
        name = _service_of(robot, "decide_step")
        return self._ask_once(srv.DecideStep, name, {"decision": ""}, job_id=job_id, decision=decision)

    def confirm(self, robot: str, job_id: str = "", person: Person = ANY_STAFF) -> str:
        """Say that a `person` has done the step that `robot` waits for, such as loading an item of the job `job_id`.

        That confirms all the items of the same visit.
        """
        name = _service_of(robot, "confirm_step")
        return self._ask_once(srv.ConfirmStep, name, {"job_id": Submission.UNNAMED}, job_id=job_id, **_as(person))

    def finish_ticket(self, station: str, job_id: str, index: int = 0) -> str:
        """Say that a person at `station` has done the process at this `index` of the job `job_id`."""
        name = _service_of(station, "finish_ticket")
        return self._ask_once(srv.FinishTicket, name, {"job_id": Submission.UNNAMED}, job_id=job_id, index=index)

    def open_compartment(self, robot: str, job_id: str, person: Person = ANY_STAFF) -> str:
        """Unlock for a `person` the compartment of `robot` that holds the job `job_id`, or what that has left."""
        return self._ask(srv.OpenCompartment, _service_of(robot, "open_compartment"), job_id=job_id, **_as(person))

    def clear_leftovers(self, robot: str, job_id: str = "") -> str:
        """Say that a person has taken out what a cancelled or failed job left on board; by default all of it."""
        name = _service_of(robot, "clear_leftovers")
        return self._ask_once(srv.ClearLeftovers, name, {"job_id": Submission.UNNAMED}, job_id=job_id)

    def set_stock(self, robot: str, stock: str, left: float) -> str:
        """Say that a person has counted so much as `left` of a `stock` on `robot`."""
        return self._ask(srv.SetStock, _service_of(robot, "set_stock"), stock=stock, left=float(left))

    def learnt_times(self) -> tuple[LearntTime, ...]:
        """The times of drives and hand-overs that the planner has learnt, beside the stated ones."""
        response = self.call(srv.ListLearnt, "/mws/list_learnt", srv.ListLearnt.Request())
        return tuple(from_msg(time, LearntTime) for time in response.times)

    def learnt_demand(self) -> tuple[LearntDemand, ...]:
        """The orders that standby expects, by hour of the day. Empty unless the scenario has `standby`."""
        response = self.call(srv.ListLearnt, "/mws/list_learnt", srv.ListLearnt.Request())
        return tuple(from_msg(demand, LearntDemand) for demand in response.demand)

    def reset_learnt(self, place: str = "", only_demand: bool = False) -> str:
        """Forget the learnt times and demand, or `only_demand`: all, or that of one `place` and its lanes."""
        return self._ask(srv.ResetLearnt, "/mws/reset_learnt", place=place, only_demand=only_demand)

    def reset_drain(self, robot: str) -> str:
        """Make `robot` forget what it has learnt of how fast its battery drains."""
        return self._ask(srv.ResetLearnt, _service_of(robot, "reset_drain"))

    def simulate_obstacle(self, robot: str) -> str:
        """Block a simulated base until it is rescued."""
        return self._ask(srv.SimulateObstacle, _service_of(robot, "simulate_obstacle"))

    def call(self, service_type: Any, name: str, request: Any, repeatable: bool = True) -> Any:
        """Call any mws service, and return its response if that is accepted.

        Args:
            service_type: The service's class from `mws_msgs.srv`.
            name: Its ROS name.
            request: A `service_type.Request`.
            repeatable: Whether the request may be sent again while there is no answer. That helps because a killed
                server looks ready for a while yet, and DDS may lose the first answer to a client that it has only just
                met.
        """
        with self._lock:
            if name not in self._clients:
                self._clients[name] = self.node.create_client(service_type, name, qos_profile=SERVICE_QOS)
            client = self._clients[name]
        deadline = time.monotonic() + self.timeout
        while not client.service_is_ready():
            if time.monotonic() > deadline:
                raise NoFleetError(f"nothing offers {name} in ROS domain {self._context.get_domain_id()}")
            time.sleep(0.02)
        answered = threading.Event()
        futures = []
        try:
            while True:
                futures.append(client.call_async(request))
                futures[-1].add_done_callback(lambda _: answered.set())
                left = deadline - time.monotonic()
                if answered.wait(min(left, _RESEND_AFTER) if repeatable else left):
                    return checked(next(future for future in futures if future.done()).result())
                if time.monotonic() >= deadline:
                    raise UnavailableError(f"{name} did not answer in {self.timeout:g} s; it may or may not have acted")
        finally:
            for future in futures:
                client.remove_pending_request(future)

    def _ask(self, service_type: Any, name: str, /, **fields: Any) -> str:
        return str(self.call(service_type, name, service_type.Request(**fields)).message)

    def _ask_once(self, service_type: Any, name: str, void: dict[str, str], /, **fields: Any) -> str:
        """Send a request that must not act twice.

        First a `void` request, which the server refuses, is repeated until it is answered. That shows that answers
        arrive, so the real one need be sent only once.
        """
        with contextlib.suppress(InputError):
            self.call(service_type, name, service_type.Request(**void))
        return str(self.call(service_type, name, service_type.Request(**fields), repeatable=False).message)

    def _spin(self) -> None:
        while not self._closing:
            self._executor.spin_once()


def _as(person: Person) -> dict[str, Any]:
    return {"by": person.name, "as_customer": person.is_customer, "place": person.place}


def _service_of(robot: str, service: str) -> str:
    if not is_namespace(robot):
        raise NotFoundError(f'there is no robot "{robot}"', "robot")
    return f"/{robot}/{service}"
