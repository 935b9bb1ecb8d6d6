"""Making a stale item again, where the robot has all that this needs.

It does so only in the stay that made the item. The queue sees to one that lies at a station between two stays.
Only steps that are known to have ended are repeated, and never one that was cut short.
"""

from collections.abc import Collection

from mws_core import StepKey
from mws_core.rules.remakes import MOST_REPEATS, steps_to_remake
from mws_core.rules.stays import DROP
from mws_core.rules.stock import stock_needed
from mws_executor.jobs.leftovers import Leftovers
from mws_executor.jobs.stock import Stock
from mws_executor.journal import Held, Journal


def steps_to_repeat(held: Held, stale: Collection[StepKey]) -> set[StepKey]:
    """The `stale` steps of `held` and all that they need; none if those cannot be done again on board."""
    repeated = steps_to_remake(held.whole, stale, held.started)
    is_of_another_stay = DROP in held.started or not repeated.isdisjoint(dict(held.earlier))
    if is_of_another_stay or held.retries >= MOST_REPEATS:
        return set()
    return repeated


class Remaking:
    """Takes finished steps out of the `journal`, so that they start again. The old items become `leftovers`.

    An item is made again only if the `stock` lasts for that, and for the rest of its job.
    """

    def __init__(self, journal: Journal, leftovers: Leftovers, stock: Stock) -> None:
        self._journal = journal
        self._leftovers = leftovers
        self._stock = stock

    def remake(self, held: Held, stale: Collection[StepKey]) -> bool:
        """Have the `stale` items of `held` made again, and return whether they will be.

        Should the journal fail, a crash brings back the finished steps, which are then not repeated.
        """
        repeated = steps_to_repeat(held, stale)
        if not repeated or self._stock.lacking(stock_needed(held.job, set(held.started) - repeated)):
            return False
        self._leftovers.add_replaced(held.job, [f"stale {held.job.steps[key].item or 'item'}" for key in stale])
        held.started[:] = [key for key in held.started if key not in repeated]
        held.done[:] = [key for key in held.done if key not in repeated]
        held.made[:] = [(key, time) for key, time in held.made if key not in repeated]
        held.retries += 1
        self._journal.save()
        return True
