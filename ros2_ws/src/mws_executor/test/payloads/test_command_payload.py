"""The command payload, with real processes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from payload_bench import until

from mws_core import InputError, Job, Robot
from mws_core.model.drivers.general_payload_settings import CommandSettings
from mws_executor.conformance import PayloadConformance
from mws_executor.payloads.command import CommandPayload
from mws_executor.payloads.interface import Task

ECHO = "import json, sys; json.dump(sys.argv[2:], open(sys.argv[1], 'w'))"


@pytest.fixture
def now():
    return [0]


@pytest.fixture
def start(now):
    with ExitStack() as payloads:

        def start(*run, item="tea", document=b"", **fields):
            settings = CommandSettings(type="command", run=list(map(str, run)), **fields)
            payload = payloads.enter_context(closing(CommandPayload(settings, lambda: now[0])))
            payload.start(Task("try-1", "order-1", "process", item, 90, document))
            return payload

        yield start


def ending(payload):
    return until(lambda: (report := payload.poll()).state not in ("running", "waiting") and report)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def pid_said_by(payload):
    return int(until(lambda: payload.poll().detail))


def test_an_orders_text_arrives_as_one_argument_and_untouched(start, tmp_path):
    item = "two teas; $HOME `date` *.pdf {job} 'é\""
    arguments = "{item}", "--for={job}", "{duration}", " {{item}} ", '{"cup": 1}'
    assert ending(start(sys.executable, "-Sc", ECHO, tmp_path / "seen", *arguments, item=item)).state == "done"
    assert json.loads((tmp_path / "seen").read_text()) == [item, "--for=order-1", "90", " {item} ", '{"cup": 1}']


def test_an_orders_text_is_never_taken_for_an_option(start):
    assert "for an option" in ending(start("echo", "{item}", item="--help")).detail
    assert ending(start("echo", "--", "{item}", item="--help")).state == "done"


def test_the_document_is_a_file_that_goes_with_the_step(start, tmp_path):
    script = 'cp "$1" "$2/copy"; printf %s "$1" > "$2/path"'
    assert ending(start("sh", "-c", script, "sh", "{document}", tmp_path, document=b"%PDF")).state == "done"
    assert (tmp_path / "copy").read_bytes() == b"%PDF"
    assert not Path((tmp_path / "path").read_text()).exists()


def test_a_job_with_no_document_is_not_for_a_command_that_needs_one():
    lp = {"type": "command", "run": ["lp", "{document}"]}
    robot = Robot(name="clerk", start="a", machines=["lp"], payloads={"lp": lp})
    job = Job(id="j", process=[{"machine": "lp", "duration": 1}], deliver=[{"location": "a", "duration": 1}])
    assert not robot.can_make(job)
    assert robot.can_make(job.model_copy(update={"document": "menu.pdf"}))


@pytest.mark.parametrize(
    ("script", "state", "words"),
    [
        ("seq 30000; echo no water >&2; exit 3", "failed", "sh exited with status 3: no water"),
        ("kill -KILL $$", "unknown", "ended by signal 9"),
    ],
)
def test_a_bad_ending_is_reported(start, script, state, words):
    report = ending(start("sh", "-c", script))
    assert report.state == state
    assert words in report.detail


@pytest.mark.parametrize("cause", ["timeout", "abort", "pause", "close"])
def test_a_program_that_ignores_sigterm_is_ended_with_its_children(start, now, cause):
    payload = start("sh", "-c", "trap '' TERM; sleep 600 & echo $!; wait", kill_after=0.05)
    child = pid_said_by(payload)
    if cause == "timeout":
        now[0] = 691
        assert "had not finished after 691 s" in ending(payload).detail
    else:
        getattr(payload, cause)()
    until(lambda: not is_alive(child))
    assert payload.poll().state == ("unknown" if cause == "pause" else "failed")


def test_a_program_may_be_left_to_finish_during_a_stop(start, tmp_path):
    payload = start("sh", "-c", 'until [ -e "$1" ]; do sleep 0.02; done', "sh", tmp_path / "go", on_stop="finish")
    payload.pause()
    (tmp_path / "go").touch()
    assert ending(payload).state == "done"


def test_the_program_does_not_outlive_a_killed_executor():
    program = (
        "from mws_executor.payloads.child_process import ChildProcess\n"
        "child = ChildProcess(['sh', '-c', 'echo $$; exec sleep 600'], 5)\n"
        "import time\nwhile not child.last_line: time.sleep(0.01)\n"
        "print(child.last_line, flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as executor:
        child = int(executor.stdout.readline())
        os.kill(executor.pid, signal.SIGKILL)
    until(lambda: not is_alive(child))


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ("brew --fast", "must be a list"),
        ([], "at least 1"),
        (["{item}"], "cannot be a placeholder"),
        (["brew", "{iten}"], 'did you mean "item"'),
        (["/bin/sh", "-c", "brew {item}"], "as code"),
        (["env", "bash", "-ec", "--", "brew {job}"], "as code"),
    ],
)
def test_a_bad_command_is_refused(run, cause):
    with pytest.raises(ValueError, match=cause):
        CommandSettings(type="command", run=run)


def test_a_missing_program_is_named_at_the_start(start):
    with pytest.raises(InputError, match='no program "/nowhere/brew"'):
        start("/nowhere/brew")


class TestConformance(PayloadConformance):
    duration = 0.05

    @pytest.fixture(autouse=True)
    def sleeper(self):
        self.settings = {"type": "command", "run": ["sleep", "{duration}"]}
