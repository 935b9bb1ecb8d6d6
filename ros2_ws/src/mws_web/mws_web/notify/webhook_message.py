"""What the webhook says of a notice, or of an alert.

Every post has the same keys, so a receiver that was written for some types can read the others.
"""

from typing import get_args
from urllib.parse import quote

from mws_core.protocol import Alert, JobStatus
from mws_web.auth.proxy import PublicUrl
from mws_web.mirror import CustomerStatus, Mirror, Notice, NoticeEvent

ALERT = "alert.raised"
TYPES = (*(f"order.{event}" for event in get_args(NoticeEvent)), ALERT)
"""Each `type` that a post may have."""
NOTICE_TYPES = tuple(name for name in TYPES if name not in ("order.placed", ALERT))

_DATA_KEYS = (
    *("job", "basket", "product", "deliver_to", "owner", "recipient", "note", "robot"),
    *("arrives_in", "waits_for", "link"),
)

# Chat services read <...> as a link or as a call to a whole channel, and anybody may type a recipient.
_HARMLESS = str.maketrans({"<": "\u2039", ">": "\u203a"})


def webhook_message(
    notice: Notice, status: JobStatus, customer_status: CustomerStatus, mirror: Mirror, public_url: PublicUrl | None
) -> dict[str, object]:
    """The JSON of a post. Its `text` is at the top, where the incoming webhooks of chat services look for it.

    Args:
        notice: The news.
        status: The job that it is about.
        customer_status: Has the end of its robot's wait, for `waits_for`.
        mirror: Has the plan, for `arrives_in`, and the fleet clock, in whose seconds both are counted.
        public_url: The page's address, for a link to the order.
    """
    job = status.job
    addressee = status.recipient or status.owner
    text = f"{addressee}: {notice.text}" if addressee else notice.text
    forecasts = (forecast for forecast in mirror.plan.forecasts if forecast.job == job.id)
    arrivals = [forecast.arrival for forecast in forecasts if not forecast.waiting]

    def seconds_until(time: float | None) -> int | None:
        return None if time is None else max(round(time - mirror.now()), 0)

    return {
        "version": 1,
        "type": f"order.{notice.event}",
        "text": text.translate(_HARMLESS),
        "data": {
            "job": job.id,
            "basket": status.basket or None,
            "product": status.product or None,
            "deliver_to": status.destination,
            "owner": status.owner or None,
            "recipient": status.recipient or None,
            "note": status.note or None,
            "robot": status.robot or None,
            "arrives_in": seconds_until(arrivals[0]) if arrivals and notice.event == "delayed" else None,
            "waits_for": seconds_until(customer_status.waits_until),
            "link": f"{public_url}#/order/{quote(job.id, safe='')}" if public_url else None,
        },
    }


def alert_message(alert: Alert, mirror: Mirror, public_url: PublicUrl | None) -> dict[str, object]:
    """The JSON of a post about an `alert`, with a link to the page at `public_url`. The `mirror` knows the robots.

    It names no owner or recipient, so that a gateway which writes to those never sends it to a customer.
    """
    is_of_a_robot = any(robot.name == alert.source for robot in mirror.fleet.robots)
    known = {
        "job": alert.job or None,
        "robot": alert.source if is_of_a_robot else None,
        "link": f"{public_url}#/{'job/' + quote(alert.job, safe='') if alert.job else 'fleet'}" if public_url else None,
        "source": alert.source,
    }
    return {
        "version": 1,
        "type": ALERT,
        "text": alert.text.translate(_HARMLESS),
        "data": dict.fromkeys(_DATA_KEYS) | known,
    }
