"""Merged cells, and rows that add up the others."""

import openpyxl
import pytest
from core_files import FLEET, refusal, save

from mws_core import load_orders, load_scenario


def workbook(folder, rows, merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(folder / "o.xlsx")
    return [(order.product, order.deliver_to, order.deliver_at) for order in load_orders(folder / "o.xlsx")]


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    rows = [["Monday"], ["Product", "Room", "Time"], ["tea", "lab", "15:30"], ["soup"], ["tea", "hall"], ["tea", "bar"]]
    assert workbook(tmp_path, rows, ["A1:C1", "B3:B4", "C3:C5"]) == [
        ("tea", "lab", "15:30"),
        ("soup", "lab", "15:30"),
        ("tea", "hall", "15:30"),
        ("tea", "bar", None),
    ]


def test_a_row_that_is_merged_throughout_orders_once(tmp_path):
    rows = [["Product", "Room"], [], ["tea", "lab"], [], ["soup", "lab"]]
    merged = ["A1:A2", "B1:B2", "A3:A4", "B3:B4"]
    assert workbook(tmp_path, rows, merged) == [("tea", "lab", None), ("soup", "lab", None)]


@pytest.mark.parametrize(
    "row", ["Total,,,4", ",,Sum:,4", "Grand total,2,,4", "lab total,,,4", ",Summe,,4", "Total: 4", "Total,,ok,4"]
)
def test_a_total_is_skipped_with_a_warning(tmp_path, row):
    path = save(tmp_path, f"product,room,note,quantity\ntea,lab,,3\ndim sum,101,total,1\n{row}\n", "o.csv")
    warnings = []
    assert [order.product for order in load_orders(path, warn=warnings.append)] == ["tea"] * 3 + ["dim sum"]
    assert warnings == [f"{path}:4: warning: this row is read as a total, and orders nothing"]


def test_a_product_that_is_called_total_is_no_total(tmp_path):
    scenario = load_scenario(save(tmp_path, FLEET + "products: {total: {deliver: [{duration: 5}]}}\n"))
    path = save(tmp_path, "product,room,quantity\ntotal,,2\n", "o.csv")
    assert "deliver_to" in refusal(path, lambda path: load_orders(path, scenario))[0]
