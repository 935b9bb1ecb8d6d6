"""Telling a row that adds up a sheet's orders from one that orders something."""

import re
from collections.abc import Collection, Sequence

from mws_core.rules.spelling import loosely

SKIPPED = "this row is read as a total, and orders nothing"
_TOTAL = (
    r"(?:(?:grand|sub|sous|day|daily) ?)?totals?|total general|totale|totaal|totalt|sum|(?:gesamt|zwischen)?summe"
    r"|gesamt(?:ergebnis)?|count|suma|somme|razem|итого|всего|合計|合计|总计|總計|小計|小计|합계|총계"
)
_LABEL = re.compile(rf"(?:{_TOTAL})(?: (?:of|for|number|orders?|items?|quantity|qty|deliveries|rows|today))*")
_IN_A_LABEL = re.compile(rf"\b(?:{_TOTAL})\b")
_AMOUNT = re.compile(r"[x×]? ?\d[\d.,: ]*(?:[x×]|pcs?\.?|pieces?|items?|orders?)?", re.IGNORECASE)


def is_total(cells: Sequence[str], is_complete: bool, names: Collection[str] = ()) -> bool:
    """Whether a row is a label such as "Total", and otherwise only numbers.

    Args:
        cells: The row.
        is_complete: Whether it fills both the product's column and the place's. If not, the label may hold more than
            the word, as "Lounge total" does, or a remark may follow it.
        names: The scenario's products and places, spelt `loosely`. None of them is a label.
    """
    words = [cell for cell in cells if cell and not _AMOUNT.fullmatch(cell)]
    if not words or loosely(words[0]) in names:
        return False
    label = loosely(re.sub(r"[\d:：=*().]", " ", words[0])).strip()
    if len(words) > 1:
        return not is_complete and words[0] == next(filter(None, cells)) and bool(_LABEL.fullmatch(label))
    return bool(_LABEL.fullmatch(label) if is_complete else _IN_A_LABEL.search(label))
