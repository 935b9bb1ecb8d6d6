"""The checkout's Python packages: their colcon build, and their compiled kernels."""

import shutil
import sys
from collections.abc import Callable, Mapping, MutableMapping
from dataclasses import dataclass
from pathlib import Path

from mws_cli.ros_environment.prefixes import prepend, use_prefix
from mws_cli.ros_environment.steps import SetupError, locked, replace_text, run_step

MANIFESTS = ("package.xml", "setup.py", "setup.cfg")


@dataclass(frozen=True)
class Workspace:
    """The checkout's packages. Code is imported straight from the sources, so editing it needs no build.

    Args:
        sources: The folder of the packages, ros2_ws/src.
        output: The folder for colcon's build, which ROS's tools need, and for the logs.
        python: The virtual environment's interpreter.
    """

    sources: Path
    output: Path
    python: Path

    def packages(self) -> list[Path]:
        """The folder of each Python package, which leaves out mws_msgs."""
        return sorted(path.parent for path in self.sources.glob("*/setup.py"))

    def use_sources(self, environment: MutableMapping[str, str]) -> None:
        """Put the packages first on the PYTHONPATH of `environment`."""
        prepend(environment, "PYTHONPATH", self.packages())

    def use_build(self, environment: MutableMapping[str, str]) -> None:
        """Let `environment` find the built packages' executables and launch files, and import from the sources."""
        use_prefix(environment, self.output / "install")
        prepend(environment, "PATH", [self.output / "install/bin"])
        # Executables look their entry points up in the metadata that colcon leaves in the build folders.
        prepend(environment, "PYTHONPATH", [self.output / "build" / package.name for package in self.packages()])
        self.use_sources(environment)

    def build(self, environment: Mapping[str, str]) -> None:
        """Builds the packages whose manifests changed, or that gained or lost a launch file or other shared file."""

        def colcon(names: list[str]) -> None:
            for name in names:
                shutil.rmtree(self.output / "build" / name, ignore_errors=True)
                shutil.rmtree(self.output / "install/share" / name, ignore_errors=True)
            command = [str(self.python), "-m", "colcon", "build", "--merge-install", "--symlink-install"]
            command += ["--paths", *(str(self.sources / name) for name in names)]
            run_step(f"building {', '.join(names)}", command, self.output / "build.log", environment)

        self._refresh({package.name: _layout(package) for package in self.packages()}, colcon)

    def compile_kernels(self, environment: Mapping[str, str]) -> None:
        """Compile the planner's searches, with stations and without, unless they are as they were."""
        patterns = ["search/**/*.py", "stations/kernels/*.py"]
        self._warm_up("mws_planner", "compiling the planner", patterns, environment)

    def compile_route_search(self, environment: Mapping[str, str]) -> None:
        """Compile traffic control's search, unless it is as it was."""
        self._warm_up("mws_traffic", "compiling the route search", ["search/kernels.py"], environment)

    def _warm_up(self, package: str, title: str, patterns: list[str], environment: Mapping[str, str]) -> None:
        """Run the warm-up of a `package` if the time or size of one of its files that match `patterns` has changed."""
        folder = self.sources / package / package
        files = sorted(path for pattern in patterns for path in folder.glob(pattern))
        state = "\n".join(f"{path} {path.stat().st_mtime_ns} {path.stat().st_size}" for path in files)

        def warm_up(_: list[str]) -> None:
            command = [str(self.python), "-m", f"{package}.warm_up"]
            run_step(title, command, self.output / f"{package}-kernels.log", environment)

        try:
            self._refresh({f"{package}-kernels": state}, warm_up)
        except SetupError as error:
            # A broken kernel must not lock out the tests that would find the fault.
            print(f"mws: {error}", file=sys.stderr)

    def _refresh(self, states: Mapping[str, str], rebuild: Callable[[list[str]], None]) -> None:
        """Call `rebuild` with the names whose text in `states` differs from that of their last successful build."""
        stamps = {
            self.output / f"{name}.stamp": f"{self.python}\n{self.sources}\n{state}" for name, state in states.items()
        }

        def stale() -> list[Path]:
            return [path for path, text in stamps.items() if not path.exists() or path.read_text("utf-8") != text]

        if not stale():
            return
        with locked(self.output):
            if outdated := stale():
                for path in outdated:
                    path.unlink(missing_ok=True)
                rebuild([path.stem for path in outdated])
                for path in outdated:
                    replace_text(path, stamps[path])


def _layout(package: Path) -> str:
    manifests = [(package / name).read_text("utf-8") for name in MANIFESTS if (package / name).exists()]
    folders = [path for path in package.iterdir() if path.name not in (package.name, "test") and path.name[0] != "."]
    shared = sorted(str(path) for folder in folders for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return "\n".join([*manifests, *shared])
