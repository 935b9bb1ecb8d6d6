"""What the webhook says of a notice."""

from urllib.parse import quote

from mws_core.protocol import JobStatus
from mws_web.auth.proxy import PublicUrl
from mws_web.mirror import CustomerStatus, Mirror, Notice

# Chat services read <...> as a link or as a call to a whole channel, and anybody may type a recipient.
_HARMLESS = str.maketrans({"<": "\u2039", ">": "\u203a"})


def webhook_message(
    notice: Notice, status: JobStatus, word: CustomerStatus, mirror: Mirror, public_url: PublicUrl | None
) -> dict[str, object]:
    """`text` is at the top, where the incoming webhooks of chat services look for it."""
    job = status.job
    addressee = status.recipient or status.owner
    text = f"{addressee}: {notice.text}" if addressee else notice.text
    arrivals = [f.arrival for f in mirror.plan.forecasts if f.job == job.id and not f.waiting]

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
            "deliver_to": job.deliver[-1].location,
            "owner": status.owner or None,
            "recipient": status.recipient or None,
            "note": status.note or None,
            "robot": status.robot or None,
            "arrives_in": seconds_until(arrivals[0]) if arrivals and notice.event == "delayed" else None,
            "waits_for": seconds_until(word.waits_until),
            "link": f"{public_url}#/order/{quote(job.id, safe='')}" if public_url else None,
        },
    }
