"""Posting to a receiver that is well, failing or asleep."""

import base64
import contextlib
import shutil
import time

import pytest
from web_receiver import SECRET, Receiver

from mws_core import InputError
from mws_web.notify import webhook as webhook_module
from mws_web.notify.outbox import NEWS_FOR, Bookmark, Outbox
from mws_web.notify.webhook import Webhook, read_secret


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:

        def start(statuses=()):
            receiver = stack.enter_context(contextlib.closing(Receiver(statuses)))
            warnings = []
            webhook = stack.enter_context(contextlib.closing(Webhook(receiver.url, SECRET, warnings.append, [0, 0, 0])))
            return webhook, receiver, warnings

        yield start


def test_a_post_is_signed_and_repeated_under_one_id_until_it_is_taken(connect):
    webhook, receiver, warnings = connect([500, 302])
    webhook.post("first", {"text": "café"})
    posts = [receiver.next() for _ in range(3)]
    assert {(post.path, post.headers["Webhook-Id"], post.content["text"]) for post in posts} == {
        ("/hook/private-part", "first", "café")
    }
    assert all(post.is_signed_with(SECRET) for post in posts)
    assert not posts[0].is_signed_with(b"another secret")
    assert not posts[0]._replace(body=b"{}").is_signed_with(SECRET)
    webhook.post("second", {})
    assert receiver.next().headers["Webhook-Id"] == "second"
    assert warnings == ["the webhook at 127.0.0.1 fails (it answers 500); its messages will be sent again"]


def test_a_post_that_always_fails_is_given_up(connect):
    webhook, receiver, warnings = connect([503] * 4)
    webhook.post("doomed", {})
    assert [receiver.next().headers["Webhook-Id"] for _ in range(4)] == ["doomed"] * 4
    webhook.post("next", {})
    assert receiver.next().headers["Webhook-Id"] == "next"
    assert "dropped after 4 tries" in warnings[-1]


def test_a_receiver_that_hangs_holds_up_nobody_and_the_backlog_is_bounded(connect, monkeypatch):
    monkeypatch.setattr(webhook_module, "MAX_UNSENT", 3)
    webhook, receiver, warnings = connect()
    receiver.is_awake.clear()
    webhook.post("hanging", {})
    receiver.next()
    for number in range(10):
        webhook.post(str(number), {})
    receiver.is_awake.set()
    assert [receiver.next().headers["Webhook-Id"] for _ in range(3)] == ["7", "8", "9"]
    assert len(warnings) == 1


def test_a_post_that_was_not_taken_is_sent_after_a_restart(tmp_path):
    with contextlib.closing(Receiver([503])) as receiver:
        with contextlib.closing(Webhook(receiver.url, SECRET, print, [1000], tmp_path)) as webhook:
            webhook.post("refused", {"text": "café"})
            receiver.next()
        with contextlib.closing(Webhook(receiver.url, SECRET, print, [1000], tmp_path)) as webhook:
            webhook.post("refused", {"text": "told again"})
            webhook.post("new", {"text": "tea"})
            assert [receiver.next().content["text"] for _ in range(2)] == ["café", "tea"]


def test_the_outbox_keeps_neither_sent_nor_old_posts(tmp_path):
    with contextlib.closing(Outbox(tmp_path)) as outbox:
        outbox.add("sent", b"1")
        outbox.add("unsent", b"2")
        outbox.settle("sent")
        outbox.save()
    with contextlib.closing(Outbox(tmp_path)) as outbox:
        assert outbox.left_unsent == {"unsent": b"2"}
        assert not outbox.add("sent", b"1")
    with contextlib.closing(Outbox(tmp_path, lambda: time.time() + NEWS_FOR)) as outbox:
        assert outbox.left_unsent == {}


def test_the_outbox_takes_an_id_once_and_forgets_it_when_it_is_long_past_news():
    utc = 1e9
    with contextlib.closing(Outbox(utc=lambda: utc)) as outbox:
        assert [outbox.add("twice", b"1") for _ in range(2)] == [True, False]
        for hours, is_forgotten in ((1.5, False), (1, True)):
            utc += hours * NEWS_FOR
            outbox.add(str(utc), b"2")
            outbox.save()
            assert outbox.add("twice", b"1") == is_forgotten


def test_a_bookmark_is_on_disk_at_once_with_the_posts_that_it_covers(tmp_path):
    with (
        contextlib.closing(Receiver([503])) as receiver,
        contextlib.closing(Webhook(receiver.url, SECRET, print, [1000], tmp_path / "live")) as webhook,
    ):
        webhook.post("refused", {})
        webhook.keep(Bookmark("fleet", 12.5))
        shutil.copytree(tmp_path / "live", tmp_path / "as after a kill")
    with contextlib.closing(Outbox(tmp_path / "as after a kill")) as outbox:
        assert (outbox.bookmark, outbox.left_unsent) == (Bookmark("fleet", 12.5), {"refused": b"{}"})


def test_an_edited_bookmark_is_damage(tmp_path):
    with contextlib.closing(Outbox(tmp_path)) as outbox:
        outbox.bookmark = Bookmark("fleet", "yesterday")
        outbox.save()
    with pytest.raises(InputError, match="outbox is damaged"):
        Outbox(tmp_path)


@pytest.mark.parametrize("url", ["file:///notes", "127.0.0.1/hook", "http://", "http://a:b@127.0.0.1/", "http://[::1"])
def test_only_a_web_address_is_taken(url):
    with pytest.raises(InputError, match="webhook_url"):
        Webhook(url, SECRET, print)


def test_a_secret_is_text_or_base64_and_not_short(tmp_path):
    path = tmp_path / "secret"
    for content in (SECRET + b"\r\n", b"\xef\xbb\xbf" + SECRET, b"whsec_" + base64.b64encode(SECRET)):
        path.write_bytes(content)
        assert read_secret(path) == SECRET
    path.write_text("short")
    with pytest.raises(InputError, match="fewer than 16 bytes"):
        read_secret(path)
