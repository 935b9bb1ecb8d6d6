"""`./mws` with real virtual environments, pip and colcon, on packages small enough to be quick."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from bootstrap.needs import Needs, needs_of
from bootstrap.virtualenv import VirtualEnv
from bootstrap.workspace import Workspace
from mws_cli.ros_environment.prefixes import PYTHON_FOLDER
from mws_cli.ros_environment.steps import SetupError, run_step, side_by_side

ROOT = Path(__file__).resolve().parents[2]


def mws(*arguments, before=(), **options):
    return subprocess.run([*before, ROOT / "mws", *arguments], capture_output=True, text=True, **options)


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """An environment whose first making was cut short after its interpreter was linked."""
    venv = VirtualEnv(tmp_path_factory.mktemp("with space") / "venv")
    venv.records.mkdir(parents=True)
    (venv.records / "made-at").touch()
    venv.python.parent.mkdir()
    venv.python.symlink_to(sys.executable)
    assert not venv.exists()
    venv.create(os.path.realpath(sys.executable), system_packages=False)
    return venv


def pins_for_a_wheel(folder, name):
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}.py", "")
        wheel.writestr(f"{name}-1.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{name}-1.dist-info/RECORD", "")
    pins = folder / f"{name}.txt"
    pins.write_text(f"--no-index\n--find-links {folder}\n{name}==1\n")
    return pins


def test_an_install_that_broke_off_is_done_again_and_then_not_again(venv, tmp_path, capsys):
    pins = pins_for_a_wheel(tmp_path, "kettle")
    wheel = next(tmp_path.glob("*.whl"))
    aside = wheel.rename(tmp_path / "aside")
    with pytest.raises(SetupError, match=r"(?s)installing failed.*kettle==1.*install\.log"):
        venv.install("installing", pins)
    aside.rename(wheel)
    # What a killed pip leaves: the package's metadata without its code.
    with zipfile.ZipFile(wheel) as archive:
        archive.extract("kettle-1.dist-info/METADATA", venv.path / PYTHON_FOLDER)

    venv.install("installing", pins)
    assert (venv.path / PYTHON_FOLDER / "kettle.py").exists()
    capsys.readouterr()
    venv.install("installing", pins)
    assert capsys.readouterr().err == ""


def test_a_moved_environment_is_made_anew(venv, tmp_path):
    assert venv.exists()
    shutil.copytree(venv.path, tmp_path / "moved", symlinks=True, ignore=shutil.ignore_patterns("lib"))
    assert not VirtualEnv(tmp_path / "moved").exists()


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    (tmp_path / "bin").mkdir()
    result = mws("--version", env=dict(os.environ, MWS_VENV=str(tmp_path)))
    assert (result.returncode, os.listdir(tmp_path)) == (2, ["bin"])
    assert "neither empty nor a virtual environment" in result.stderr


@pytest.mark.skipif(os.uname().machine != "x86_64" or not shutil.which("linux32"), reason="needs linux32 on x86_64")
def test_a_platform_with_no_wheels_is_told_what_to_do_before_any_download(venv):
    result = mws("up", before=["linux32"], env=dict(os.environ, MWS_VENV=str(venv.path), AMENT_PREFIX_PATH=""))
    assert result.returncode == 2
    assert "no ROS 2 wheels for Linux on i686" in result.stderr
    assert "docker/" in result.stderr
    assert "installing" not in result.stderr


def test_only_what_changed_is_built_and_python_never(tmp_path, capsys):
    for name in ("mws_core", "mws_bringup", "mws_cli"):
        ignore = shutil.ignore_patterns("test", "__pycache__")
        shutil.copytree(ROOT / "ros2_ws/src" / name, tmp_path / "src" / name, ignore=ignore)
    workspace = Workspace(tmp_path / "src", tmp_path / "out", Path(sys.executable))
    bringup = tmp_path / "src/mws_bringup"

    def build():
        workspace.build(os.environ)
        return capsys.readouterr().err

    assert "building mws_bringup, mws_cli, mws_core ..." in build()
    (tmp_path / "src/mws_cli/mws_cli/cli.py").write_text("def main():\n    print('edited')\n")
    assert build() == ""
    environment = dict(os.environ)
    workspace.use_build(environment)
    assert subprocess.check_output(["mws"], env=environment, text=True) == "edited\n"

    (bringup / "launch/robot.launch.py").rename(bringup / "launch/other.launch.py")
    assert "building mws_bringup ..." in build()
    launch_files = os.listdir(tmp_path / "out/install/share/mws_bringup/launch")
    assert "other.launch.py" in launch_files
    assert "robot.launch.py" not in launch_files


def test_exec_has_ros_and_keeps_the_folder_the_output_and_the_status(tmp_path):
    program = "import os, sys, mws_msgs.msg, rclpy; print(os.getcwd(), sys.argv[1]); sys.exit(7)"
    result = mws("exec", "python", "-c", program, "two words", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (7, f"{tmp_path} two words\n"), result.stderr


@pytest.mark.parametrize(("command", "cause"), [([], "needs a command"), (["no-such-program"], "no-such-program")])
def test_exec_names_what_it_cannot_run(command, cause):
    result = mws("exec", *command)
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize("line", ["", "--version", "up --help", "plan f.yaml", "check f.yaml", "doctor", "exec ruff"])
def test_offline_commands_do_not_wait_for_ros(line):
    assert Needs.ROS not in needs_of(line.split())


@pytest.mark.parametrize("line", ["up", "status", "test", "exec ros2 launch --help"])
def test_the_others_get_ros(line):
    assert Needs.ROS in needs_of(line.split())


@pytest.mark.parametrize("line", ["up", "plan f.yaml", "status"])
def test_a_first_run_waits_neither_for_the_planners_compiler_nor_for_colcon(line):
    assert not needs_of(line.split()) & (Needs.KERNELS | Needs.PACKAGES)


def shell_step(folder, title, script):
    return lambda: run_step(title, ["sh", "-c", script], folder / f"{title}.log", os.environ)


def test_steps_side_by_side_run_at_the_same_time(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    side_by_side(shell_step(tmp_path, "writing", "echo met >pipe"), shell_step(tmp_path, "reading", "cat pipe"))
    assert (tmp_path / "reading.log").read_text() == "met\n"


def test_a_step_that_fails_ends_the_one_beside_it_and_no_later_one(tmp_path):
    with pytest.raises(SetupError, match=r"(?s)failing failed.*no disk"):
        side_by_side(
            shell_step(tmp_path, "waiting", "exec sleep 900"), shell_step(tmp_path, "failing", "echo no disk; false")
        )
    shell_step(tmp_path, "later", "true")()
