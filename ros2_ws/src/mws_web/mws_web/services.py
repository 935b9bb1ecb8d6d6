"""The parts that the routes share, and the dependencies that hand them out."""

import asyncio
from collections import deque
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException
from starlette.requests import HTTPConnection

from mws_core import Scenario
from mws_core.protocol import Event, FleetControls, FleetStatus, JobQueue, JobStatus, TemporalPlan, UnavailableError
from mws_web.auth.access import Access, Caller
from mws_web.mirror import CustomerStatus, Mirror, Notice, Part
from mws_web.notify.endings import Endings
from mws_web.notify.notices import Notices
from mws_web.notify.webhook import Webhook
from mws_web.notify.webhook_message import webhook_message
from mws_web.views.board import Board
from mws_web.views.fleet_view import RobotViews
from mws_web.views.job_view import JobViews
from mws_web.views.live import Live
from mws_web.views.metrics import Metrics
from mws_web.views.past import Past

if TYPE_CHECKING:
    from mws_ros.client import FleetClient

EARLY_EVENTS = 2000
"""How many replayed events are held until the fleet clock, which dates them, is heard."""


class Services:
    def __init__(
        self, scenario: Scenario, access: Access, client: "FleetClient", webhook: Webhook | None = None
    ) -> None:
        self.scenario, self.access, self.client = scenario, access, client
        self.mirror = Mirror(has_traffic=scenario.traffic is not None)
        self.metrics = Metrics(self.mirror)
        self.robot_views = RobotViews(scenario.site)
        self.past = Past()
        self._webhook = webhook
        self._notices = Notices(self.mirror, scenario, self._post)
        self._endings = webhook and Endings(self.mirror, self._post, client.all_jobs, webhook.bookmark, webhook.keep)
        self._early_events: deque[Event] = deque(maxlen=EARLY_EVENTS)
        self.live = Live(self.mirror, Board(self.mirror, self.past, self.robot_views))
        self.upload = asyncio.Lock()
        """Held while a document is in memory, so that many at once cannot exhaust it."""

    def hear_controls(self, controls: FleetControls) -> None:
        self.mirror.hear_controls(controls)
        while self._early_events:
            self._note_in_past(self._early_events.popleft())
        self._follow_endings()

    def hear_queue(self, queue: JobQueue) -> None:
        self.mirror.hear_queue(queue)
        self.metrics.hear_queue(queue)
        self._notices.update()
        self._follow_endings()

    def hear_plan(self, plan: TemporalPlan) -> None:
        self.mirror.hear_plan(plan)
        self.metrics.hear_plan(plan)
        self._notices.update()

    def hear_fleet(self, fleet: FleetStatus) -> None:
        self.past.hear_fleet(fleet)
        self.mirror.hear_fleet(fleet)
        self._notices.update()

    def hear_event(self, event: Event) -> None:
        self.metrics.hear_event(event)
        if self.mirror.controls.session:
            self._note_in_past(event)
        else:
            self._early_events.append(event)

    def close(self) -> None:
        """Call it before the client closes."""
        if self._endings:
            self._endings.close()

    def job_views(self, caller: Caller) -> JobViews:
        return JobViews(self.mirror, for_customer=not caller.is_operator)

    def _note_in_past(self, event: Event) -> None:
        if self.mirror.controls.clock_running:
            self.past.hear(event, self.mirror.now())

    def _follow_endings(self) -> None:
        if self._endings:
            self._endings.update()

    def _post(self, notice: Notice, status: JobStatus, word: CustomerStatus) -> None:
        if self._webhook:
            self._webhook.post(notice.id, webhook_message(notice, status, word, self.mirror, self.access.public_url))

    async def require(self, part: Part) -> None:
        """Raise UnavailableError at once, rather than after a time-out, where `part` is silent."""
        while self.mirror.expects(part):
            await asyncio.sleep(0.05)
        if part in self.mirror.silent():
            raise UnavailableError(f"the fleet is silent: its {part} node is not heard")


# These are coroutines only because FastAPI would hand a plain function to another thread.
async def _services(connection: HTTPConnection) -> Services:
    services: Services = connection.app.state.services
    return services


async def _caller(connection: HTTPConnection) -> Caller:
    caller: Caller = connection.state.caller
    return caller


Shared = Annotated[Services, Depends(_services)]
Calling = Annotated[Caller, Depends(_caller)]


async def _operator(caller: Calling) -> None:
    if not caller.is_operator:
        raise HTTPException(403, "this needs an operator's token")


async def _queue(services: Shared) -> None:
    await services.require("queue")


async def _planner(services: Shared) -> None:
    await services.require("planner")


OPERATOR, QUEUE, PLANNER = Depends(_operator), Depends(_queue), Depends(_planner)
