"""Who meets a robot at each fetch and delivery of an order: its customer, or staff."""

from collections.abc import Mapping

from mws_core.model.jobs import Product, StepKey
from mws_core.protocol import JobStatus


def customer_steps(status: JobStatus, products: Mapping[str, Product]) -> list[StepKey]:
    """The hand-overs of a job that its customer may confirm. The others are for staff.

    A customer takes what is delivered, and staff load. The exception is a product that is collected from the customer,
    such as a tray, whose fetch names no location: the customer puts it on the robot, and staff take it off elsewhere.

    Args:
        status: The job.
        products: The scenario's, by name.
    """
    job = status.job
    product = products.get(status.product)
    fetches = product.fetch[: len(job.fetch)] if product else ()
    collected: list[StepKey] = [("fetch", i) for i, step in enumerate(fetches) if step.location is None]
    if not collected:
        return [("deliver", i) for i in range(len(job.deliver))]
    _, first = collected[0]
    place = job.fetch[first].location
    return collected + [("deliver", i) for i, step in enumerate(job.deliver) if step.location == place]
