"""How old the items on board are, and which have gone stale."""

import math
from collections.abc import Callable, Iterator

from mws_core import StepKey
from mws_core.protocol import Event
from mws_core.runtime.clock import Clock
from mws_executor.journal import Held, Journal

GRACE = 0.5
"""The seconds by which an item may outlast its `fresh_for` unflagged, to allow for the delay of messages."""
_PATIENCE = 30.0
"""The seconds after a restart for which an item waits for the fleet clock to tell its age. It then counts as stale."""


class ItemAges:
    """Times the items of perishable jobs, and warns through `emit` of each job that has a stale one.

    A robot's own `clock` starts anew with its executor, so the `journal` has each item's time on the fleet clock.
    """

    def __init__(self, journal: Journal, clock: Clock, emit: Callable[[Event], None]) -> None:
        self._journal = journal
        self._clock = clock
        self._emit = emit
        self._started = clock()
        self._made: dict[tuple[str, StepKey], float] = {}
        self._fleet_ahead: float | None = None
        """The fleet clock less the robot's, once that has been heard."""

    def hear_fleet_clock(self, now: float) -> None:
        """Note that the fleet clock reads `now`, in seconds."""
        self._fleet_ahead = now - self._clock()

    def fleet_time(self) -> float:
        """The fleet clock now, in seconds; 0 until it has been heard."""
        return 0 if self._fleet_ahead is None else self._clock() + self._fleet_ahead

    def note_made(self, held: Held, key: StepKey, ago: float = 0) -> None:
        """Note that the step `key` of `held` ended `ago` seconds ago. Call this before the journal is saved."""
        if held.job.perishable:
            self._made[held.job.id, key] = self._clock() - ago
            if self._fleet_ahead is not None:
                held.made.append((key, self._clock() - ago + self._fleet_ahead))

    def backdate(self, held: Held, key: StepKey, ended: float) -> None:
        """The step `key` of `held`, just noted as made, really `ended` at this time on the fleet clock, unless 0."""
        if not (held.job.perishable and ended):
            return
        held.made = [*(made for made in held.made if made[0] != key), (key, ended)]
        if self._fleet_ahead is None:
            del self._made[held.job.id, key]
        else:
            self._made[held.job.id, key] = ended - self._fleet_ahead

    def age(self, held: Held, key: StepKey) -> float:
        """The seconds since the finished step `key` of `held` ended; 0 if nothing in that job perishes.

        An item from before a restart is at least as old as this run of the executor.
        """
        if not held.job.perishable:
            return 0
        earlier = dict(held.earlier).get(key)
        if earlier is not None and self._fleet_ahead is not None:
            return self._clock() + self._fleet_ahead - earlier
        made = self._made.get((held.job.id, key))
        if made is None:
            made = self._started
            stored = dict(held.made).get(key)
            if stored is not None and self._fleet_ahead is not None:
                made = min(made, stored - self._fleet_ahead)
        return self._clock() - made

    def is_age_unknown(self, job_id: str) -> bool:
        """Whether a job has an item that may have gone stale during a restart. It must not be used until flagged."""
        held = self._journal.memory.jobs.get(job_id)
        if held is None or held.stale or self._fleet_ahead is not None:
            return False
        job = held.job
        waiting = (makers for user, makers in job.prerequisites.items() if user not in held.started)
        perishing = (key for makers in waiting for key in makers if key in held.done and job.fresh_for(key) < math.inf)
        return any((job_id, key) not in self._made for key in perishing)

    def check(self, remake: Callable[[Held, list[StepKey]], bool] | None = None) -> None:
        """Warn of each job as soon as it has a stale item, and flag it unless that is made again.

        `remake` is given the job and its stale steps, and says whether it has them repeated. It is not asked about an
        item from before a restart: nothing is repeated unasked after a crash.
        """
        memory = self._journal.memory
        if self._made:
            self._made = {entry: time for entry, time in self._made.items() if entry[0] in memory.jobs}
        for held in memory.jobs.values():
            if not held.job.perishable or held.stale or held.outcome:
                continue
            stale = list(dict.fromkeys(self._stale_items(held)))
            if not stale:
                self._give_up_on_age(held)
                continue
            is_of_this_run = all((held.job.id, key) in self._made for key in held.done)
            is_remade = remake is not None and is_of_this_run and remake(held, stale)
            if is_remade:
                self._warn(held, stale[0], ", so it is made again; take the old one out")
            else:
                held.stale = True
                self._journal.save()
                self._warn(held, stale[0], "")

    def _give_up_on_age(self, held: Held) -> None:
        if self._clock() - self._started > _PATIENCE and self.is_age_unknown(held.job.id):
            held.stale = True
            self._journal.save()
            robot = self._journal.memory.robot
            text = f"{held.job.id} may have gone stale on {robot}, which has restarted and does not hear the queue"
            self._emit(Event(robot, text, warning=True, job=held.job.id, time=self._clock()))

    def _warn(self, held: Held, key: StepKey, remedy: str) -> None:
        robot = self._journal.memory.robot
        item = held.whole.steps[key].item or "item"
        keeps = f"it keeps for {held.whole.fresh_for(key):g} s"
        text = f"the {item} for {held.job.id} has gone stale on {robot}: {keeps}{remedy}"
        self._emit(Event(robot, text, warning=True, job=held.job.id, time=self._clock()))

    def _stale_items(self, held: Held) -> Iterator[StepKey]:
        job = held.whole
        earlier = dict(held.earlier)
        for user, makers in job.prerequisites.items():
            if user in held.started or user in earlier:
                continue
            for maker in makers:
                is_made = maker in held.done or maker in earlier
                if is_made and self.age(held, maker) > job.fresh_for(maker) + GRACE:
                    yield maker
