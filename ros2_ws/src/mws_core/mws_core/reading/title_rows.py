"""The rows above a header. Sorting can move the header down among the orders, which must not pass for a title."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any

from mws_core.reading.headings import Column, column_of
from mws_core.scenario import Scenario
from mws_core.spelling import loosely


class Likeness(Enum):
    TITLE = auto()
    UNCLEAR = auto()
    ORDER = auto()


class TitleRows:
    """Judges by a row's shape, and by the names that the scenario and the sheet's own `orders` use."""

    def __init__(
        self, columns: Sequence[Column | None], orders: Sequence[Mapping[str, Any]], scenario: Scenario | None
    ) -> None:
        self._width = len(columns)
        self._needed = [i for i, column in enumerate(columns) if column and column.name in ("product", "deliver_to")]
        self._knows_every_name = scenario is not None
        self._products = {loosely(order["product"]) for order in orders if "product" in order}
        self._places = {loosely(order["deliver_to"]) for order in orders if "deliver_to" in order}
        if scenario:
            self._products.update(map(loosely, scenario.products))
            self._places.update(map(loosely, scenario.site.locations))

    def likeness(self, cells: Sequence[str]) -> Likeness:
        # A row that was pasted in may have another delimiter, or other columns.
        parts = [loosely(part) for cell in cells for part in re.split(r"[,;\t|]", cell) if part.strip()]
        has_product = not self._products.isdisjoint(parts)
        has_place = not self._places.isdisjoint(parts)
        if has_product and has_place:
            return Likeness.ORDER
        if len(parts) < 2:
            text = f" {''.join(parts)} "
            mentions = (any(f" {name} " in text for name in names) for names in (self._products, self._places))
            return Likeness.UNCLEAR if has_product or all(mentions) else Likeness.TITLE
        if parts[0].endswith(":") or parts[0].startswith("# ") or (column_of(parts[0]) and not has_product):
            return Likeness.TITLE
        if has_product:
            return Likeness.ORDER
        if not all(i < len(cells) and cells[i] for i in self._needed):
            return Likeness.UNCLEAR if has_place else Likeness.TITLE
        may_be_a_title = self._knows_every_name or any(" " in cells[i] for i in self._needed)
        return Likeness.UNCLEAR if may_be_a_title and not has_place and len(cells) < self._width else Likeness.ORDER
