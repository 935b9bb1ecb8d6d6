"""Opening hours follow the site's clocks, past midnight and through changes of summer time."""

import random
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from pydantic import TypeAdapter, ValidationError

from mws_core.calendar.hours import Hours, OpeningHours

BERLIN = ZoneInfo("Europe/Berlin")
HOURS = TypeAdapter(Hours)


def hours(written):
    return OpeningHours.of(HOURS.validate_python(written))


def at(text):
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=BERLIN)).timestamp()


@pytest.mark.parametrize(
    ("written", "kept"),
    [
        ("06:00-23:00", ["06:00-23:00"]),
        (["Mon \u2013 Fri: 11:00 to 22:00"], ["weekdays 11:00-22:00"]),
        ("sat, sun 9 a.m. - 5:30 PM", ["weekends 09:00-17:30"]),
        ("fri 11:00-14:00, 18:00-midnight; sun 0:00-24:00", ["fri 11:00-14:00", "fri 18:00-24:00", "sun 00:00-24:00"]),
        ("daily 00:00-00:00", ["00:00-24:00"]),
        ("Closed", ["closed"]),
    ],
)
def test_hours_are_kept_in_one_spelling_that_reads_back(written, kept):
    assert HOURS.validate_python(written) == tuple(kept)
    assert HOURS.validate_python(kept) == tuple(kept)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("9-5", "must be times such as"),
        ("09:00", "must be times such as"),
        ("09:00-25:00", "must be times such as"),
        ("", "must be times such as"),
        ([540], "must be times such as"),
        ([], "not empty"),
        ("09:00-09:00", "closes as it opens"),
        (["mon", "wed 11:00-14:00"], "days with no times"),
        ("11:00-14:00 mon-fri", "write the days first"),
    ],
)
def test_unclear_hours_are_refused(written, cause):
    with pytest.raises(ValidationError, match=cause):
        HOURS.validate_python(written)


def test_a_span_past_midnight_belongs_to_the_day_on_which_it_begins():
    bar = hours("sun 22:00-02:00")
    assert not bar.is_open(at("2031-05-25 01:00"), BERLIN)
    assert bar.opens(at("2031-05-25 01:00"), BERLIN) == at("2031-05-25 22:00")
    assert bar.closes(at("2031-05-25 22:00"), BERLIN) == at("2031-05-26 02:00")
    assert bar.opens(at("2031-05-26 02:00"), BERLIN) == at("2031-06-01 22:00")


def test_the_clocks_decide_in_the_nights_when_they_change():
    assert hours("02:30-05:00").opens(at("2031-03-29 12:00"), BERLIN) == at("2031-03-30 03:00")
    assert hours("22:00-02:30").closes(at("2031-03-29 23:00"), BERLIN) == at("2031-03-30 03:00")
    assert hours("02:10-02:50").opens(at("2031-03-29 12:00"), BERLIN) == at("2031-03-31 02:10")
    assert hours("06:00-23:00").opens(at("2031-10-25 23:30"), BERLIN) == at("2031-10-26 06:00")
    assert hours("22:00-02:30").opens(at("2031-10-26 02:45+02:00"), BERLIN) == at("2031-10-26 02:00+01:00")


def test_hours_combine_and_may_never_open_or_close():
    lunch = hours("11:00-14:00")
    now = at("2031-05-26 08:00")
    assert (lunch & hours("13:00-18:00")).opens(now, BERLIN) == at("2031-05-26 13:00")
    assert (lunch | hours("14:00-11:00")).closes(now, BERLIN) is None
    assert (lunch & hours("closed")).opens(now, BERLIN) is None
    assert hours(None).opens(now, BERLIN) == now


@pytest.mark.parametrize("zone", [BERLIN, ZoneInfo("Australia/Lord_Howe"), ZoneInfo("America/Santiago")])
def test_the_next_opening_is_the_first_open_minute(zone):
    rng = random.Random(1)
    for night in "2031-03-29", "2031-04-05", "2031-09-06", "2031-10-04", "2031-10-25":
        first, last = (f"{minute // 60}:{minute % 60:02}" for minute in rng.sample(range(0, 240, 10), 2))
        spans = hours(f"{first}-{last}")
        since = int(at(f"{night} 12:00"))
        minutes = range(since, since + 3 * 86_400, 600)
        assert spans.opens(since, zone) == next(minute for minute in minutes if spans.is_open(minute, zone))
        assert spans.closes(since, zone) == next(minute for minute in minutes if not spans.is_open(minute, zone))


@pytest.mark.parametrize(
    ("written", "spans"),
    [
        (["mon-wed 11:00-14:00", "thu, fri 11:00-13:00, 12:00-14:00"], ["weekdays 11:00-14:00"]),
        ("22:00-02:00", ["22:00-02:00"]),
        (["sun 18:00-24:00", "mon 00:00-24:00"], ["sun 18:00-24:00", "mon 00:00-24:00"]),
        ("closed", ["closed"]),
    ],
)
def test_combined_hours_are_written_out_as_people_would(written, spans):
    assert hours(written).spans() == tuple(spans)
    assert hours(spans) == hours(written)
