"""The parts of the web node that the routes share, and how the fleet's messages reach them."""

import asyncio
from collections import deque
from typing import TYPE_CHECKING

from mws_core import Scenario
from mws_core.protocol import Event, FleetControls, FleetStatus, JobQueue, JobStatus, TemporalPlan, UnavailableError
from mws_web.auth.access import Access, Caller
from mws_web.mirror import CustomerStatus, Mirror, Notice, Part
from mws_web.notify.notices import Notices
from mws_web.notify.posting import Posting
from mws_web.notify.webhook import Webhook
from mws_web.views.board import Board
from mws_web.views.fleet_view import RobotViews
from mws_web.views.job_view import JobViews
from mws_web.views.live import Live
from mws_web.views.menu import Menu
from mws_web.views.metrics import Metrics
from mws_web.views.past import Past

if TYPE_CHECKING:
    from mws_ros.client import FleetClient

EARLY_EVENTS = 2000
"""How many replayed events are held until the fleet clock, which dates them, is heard."""


class Services:
    """Everything that the routes work with. The node feeds it through the `hear_` methods, all on one thread.

    Args:
        scenario: The fleet's site, robots and products.
        access: Who may call.
        client: Calls the fleet's services.
        webhook: Where notices are posted, if anywhere.

    Attributes:
        mirror: The latest of the fleet's topics.
        metrics: What Prometheus is told.
        robot_views: Makes the API's views of robots.
        menu: Tells which products are closed.
        past: What each robot did lately.
        live: Pushes changes to the open pages.
        upload: Held while a document is in memory, so that many at once cannot exhaust it.
    """

    def __init__(
        self, scenario: Scenario, access: Access, client: "FleetClient", webhook: Webhook | None = None
    ) -> None:
        self.scenario = scenario
        self.access = access
        self.client = client
        self.mirror = Mirror(has_traffic=scenario.traffic is not None)
        self.metrics = Metrics(self.mirror)
        self.robot_views = RobotViews(scenario.site)
        self.menu = Menu(scenario)
        self.past = Past()
        self._notices = Notices(self.mirror, scenario, self._post)
        self._posting = Posting(webhook, self.mirror, client, access.public_url) if webhook else None
        self._early_events: deque[Event] = deque(maxlen=EARLY_EVENTS)
        self.live = Live(self.mirror, Board(self.mirror, self.past, self.robot_views, self.menu))
        self.upload = asyncio.Lock()

    def hear_scenario(self, scenario: Scenario) -> None:
        """Take in a reloaded `scenario`. The menu comes last, as it is what makes pages ask for the rest."""
        self.scenario = scenario
        self.robot_views.take(scenario.site)
        self._notices.take(scenario)
        self.menu.take(scenario)
        self.mirror.on_change()

    def hear_controls(self, controls: FleetControls) -> None:
        """Take in what operators have set and the fleet clock, and date any events that came before it."""
        self.mirror.hear_controls(controls)
        while self._early_events:
            self._note_in_past(self._early_events.popleft())
        self._post_news()

    def hear_queue(self, queue: JobQueue) -> None:
        """Take in the queue's jobs, and tell of any news in them."""
        self.mirror.hear_queue(queue)
        self.metrics.hear_queue(queue)
        self._notices.update()
        self._post_news()

    def hear_plan(self, plan: TemporalPlan) -> None:
        """Take in a plan, and tell of any delays in it."""
        self.mirror.hear_plan(plan)
        self.metrics.hear_plan(plan)
        self._notices.update()

    def hear_fleet(self, fleet: FleetStatus) -> None:
        """Take in the state of the robots, and tell of any that have begun to wait for a person."""
        self.past.hear_fleet(fleet)
        self.mirror.hear_fleet(fleet)
        self._notices.update()

    def hear_event(self, event: Event) -> None:
        """Take in an event, for the finished actions that it reports, or as an alert."""
        self.metrics.hear_event(event)
        if self._posting:
            self._posting.hear_event(event)
        if self.mirror.controls.session:
            self._note_in_past(event)
        else:
            self._early_events.append(event)

    def close(self) -> None:
        """End the threads that ask the queue for the webhook. Call it before the client closes."""
        if self._posting:
            self._posting.close()

    def job_views(self, caller: Caller) -> JobViews:
        """Makes views of jobs as they are now, with only what this `caller` may be told."""
        return JobViews(self.mirror, for_customer=not caller.is_staff)

    def _note_in_past(self, event: Event) -> None:
        if self.mirror.controls.clock_running:
            self.past.hear(event, self.mirror.now())

    def _post_news(self) -> None:
        if self._posting:
            self._posting.update()

    def _post(self, notice: Notice, status: JobStatus, customer_status: CustomerStatus) -> None:
        if self._posting:
            self._posting.post_notice(notice, status, customer_status)

    async def require(self, part: Part) -> None:
        """Raise UnavailableError if the node `part` is silent, which is quicker than a call that times out.

        Just after the start, it first gives the node some seconds to be heard.
        """
        while self.mirror.expects(part):
            await asyncio.sleep(0.05)
        if part in self.mirror.silent():
            raise UnavailableError(f"the fleet is silent: its {part} node is not heard")
