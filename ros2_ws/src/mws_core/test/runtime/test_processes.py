"""Children that end with their parent."""

import signal
import subprocess

from mws_core.runtime.processes import end_with_parent


def test_a_child_of_a_background_job_can_still_be_interrupted():
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        child = subprocess.Popen(["sleep", "60"], preexec_fn=end_with_parent)
    finally:
        signal.signal(signal.SIGINT, handler)
    child.send_signal(signal.SIGINT)
    assert child.wait() == -signal.SIGINT
