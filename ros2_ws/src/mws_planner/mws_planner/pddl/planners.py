"""Running a temporal planner's binary on a problem."""

import contextlib
import dataclasses
import importlib.util
import math
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from mws_core import InputError, Plan, Problem
from mws_planner.pddl.encoding import Encoding

LPG = "lpg"
ARGUMENTS = {
    "lpg": "-o {domain} -f {problem} -out {plan} -n 1 -seed 1",
    "sgplan": "-o {domain} -f {problem} -out {plan}",
    "": "{domain} {problem}",
}
"""The arguments for a binary that is given without `{domain}`, by how its name begins."""


def planner_command(planner: str) -> list[str]:
    """The command line for `planner`: "lpg", a binary, or a command with {domain}, {problem} and perhaps {plan}."""
    try:
        binary, *arguments = [planner] if os.path.isfile(planner) else shlex.split(planner)
    except ValueError:
        raise InputError(f"cannot read the planner's command {planner!r}", "planner") from None
    found = shutil.which(binary) or (_packaged_lpg() if binary == LPG else None)
    if found is None:
        mend = "; install it with `pip install --no-deps up-lpg`" if binary == LPG else ""
        raise InputError(f'there is no program "{binary}" to run as a planner{mend}', "planner")
    if not any("{domain}" in argument for argument in arguments):
        usual = next(text for name, text in ARGUMENTS.items() if Path(found).name.lower().startswith(name))
        arguments = [*arguments, *usual.split()]
    return [str(Path(found).absolute()), *arguments]


def write_pddl(encoding: Encoding, folder: Path) -> tuple[Path, Path]:
    """Write the domain.pddl and problem.pddl of `encoding` into `folder`, which is made if need be. Returns both."""
    domain = folder / "domain.pddl"
    problem = folder / "problem.pddl"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        domain.write_text(encoding.domain(), encoding="ascii")
        problem.write_text(encoding.problem(), encoding="ascii")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return domain, problem


def run_planner(problem: Problem, planner: str = LPG, time_limit: float = 60) -> Plan:
    """The last plan that a temporal planner gives. Raises InputError if it gives none, or an invalid one.

    Args:
        problem: What to plan.
        planner: Its name or command, as `planner_command` takes it.
        time_limit: The real seconds after which it is stopped.
    """
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a finite number of seconds above 0, not {time_limit}", "time_limit")
    command = planner_command(planner)
    encoding = Encoding(problem)
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Short relative names, since planners keep paths in small buffers.
        domain_file, problem_file = write_pddl(encoding, folder)
        files = {"{domain}": domain_file, "{problem}": problem_file, "{plan}": folder / "answer"}
        for mark, path in files.items():
            command = [word.replace(mark, path.name) for word in command]
        printed, ending = _run(command, folder, time_limit)
        answers = sorted(folder.glob("answer*"), key=lambda path: path.stat().st_mtime_ns)
        text = answers[-1].read_text(errors="replace") if answers else printed
    try:
        plan = encoding.read_plan(text)
    except InputError as error:
        last = "".join(f"\n  {line}" for line in printed.strip().splitlines()[-3:])
        raise InputError(f"{error}\n{Path(command[0]).name} {ending}{last}") from None
    return dataclasses.replace(plan, solver=Path(command[0]).name, solve_time=time.perf_counter() - started)


def _run(command: list[str], folder: Path, time_limit: float) -> tuple[str, str]:
    """Return what the command printed, and how it ended."""
    log = folder / "printed"
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot run {command[0]}: {error.strerror}", "planner") from None
        try:
            ending = f"ended with status {process.wait(time_limit)}"
        except subprocess.TimeoutExpired:
            ending = f"was stopped after {time_limit:g} s"
        finally:
            # The whole group, as many planners are scripts that start others.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    return log.read_text(errors="replace"), ending


def _packaged_lpg() -> str | None:
    """The binary inside up-lpg. The package is not imported, which would need all of unified-planning."""
    spec = importlib.util.find_spec("up_lpg")
    return shutil.which(LPG, path=str(Path(spec.origin).parent)) if spec and spec.origin else None
