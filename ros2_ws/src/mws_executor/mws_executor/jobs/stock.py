"""The count of each stock that this robot holds."""

import math
from collections.abc import Mapping

from mws_core import InputError
from mws_core.errors import suggestion
from mws_core.protocol import NotFoundError, UnavailableError
from mws_core.rules.stock import TOLERANCE
from mws_executor.journal import Journal


class Stock:
    """Keeps the counts in a robot's `journal`. `full` is what the robot holds of each stock, as it does at first.

    A step's share is taken in the write that records its start, so a crash leaves no count too high. Any other stock
    is endless here, as a station's is: a robot refuses a job that uses one.
    """

    def __init__(self, journal: Journal, full: Mapping[str, float]) -> None:
        self._journal = journal
        self.full = full

    @property
    def left(self) -> dict[str, float]:
        """By stock, what the robot has now."""
        counted = self._journal.memory.stock
        return {stock: min(counted.get(stock, full), full) for stock, full in self.full.items()}

    def lacking(self, uses: Mapping[str, float]) -> str | None:
        """The first stock of which less is left than `uses` asks for; None if there is enough of all."""
        left = self.left
        return next((stock for stock, amount in uses.items() if amount > left.get(stock, math.inf) + TOLERANCE), None)

    def take(self, uses: Mapping[str, float]) -> None:
        """Count `uses` as gone. Call this before the journal is saved."""
        for stock, left in self.left.items():
            if stock in uses:
                self._journal.memory.stock[stock] = max(0.0, round(left - uses[stock], 9))

    def put_back(self, uses: Mapping[str, float]) -> None:
        """Undo `take`, for a step that did not start after all."""
        self.take({stock: -amount for stock, amount in uses.items()})

    def fill(self, stock: str) -> None:
        """Count `stock` as full. Should the journal fail, a crash brings back the lower count."""
        self._journal.memory.stock[stock] = self.full[stock]
        self._journal.save()

    def correct(self, stock: str, left: float) -> str:
        """Take a person's word that so much is `left` of `stock`, and return a sentence for that person.

        Raises InputError for an unknown stock or an impossible count, and UnavailableError if the journal cannot be
        written.
        """
        memory = self._journal.memory
        if stock not in self.full:
            raise NotFoundError(f'{memory.robot} has no stock "{stock}"{suggestion(stock, self.full)}', "stock")
        full = self.full[stock]
        if not 0 <= left <= full:
            raise InputError(f"{memory.robot} holds from 0 to {full:g} of {stock}, not {left:g}", "left")
        before = self.left[stock]
        memory.stock[stock] = left
        if not self._journal.save():
            memory.stock[stock] = before
            raise UnavailableError(self._journal.error)
        return f"{memory.robot} has {left:g} of {full:g} {stock}; it had counted {before:g}"
