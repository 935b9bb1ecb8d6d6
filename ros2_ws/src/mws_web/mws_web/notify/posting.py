"""Everything that goes to the webhook: new orders, their notices and their endings, and alerts."""

from typing import TYPE_CHECKING

from mws_core.protocol import Alert, Event, JobStatus
from mws_web.auth.proxy import PublicUrl
from mws_web.mirror import CustomerStatus, Mirror, Notice
from mws_web.notify.alerts import Alerts
from mws_web.notify.endings import Endings
from mws_web.notify.notices import placing_of
from mws_web.notify.webhook import Webhook
from mws_web.notify.webhook_message import ALERT, alert_message, webhook_message

if TYPE_CHECKING:
    from mws_ros.client import FleetClient


class Posting:
    """Feeds the `webhook`, which drops what it has posted before. It has threads, so `close` it.

    Args:
        webhook: Sends the posts.
        mirror: The fleet's present state.
        client: Asks the queue for what the mirror does not show.
        public_url: The page's address, for links.
    """

    def __init__(self, webhook: Webhook, mirror: Mirror, client: "FleetClient", public_url: PublicUrl | None) -> None:
        self._webhook = webhook
        self._mirror = mirror
        self._public_url = public_url
        self._endings = Endings(mirror, self.post_notice, client.all_jobs, webhook.bookmark, webhook.keep)
        self._alerts = Alerts(client.alerts, self._post_alert, webhook.news_since) if ALERT in webhook.types else None
        self._session = ""
        self._seen: set[tuple[str, float]] = set()

    def update(self) -> None:
        """Post the orders and the endings that the mirror newly shows. Call it on the thread that feeds the mirror."""
        queue = self._mirror.queue
        if not queue.session or queue.session != self._mirror.controls.session:
            return
        if self._alerts and queue.session != self._session:
            self._session = queue.session
            self._alerts.wake()
        shown = {(status.job.id, status.submitted_utc): status for status in queue.jobs}
        for key, status in shown.items():
            if key not in self._seen:
                self._post_placing(status)
        self._seen = set(shown)
        self._endings.update()

    def hear_event(self, event: Event) -> None:
        """Have the alert posted that the queue makes of an `event`, if it is a warning."""
        if self._alerts and event.warning:
            self._alerts.wake()

    def post_notice(self, notice: Notice, status: JobStatus, customer_status: CustomerStatus) -> None:
        """Post a `notice` about the job of this `status`, which has this `customer_status`. Any thread may call it."""
        self._post_placing(status)  # an order may come and go between two messages of the queue
        self._post(notice, status, customer_status)

    def close(self) -> None:
        """End the threads that ask the queue. Call it before the client closes."""
        self._endings.close()
        if self._alerts:
            self._alerts.close()

    def _post_placing(self, status: JobStatus) -> None:
        if status.submitted_utc >= self._webhook.news_since():
            self._post(placing_of(status, self._mirror.controls.fleet_id), status, CustomerStatus())

    def _post(self, notice: Notice, status: JobStatus, customer_status: CustomerStatus) -> None:
        if not status.return_of:  # it is no order; staff hear of it by an alert
            message = webhook_message(notice, status, customer_status, self._mirror, self._public_url)
            self._webhook.post(notice.id, message)

    def _post_alert(self, post_id: str, alert: Alert) -> None:
        self._webhook.post(post_id, alert_message(alert, self._mirror, self._public_url))
