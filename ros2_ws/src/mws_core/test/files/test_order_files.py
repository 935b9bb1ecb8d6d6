import codecs
import json
import os
import shutil
import unicodedata

import pytest
from core_files import EXAMPLES, FLEET, refusal, save

from mws_core import load_orders, load_scenario

CAFE = load_scenario(EXAMPLES / "cafe.yaml")
CSV = (EXAMPLES / "orders/lunch.csv").read_text(encoding="utf-8")
HEADER, ROWS = CSV.split("\n", 1)
CLEAN = load_orders(EXAMPLES / "orders/lunch.yaml", CAFE)


@pytest.fixture
def folder(tmp_path):
    shutil.copy(EXAMPLES / "orders/menu.pdf", tmp_path)
    return tmp_path


def test_the_example_orders_read_as_written():
    assert [(o.id, o.deliver_to, o.release, o.deadline, o.priority, o.document_name) for o in CLEAN] == [
        ("lunch-1", "café", 0, None, None, None),
        ("lunch-2", "007", 90, 1800, 1.5, None),
        ("menu-1", "101", 0, None, None, "menu.pdf"),
    ]
    assert CLEAN[2].document == (EXAMPLES / "orders/menu.pdf").read_bytes()


SAVED_AS = {
    "clean": CSV,
    "utf-8 with a mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CSV.encode("utf-16-be"),
    "utf-16 without a mark": CSV.encode("utf-16-le"),
    "utf-32": CSV.encode("utf-32"),
    "windows-1252": CSV.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CSV),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "semicolons and decimal commas": CSV.replace(",", ";").replace("1.5", "1,5"),
    "a quoted decimal comma": CSV.replace("1.5", '"1,5"'),
    "tabs": CSV.replace(",", "\t"),
    "a separator line": "sep=;\n" + CSV.replace(",", ";"),
    "a title": "Lunch, by product,,,,,\n\n" + CSV,
    "empty rows": CSV.replace("\n", "\n,,,,,,\n\n"),
    "empty columns": "".join(f",{line},\n" for line in CSV.splitlines()),
    "short rows": CSV.replace(",,,,\n", "\n"),
    "headings in words": "ID,Product,Deliver To,RELEASE,Deadline,Priority,Document\n" + ROWS,
    "padding": CSV.replace(",", "\N{NO-BREAK SPACE}, "),
    "padded quotes": CSV.replace("hot_lunch", ' "hot_lunch" '),
    "zeros kept by a formula": CSV.replace("007", '="007"'),
    "other durations": CSV.replace("90", "1:30").replace("30min", "0:30:00"),
    "two exports joined": CSV.replace("menu-1", f"\ufeff{HEADER}\nmenu-1"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_alike_however_it_was_saved(folder, form):
    assert load_orders(save(folder, SAVED_AS[form], "o.csv")) == CLEAN


def test_json_a_bare_list_and_a_table_without_a_suffix_read_alike(folder):
    jobs = [order.model_dump(exclude={"job", "document", "document_name"}) for order in CLEAN]
    jobs[2] |= {"document": "menu.pdf", "deliver_to": 101}
    assert load_orders(save(folder, json.dumps({"jobs": jobs}, indent="\t").encode("utf-16"), "o.json")) == CLEAN
    assert load_orders(save(folder, json.dumps(jobs), "list")) == CLEAN
    assert load_orders(save(folder, CSV, "o.txt")) == CLEAN


def test_a_row_may_be_a_whole_job():
    soup, parcel = (order.job for order in load_orders(EXAMPLES / "orders/errands.csv", CAFE))
    assert [step.duration for step in soup.steps.values()] == [20, 120, 15]
    assert (soup.machines, parcel.process, parcel.fetch[0].location) == ({"microwave"}, (), "007")


def test_of_a_scenario_only_the_jobs_are_read():
    assert [order.product or order.job.id for order in load_orders(EXAMPLES / "cafe.yaml")] == [
        "hot_lunch",
        "breakfast",
    ]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (CSV.replace("deadline", "dedline"), 1, 'unknown column "dedline"; did you mean "deadline"?'),
        (CSV.replace("deadline", "cost centre"), 1, "head it with what it holds"),
        (CSV.replace("release", "To"), 1, "duplicate column"),
        ("id,product\na,hot_lunch", 1, "no column `deliver_to`"),
        (ROWS, 0, "no row is a header"),
        (HEADER, 0, "holds no orders"),
        (f"a,hot_lunch,101,,,,\n{CSV}", 1, "stands above the header"),
        (CSV.replace("1.5", "1,5"), 3, "decimal comma needs quotes"),
        (CSV.replace("menu.pdf", "menu.pdf,x"), 4, '"x" is in column 8, which has no heading'),
        (CSV.replace("lunch-2", '"lunch-2'), 3, "quoted cell is not closed"),
        (CSV.replace(",", ";").replace("90", "1.500"), 3, "could mean 1500 or 1.5"),
        (CSV.replace("30min", "12:30"), 3, "could be a time of day"),
        ("id,to,deliver_duration\na,101,01:30:00", 2, "write 1min 30s or 1h 30min"),
        ("product,to,machine\nhot_lunch,101,oven", 2, "both `product` and `machine`"),
        (CSV + "lunch-9,,,90", 5, "no `product`"),
        (CSV.replace("007", "7"), 3, 'unknown place "7"; did you mean "007"?'),
        (CSV.replace("printout", "Printot"), 4, 'did you mean "printout"?'),
        (CSV.replace("lunch-2", "lunch-1"), 3, 'duplicate job id "lunch-1"; it is also on line 2'),
        (CSV.replace("lunch-2", "breakfast"), 3, "a different job of the scenario"),
        (CSV.replace("menu.pdf", ""), 4, "needs a PDF"),
        (CSV.replace("menu.pdf", "Menu.pdf"), 4, 'there is no file Menu.pdf; did you mean "menu.pdf"?'),
        (CSV.replace("menu.pdf", "o.csv"), 4, "not a PDF"),
        (CSV.encode("utf-16")[:-1], 0, "not valid UTF-16"),
        ((CSV + "ä,hot_lunch,café\n").encode() + b"\xe4,hot_lunch,101", 6, "a byte of another encoding"),
        (b"PK\x03\x04", 0, "save orders as .xlsx"),
    ],
)
def test_one_bad_row_refuses_the_whole_table(folder, content, line, cause):
    (message,) = refusal(save(folder, content, "o.csv"), lambda path: load_orders(path, CAFE))
    assert message.startswith(f"o.csv:{line}: " if line else "o.csv: ")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"jobs": [],}', "comma"), ('// orders\n{"jobs": []}', "no comments"), ('{"job": []}', 'did you mean "jobs"')],
)
def test_faulty_json_is_refused_with_the_cause(tmp_path, text, cause):
    assert cause in refusal(save(tmp_path, text, "o.json"), load_orders)[0]


def test_a_document_that_is_a_pipe_is_refused_instead_of_awaited(folder):
    os.mkfifo(folder / "pipe")
    assert "not a plain file" in refusal(save(folder, CSV.replace("menu.pdf", "pipe"), "o.csv"), load_orders)[0]


@pytest.mark.parametrize(
    ("place", "page"),
    [("Bibliothèque", "cp1252"), ("Kuchyně", "cp1250"), ("Кухня", "cp1251"), ("会議室", "cp932"), ("Küche", "cp850")],
)
def test_an_unclear_code_page_is_told_by_the_scenario_or_a_first_line_and_never_guessed(tmp_path, place, page):
    text = f"product,deliver_to\ntea,{place}\n"
    path = save(tmp_path, text.encode(page), "o.csv")
    assert refusal(path, load_orders)[0].startswith("o.csv:2: the encoding is not UTF-8, and the code page is unclear")
    fleet = FLEET.replace("lounge", place) + "products: {tea: {deliver: [{duration: 1}]}}"
    assert load_orders(path, load_scenario(save(tmp_path, fleet)))[0].deliver_to == place
    for encoding in (page, "utf-8"):
        assert (
            load_orders(save(tmp_path, f"# encoding: {page}\n{text}".encode(encoding), "o.csv"))[0].deliver_to == place
        )
