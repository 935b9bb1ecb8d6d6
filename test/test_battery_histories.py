"""Batteries, slots and freshness hold under traffic control and every kind of fault."""

import pytest
from battery_histories import check_histories


@pytest.mark.timeout(0)
def test_every_history_with_batteries_keeps_the_invariants():
    seen = check_histories(range(20))
    kinds = "delivered", "charges at", "gone stale", "is silent", "next to nothing", "could not dock", "is cleared"
    assert all(seen[kind] for kind in kinds), seen
