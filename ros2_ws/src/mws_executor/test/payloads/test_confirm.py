"""A machine at which a person works."""

import pytest

from mws_core import Job, StepKey
from mws_core.protocol import ConflictError, Stay, StepId
from mws_core.runtime.storage import Database
from mws_executor.jobs.steps import StepExecutor
from mws_executor.journal import JOURNAL, Held, Journal
from mws_executor.payloads.confirm import ConfirmPayload

SEAR: StepKey = ("process", 0)
FINISH: StepKey = ("process", 1)
STEAK = Job(id="steak", process=[{"machine": "grill", "duration": 60}] * 2, deliver=[{"location": "a", "duration": 1}])


class Galley:
    def __init__(self):
        self.now = 0
        self.warnings = []
        self._database = Database(None, JOURNAL)
        self.restart()
        stay = Stay(steps=(StepId(*SEAR), StepId(*FINISH)))
        self.journal.hold(Held(STEAK, "claim", 1, stay=stay, station="galley"), b"")
        self.start(SEAR)

    def restart(self):
        self.journal = Journal(self._database, "galley", "a")
        self.steps = StepExecutor(self.journal, {"grill": ConfirmPayload(self.clock)}, self.clock, self._hear)

    def clock(self):
        return self.now

    def start(self, key):
        self.steps.start(self.steps.jobs["steak"], key)
        self.steps.poll()

    def states(self):
        self.steps.poll()
        return [step.state for job in self.steps.status() for step in job.steps]

    def _hear(self, event):
        if event.warning:
            self.warnings.append(event.text)


def test_a_step_waits_past_its_estimate_until_it_is_confirmed():
    galley = Galley()
    assert galley.states() == ["running"]
    galley.now = 1e5
    assert galley.states() == ["waiting"]
    galley.steps.finish_ticket("steak", 0)
    assert galley.states() == ["done"]


def test_a_second_click_does_not_end_the_next_step():
    galley = Galley()
    galley.steps.finish_ticket("steak", 0)
    galley.steps.poll()
    galley.start(FINISH)
    with pytest.raises(ConflictError, match="not in hand"):
        galley.steps.finish_ticket("steak", 0)
    assert galley.states() == ["done", "running"]


def test_a_ticket_stays_in_hand_through_a_restart():
    galley = Galley()
    galley.restart()
    assert (galley.states(), galley.warnings) == (["running"], [])
    assert list(galley.steps.jobs["steak"].job.steps) == [SEAR, FINISH]
