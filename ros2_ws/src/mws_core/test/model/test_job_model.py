import subprocess
import sys

import pytest
from pydantic import ValidationError

from mws_core import Deliver, InputError, Job, Order, Product

PDF = b"%PDF-1.4\n"
LUNCH = Product(
    deadline=600,
    priority=2,
    fetch=[{"location": "kitchen", "duration": 1}, {"duration": 2}],
    deliver=[{"duration": 3}],
)
PRODUCTS = {"hot_lunch": LUNCH, "printout": Product(needs_document=True, deliver=[{"duration": 1}])}


def job(*processes, needs=None):
    return Job(
        id="j",
        fetch=[{"item": item, "location": "a", "duration": 1} for item in ("x", "y")],
        process=[{"item": item, "machine": "m", "duration": 1, "needs": needed} for item, needed in processes],
        deliver=[{"location": "a", "duration": 1, "needs": needs}],
    )


def test_steps_form_a_chain_by_default():
    fetches = (("fetch", 0), ("fetch", 1))
    assert job().prerequisites["deliver", 0] == fetches
    assert list(job(("p", None), ("q", None)).prerequisites.values()) == [
        (),
        (),
        fetches,
        (("process", 0),),
        (("process", 1),),
    ]


def test_needs_may_run_against_the_written_order():
    needs = job(("p", ["q"]), ("q", ["y"]), needs=["p", "x"]).prerequisites
    assert needs["deliver", 0] == (("process", 0), ("fetch", 0))
    assert [key for key in needs if key[0] != "fetch"] == [("process", 1), ("process", 0), ("deliver", 0)]


@pytest.mark.parametrize(
    ("processes", "cause"),
    [
        ([("p", ["q"]), ("q", ["p"])], "cycle: p -> q -> p"),
        ([("p", ["p"])], "cycle"),
        ([("p", ["q"]), ("q", None)], "cycle"),
        ([("p", ["X"])], 'did you mean "x"'),
        ([("x", ["y"]), ("q", ["x"])], "which 2 steps fetch or make"),
    ],
)
def test_unclear_needs_are_refused(processes, cause):
    with pytest.raises(ValidationError, match=cause):
        job(*processes)


def test_a_copy_with_other_steps_has_its_own_graph():
    other = Deliver(location="b", duration=1, needs=("x",))
    copy = job().model_copy(update={"deliver": (other,)})
    assert copy.steps["deliver", 0] == other
    assert copy.prerequisites["deliver", 0] == (("fetch", 0),)


def test_an_order_fills_in_its_product():
    made = Order(product="hot_lunch", deliver_to="lounge", release=100).to_job(PRODUCTS, "given")
    assert (made.id, made.release, made.deadline, made.priority) == ("given", 100, 700, 2)
    assert [step.location for step in made.steps.values()] == ["kitchen", "lounge", "lounge"]
    made = Order(product="hot_lunch", deliver_to="lounge", id="own", deadline=0, priority=5).to_job(PRODUCTS, "given")
    assert (made.id, made.deadline, made.priority) == ("own", 0, 5)
    assert Order(product="printout", deliver_to="a", document=PDF).to_job(PRODUCTS, "x").document == "document.pdf"


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"product": "hot_lunh"}, "product", 'did you mean "hot_lunch"'),
        ({"product": "printout"}, "document", "needs a PDF"),
        ({"product": "printout", "document": b"GIF89a"}, "document", "not a PDF"),
        ({"product": "printout", "document": PDF + bytes(10_000_000)}, "document", "larger than 10 MB"),
        ({"product": "printout", "document_name": "a.pdf"}, "document", "carries none"),
    ],
)
def test_a_bad_order_names_its_field(fields, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Order(deliver_to="lounge", **fields).to_job(PRODUCTS, "x")
    assert caught.value.field == field


@pytest.mark.parametrize(
    "fields", [{}, {"product": "a"}, {"job": job(), "product": "a"}, {"job": job(), "deadline": 0}]
)
def test_an_order_is_a_job_or_a_product_with_a_place(fields):
    with pytest.raises(ValidationError, match="whole job"):
        Order(**fields)


def test_importing_the_model_loads_no_heavy_library():
    code = "import sys, mws_core; print(*{'networkx', 'numpy', 'scipy', 'PIL', 'matplotlib'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
