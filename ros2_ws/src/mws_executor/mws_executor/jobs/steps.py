"""The steps of the jobs that a robot holds: starting them, following them, and writing down how they end."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial

from mws_core import Action, InputError, Process, StepKey
from mws_core.model.jobs import Kind, Step
from mws_core.model.stock import NO_STOCK
from mws_core.protocol import ConflictError, Event, HeldJob, NotFoundError, Outcome, StepState, StepStatus
from mws_core.protocol.controls import ALARM_IS_ON
from mws_core.rules.stays import COLLECT, DROP
from mws_core.runtime.clock import Clock
from mws_executor.jobs.item_ages import ItemAges
from mws_executor.jobs.leftovers import Leftovers
from mws_executor.jobs.remaking import Remaking
from mws_executor.jobs.stays import Stays
from mws_executor.jobs.stock import Stock
from mws_executor.journal import Held, Journal
from mws_executor.payloads.confirm import ConfirmPayload
from mws_executor.payloads.interface import Payload, Task, TaskReport

HANDOVER = ""
"""The resource of fetches and deliveries; a process has its machine's name."""
_HANDED_OVER_AS: dict[Kind, Kind] = {"collect": "fetch", "drop": "deliver"}


def resource_of(step: Step) -> str:
    """What `step` occupies: its machine, or `HANDOVER`. Each resource does one step at a time."""
    return step.machine if isinstance(step, Process) else HANDOVER


@dataclass
class Running:
    """A step under way.

    Attributes:
        held: Its job.
        key: Which step of that job it is.
        since: When it started, on the robot's clock.
        report: Its payload's latest report.
    """

    held: Held
    key: StepKey
    since: float
    report: TaskReport

    def time_left(self, now: float) -> float:
        """The seconds that it will still take. One that has overrun is taken to need as long again as its overrun."""
        overdue = now - self.since - self.held.job.steps[self.key].duration
        return max(self.report.remaining, overdue)


class StepExecutor:
    """Runs steps on their payloads, and never runs one twice unless a person says so, or its item has gone stale.

    A step is in the journal before its payload starts. One that was started, but neither runs nor is done, has an
    unknown outcome and waits for `decide`.

    Args:
        journal: Has the claimed jobs.
        payloads: By resource: each machine's name, and `HANDOVER`.
        clock: The robot's clock.
        emit: Hears of each step's start and end, and of what needs a person.
        slots: The names of the machines that have a limit.
        stock: By stock, what the robot holds when it is full.

    Attributes:
        jobs: The claimed jobs by id. This is the journal's own dictionary.
        running: The steps under way, by resource.
        item_ages: How old their items are.
        leftovers: What ended jobs have left on board.
        stock: What is left for steps to use.
        stays: Which part of each job is done here.
    """

    def __init__(
        self,
        journal: Journal,
        payloads: Mapping[str, Payload],
        clock: Clock,
        emit: Callable[[Event], None],
        slots: Collection[str] = (),
        stock: Mapping[str, float] = NO_STOCK,
    ) -> None:
        self._journal = journal
        self._payloads = payloads
        self._clock = clock
        self._emit = emit
        self._robot = journal.memory.robot
        self.jobs = journal.memory.jobs
        self.running: dict[str, Running] = {}
        self.item_ages = ItemAges(journal, clock, emit)
        self.leftovers = Leftovers(journal, slots)
        self.stock = Stock(journal, stock)
        self._remaking = Remaking(journal, self.leftovers, self.stock)
        self.stays = Stays(journal, clock)
        self._stopped = False
        for held in self.jobs.values():
            for key in self.unknown(held):
                if isinstance(payloads.get(resource_of(held.job.steps[key])), ConfirmPayload):
                    self._run(held, key, "goes on")
                else:
                    self._ask_person(held, key, "it was cut short by a restart")

    def unknown(self, held: Held) -> list[StepKey]:
        """The steps of `held` whose outcome a person must decide."""
        if held.outcome:
            return []
        known = {*held.done, *(run.key for run in self.running.values() if run.held is held)}
        return [key for key in held.started if key not in known]

    def start(self, held: Held, key: StepKey) -> None:
        """Start the step `key` of `held`. If the journal cannot be written, nothing happens.

        The step has started if `key` is then in `held.started`. A payload that raises fails the job.
        """
        job = held.job
        step = job.steps[key]
        held.started.append(key)
        self.stock.take(step.uses)
        if not self._journal.save():
            held.started.remove(key)
            self.stock.put_back(step.uses)
            return
        self._run(held, key, "starts")

    def _run(self, held: Held, key: StepKey, verb: str) -> None:
        job = held.job
        step = job.steps[key]
        kind, index = key
        resource = resource_of(step)
        document = self._journal.document(job.id) if job.document and kind == "process" else b""
        name = f"{held.claim}/{job.id}/{kind}{index}/{held.retries}"
        self.running[resource] = Running(held, key, self._clock(), TaskReport("running", step.duration))
        self._say(held, f"{verb} {_describe(held, key)}")
        kind = _HANDED_OVER_AS.get(kind, kind)
        try:
            self._payloads[resource].start(Task(name, job.id, kind, step.item or "", step.duration, document))
        except Exception as error:  # whatever a driver raises, the machine goes off and the robot lives on
            self.end(held, "failed", f"{_describe(held, key)}: {error}")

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
                self.end(run.held, "failed", f"{_describe(run.held, run.key)}: {error}")

    def put_off_handover(self) -> None:
        """Break off any fetch or delivery, as the base must leave. It starts again when the robot is back."""
        run = self.running.get(HANDOVER)
        if run is None:
            return
        self._switch_off(HANDOVER)
        run.held.started.remove(run.key)
        run.held.retries += 1
        self.stock.put_back(run.held.job.steps[run.key].uses)
        self._journal.save()
        self._say(run.held, f"puts off {_describe(run.held, run.key)}")

    def end(self, held: Held, outcome: Outcome, cause: str = "") -> None:
        """Give `held` its `outcome`, unless it has one, and switch off what works on it. `cause` is for people."""
        if held.outcome:
            return
        self._abort(held)
        items = held.items_on_board() if outcome != "delivered" else []
        reasons = [cause] if cause else []
        if items:
            holders = _whereabouts_of_items(held, self._robot)
            if holders != [held.station]:
                self.leftovers.add(held.job, items)
            reasons.append(f"remove from {' or '.join(holders)}: {', '.join(items)}")
        held.outcome = outcome
        held.reason = "; ".join(reasons)
        self._journal.save()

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
        what = " and ".join(_describe(held, key) for key in keys)
        if decision == "fail":
            self.end(held, "failed", f"{what} was cut short, and an operator gave it up")
        elif decision == "done":
            self._complete(held, keys)
        else:
            held.started[:] = [key for key in held.started if key not in keys]
            held.retries += 1
            self._journal.save()
        text = {"retry": "will repeat", "done": "counts as done", "fail": "gives up"}[decision]
        self._say(held, f"{text} {what}")
        return f"{self._robot} {text} {what}"

    def confirm(self, job_id: str) -> str:
        """Confirm a step that waits for a person: one of the job `job_id` or, with an empty id, of any job."""
        for resource, run in self.running.items():
            if run.report.confirmable and job_id in ("", run.held.job.id):
                self._payloads[resource].confirm()
                return f"confirmed {_describe(run.held, run.key)}"
        of_what = f" of {job_id}" if job_id else ""
        raise ConflictError(f"{self._robot} waits for no confirmation{of_what}")

    def finish_ticket(self, job_id: str, index: int) -> str:
        """As `confirm`, for the process at this `index` alone: a second click never ends the job's next one."""
        for resource, run in self.running.items():
            if run.report.confirmable and (run.held.job.id, run.key) == (job_id, ("process", index)):
                self._payloads[resource].confirm()
                return f"{run.held.job.steps[run.key].item or 'the item'} for {job_id} is ready"
        raise ConflictError(f"that ticket of {job_id} is not in hand at {self._robot}", "job_id")

    def status(self) -> tuple[HeldJob, ...]:
        """Each claimed job with its started steps, as the robot's status has them."""
        passed = self._journal.memory.passed
        return tuple(self._job_status(held) for held in (*passed.values(), *self.jobs.values()))

    def _follow(self, resource: str, run: Running) -> None:
        before = run.report
        try:
            report = self._payloads[resource].poll()
        except Exception as error:
            report = TaskReport("failed", detail=str(error) or repr(error))
        run.report = report
        if report.state == "done":
            del self.running[resource]
            self._finish(run)
        elif report.state == "failed":
            self.end(run.held, "failed", f"{_describe(run.held, run.key)}: {report.detail}")
        elif report.state == "unknown":
            self._switch_off(resource)
            self._ask_person(run.held, run.key, report.detail)
        elif report.state == "waiting" and before.state != "waiting" and not self._stopped:
            self._say(run.held, f"waits with {run.held.job.id}: {report.detail}")

    def _finish(self, run: Running) -> None:
        ago = -min(run.report.remaining, 0)  # a payload that is polled late says by how much
        self._complete(run.held, [run.key], ago)
        took = max(0, self._clock() - ago - run.since)
        kind, index = run.key
        job = run.held.job
        location, machine = _whereabouts(job.steps[run.key])
        action = Action(self._robot, kind, run.since, took, job.id, index, location, machine)
        action = replace(action, station=_station_of(run.held, run.key))
        text = f"{self._robot} has finished {_describe(run.held, run.key)}"
        self._emit(Event(self._robot, text, job=job.id, time=self._clock(), done=(action,)))

    def _complete(self, held: Held, keys: list[StepKey], ago: float = 0) -> None:
        held.done.extend(keys)
        for key in keys:
            self.item_ages.note_made(held, key, ago)
        if COLLECT in keys:
            held.station = ""
        if DROP in keys:
            held.station = _station_of(held, DROP)
        if len(held.done) == len(held.job.steps):
            held.outcome = "passed" if held.station else "delivered"
        self._journal.save()

    def _abort(self, held: Held) -> None:
        for resource in [resource for resource, run in self.running.items() if run.held is held]:
            self._switch_off(resource)

    def _switch_off(self, resource: str) -> None:
        run = self.running.pop(resource)
        try:
            self._payloads[resource].abort()
        except Exception as error:
            self._say(run.held, f"could not switch off its {resource or 'hand-over'}: {error}", warning=True)

    def _job_status(self, held: Held) -> HeldJob:
        steps = tuple(self._step_status(held, key) for key in held.started)
        return HeldJob(held.job.id, held.attempt, bool(held.outcome), steps, _station_to_tell(held))

    def _step_status(self, held: Held, key: StepKey) -> StepStatus:
        step = held.job.steps[key]
        kind, index = key
        location, machine = _whereabouts(step)
        status = partial(StepStatus, kind, index, item=step.item or "", location=location, machine=machine)
        run = self.running.get(resource_of(step))
        if run is None or run.held is not held or run.key != key:
            if key in held.done:
                return status("done", ended_ago=self.item_ages.age(held, key))
            return status("done" if held.outcome else "unknown")
        report = run.report
        elapsed = self._clock() - run.since
        remaining = max(report.remaining, 0)
        if self._stopped:
            cause = ALARM_IS_ON if self._journal.memory.alarm else "the fleet is stopped"
            return status("waiting", elapsed=elapsed, remaining=remaining, detail=cause)
        state: StepState = "waiting" if report.state == "waiting" else "running"
        return status(state, elapsed=elapsed, remaining=remaining, detail=report.detail, confirmable=report.confirmable)

    def _ask_person(self, held: Held, key: StepKey, cause: str) -> None:
        text = f"cannot tell how {_describe(held, key)} ended ({cause}): mws decide {held.job.id} retry|done|fail"
        self._say(held, text, warning=True)

    def _say(self, held: Held, text: str, warning: bool = False) -> None:
        self._emit(Event(self._robot, f"{self._robot} {text}", warning, held.job.id, self._clock()))


def _whereabouts(step: Step) -> tuple[str, str]:
    """A step's location and machine, of which it has one."""
    return ("", step.machine) if isinstance(step, Process) else (step.location, "")


def _station_of(held: Held, key: StepKey) -> str:
    """The station of a collect or a drop; empty for any other step."""
    transfer = {COLLECT: held.stay.collect, DROP: held.stay.drop}.get(key) if held.stay else None
    return transfer.station if transfer else ""


def _station_of_transfer(held: Held) -> str:
    """The station of a transfer that has started and not ended; else empty."""
    unfinished = (key for key in (COLLECT, DROP) if key in held.started and key not in held.done)
    return next((_station_of(held, key) for key in unfinished), "")


def _station_to_tell(held: Held) -> str:
    if held.outcome:
        return held.station if held.outcome == "passed" else ""
    return _station_of_transfer(held)


def _whereabouts_of_items(held: Held, workstation: str) -> list[str]:
    """The name of whoever has the items of `held`. In mid-transfer that is either of two."""
    station = _station_of_transfer(held)
    return [workstation, station] if station else [held.station or workstation]


def _describe(held: Held, key: StepKey) -> str:
    step = held.job.steps[key]
    job_id = held.job.id
    what = f"{step.item} for {job_id}" if step.item else job_id
    if isinstance(step, Process):
        return f"making {what} on machine {step.machine}"
    if key == COLLECT:
        return f"collecting {job_id} from {_station_of(held, key)}"
    if key == DROP:
        return f"dropping {job_id} at {_station_of(held, key)}"
    if key[0] == "fetch":
        return f"fetching {what} at {step.location}"
    return f"delivering {what} to {step.location}"


Workshop = StepExecutor
"""The name in the first release."""
