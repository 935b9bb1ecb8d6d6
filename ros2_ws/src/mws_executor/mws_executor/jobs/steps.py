"""The steps of the jobs that a robot holds: starting them, following them, and writing down how they end."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from mws_core import Action, InputError, Process, StepKey
from mws_core.model.jobs import Step
from mws_core.protocol import ConflictError, Event, HeldJob, NotFoundError, Outcome, StepState, StepStatus
from mws_core.runtime.clock import Clock
from mws_executor.jobs.item_ages import ItemAges
from mws_executor.jobs.leftovers import Leftovers
from mws_executor.journal import Held, Journal
from mws_executor.payloads.interface import Payload, Task, TaskReport

HANDOVER = ""
"""The resource of fetches and deliveries; a process has its machine's name."""


def resource_of(step: Step) -> str:
    return step.machine if isinstance(step, Process) else HANDOVER


@dataclass
class Running:
    held: Held
    key: StepKey
    since: float
    report: TaskReport


class StepExecutor:
    """A step that was started but neither runs nor is done has an unknown outcome, and waits for a person."""

    def __init__(
        self,
        journal: Journal,
        payloads: Mapping[str, Payload],
        clock: Clock,
        emit: Callable[[Event], None],
        slots: Collection[str] = (),
    ) -> None:
        """`slots` names the machines that have a limit."""
        self._journal = journal
        self._payloads = payloads
        self._clock = clock
        self._emit = emit
        self._robot = journal.memory.robot
        self.jobs = journal.memory.jobs
        self.running: dict[str, Running] = {}
        self.shelf = ItemAges(journal, clock, emit)
        self.leftovers = Leftovers(journal, slots)
        self._stopped = False
        for held in self.jobs.values():
            for key in self.unknown(held):
                self._ask_person(held, key, "it was cut short by a restart")

    def unknown(self, held: Held) -> list[StepKey]:
        known = {*held.done, *(run.key for run in self.running.values() if run.held is held)}
        return [] if held.outcome else [key for key in held.started if key not in known]

    def start(self, held: Held, key: StepKey) -> None:
        held.started.append(key)
        if not self._journal.save():
            held.started.remove(key)
            return
        job, step = held.job, held.job.steps[key]
        document = self._journal.document(job.id) if job.document and key[0] == "process" else b""
        name = f"{held.claim}/{job.id}/{key[0]}{key[1]}/{held.retries}"
        self.running[resource_of(step)] = Running(held, key, self._clock(), TaskReport("running", step.duration))
        self._say(held, f"starts {_describe(held, key)}")
        try:
            self._payloads[resource_of(step)].start(
                Task(name, job.id, key[0], step.item or "", step.duration, document)
            )
        except Exception as error:  # whatever a driver raises, the machine goes off and the robot lives on
            self.end(held, "failed", f"{_describe(held, key)}: {error}")

    def poll(self) -> bool:
        """Follow the running steps, and return whether any ended."""
        before = len(self.running)
        for resource, run in list(self.running.items()):
            if resource in self.running:
                self._follow(resource, run)
        self.shelf.check()
        return len(self.running) < before

    def set_stopped(self, stopped: bool) -> None:
        if stopped != self._stopped:
            self._stopped = stopped
            for resource, run in list(self.running.items()):
                try:
                    (self._payloads[resource].pause if stopped else self._payloads[resource].resume)()
                except Exception as error:
                    self.end(run.held, "failed", f"{_describe(run.held, run.key)}: {error}")

    def end(self, held: Held, outcome: Outcome, cause: str = "") -> None:
        """Give a job its outcome, switching off whatever still works on it."""
        if held.outcome:
            return
        self._abort(held)
        items = held.items_on_board() if outcome != "delivered" else []
        if items:
            self.leftovers.add(held.job, items)
        left = f"remove from {self._robot}: {', '.join(items)}" if items else ""
        held.outcome, held.reason = outcome, "; ".join(filter(None, [cause, left]))
        self._journal.save()

    def forget(self, held: Held) -> None:
        if not held.outcome:
            self.end(held, "cancelled", "its claim is void")
            self._say(held, f"drops {held.job.id}: {held.reason}", warning=True)
        del self.jobs[held.job.id]
        self._journal.save()

    def decide(self, job_id: str, decision: str) -> str:
        """Settle a job's unknown steps on a person's word."""
        if decision not in ("retry", "done", "fail"):
            raise InputError(f'the decision must be retry, done or fail, not "{decision}"', "decision")
        if (held := self.jobs.get(job_id)) is None:
            raise NotFoundError(f'{self._robot} holds no job "{job_id}"', "job_id")
        if not (keys := self.unknown(held)):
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
        for resource, run in self.running.items():
            if run.report.confirmable and job_id in ("", run.held.job.id):
                self._payloads[resource].confirm()
                return f"confirmed {_describe(run.held, run.key)}"
        of_what = f" of {job_id}" if job_id else ""
        raise ConflictError(f"{self._robot} waits for no confirmation{of_what}")

    def status(self) -> tuple[HeldJob, ...]:
        return tuple(
            HeldJob(
                job_id, held.attempt, bool(held.outcome), tuple(self._step_status(held, key) for key in held.started)
            )
            for job_id, held in self.jobs.items()
        )

    def _follow(self, resource: str, run: Running) -> None:
        before = run.report
        try:
            run.report = report = self._payloads[resource].poll()
        except Exception as error:
            run.report = report = TaskReport("failed", detail=str(error) or repr(error))
        if report.state == "done":
            del self.running[resource]
            self._complete(run.held, [run.key], -min(report.remaining, 0))
            took = max(0, self._clock() + min(report.remaining, 0) - run.since)
            where = _whereabouts(run.held.job.steps[run.key])
            action = Action(self._robot, run.key[0], run.since, took, run.held.job.id, run.key[1], *where)
            text = f"{self._robot} has finished {_describe(run.held, run.key)}"
            self._emit(Event(self._robot, text, False, action.job, self._clock(), (action,)))
        elif report.state == "failed":
            self.end(run.held, "failed", f"{_describe(run.held, run.key)}: {report.detail}")
        elif report.state == "unknown":
            self._switch_off(resource)
            self._ask_person(run.held, run.key, report.detail)
        elif report.state == "waiting" and before.state != "waiting" and not self._stopped:
            self._say(run.held, f"waits with {run.held.job.id}: {report.detail}")

    def _complete(self, held: Held, keys: list[StepKey], ago: float = 0) -> None:
        held.done.extend(keys)
        for key in keys:
            self.shelf.note_made(held, key, ago)
        if len(held.done) == len(held.job.steps):
            held.outcome = "delivered"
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

    def _step_status(self, held: Held, key: StepKey) -> StepStatus:
        step = held.job.steps[key]
        what = step.item or "", *_whereabouts(step)
        run = self.running.get(resource_of(step))
        if run is None or run.held is not held or run.key != key:
            if key in held.done:
                return StepStatus(*key, "done", *what, ended_ago=self.shelf.age(held, key))
            return StepStatus(*key, "done" if held.outcome else "unknown", *what)
        report = run.report
        times = self._clock() - run.since, max(report.remaining, 0)
        if self._stopped:
            return StepStatus(*key, "waiting", *what, *times, "the fleet is stopped")
        state: StepState = "waiting" if report.state == "waiting" else "running"
        return StepStatus(*key, state, *what, *times, report.detail, report.confirmable)

    def _ask_person(self, held: Held, key: StepKey, cause: str) -> None:
        text = f"cannot tell how {_describe(held, key)} ended ({cause}): mws decide {held.job.id} retry|done|fail"
        self._say(held, text, warning=True)

    def _say(self, held: Held, text: str, warning: bool = False) -> None:
        self._emit(Event(self._robot, f"{self._robot} {text}", warning, held.job.id, self._clock()))


def _whereabouts(step: Step) -> tuple[str, str]:
    """A step's location and machine, of which it has one."""
    return ("", step.machine) if isinstance(step, Process) else (step.location, "")


def _describe(held: Held, key: StepKey) -> str:
    step, job_id = held.job.steps[key], held.job.id
    what = f"{step.item} for {job_id}" if step.item else job_id
    if isinstance(step, Process):
        return f"making {what} in the {step.machine}"
    return f"fetching {what} at {step.location}" if key[0] == "fetch" else f"delivering {what} to {step.location}"


Workshop = StepExecutor
"""The name in the first release."""
