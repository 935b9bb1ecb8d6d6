"""The webhook as the Standard Webhooks convention has it, judged by that project's own library."""

import base64
import contextlib
import email.utils
import re
import shutil
import subprocess
import time

import pytest
from web_receiver import SECRET, Receiver

from mws_core import InputError
from mws_web.notify.outbox import NEWS_FOR, Outbox
from mws_web.notify.webhook import Webhook, pause_asked, read_secret

standardwebhooks = pytest.importorskip("standardwebhooks")


def assert_the_library_accepts(path):
    with (
        contextlib.closing(Receiver()) as receiver,
        contextlib.closing(Webhook(receiver.url, read_secret(path), print)) as webhook,
    ):
        webhook.post("first", {"text": "café"})
        post = receiver.next()
    assert standardwebhooks.Webhook(path.read_text().strip()).verify(post.body, post.headers) == {"text": "café"}


@pytest.mark.parametrize("size", [24, 31, 32, 64])
@pytest.mark.parametrize("strip", ["", "="], ids=["padded", "unpadded"])
def test_the_library_verifies_a_post(tmp_path, size, strip):
    path = tmp_path / "secret"
    path.write_text("whsec_" + base64.b64encode(bytes(range(192, 192 + size))).decode().rstrip(strip) + "\n")
    assert_the_library_accepts(path)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_the_library_takes_the_secret_that_an_error_advises(tmp_path):
    path = tmp_path / "secret"
    path.write_text("short")
    with pytest.raises(InputError) as refusal:
        read_secret(path)
    subprocess.run(re.search("`(.*)`", str(refusal.value))[1], shell=True, check=True)
    assert_the_library_accepts(path)


def test_retry_after_holds_every_post_back():
    with (
        contextlib.closing(Receiver([(429, {"Retry-After": "1"})])) as receiver,
        contextlib.closing(Webhook(receiver.url, SECRET, print, [0])) as webhook,
    ):
        webhook.post("first", {})
        webhook.post("second", {})
        refused, *later = (int(receiver.next().headers["Webhook-Timestamp"]) for _ in range(3))
    assert min(later) > refused


def test_retry_after_is_seconds_or_a_date_and_at_most_an_hour():
    assert pause_asked(" 120 ") == 120
    assert 0 < pause_asked(email.utils.formatdate(time.time() + 600, usegmt=True)) <= 600
    assert pause_asked("9" * 400) == pause_asked("Fri, 31 Dec 9999 23:59:59 GMT") == NEWS_FOR
    assert {pause_asked(text) for text in ("", "soon", "-5", "nan", "Sun Nov  6 08:49:37 1994")} == {0}


def test_after_a_410_nothing_more_is_posted_or_kept(tmp_path):
    warnings = []
    with (
        contextlib.closing(Receiver([410])) as receiver,
        contextlib.closing(Webhook(receiver.url, SECRET, warnings.append, [0], tmp_path / "live")) as webhook,
    ):
        webhook.post("first", {})
        webhook.post("second", {})
        while True:
            webhook.save()
            shutil.copytree(tmp_path / "live", tmp_path / "copy", dirs_exist_ok=True)
            with contextlib.closing(Outbox(tmp_path / "copy")) as outbox:
                if not outbox.left_unsent:
                    break
        assert receiver.posts.qsize() == 1
    assert ["is gone (it answers 410)" in warning for warning in warnings] == [True]
