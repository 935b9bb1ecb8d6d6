"""Each invariant of `invariants/promises.py` fails once its rule is taken out of the product, and not before."""

from dataclasses import replace

import pytest

from histories.history import History
from histories.invariants import promises
from histories.profiles import EVERY_RULE
from mws_core import Order
from mws_executor.power.simulated import SimulatedBattery
from mws_queue.service import QueueService

FAULTLESS = replace(EVERY_RULE, most_faults=0, unreliability={}, vary=lambda _: None)
SEEDS = 20


def failure(seed, kind, until=None):
    """How and when the history fails with only the invariant of this `kind`; None if it has not by the time `until`."""
    history = History(FAULTLESS, seed)
    history.invariants = [invariant for invariant in history.invariants if isinstance(invariant, kind)]
    if until is not None:
        history.world.after(until, _stop)
    try:
        history.run()
    except _EnoughError:
        return None
    except AssertionError as error:
        return str(error), history.world.now
    return None


class _EnoughError(Exception):
    pass


def _stop():
    raise _EnoughError


def believe_every_battery_full(patch):
    patch.setattr(SimulatedBattery, "read", lambda _: 1.0)


def forget_what_is_perishable(patch):
    to_job = Order.to_job

    def imperishable(order, *arguments):
        job = to_job(order, *arguments)
        return job.model_copy(update={"process": tuple(s.model_copy(update={"fresh_for": None}) for s in job.process)})

    patch.setattr(Order, "to_job", imperishable)


def tell_the_planner(patch, edit):
    job_queue = QueueService.job_queue

    def edited(service):
        queue = job_queue(service)
        return replace(queue, jobs=tuple(edit(queue.jobs)))

    patch.setattr(QueueService, "job_queue", edited)


def plan_only_the_newest_orders(patch):
    def newest(jobs):
        queued = [status for status in jobs if status.state == "queued"]
        return [status for status in jobs if status not in queued[:-2]]

    tell_the_planner(patch, newest)


def forget_the_baskets(patch):
    tell_the_planner(patch, lambda jobs: (replace(status, basket="") for status in jobs))


@pytest.mark.parametrize(
    ("mutate", "kind", "message", "first"),
    [
        (believe_every_battery_full, promises.BatteriesKeepTheReserve, "under its reserve", 0),
        (forget_what_is_perishable, promises.NothingStaleIsHandedOver, "s stale", 0),
        (plan_only_the_newest_orders, promises.NoOrderStarves, "starves", 7),
        (forget_the_baskets, promises.BasketsComeTogether, "in two visits", 0),
    ],
)
def test_a_missing_rule_is_caught(mutate, kind, message, first):
    """`first` is a seed that shows it, to save time."""
    for seed in range(first, first + SEEDS):
        with pytest.MonkeyPatch.context() as patch:
            mutate(patch)
            text, time = failure(seed, kind) or ("", 0)
        if message in text and failure(seed, kind, until=time) is None:
            print(f"caught by history {seed}: {text}")
            return
    pytest.fail(f'no history failed with "{message}" only after the mutation')
