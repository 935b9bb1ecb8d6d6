"""Telling whether a row above a sheet's header is a title or an order.

Sorting a sheet can move its header down among the orders. Those above it must not be dropped in silence, as titles are.
"""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any

from mws_core.calendar.times_of_day import is_day
from mws_core.errors import near_match
from mws_core.files.sheets.headings import Column, column_of
from mws_core.rules.spelling import loosely
from mws_core.scenario import Scenario

_TITLE_WORDS = re.compile(r"\b(orders?|deliveries|list|sheet|week|page|report|export(ed)?)\b")


class Likeness(Enum):
    """What a row above the header looks like.

    A title is skipped, an unclear row is skipped with a warning, and an order is an error.
    """

    TITLE = auto()
    UNCLEAR = auto()
    ORDER = auto()


class TitleRows:
    """Judges the rows above one sheet's header, by their shape and by the names in them.

    Args:
        columns: What each heading means; None where a column has no heading.
        orders: The entries read from below the header, which show what this sheet's orders look like.
        scenario: If given, it has the name of every product and place.
    """

    def __init__(
        self, columns: Sequence[Column | None], orders: Sequence[Mapping[str, Any]], scenario: Scenario | None
    ) -> None:
        self._width = len(columns)
        self._needed = [i for i, column in enumerate(columns) if column and column.name in ("product", "deliver_to")]
        self._product = next((i for i, column in enumerate(columns) if column and column.name == "product"), None)
        self._writes_bare_names = all(_is_bare_name(order.get("product", "")) for order in orders)
        self._knows_every_name = scenario is not None
        self._products = {loosely(order["product"]) for order in orders if "product" in order}
        self._places = {loosely(order["deliver_to"]) for order in orders if "deliver_to" in order}
        if scenario:
            self._products.update(map(loosely, scenario.products))
            self._places.update(map(loosely, scenario.site.locations))

    def likeness(self, cells: Sequence[str]) -> Likeness:
        """What the row with these `cells` looks like."""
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
        first = parts[0]
        begins_with_label = first.endswith(":") or first.startswith("# ") or (column_of(first) and not has_product)
        if begins_with_label:
            return Likeness.UNCLEAR if has_place and len(parts) > 2 else Likeness.TITLE
        needed = [cells[i] for i in self._needed if i < len(cells) and cells[i]]
        is_filled = len(needed) == len(self._needed)
        if is_filled and len(cells) == self._width:
            return Likeness.ORDER
        # A row that may be a title gets only a warning, so that a sheet with such a title still loads.
        if has_product:
            return Likeness.UNCLEAR if any(map(_is_of_a_title, needed)) else Likeness.ORDER
        if not is_filled:
            return Likeness.UNCLEAR if has_place else Likeness.TITLE
        if self._product is None or any(map(_is_of_a_title, needed)):
            return Likeness.UNCLEAR
        return Likeness.ORDER if self._may_be_a_product(cells[self._product]) else Likeness.UNCLEAR

    def _may_be_a_product(self, cell: str) -> bool:
        """Whether it is a misspelt product or, with no scenario to tell, is written as the sheet's own are."""
        if self._knows_every_name:
            return near_match(loosely(cell), self._products) is not None
        return _is_bare_name(cell) or not self._writes_bare_names


def _is_bare_name(cell: str) -> bool:
    return cell == cell.lower() and " " not in cell


def _is_of_a_title(cell: str) -> bool:
    return bool(_TITLE_WORDS.search(loosely(cell))) or is_day(cell)
