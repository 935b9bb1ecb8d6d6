"""The virtual environment, and the record of what has been installed in it."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from mws_cli.ros_environment.prefixes import PACKAGE_INDEX, PYTHON_FOLDER
from mws_cli.ros_environment.steps import SetupError, locked, replace_text, run_step

COMPILE = """
import compileall, re, sys
compileall.compile_dir(sys.argv[1], rx=re.compile("site-packages/.*/tests/"), quiet=2, workers=0)
"""


@dataclass(frozen=True)
class VirtualEnv:
    """The virtual environment at `path`. Several checkouts may share one, so every change is made under its lock."""

    path: Path

    @property
    def python(self) -> Path:
        """The environment's interpreter."""
        return self.path / "bin/python"

    @property
    def records(self) -> Path:
        """The folder of mws's own notes: what is installed, the log, and the built interfaces."""
        return self.path / "mws"

    def exists(self) -> bool:
        """Whether it is fit to use. One that was left half made is not, nor one that was moved."""
        home = self.records / "made-at"
        return self.python.exists() and (not home.exists() or home.read_text("utf-8") == str(self.path))

    def create(self, python: str, system_packages: bool) -> None:
        """Make it from the interpreter `python`. With `system_packages`, it sees that one's libraries too."""
        with locked(self.path):
            if self.exists():
                return
            if any(self.path.iterdir()) and not self.records.is_dir():
                raise SetupError(
                    f"{self.path} is neither empty nor a virtual environment; set MWS_VENV to one that is."
                )
            self.records.mkdir(exist_ok=True)
            replace_text(self.records / "made-at", "")
            for record in self.records.glob("installed-*"):
                record.unlink()
            for leftover in ("bin", "lib", "share"):
                shutil.rmtree(self.path / leftover, ignore_errors=True)
            command = [python, "-m", "venv", str(self.path)]
            if system_packages:
                command.append("--system-site-packages")
            self._run("making a virtual environment", command)
            replace_text(self.records / "made-at", str(self.path))

    def see_also(self, folder: Path) -> None:
        """Lets the environment import from `folder` what it does not hold itself."""
        link = self.path / PYTHON_FOLDER / "sourced_ros.pth"
        if _lines(link) != [str(folder)]:
            replace_text(link, f"{folder}\n")

    def has_wheels(self) -> bool:
        """Whether this is an environment of `./mws` that holds ROS from wheels."""
        return self.records.is_dir() and (self.path / PACKAGE_INDEX / "rclpy").exists()

    def has(self, requirements: Path) -> bool:
        """Whether every line of the file `requirements` is on record as installed."""
        return set(_lines(requirements)) <= set(_lines(self._record(requirements)))

    def was_cut_short(self) -> bool:
        """Whether an install was begun and not finished."""
        return any(self.records.glob("installing-*"))

    def install(self, title: str, requirements: Path) -> None:
        """Install the file `requirements` unless that is done, showing `title` meanwhile.

        A file of pins (*.txt) is installed exactly. For any other (*.in), pip adds the dependencies.
        """
        if self.has(requirements):
            return
        with locked(self.path):
            if self.has(requirements):
                return
            self.records.mkdir(exist_ok=True)
            self._record(requirements).unlink(missing_ok=True)
            command = [str(self.python), "-m", "pip", "install", "--no-compile", "-r", str(requirements)]
            if requirements.suffix == ".txt":
                command.append("--no-deps")
            unfinished = self.records / f"installing-{requirements.stem}"
            if unfinished.exists():
                # pip takes a package that it had half unpacked for installed.
                command.append("--ignore-installed")
            unfinished.touch()
            self._run(title, command)
            if sys.dont_write_bytecode:
                # Python normally compiles just the modules in use, on first import. Told not to, it would each time.
                self._run("compiling their bytecode", [str(self.python), "-c", COMPILE, str(self.path / "lib")])
            replace_text(self._record(requirements), requirements.read_text(encoding="utf-8"))
            unfinished.unlink()

    def _record(self, requirements: Path) -> Path:
        return self.records / f"installed-{requirements.name}"

    def _run(self, title: str, command: list[str]) -> None:
        # pip would take what a sourced ROS has on PYTHONPATH for installed, or try to remove it.
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        run_step(title, command, self.records / "install.log", environment)


def _lines(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return [line for line in text.splitlines() if line and not line.startswith("#")]
