"""Which steps a robot repeats for a stale item."""

from mws_core import Job
from mws_executor.jobs.remaking import steps_to_repeat
from mws_executor.journal import Held

GRIND, BREW, CUP = ("process", 0), ("process", 1), ("fetch", 0)


def held(*started, brew_needs=("grounds",)):
    job = Job(
        id="coffee",
        fetch=[{"item": "cup", "location": "pantry", "duration": 1}],
        process=[
            {"item": "grounds", "machine": "mill", "duration": 1, "needs": []},
            {"item": "coffee", "machine": "pot", "duration": 1, "needs": brew_needs, "fresh_for": 5},
        ],
        deliver=[{"location": place, "duration": 1, "needs": ["coffee", "cup"]} for place in ("ward", "lounge")],
    )
    steps = [CUP, GRIND, BREW, *started]
    return Held(job, "claim", 1, started=steps, done=list(steps))


def test_all_that_went_into_the_item_is_made_again_and_nothing_else():
    assert steps_to_repeat(held(), [BREW]) == {GRIND, BREW}


def test_a_fetched_ingredient_is_used_up():
    assert not steps_to_repeat(held(brew_needs=("grounds", "cup")), [BREW])


def test_an_item_that_is_partly_handed_over_is_not_made_again():
    assert not steps_to_repeat(held(("deliver", 0)), [BREW])
