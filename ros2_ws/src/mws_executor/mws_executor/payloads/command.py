"""A machine that is driven by running a program."""

import shutil
import tempfile
from pathlib import Path

from mws_core import InputError
from mws_core.errors import shown
from mws_core.model.drivers.general_payload_settings import CommandSettings
from mws_core.model.drivers.placeholders import fill
from mws_core.runtime.clock import Clock
from mws_executor.payloads.child_process import ChildProcess
from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.one_shot import OneShotPayload, placeholder_values


class CommandPayload(OneShotPayload):
    """Runs the program of `settings.run` once for each task. `clock` gives real seconds.

    Exit status 0 is `done`, and any other is `failed`. An end by a signal is `unknown`, as nobody knows how far the
    program got. Raises InputError if there is no such program.
    """

    def __init__(self, settings: CommandSettings, clock: Clock) -> None:
        super().__init__(clock, interruptible=settings.on_stop == "interrupt")
        self._settings = settings
        self._program = settings.run[0]
        if not shutil.which(self._program):
            raise InputError(f"there is no program {shown(self._program)} that this user may run; give its full path")
        self._process: ChildProcess | None = None
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def close(self) -> None:
        """End a running program, and wait a bounded time for it to go."""
        super().close()
        if self._process:
            self._process.wait()

    def _launch(self, task: Task, waited: float) -> TaskReport | None:
        if self._process and self._process.status is None:
            if waited > self._settings.kill_after + self._settings.timeout:
                return TaskReport("failed", detail=f"the last run of {self._program} cannot be ended")
            return TaskReport("running", task.duration, f"the last run of {self._program} is ending")
        try:
            self._process = ChildProcess(self._arguments(task), self._settings.kill_after)
        except (OSError, ValueError) as error:
            return TaskReport("failed", detail=f"{self._program} was not started: {error}")
        return None

    def _arguments(self, task: Task) -> list[str]:
        values = placeholder_values(task)
        if self._settings.needs_document:
            values["document"] = str(self._write_document(task))
        arguments = []
        for template in self._settings.run:
            argument = fill(template, values)
            if argument.startswith("-") and not template.startswith("-") and "--" not in arguments:
                raise ValueError(f'it would take {shown(argument)} for an option; put "--" before it in `run`')
            arguments.append(argument)
        return arguments

    def _write_document(self, task: Task) -> Path:
        if not task.document:
            raise ValueError("the order carries no document")
        self._folder = tempfile.TemporaryDirectory(prefix="mws-", ignore_cleanup_errors=True)
        path = Path(self._folder.name, "document.pdf")
        path.write_bytes(task.document)
        return path

    def _follow(self, task: Task, elapsed: float) -> TaskReport:
        assert self._process
        status = self._process.status
        line = self._process.last_line
        said = f": {line}" if line else ""
        if status == 0:
            return TaskReport("done")
        if status is not None and status < 0:
            return TaskReport("unknown", detail=f"{self._program} was ended by signal {-status}{said}")
        if status is not None:
            return TaskReport("failed", detail=f"{self._program} exited with status {status}{said}")
        if elapsed > task.duration + self._settings.timeout:
            return TaskReport("failed", detail=f"{self._program} had not finished after {elapsed:.0f} s{said}")
        return TaskReport("running", max(task.duration - elapsed, 0), line)

    def _drop(self) -> None:
        if self._process:
            self._process.terminate()
        if self._folder:
            self._folder.cleanup()
            self._folder = None
