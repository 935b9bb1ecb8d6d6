import pytest
from pydantic import ValidationError

from mws_core import Fetch, Job, Location


@pytest.mark.parametrize(
    "written",
    [
        90,
        "90",
        "90.0",
        "90,0",
        "9e1",
        "90s",
        "90 Sec",
        "1.5min",
        "1,5 min",
        "1m30s",
        "1:30",
        "01:30",
        "0:01:30",
        "0.025h",
    ],
)
def test_ways_to_write_ninety_seconds(written):
    assert Fetch(location="a", duration=written).duration == pytest.approx(90)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (-1, "greater than or equal to 0"),
        ("-2min", "0 or more"),
        (float("nan"), "finite"),
        ("inf", "finite"),
        (".inf", "finite"),
        (True, "not true"),
        ("1:75", "such as 90, 90s"),
        ("1:30 PM", "such as 90, 90s"),
        ("2 weeks", "such as 90, 90s"),
        ("1min 30", "such as 90, 90s"),
        ("1,500", "could mean 1500 or 1.5"),
        ("1,234s", "write 1234 or 1.2340"),
        ("1.234,5", "finite number"),
    ],
)
def test_unclear_durations_are_refused(written, cause):
    with pytest.raises(ValidationError, match=cause):
        Fetch(location="a", duration=written)


def test_a_deadline_that_could_be_a_time_of_day_is_refused():
    steps = {"id": "a", "deliver": [{"location": "a", "duration": "12:30"}]}
    job = Job(**steps, deadline="1:30")
    assert (job.deadline, job.deliver[0].duration) == (90, 750)
    with pytest.raises(ValidationError, match=r"time of day.*12min 30s"):
        Job(**steps, deadline="12:30")


def test_lengths_take_decimal_commas():
    assert Location(x="-1,25", y="0,125") == Location(x=-1.25, y=0.125)
