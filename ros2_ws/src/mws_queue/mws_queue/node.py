"""The job_queue node: offers `QueueService` as ROS services, and publishes the jobs and the controls."""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from mws_core import InputError, load_scenario
from mws_core.protocol import (
    Claim,
    Event,
    FleetControls,
    JobFilter,
    JobQueue,
    Receipt,
    Report,
    UnavailableError,
    Verdicts,
)
from mws_core.runtime.clock import scaled_clock
from mws_core.runtime.storage import Database
from mws_core.settings.nodes import QueueSettings
from mws_msgs import msg, srv
from mws_queue.alarm_inputs import listen_for_alarms
from mws_queue.reloads import Reloads
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE
from mws_queue.upkeep import Upkeep, read_keep_finished
from mws_ros import topics
from mws_ros.answers import serve
from mws_ros.convert import fill, from_msg, to_msg
from mws_ros.following import local_scenario
from mws_ros.job_messages import submission_from_msg
from mws_ros.parameters import declare_settings
from mws_ros.running import RefusalError, event_publisher, run_node
from mws_ros.timers import restart_timer, steady_timer

DATABASE_FILE = "jobs.sqlite"
_QUIET = 0.0006
"""Seconds of pause after a message of /mws/jobs, for each job in it, so that a long queue leaves time for answers."""
_LEAST_JOBS_COUNTED = 40
"""A shorter queue pauses as long as one of so many jobs."""
_JUST_STARTED = 10
"""Real seconds after its start in which a queue ends if it finds another in its ROS domain."""

_Handler = Callable[[Any, Any], str | None]


class JobQueueNode(Node):
    """The one keeper of the job database. Its parameters are `QueueSettings`."""

    def __init__(self) -> None:
        super().__init__("job_queue")
        settings = declare_settings(self, QueueSettings)
        local = local_scenario(settings, None)
        scenario = local.scenario
        pace = settings.pace
        keep = read_keep_finished(settings.keep_finished)
        self._database = Database(settings.state_folder / DATABASE_FILE, JOB_DATABASE)
        self._service = service = QueueService(
            self._database, scenario, scaled_clock(pace.time_scale), pace, event_publisher(self)
        )
        self._upkeep = Upkeep(service.store, pace.time_scale, keep, {job.id for job in scenario.jobs})
        publish_edition = topics.SCENARIO.publisher(self)
        read = functools.partial(load_scenario, settings.scenario)
        reloads = Reloads(service, local, read, publish_edition, pace.time_scale)
        with contextlib.suppress(UnavailableError):  # a full disk must not keep the fleet from starting
            local.keep(local.edition)
        publish_edition(local.edition)
        self._jobs = topics.JOBS.message_publisher(self)
        self._publish_controls = topics.CONTROLS.publisher(self)
        self._messages: dict[tuple[str, int], msg.JobStatus] = {}
        self._jobs_revision = -1
        self._quiet_until = 0.0
        self._quiet_for_people_until = 0.0
        self._has_news_for_people = False
        self._controls = FleetControls()
        handlers = {
            "submit_job": (srv.SubmitJob, self._submit_one),
            "submit_jobs": (srv.SubmitJobs, self._submit_many),
            "reorder_job": (srv.ReorderJob, self._reorder),
            "cancel_job": (srv.CancelJob, lambda r, _: service.claims.cancel(r.job_id)),
            "list_jobs": (srv.ListJobs, self._list),
            "claim_job": (srv.ClaimJob, lambda r, out: fill(out, service.claims.claim(from_msg(r, Claim)))),
            "take_back": (srv.TakeBack, self._take_back),
            "set_stopped": (srv.SetStopped, lambda r, _: service.controls.set_stopped(r.stopped)),
            "set_paused": (srv.SetPaused, lambda r, _: service.controls.set_paused(r.robot, r.paused)),
            "set_lane": (srv.SetLane, lambda r, _: service.controls.set_lane(r.source, r.target, r.closed)),
            "set_home": (srv.SetHome, lambda r, _: service.controls.set_home(r.robot, r.home)),
            "set_alarm": (srv.SetAlarm, lambda r, _: service.controls.alarm.set(r.alarm, r.force)),
            "set_passage": (srv.SetPassage, lambda r, _: service.controls.set_passage(r.kind, r.name, r.closed)),
            "set_charge": (srv.SetCharge, lambda r, _: service.controls.set_charge(r.robot, r.charge)),
            "reload_scenario": (srv.ReloadScenario, lambda r, out: fill(out, reloads.ask(r.request_id))),
            "cancel_jobs": (srv.CancelJobs, self._cancel_many),
            "change_job": (srv.ChangeJob, self._change),
            "list_alerts": (srv.ListAlerts, lambda r, out: fill(out, service.alerts.page(r.limit, r.offset))),
            "get_figures": (srv.GetFigures, lambda r, out: fill(out, service.figures(r.day))),
            "add_recurring": (srv.AddRecurring, self._add_recurring),
            "list_recurring": (srv.ListRecurring, self._list_recurring),
            "cancel_recurring": (srv.CancelRecurring, lambda r, _: service.cancel_recurring(r.id, r.owner)),
        }
        for name, (service_type, handler) in handlers.items():
            serve(self, service_type, f"/mws/{name}", self._then_publish(handler, by_person=name != "claim_job"))
        self._first_plan = self.create_subscription(
            msg.TemporalPlan, topics.PLAN.name, self._on_plan, topics.PLAN.qos, raw=True
        )
        self._answer = {robot.name: topics.verdicts_for(robot.name).publisher(self) for robot in scenario.robots}
        topics.EVENTS.subscribe(self, service.alerts.hear, _warning_of)
        topics.REPORTS.subscribe(self, self._on_report)
        self._started = time.monotonic()
        topics.CONTROLS.subscribe(self, self._on_controls)
        self._news = steady_timer(self, 0.001, self._publish_news)
        listen_for_alarms(self, self._on_alarm, service.warn)
        if scenario.alarm:
            steady_timer(self, 1, service.controls.alarm.expect_pin)
        steady_timer(self, 1, self._each_second)

    def destroy_node(self) -> None:
        """Save the alerts and close the database."""
        self._service.alerts.save()
        self._database.close()
        super().destroy_node()

    def _then_publish(self, handler: _Handler, by_person: bool) -> _Handler:
        def handle(request: Any, response: Any) -> str | None:
            message = handler(request, response)
            self._schedule_news(by_person)
            return message

        return handle

    def _submit_one(self, request: Any, response: Any) -> str:
        receipt = self._service.place([submission_from_msg(request)])
        fill(response, receipt)
        response.job_id = receipt.job_ids[0]
        return _receipt_text(receipt)

    def _submit_many(self, request: Any, response: Any) -> str:
        receipt = self._service.place([submission_from_msg(order) for order in request.orders])
        fill(response, receipt)
        return _receipt_text(receipt)

    def _reorder(self, request: Any, response: Any) -> str:
        response.job_id = self._service.reorder(request.job_id, bytes(request.document), request.request_id)
        return f"{request.job_id} is ordered again, as {response.job_id}"

    def _cancel_many(self, request: Any, response: Any) -> str:
        results = self._service.claims.cancel_many(request.job_ids)
        response.results = [to_msg(result) for result in results]
        return f"{sum(result.accepted for result in results)} of {len(results)} jobs are being cancelled"

    def _change(self, request: Any, _: Any) -> str:
        return self._service.changes.change(request.job_id, request.priority or None, request.robot, request.any_robot)

    def _add_recurring(self, request: Any, response: Any) -> str:
        orders = [submission_from_msg(order).order for order in request.orders]
        added = self._service.recurring.add(
            orders,
            request.repeat,
            request.owner,
            request.id,
            request.request_id,
            capped=not request.uncapped,
            client=request.client,
        )
        response.recurring = to_msg(added)
        return f"{added.id} is ordered {added.repeat}"

    def _list_recurring(self, request: Any, response: Any) -> None:
        response.recurring = [to_msg(order) for order in self._service.recurring.of(request.owner)]

    def _list(self, request: Any, response: Any) -> None:
        fill(response, self._service.store.page(from_msg(request, JobFilter)))

    def _on_report(self, report: Report) -> None:
        try:
            verdicts = self._service.report(report)
        except (InputError, UnavailableError) as error:
            self.get_logger().error(f"a report is not stored: {error}", throttle_duration_sec=10)
            return
        if report.robot not in self._answer:
            self._answer[report.robot] = topics.verdicts_for(report.robot).publisher(self)
        self._answer[report.robot](Verdicts(report.request, tuple(verdicts)))
        self._schedule_news()

    def _on_alarm(self, source: str, alarm: bool) -> None:
        self._service.controls.alarm.hear(source, alarm)
        self._schedule_news()

    def _take_back(self, request: Any, response: Any) -> str:
        response.job_ids = ids = self._service.claims.take_back(request.robot, request.fail)
        return f"took back from {request.robot}: {', '.join(ids)}" if ids else f"{request.robot} holds no job"

    def _on_plan(self, _: bytes) -> None:
        self._service.store.start_clock()
        self._send_controls()
        self.destroy_subscription(self._first_plan)

    def _on_controls(self, controls: FleetControls) -> None:
        """Two queues would each take every order. The one that has only just started ends."""
        if controls.fleet_id != self._database.identity:
            cause = "another fleet runs in this ROS domain; stop it, or set another ROS_DOMAIN_ID"
            if time.monotonic() - self._started < _JUST_STARTED:
                raise RefusalError(cause)
            self.get_logger().error(cause, throttle_duration_sec=10)

    def _schedule_news(self, by_person: bool = False) -> None:
        """Send changed controls at once, and set the timer that publishes changed jobs.

        /mws/jobs is long, so it goes out after the service's answer, and changes that follow closely share one message.
        A change `by_person` skips the pause that follows the fleet's own changes, as a busy fleet is always in one. It
        waits only for the pause after another person's.
        """
        service = self._service
        sent = self._controls
        if service.controls.revision != sent.revision or service.store.clock_running != sent.clock_running:
            self._send_controls()
        if service.store.revision == self._jobs_revision:
            return
        if self._news.is_canceled() or (by_person and not self._has_news_for_people):
            self._has_news_for_people = by_person
            due = self._quiet_for_people_until if by_person else self._quiet_until
            restart_timer(self._news, due - time.monotonic())

    def _publish_news(self) -> None:
        self._news.cancel()
        if not self._controls.session:
            self._send_controls()
        self._jobs_revision = self._service.store.revision
        self._jobs.publish(self._queue_message(self._service.job_queue()))
        self._quiet_until = time.monotonic() + _QUIET * max(_LEAST_JOBS_COUNTED, len(self._service.store.open))
        if self._has_news_for_people:
            self._quiet_for_people_until = self._quiet_until
        self._has_news_for_people = False

    def _each_second(self) -> None:
        self._send_controls()
        try:
            self._service.tick()
            self._upkeep.run()
        except (InputError, UnavailableError) as error:
            self.get_logger().error(str(error), throttle_duration_sec=60)
        self._schedule_news()

    def _send_controls(self) -> None:
        self._controls = self._service.fleet_controls()
        self._publish_controls(self._controls)

    def _queue_message(self, queue: JobQueue) -> msg.JobQueue:
        jobs = {(status.job.id, status.revision): status for status in queue.jobs}
        self._messages = {key: self._messages.get(key) or to_msg(status) for key, status in jobs.items()}
        message = to_msg(dataclasses.replace(queue, jobs=()))
        message.jobs = list(self._messages.values())
        return message


def _warning_of(message: msg.Event) -> Event:
    """Read an event without the actions that most events carry, which the queue has no use for."""
    return Event(message.source, message.text, message.warning, message.job, message.time)


def _receipt_text(receipt: Receipt) -> str:
    if len(receipt.job_ids) == 1:
        what = "was ordered before, so nothing more is ordered" if receipt.repeated else "is accepted"
        return f"job {receipt.job_ids[0]} {what}"
    accepted = f"{len(receipt.job_ids) - len(receipt.repeated)} jobs are accepted"
    return f"{accepted}, and {len(receipt.repeated)} were ordered before" if receipt.repeated else accepted


def main() -> None:
    """Run the node until a signal ends it."""
    run_node(JobQueueNode)


if __name__ == "__main__":
    main()
