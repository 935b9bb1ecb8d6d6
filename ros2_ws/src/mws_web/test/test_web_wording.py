"""What customers are told."""

import pytest

from mws_core import Job
from mws_core.protocol import JobStatus
from mws_web.wording import sentence_about


@pytest.mark.parametrize(
    ("product", "sentence"),
    [("towels", "Towels are late"), ("hot_lunch", "Hot lunch is late"), ("glass", "Glass is late")],
)
def test_the_verb_agrees_with_the_product(product, sentence):
    status = JobStatus(Job(id="a", deliver=[{"location": "lab", "duration": 1}]), product=product)
    assert sentence_about(status, "is late") == sentence
