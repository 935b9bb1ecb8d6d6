import gc
import tracemalloc

from mws_cli.up.record import Record
from mws_core import Action
from mws_core.protocol import Event


def test_the_record_of_a_long_run_is_whole_and_not_kept_in_memory():
    now = 0
    record = Record(lambda: now)
    record.begin()
    tracemalloc.start()
    for now in range(1, 3001):
        own = now + 500 if now <= 1000 else now - 1000  # its executor restarts
        record.hear(Event("cart", "", time=own, done=(Action("cart", "move", own - 1, 1, location=f"p{now}"),)))
        record.hear(Event("planner", "", time=-now))
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 100_000
    assert [(action.start, action.location) for action in record.plan().actions] == [
        (n, f"p{n + 1}") for n in range(3000)
    ]
