"""What a job database needs after it has been put back from a backup."""

from mws_core.runtime.storage import Database
from mws_queue.orders.recurring import RESTORED_UTC
from mws_queue.storage.store import JobStore

_SKIPPED_NUMBERS = 100_000


def prepare_restored(database: Database, utc: float) -> list[str]:
    """Make a `database` that was put back at the Unix time `utc` safe to run, and return its open jobs' ids.

    The fleet is set to stopped, since those jobs may have been delivered after the backup was made.
    """
    store = JobStore(database, clock=lambda: 0)
    with database.transaction():
        database.set("controls", database.setting("controls", {}) | {"stopped": True})
        database.set(RESTORED_UTC, utc)
        # Customers, robots and printers still know the ids that were given out after the backup.
        store.reserve_numbers(round(store.next_number() + _SKIPPED_NUMBERS, -3))
    return list(store.open)


def recurring_ids(database: Database) -> list[str]:
    """The ids of the recurring orders in `database`, oldest first."""
    with database.reading():
        return [name for (name,) in database.sql.execute("SELECT id FROM recurring ORDER BY number")]
