"""Who may meet a robot at each fetch and delivery of an order, its customer or staff, and who did."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from mws_core.model.jobs import Product, StepKey
from mws_core.protocol import JobStatus, StepStatus


@dataclass(frozen=True)
class Person:
    """Somebody who confirms a step or opens a compartment. By default they are staff, and may do so anywhere.

    Attributes:
        name: For the history; may be empty.
        is_customer: They are the customer of the job that they name, and not staff.
        place: The one place at which they may act; empty for any.
    """

    name: str = ""
    is_customer: bool = False
    place: str = ""

    def refusal(self, step: StepStatus) -> str:
        """Why they may not confirm a `step` under way, or open its compartment; empty if they may."""
        if self.is_customer and (step.for_staff or step.type == "process"):
            deed = {"fetch": "loaded", "deliver": "taken off here"}.get(step.type, "done")
            return f"only staff can say that it is {deed}"
        return self.refusal_at("the robot", step.location) if step.location else ""

    def refusal_at(self, workstation: str, place: str) -> str:
        """Why they may do nothing at a `workstation`, given by name, that is at this `place`; empty if they may."""
        if self.place in ("", place):
            return ""
        return f"{workstation} is at {place}, and this sign-in is for {self.place}"


ANY_STAFF = Person()


def customer_steps(status: JobStatus, products: Mapping[str, Product]) -> list[StepKey]:
    """The hand-overs of a job that its customer may confirm. The others are for staff.

    A customer takes what is delivered, and staff load. The exception is a product that is collected from the customer,
    such as a tray, whose fetch names no location: the customer puts it on the robot, and staff take it off elsewhere.

    Args:
        status: The job.
        products: The scenario's, by name.
    """
    if status.return_of:
        return []
    job = status.job
    product = products.get(status.product)
    collected: list[StepKey] = [("fetch", i) for i in range(len(job.fetch)) if _is_collected(status, i, product)]
    if not collected:
        return [("deliver", i) for i in range(len(job.deliver))]
    _, first = collected[0]
    place = job.fetch[first].location
    return collected + [("deliver", i) for i, step in enumerate(job.deliver) if step.location == place]


def _is_collected(status: JobStatus, index: int, product: Product | None) -> bool:
    """Whether a job's fetch is from its customer. A reload may have changed or removed the `product` since."""
    location = status.job.fetch[index].location
    if status.place not in ("", location):
        return False
    if product and index < len(product.fetch):
        return product.fetch[index].location is None
    return bool(status.place) and status.destination != location


def party_of(status: JobStatus) -> str:
    """What the jobs share that one confirmation may hand over together: their customer and their recipient."""
    return f"{status.customer}\n{status.recipient}"


def loading_of(status: JobStatus) -> tuple[str, float]:
    """Who loaded a job, and the Unix time at which they last did: empty and 0 for what is not known."""
    return _who_and_when(status, ("fetch", "collect"))


def taking_of(status: JobStatus) -> tuple[str, float]:
    """As `loading_of`, for who took it at its deliveries."""
    return _who_and_when(status, ("deliver",))


def _who_and_when(status: JobStatus, kinds: tuple[str, ...]) -> tuple[str, float]:
    done = [handover for handover in status.handovers if handover.type in kinds]
    names = dict.fromkeys(handover.by for handover in done if handover.by)
    return ", ".join(names), max((handover.utc for handover in done), default=0)


def as_told_to_customer(status: JobStatus) -> JobStatus:
    """The `status` with nobody's name in its hand-overs but its owner's."""
    own = (handover if handover.by == status.owner else replace(handover, by="") for handover in status.handovers)
    return replace(status, handovers=tuple(own))
