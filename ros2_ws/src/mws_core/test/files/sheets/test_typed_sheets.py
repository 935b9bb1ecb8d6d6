"""Sheets of orders as people type them."""

import datetime
import zipfile

import openpyxl
import pytest
from core_files import EXAMPLES, FLEET, refusal, save

from mws_core import load_orders, load_scenario
from mws_core.authoring.checking import check_file

CAFE = load_scenario(EXAMPLES / "cafe.yaml")


def read(path, scenario=CAFE):
    warnings = []
    return load_orders(path, scenario, warnings.append), [line.replace(f"{path.parent}/", "") for line in warnings]


def sheet(folder, text):
    return save(folder, text, "o.csv")


def workbook(folder, *sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        page = book.create_sheet()
        for row in rows:
            page.append(row)
    book.save(folder / "o.xlsx")
    return folder / "o.xlsx"


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Name", "Ada", "recipient", "Ada"),
        ("First name,Last name", "Ada,King", "recipient", "Ada King"),
        ("Notes,Comment", '"no\nnuts",knock', "note", "no nuts; knock"),
        ("Note", "a\x9bb", "note", "a\\u009bb"),
        ("Deadline (min)", "30", "deadline", 1800),
        ("Deadline （min）", "３０", "deadline", 1800),
        ("deadline_minutes", "30", "deadline", 1800),
        ("Deadline in hours", '"1,5"', "deadline", 5400),
        ("Deadline [h]", "1:30", "deadline", 5400),
        ("Deadline (min)", "12:30", "deadline", 750),
        ("Deadline (min)", "2h", "deadline", 7200),
        ("Release (s)", "1200", "release", 1200),
        ("Deliver in (min)", "45", "deliver_in", 2700),
        ("Date,Time", "24.05.2091,2:30 PM", "deliver_at", "2091-05-24 14:30"),
        ("Date (dd/mm/yyyy),Time (24h)", "03/04/2091,0800", "deliver_at", "2091-04-03 08:00"),
        ("Date (mm/dd/yyyy),Time", "03/04/2091,12.30", "deliver_at", "2091-03-04 12:30"),
        ("Date,Time", ",ASAP", "deliver_at", None),
        ("When", "tomorrow at noon", "deliver_at", "tomorrow 12:00"),
    ],
)
def test_a_column_is_read_for_what_it_means(tmp_path, heading, cell, field, value):
    [order], warnings = read(sheet(tmp_path, f"Product,Room,{heading}\nHot Lunch,CAFÉ,{cell}\n"))
    assert (order.product, order.deliver_to, getattr(order, field), warnings) == ("hot_lunch", "café", value, [])


def test_a_quantity_is_so_many_orders_of_one_basket(tmp_path):
    text = "id,item,location,qty\na,hot_lunch,101,3\n,hot_lunch,007,2x\nb,hot_lunch,101,\nc,hot_lunch,101,0\n"
    orders, warnings = read(sheet(tmp_path, text))
    assert [order.id for order in orders] == ["a-1", "a-2", "a-3", None, None, "b"]
    assert [order.basket for order in orders] == [*["entry 1"] * 3, *["entry 2"] * 2, None]
    assert warnings == ["o.csv:5: warning: the quantity is 0, so the row orders nothing"]
    assert len(CAFE.with_orders(orders).jobs) == len(CAFE.jobs) + 6


def test_another_letter_case_is_taken_only_where_one_name_matches(tmp_path):
    fleet = FLEET.replace("lounge", "Kitchen") + "products: {tea: {deliver: [{duration: 1}]}}"
    scenario = load_scenario(save(tmp_path, fleet))
    assert read(sheet(tmp_path, "product,to\nTEA,Kitchen"), scenario)[0][0].deliver_to == "Kitchen"
    path = sheet(tmp_path, "product,to\ntea,KITCHEN")
    assert 'unknown place "KITCHEN"' in refusal(path, lambda path: read(path, scenario))[0]


@pytest.mark.parametrize(
    ("cell", "seconds", "readings"),
    [
        ("1:15", 75, ["1min 15s", "1h 15min", "1:15 or 13:15", "`deliver_at`"]),
        ("0:45", 45, ["45s", "45min"]),
        ("0800", 800, ["13min 20s", "time of day 8:00"]),
        ("1230", 1230, ["20min 30s", "time of day 12:30"]),
        ("12.30", 12.3, ["12.3s", "time of day 12:30"]),
        ("12.3", 12.3, ["12.3s", "time of day 12:30"]),
        ("805", 805, ["13min 25s", "time of day 8:05"]),
        ("1400 hrs", 1400 * 3600, ["58d 8h", "time of day 14:00"]),
        ("00:45:00", 2700, ["45min", "0:45", "45s"]),
        ("12:30:15", 45015, ["12h 30min 15s", "time of day 12:30"]),
    ],
)
def test_an_ambiguous_release_keeps_its_meaning_and_both_readings_are_named(tmp_path, cell, seconds, readings):
    [order], [warning] = read(sheet(tmp_path, f"product,to,release\nhot_lunch,101,{cell}"))
    assert order.release == seconds
    assert warning.startswith("o.csv:2: warning: release: ")
    assert [reading for reading in readings if reading not in warning] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("product,to,release,deadline\nhot_lunch,101,2h,30min", "after the release write 2h 30min"),
        ("product,to,deadline\nhot_lunch,101,30", "for minutes write 30min"),
        ("id,to,deliver_duration\na,101,00:45:00", "read as 45min; if a spreadsheet made that of 0:45, write 45s"),
        ("product,to,time\nhot_lunch,101,tomorrow 1:15", "for the afternoon write 13:15"),
        ("product,to,date,time\nhot_lunch,101,tomorrow,01:15:00", "for the afternoon write 13:15"),
        ("product,to,time\nhot_lunch,101,2001-01-01 12:00", "has passed"),
        ("product,to,deadline\nhot_lunch,101,2091-01-01 2pm", "read as `deliver_at`"),
        ("Lunches,Monday\nproduct,to,note\nhot_lunch,101,", "read as a title"),
        ("Customer,lunch,007\nname,product,to\nAda,hot_lunch,101", "read as a title"),
        ("hot lunch for 007\nproduct,to\nhot_lunch,101", "read as a title"),
    ],
)
def test_other_warnings(tmp_path, text, words):
    _, [warning] = read(sheet(tmp_path, text))
    assert words in warning


def test_a_scenarios_own_jobs_are_warned_of_too(tmp_path):
    job = "jobs: [{id: a, release: 0800, deadline: 1800, deliver: [{location: lounge, duration: 1:30}]}]"
    [warning] = check_file(save(tmp_path, FLEET + job)).doubts
    assert 's.yaml:9: warning: release: "0800"' in warning


@pytest.mark.parametrize("scenario", [CAFE, None])
@pytest.mark.parametrize(
    "above",
    ["hot_lunch,007", "Hot Lunch,9,,", "hot_lunch;101", ",hot_lunch,007", "hot_lunch,,x", "hot_lnch,7", "printout,007"],
)
def test_an_order_above_the_header_is_never_dropped(tmp_path, above, scenario):
    path = sheet(tmp_path, f"{above}\nproduct,deliver_to,note\nhot_lunch,101,no nuts")
    [message] = refusal(path, lambda path: read(path, scenario))
    assert message.startswith("o.csv:1: this row looks like an order")


@pytest.mark.parametrize("title", ["Date,2091-05-24", "Kitchen:,café", "Orders of hot lunch", "Lunch orders,Monday"])
def test_a_title_is_still_a_title(tmp_path, title):
    assert len(load_orders(sheet(tmp_path, f"{title}\nproduct,deliver_to,note\nhot_lunch,101,"))) == 1


@pytest.mark.parametrize("scenario", [CAFE, None])
@pytest.mark.parametrize("title", ["Orders,café", "Team,101", "Hot lunch,week 12", "kitchen,Monday", "Canteen,Berlin"])
def test_a_title_of_two_cells_loads_as_it_did_in_the_first_release_but_with_a_warning(tmp_path, title, scenario):
    [_], [warning] = read(sheet(tmp_path, f"{title}\nproduct,deliver_to,note\nhot_lunch,101,"), scenario)
    assert warning.startswith("o.csv:1: warning: this row is read as a title")


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("Dedline (min)", "30", 'did you mean "deadline (min)"?'),
        ("Deadline (weeks)", "1", "a unit in a heading is (s), (min) or (h)"),
        ("DeadlineMin", "30", 'add their unit: "deadline (min)"'),
        ("Time (min)", "30", "the columns that take a unit"),
        ("Anzahl", "3", "head it with what it holds"),
        ("No.", "3", "head it with what it holds"),
        ("Nos", "3", "head it with what it holds"),
        ("Floor", "3", "head it with what it holds"),
        ("Quantiy", "3", 'did you mean "quantity"?'),
        ("quantity", "1.5", "must be a whole number"),
        ("date,time", "03/04/2091,12:00", "could mean 2091-04-03 or 2091-03-04"),
        ("date,time", ",12:00", "a time but no date"),
        ("date", "2091-04-03", "add a time of day"),
        ("release", "2:30 PM", "belongs under `deliver_at`"),
        ("release,time", "5min,12:00", "give only one of"),
        ("id", "a\u202eb", 'the id "a\\u202eb" holds a control character'),
        ("id", "..", "cannot be part of a web address"),
        ("name", "a\x9bb", "must not hold a control character"),
    ],
)
def test_what_is_unclear_is_refused_with_a_hint_that_loses_nothing(tmp_path, heading, cell, cause):
    [message] = refusal(sheet(tmp_path, f"product,to,{heading}\nhot_lunch,101,{cell}"), read)
    assert cause in message


def test_a_workbook_reads_as_it_is_shown(tmp_path):
    rows = [
        ["Lunch orders"],
        [],
        ["Name", "Product", "Room", "Qty", "Date", "Time"],
        ["Ada", "hot_lunch", 7, 2.0, datetime.date(2091, 5, 24), datetime.time(12, 30)],
        ["Bo", "hot_lunch", 101, None, None, datetime.datetime(2091, 5, 25, 9, 5)],
    ]
    path = workbook(tmp_path, [["Menu"]], rows)
    book = openpyxl.load_workbook(path)
    book.worksheets[1]["C4"].number_format = "000"
    book.save(path)
    orders, [warning] = read(path)
    assert [(order.recipient, order.deliver_to, order.deliver_at) for order in orders] == [
        *[("Ada", "007", "2091-05-24 12:30")] * 2,
        ("Bo", "101", "2091-05-25 09:05"),
    ]
    assert 'the sheet "Sheet" is not read' in warning
    assert check_file(path).summary == "3 orders"


def test_a_workbook_loses_no_sheet_nor_formula_and_names_its_rows(tmp_path):
    table = [["product", "room", "quantity"], ["hot_lunch", 101]]
    assert "all hold orders" in refusal(workbook(tmp_path, table, table), read)[0]
    assert "C3 has no saved result" in refusal(workbook(tmp_path, [*table, ["hot_lunch", 101, "=1+1"]]), read)[0]
    assert refusal(workbook(tmp_path, [*table, [], ["hot_lunch", 102]]), read)[0].startswith("o.xlsx:4: ")
    with zipfile.ZipFile(tmp_path / "o.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    assert "the workbook is damaged" in refusal(tmp_path / "o.xlsx", read)[0]
