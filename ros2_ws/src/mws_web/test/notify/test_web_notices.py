"""When a customer is told something, and in which words, on a simulated clock."""

import dataclasses
from pathlib import Path

import pytest

from mws_core import load_scenario
from mws_core.protocol import (
    FleetControls,
    FleetStatus,
    HeldJob,
    JobForecast,
    JobQueue,
    JobStatus,
    RobotStatus,
    StepStatus,
    TemporalPlan,
)
from mws_web.mirror import Mirror
from mws_web.notify.notices import Notices
from mws_web.notify.webhook_message import webhook_message
from mws_web.views.job_view import JobViews

SCENARIO = load_scenario(Path(__file__).parents[1] / "web_fleet.yaml")
TIMEOUT = SCENARIO.robots[1].handover.timeout
LUNCH = JobStatus(SCENARIO.products["hot_lunch"].order("job-1", "lounge"), "active", "waiter", product="hot_lunch")
HANDING_OVER = StepStatus("deliver", 0, "waiting", location="lounge", elapsed=2, confirmable=True)


class Day:
    def __init__(self):
        self.mirror = Mirror(lambda: 0)
        self.told = []
        self._notices = Notices(self.mirror, SCENARIO, lambda *news: self.told.append(news))

    def at(self, now, status=LUNCH, steps=(), stopped=False, time_scale=1, alarm=False, **forecast):
        """The events that are told on hearing this."""
        before = len(self.told)
        robot = RobotStatus("waiter", "working", jobs=(HeldJob("job-1", 1, steps=steps),))
        self.mirror.hear_controls(
            FleetControls("session", now=now, stopped=stopped, time_scale=time_scale, alarm=alarm)
        )
        self.mirror.hear_queue(JobQueue("session", 1, now, (status,)))
        self.mirror.hear_fleet(FleetStatus(now, 1, (robot,)))
        self.mirror.hear_plan(TemporalPlan(forecasts=(JobForecast("job-1", **{"robot": "waiter"} | forecast),)))
        self._notices.update()
        return [notice.event for notice, *_ in self.told[before:]]

    def view(self, status=LUNCH):
        return JobViews(self.mirror, for_customer=True).of(status)


@pytest.fixture
def day():
    return Day()


def test_an_arrival_is_told_once_with_the_time_that_the_robot_waits(day):
    assert day.at(0, arrival=50) == []
    assert day.at(52, steps=(HANDING_OVER,)) == ["arrived"]
    assert day.at(60, steps=(HANDING_OVER,)) == []
    assert (day.view().notice.text, day.view().waits_until) == ("Hot lunch has arrived at Lounge.", 50 + TIMEOUT)
    delivered = dataclasses.replace(LUNCH, state="delivered")
    assert day.at(70, delivered) + day.at(71, delivered) == []
    assert (day.view(delivered).notice.event, day.view(delivered).waits_until) == ("delivered", None)


def test_a_stale_item_is_told_once_before_its_hand_over_and_again_at_the_door(day):
    stale = dataclasses.replace(LUNCH, stale=True)
    assert day.at(0, arrival=50) + day.at(10, stale, arrival=50) + day.at(20, stale, arrival=50) == ["stale"]
    assert day.at(52, stale, steps=(HANDING_OVER,)) == ["arrived"]
    assert day.view(stale).notice.text == "Hot lunch has arrived at Lounge, but is no longer fresh."


def test_in_a_fast_simulation_the_countdown_ends_when_the_robot_gives_up(day):
    day.at(52, steps=(HANDING_OVER,), time_scale=10)
    assert day.view().waits_until == 50 + 10 * TIMEOUT


def test_a_stop_of_the_fleet_holds_the_countdown(day):
    day.at(52, steps=(HANDING_OVER,))
    day.at(152, steps=(HANDING_OVER,), stopped=True)
    assert day.view().waits_until is None
    assert day.at(152, steps=(HANDING_OVER,)) == []
    assert day.view().waits_until == 150 + TIMEOUT


def test_each_delay_must_be_twice_the_last_to_be_told(day):
    arrivals = [200, 100, 219, 220, 400, 460]
    assert [day.at(0, arrival=arrival) for arrival in arrivals] == [[], [], [], ["delayed"], [], ["delayed"]]
    assert day.view().notice.text == "Hot lunch is running late. It should arrive in about 8 min."


def test_the_rough_time_of_a_job_in_line_is_no_promise(day):
    assert [day.at(0, robot="", arrival=arrival) for arrival in (1000, 2000)] == [[], []]
    assert day.at(0, arrival=3000) == []
    assert day.at(0, robot="", arrival=4000) == ["delayed"]


def test_a_lasting_hold_is_a_delay_but_not_before_the_order_is_due(day):
    booked = dataclasses.replace(LUNCH, job=LUNCH.job.model_copy(update={"release": 1000}))
    told = [day.at(now, booked, waiting="waiter is stuck") for now in (0, 900, 1000, 1014, 1015, 2000)]
    assert told == [[], [], [], [], ["delayed"], []]


def test_a_restart_repeats_an_arrival_under_its_id(day):
    restarted = Day()
    day.at(52, steps=(HANDING_OVER,))
    restarted.at(99, steps=(HANDING_OVER,))
    assert restarted.view().notice == day.view().notice


@pytest.mark.parametrize(
    "words",
    [
        "waiter no longer has the journal of this job; take the job back",
        "delivering job-1 to lounge: nobody came to take meal within 300 s; remove from waiter: meal",
        "no open way leads waiter to lounge and back",
    ],
)
def test_a_customer_is_not_given_the_words_for_staff(day, words):
    day.at(0, steps=(StepStatus("process", 0, "waiting", detail=words),), waiting=words)
    held = day.view()
    failed = day.view(dataclasses.replace(LUNCH, state="failed", reason=words))
    assert held.process[0].detail == ""
    for text in (held.waiting, failed.reason):
        assert text.endswith(".")
        assert "waiter" not in text
        assert "job" not in text
    assert JobViews(day.mirror).of(LUNCH).waiting == words


def test_a_recipient_cannot_call_a_whole_chat_channel(day):
    day.at(52, dataclasses.replace(LUNCH, recipient="<!channel>"), steps=(HANDING_OVER,))
    message = webhook_message(*day.told[0], day.mirror, None)
    assert message["text"] == "\u2039!channel\u203a: Hot lunch has arrived at Lounge."
    assert (message["data"]["recipient"], message["data"]["waits_for"]) == ("<!channel>", TIMEOUT - 2)


def test_a_robot_that_comes_back_after_an_alarm_has_arrived_anew(day):
    assert day.at(0, steps=(HANDING_OVER,)) == ["arrived"]
    assert day.at(5, alarm=True, waiting="the alarm is on") == []
    assert day.at(20, steps=(HANDING_OVER,)) == ["arrived"]
    assert len({notice.id for notice, *_ in day.told}) == 2
