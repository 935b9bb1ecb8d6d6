"""What simulated customers can order, and the ids of their orders."""

from collections.abc import Collection

from mws_core import InputError, Order, Scenario
from mws_core.errors import suggestion
from mws_core.limits import MAX_JOBS
from mws_core.rules.destinations import destinations
from mws_core.rules.opening import Opening
from mws_core.rules.spelling import Spelling
from mws_core.runtime.clock import Pace
from mws_queue.roster import Roster
from mws_sim.demand.arrivals import ANY_PDF

MOST_ORDERS = 5 * MAX_JOBS
"""In one run."""


class Menu:
    """The products and places of `scenario`, as its queue would judge an order of them."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._roster = Roster(scenario.site, scenario.robots, lambda: 0, Pace(), scenario.stations)
        self._spelling = Spelling(scenario)
        self._refusals: dict[tuple[str, str], str] = {}
        self.products = list(scenario.products)
        self.places = destinations(scenario) or list(scenario.site.places)
        """Those that are offered to customers."""
        self.hours = {name: Opening.of(scenario, product).hours for name, product in scenario.products.items()}
        """By product, when it can be ordered."""

    def product(self, name: str) -> str:
        """The scenario's spelling of the product `name`. Raises InputError if it has none."""
        return self._spelt("product", name, self.products, "product")

    def place(self, name: str) -> str:
        """The scenario's spelling of the place `name`, offered or not. Raises InputError if it has none."""
        return self._spelt("deliver_to", name, self._scenario.site.locations, "place")

    def refusal(self, product: str, place: str) -> str:
        """Why the fleet cannot bring `product` to `place` and get back; empty if it can."""
        if (product, place) not in self._refusals:
            try:
                self._roster.admit(self.order(product, product, place).to_job(self._scenario.products, product))
                self._refusals[product, place] = ""
            except InputError as error:
                self._refusals[product, place] = str(error)
        return self._refusals[product, place]

    def order(self, job_id: str, product: str, place: str) -> Order:
        """An order of `product` to `place` under `job_id`, with a document if it needs one."""
        document = ANY_PDF if self._scenario.products[product].needs_document else b""
        return Order(id=job_id, product=product, deliver_to=place, document=document)

    def _spelt(self, key: str, name: str, known: Collection[str], noun: str) -> str:
        written = {key: name}
        self._spelling.mend(written)
        if written[key] not in known:
            raise InputError(f'there is no {noun} "{name}"{suggestion(name, known)}')
        return written[key]


def free_id(product: str, number: int, taken: Collection[str]) -> str:
    """An id for the order of this `number` and `product`, which is none of the `taken` ones."""
    job_id = f"{product[:100]}-{number}"
    while job_id in taken:
        job_id += "+"
    return job_id
