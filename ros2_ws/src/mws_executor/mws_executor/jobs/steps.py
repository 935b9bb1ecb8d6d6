"""The steps of the jobs that a robot holds: starting them, following them, and writing down how they end."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

from mws_core import Action, InputError, Process, StepKey
from mws_core.model.jobs import Kind, Step
from mws_core.model.stock import NO_STOCK
from mws_core.protocol import ConflictError, Event, Handover, HeldJob, NotFoundError, Outcome, StepState, StepStatus
from mws_core.protocol.controls import ALARM_IS_ON
from mws_core.rules.handovers import ANY_STAFF, Person
from mws_core.rules.stays import COLLECT, DROP
from mws_core.runtime.clock import Clock
from mws_executor.jobs.compartments import Compartments, in_words
from mws_executor.jobs.item_ages import ItemAges
from mws_executor.jobs.leftovers import Leftovers
from mws_executor.jobs.remaking import Remaking
from mws_executor.jobs.running import HeldStep, task_kind
from mws_executor.jobs.running import Running as Running
from mws_executor.jobs.stays import Stays
from mws_executor.jobs.stock import Stock
from mws_executor.jobs.whereabouts import describe, station_of, station_to_tell, whereabouts, whereabouts_of_items
from mws_executor.journal import Held, Journal
from mws_executor.payloads.confirm import ConfirmPayload
from mws_executor.payloads.interface import Attended, Payload, TaskReport
from mws_executor.payloads.locks import Locks

HANDOVER = ""
"""The resource of fetches and deliveries; a process has its machine's name."""
_MACHINE_PATIENCE = 30.0
"""The seconds that a machine may wait with no alert, as while somebody has its door open."""
_COOK_PATIENCE = 300.0
"""The same, past its stated time, for a step that a person does and confirms."""


def resource_of(step: Step) -> str:
    """What `step` occupies: its machine, or `HANDOVER`. Each resource does one step at a time."""
    return step.machine if isinstance(step, Process) else HANDOVER


class StepExecutor:
    """Runs steps on their payloads, and never runs one twice unless a person says so, or its item has gone stale.

    A step is in the journal before its payload starts. One that was started, but neither runs nor is done, has an
    unknown outcome and waits for `decide`. The steps of a visit start in one write, and end in one.

    Args:
        journal: Has the claimed jobs.
        payloads: By resource: each machine's name, and `HANDOVER`.
        clock: The robot's clock.
        emit: Hears of each step's start and end, and of what needs a person.
        slots: The names of the machines that have a limit.
        stock: By stock, what the robot holds when it is full.
        locks: Those of its compartments, if it has any.
        return_to: The place that leftovers are taken back to, if any.

    Attributes:
        jobs: The claimed jobs by id. This is the journal's own dictionary.
        running: The steps under way, by resource.
        item_ages: How old their items are.
        leftovers: What ended jobs have left on board.
        stock: What is left for steps to use.
        stays: Which part of each job is done here.
        compartments: Which job lies behind which lock.
    """

    def __init__(
        self,
        journal: Journal,
        payloads: Mapping[str, Payload],
        clock: Clock,
        emit: Callable[[Event], None],
        slots: Collection[str] = (),
        stock: Mapping[str, float] = NO_STOCK,
        locks: Locks | None = None,
        return_to: str = "",
    ) -> None:
        self._journal = journal
        self._payloads = payloads
        self._clock = clock
        self._emit = emit
        self._robot = journal.memory.robot
        self.jobs = journal.memory.jobs
        self.running: dict[str, Running] = {}
        self.item_ages = ItemAges(journal, clock, emit)
        self.leftovers = Leftovers(journal, slots, return_to)
        self.compartments = Compartments(journal, locks)
        self.stock = Stock(journal, stock)
        self._remaking = Remaking(journal, self.leftovers, self.stock)
        self.stays = Stays(journal, clock)
        handover = payloads.get(HANDOVER)
        kinds: tuple[Kind, ...] = ("fetch", "deliver")
        self._attended = [kind for kind in kinds if isinstance(handover, Attended) and handover.waits_for_person(kind)]
        self._stopped = False
        for held in self.jobs.values():
            for key in self.unknown(held):
                if isinstance(payloads.get(resource_of(held.job.steps[key])), ConfirmPayload):
                    self._run([HeldStep(held, key)], "goes on")
                elif self._is_still_locked(HeldStep(held, key)):
                    self._put_off([HeldStep(held, key)])
                else:
                    self._ask_person(held, key, "it was cut short by a restart")

    def unknown(self, held: Held) -> list[StepKey]:
        """The steps of `held` whose outcome a person must decide."""
        if held.outcome:
            return []
        if len(held.started) == len(held.done):
            return []
        known = {*held.done, *(key for run in self.running.values() for key in run.keys_of(held))}
        return [key for key in held.started if key not in known]

    def waits_for_person(self, key: StepKey) -> bool:
        """Whether the step `key` of any job is a hand-over that a person ends."""
        return task_kind(key) in self._attended

    def start(self, held: Held, key: StepKey, others: Sequence[HeldStep] = ()) -> None:
        """Start the step `key` of `held`, with any `others` of its visit. If the journal fails, nothing happens.

        The step has started if `key` is then in `held.started`. A payload that raises fails the job.
        """
        steps = [HeldStep(held, key), *others]
        for part in steps:
            self.compartments.assign(part.held)
            part.held.started.append(part.key)
            self.stock.take(part.step.uses)
            if resource_of(part.step) == HANDOVER:
                part.held.opened_by = None
        if self._journal.save():
            self._run(steps, "starts")
        else:
            self._unstart(steps)

    def _run(self, steps: Sequence[HeldStep], verb: str) -> None:
        first, *others = steps
        job = first.held.job
        resource = resource_of(first.step)
        document = self._journal.document(job.id) if job.document and resource != HANDOVER else b""
        run = Running(first.held, first.key, self._clock(), TaskReport("running"), others)
        run.report = TaskReport("running", run.duration)
        self.running[resource] = run
        for part in steps:
            self._say(part.held, f"{verb} {describe(*part)}")
        try:
            self._payloads[resource].start(run.task(document))
        except Exception as error:  # whatever a driver raises, the machine goes off and the robot lives on
            self._fail(run, str(error))

    def poll(self) -> bool:
        """Follow the running steps, and return whether any ended."""
        before = len(self.running)
        for resource, run in list(self.running.items()):
            if resource in self.running:
                self._follow(resource, run)
        self.item_ages.check(self._remaking.remake)
        self.stays.let_go()
        return len(self.running) < before

    def set_stopped(self, stopped: bool) -> None:
        """Pause every running step while the fleet is `stopped`, and resume them afterwards."""
        if stopped == self._stopped:
            return
        self._stopped = stopped
        for resource, run in list(self.running.items()):
            try:
                if stopped:
                    self._payloads[resource].pause()
                else:
                    self._payloads[resource].resume()
            except Exception as error:
                self._fail(run, str(error))

    def put_off_handover(self) -> None:
        """Break off any fetch or delivery, as the base must leave. It starts again when the robot is back."""
        run = self.running.get(HANDOVER)
        if run is None:
            return
        self._switch_off(HANDOVER)
        self._put_off(run.steps)

    def end(self, held: Held, outcome: Outcome, cause: str = "") -> None:
        """Give `held` its `outcome`, unless it has one, and switch off what works on it. `cause` is for people."""
        if held.outcome:
            return
        self._give_up(held, outcome, cause)
        self._journal.save()

    def _give_up(self, held: Held, outcome: Outcome, cause: str) -> None:
        reasons = [cause] if cause else []
        if self._is_being_taken(held):
            reasons.append(f"{held.opened_by or 'somebody'} had opened compartment {held.compartment}")
        if visit := self.running.get(HANDOVER):
            loadings = [HeldStep(held, key) for key in visit.keys_of(held) if task_kind(key) == "fetch"]
            self._unstart([part for part in loadings if self._is_still_locked(part)])
        self._abort(held)
        items = held.items_on_board() if outcome != "delivered" else []
        if items:
            holders = whereabouts_of_items(held, self._robot)
            if holders != [held.station]:
                self.leftovers.add(held.job, items, self.compartments.of(held))
            reasons.append(f"remove from {' or '.join(holders)}: {', '.join(items)}")
        held.outcome = outcome
        held.reason = "; ".join(reasons)

    def forget(self, held: Held) -> None:
        """Take `held` out of the journal, as the queue says. One that has not ended is cancelled first."""
        if not held.outcome:
            self.end(held, "cancelled", "its claim is void")
            self._say(held, f"drops {held.job.id}: {held.reason}", warning=True)
        del self.jobs[held.job.id]
        self._journal.save()

    def decide(self, job_id: str, decision: str) -> str:
        """Settle the unknown steps of the job `job_id`, and return a sentence for the person who has decided.

        The `decision` is "retry" to do them again, "done" to count them as done, or "fail" to give the job up.
        """
        if decision not in ("retry", "done", "fail"):
            raise InputError(f'the decision must be retry, done or fail, not "{decision}"', "decision")
        held = self.jobs.get(job_id)
        if held is None:
            raise NotFoundError(f'{self._robot} holds no job "{job_id}"', "job_id")
        keys = self.unknown(held)
        if not keys:
            raise ConflictError(f"no step of {job_id} waits for a decision")
        what = " and ".join(describe(held, key) for key in keys)
        if decision == "fail":
            self.end(held, "failed", f"{what} was cut short, and an operator gave it up")
        elif decision == "done":
            if held.opened_by:
                held.handovers += [Handover(*key, held.opened_by) for key in keys if self.waits_for_person(key)]
            self._complete(held, keys)
            self._journal.save()
        else:
            held.started[:] = [key for key in held.started if key not in keys]
            held.retries += 1
            self._journal.save()
        text = {"retry": "will repeat", "done": "counts as done", "fail": "gives up"}[decision]
        self._say(held, f"{text} {what}")
        return f"{self._robot} {text} {what}"

    def confirm(self, job_id: str, person: Person = ANY_STAFF) -> str:
        """Have a `person` confirm a step that waits for one: of the job `job_id` or, with an empty id, of any job.

        That confirms its whole visit. Raises ConflictError if it is not theirs, or its compartment was never opened.
        """
        run = self.waiting_with(job_id, person)
        if run is None:
            of_what = f" of {job_id}" if job_id else ""
            raise ConflictError(f"{self._robot} waits for no confirmation{of_what}")
        if locked := [part.held.compartment for part in run.steps if self._is_still_locked(part)]:
            raise ConflictError(f"first open {in_words(locked)} of {self._robot}")
        run.confirmed_by = person.name
        self._payloads[resource_of(run.steps[0].step)].confirm()
        return f"confirmed {' and '.join(describe(*part) for part in run.steps)}"

    def waiting_with(self, job_id: str, person: Person) -> Running | None:
        """What waits for a confirmation of the job `job_id` or, with an empty id, of any; None if nothing does.

        Raises ConflictError if that is not for this `person` to give.
        """
        for run in self.running.values():
            named = [part for part in run.steps if job_id in ("", part.held.job.id)]
            if run.report.confirmable and named:
                if refusal := person.refusal(self._step_status(*named[0])):
                    raise ConflictError(refusal)
                return run
        return None

    def finish_ticket(self, job_id: str, index: int) -> str:
        """As `confirm`, for the process at this `index` alone: a second click never ends the job's next one."""
        for resource, run in self.running.items():
            if run.report.confirmable and (run.held.job.id, run.key) == (job_id, ("process", index)):
                self._payloads[resource].confirm()
                return f"{run.held.job.steps[run.key].item or 'the item'} for {job_id} is ready"
        raise ConflictError(f"that ticket of {job_id} is not in hand at {self._robot}", "job_id")

    def count_as_done(self, held: Held, key: StepKey, ended: float = 0) -> None:
        """A person has done the step `key` of `held` unstarted. It `ended` then on the fleet clock or, with 0, now."""
        held.started.append(key)
        self._complete(held, [key])
        self.item_ages.backdate(held, key, ended)
        self._journal.save()
        self._say(held, f"has finished {describe(held, key)}, ahead of its turn")

    def status(self) -> tuple[HeldJob, ...]:
        """Each claimed job with its started steps, as the robot's status has them."""
        passed = self._journal.memory.passed
        return tuple(self._job_status(held) for held in (*passed.values(), *self.jobs.values()))

    def _follow(self, resource: str, run: Running) -> None:
        try:
            report = self._payloads[resource].poll()
        except Exception as error:
            report = TaskReport("failed", detail=str(error) or repr(error))
        if report.unattended and resource == HANDOVER and self._is_being_taken(run.held):
            report = TaskReport("done")  # they have taken it, and gone off without saying so
            run.confirmed_by = ""
        run.report = report
        if report.state == "done":
            del self.running[resource]
            self._finish(run)
        elif report.state == "failed":
            self._fail(run, report.detail)
        elif report.state == "unknown":
            self._switch_off(resource)
            for part in run.steps:
                self._ask_person(*part, report.detail)
        elif report.state == "waiting" and not self._stopped:
            self._tell_of_wait(resource, run)
        else:
            run.alert_at = None

    def _tell_of_wait(self, resource: str, run: Running) -> None:
        """Staff get an alert for what nobody expects: a return, and a machine that is held up."""
        ids = ", ".join(dict.fromkeys(part.held.job.id for part in run.steps))
        if run.alert_at is None:
            self._say(run.held, f"waits with {ids}: {run.report.detail}", warning=bool(run.held.leftover))
            run.alert_at = self._clock() + (_COOK_PATIENCE if run.report.confirmable else _MACHINE_PATIENCE)
        elif resource != HANDOVER and self._clock() >= run.alert_at:
            self._say(run.held, f"needs a person at its {resource} for {ids}: {run.report.detail}", warning=True)
            run.alert_at = math.inf

    def _finish(self, run: Running) -> None:
        ago = -min(run.report.remaining, 0)  # a payload that is polled late says by how much
        steps = run.steps
        for held, key in steps:
            if self.waits_for_person(key) and not run.report.unattended:
                held.handovers.append(Handover(*key, run.person_for(held), self.item_ages.fleet_time()))
            if held.leftover and run.report.unattended:
                self._give_up(held, "failed", f"{describe(held, key)}: {run.report.detail}")
            else:
                self._complete(held, [key], ago)
        if self.waits_for_person(run.key):
            self.compartments.lock()
        self._journal.save()
        each_took = max(0, self._clock() - ago - run.since) / len(steps)
        for position, part in enumerate(steps):
            self._tell_of_end(part, run.since + position * each_took, each_took)

    def _tell_of_end(self, part: HeldStep, start: float, took: float) -> None:
        kind, index = part.key
        job_id = part.held.job.id
        location, machine = whereabouts(part.step)
        action = Action(self._robot, kind, start, took, job_id, index, location, machine)
        action = replace(action, station=station_of(*part))
        text = f"{self._robot} has finished {describe(*part)}"
        self._emit(Event(self._robot, text, job=job_id, time=self._clock(), done=(action,)))

    def _fail(self, run: Running, cause: str) -> None:
        for held, key in run.steps:
            if not held.outcome:
                self._give_up(held, "failed", f"{describe(held, key)}: {cause}")
        self._journal.save()

    def _is_still_locked(self, part: HeldStep) -> bool:
        """Whether a hand-over cannot have happened, as nobody has opened its compartment."""
        return self.waits_for_person(part.key) and bool(self.compartments.of(part.held)) and part.held.opened_by is None

    def _is_being_taken(self, held: Held) -> bool:
        """Whether a delivery of `held` has begun and not ended, and its compartment was opened for it."""
        unfinished = (key for key in held.started if key not in held.done)
        return held.opened_by is not None and any(task_kind(key) == "deliver" for key in unfinished)

    def _unstart(self, steps: Sequence[HeldStep]) -> None:
        for part in steps:
            part.held.started.remove(part.key)
            self.stock.put_back(part.step.uses)

    def _put_off(self, steps: Sequence[HeldStep]) -> None:
        self._unstart(steps)
        for part in steps:
            if not self._is_still_locked(part):  # else nothing was loaded, and there is nothing to repeat
                part.held.retries += 1
        self._journal.save()
        for part in steps:
            self._say(part.held, f"puts off {describe(*part)}")

    def _complete(self, held: Held, keys: list[StepKey], ago: float = 0) -> None:
        held.done.extend(keys)
        for key in keys:
            self.item_ages.note_made(held, key, ago)
        if COLLECT in keys:
            held.station = ""
        if DROP in keys:
            held.station = station_of(held, DROP)
        if len(held.done) == len(held.job.steps):
            held.outcome = "passed" if held.station else "delivered"
            if held.leftover:
                self.leftovers.remove(held.leftover)

    def _abort(self, held: Held) -> None:
        for resource, run in list(self.running.items()):
            if run.keys_of(held) and not run.go_on_without(held):
                self._switch_off(resource)

    def _switch_off(self, resource: str) -> None:
        run = self.running.pop(resource)
        if resource == HANDOVER:
            self.compartments.lock()
        try:
            self._payloads[resource].abort()
        except Exception as error:
            self._say(run.held, f"could not switch off its {resource or 'hand-over'}: {error}", warning=True)

    def _job_status(self, held: Held) -> HeldJob:
        steps = tuple(self._step_status(held, key) for key in held.started)
        return HeldJob(held.job.id, held.attempt, bool(held.outcome), steps, station_to_tell(held))

    def _step_status(self, held: Held, key: StepKey) -> StepStatus:
        step = held.job.steps[key]
        kind, index = key
        location, machine = whereabouts(step)
        status = partial(StepStatus, kind, index, item=step.item or "", location=location, machine=machine)
        run = self.running.get(resource_of(step))
        if run is None or key not in run.keys_of(held):
            if key in held.done:
                return status("done", ended_ago=self.item_ages.age(held, key))
            return status("done" if held.outcome else "unknown")
        report = run.report
        elapsed = self._clock() - run.since
        remaining = max(step.duration - elapsed if run.others else report.remaining, 0)
        if self.waits_for_person(key):
            compartment = self.compartments.of(held)
            is_opened = held.opened_by is not None
            status = partial(status, for_staff=held.is_for_staff(key), compartment=compartment, opened=is_opened)
        if self._stopped:
            cause = ALARM_IS_ON if self._journal.memory.alarm else "the fleet is stopped"
            return status("waiting", elapsed=elapsed, remaining=remaining, detail=cause)
        state: StepState = "waiting" if report.state == "waiting" else "running"
        return status(state, elapsed=elapsed, remaining=remaining, detail=report.detail, confirmable=report.confirmable)

    def _ask_person(self, held: Held, key: StepKey, cause: str) -> None:
        text = f"cannot tell how {describe(held, key)} ended ({cause}): mws decide {held.job.id} retry|done|fail"
        self._say(held, text, warning=True)

    def _say(self, held: Held, text: str, warning: bool = False) -> None:
        self._emit(Event(self._robot, f"{self._robot} {text}", warning, held.job.id, self._clock()))


Workshop = StepExecutor
"""The name in the first release."""
