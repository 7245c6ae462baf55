"""Each fault of a server, met on loopback."""

import gzip
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from itertools import count, repeat

import pytest
from services import Reply, ranged

import strewn
from strewn.scenario.errors import InputError
from strewn.sources import client
from strewn.sources.client import Client
from strewn.sources.errors import ServiceError

URL = "https://service.invalid/file"


def get(limit=1_000, progress=None):
    with Client(progress) as session:
        return session.get(URL, limit, "A file")


def in_turn(*replies):
    waiting = iter(replies)
    return lambda request: next(waiting)


def test_it_asks_the_mirror_names_itself_and_shows_progress(mirror):
    mirror.routes["file"], steps = b"content", []
    assert get(progress=steps.append) == b"content"
    assert mirror.paths() == ["/service.invalid/file"]
    assert mirror.asked[0].headers["User-Agent"].startswith(f"strewn/{strewn.__version__}")
    assert steps[-1] == ("A file", 7, 7)


def test_it_backs_off_and_honours_retry_after(mirror):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    mirror.routes["file"] = in_turn(
        Reply(status=503),
        Reply(status=429, headers={"Retry-After": 7}),
        Reply(status=503, headers={"Retry-After": soon}),
        b"at last",
    )
    assert get() == b"at last"
    assert mirror.waits_s[:2] == [0.5, 7]
    assert 7 < mirror.waits_s[2] <= 100


@pytest.mark.parametrize(
    ("reply", "said", "tries"),
    [
        (Reply(b'{"error": true, "reason": "No such model"}', 400), "400: No such model", 1),
        (Reply(b"<Error><Message>Access Denied</Message></Error>", 403), "403: Access Denied", 1),
        (Reply(b"<html><head><title>x</title></head><p>Gone &amp; lost", 410), ": Gone & lost", 1),
        (Reply(b"\x1b[2Jbusy", 503, {"Retry-After": "soon"}), r"503: \[2Jbusy.*4 times", 4),
        (Reply(b"Daily limit", 429, {"Retry-After": 86_400}), "Daily limit.*1,440 minutes", 1),
        (Reply(status=429, headers={"Retry-After": "9" * 400}), "asks for a wait", 1),
        (Reply(repeat(b"x" * 50_000), 400), "400: xxx", 1),
        (Reply(b""), "empty", 4),
        (Reply(b"half", headers={"Content-Length": 8}), "cut off", 4),
        (Reply(b"4\r\nhalf\r\n9\r\nx", headers={"Transfer-Encoding": "chunked"}), "cut off", 4),
        (Reply(gzip.compress(b"whole")[:-4], headers={"Content-Encoding": "gzip"}), "cut off", 4),
        (Reply(b"x", headers={"Content-Length": 10**12}), "limit", 1),
        (Reply(repeat(b"x" * 100)), "limit", 1),
        (Reply(gzip.compress(bytes(500_000)), headers={"Content-Encoding": "gzip"}), "limit", 1),
        (Reply(b"part", 206), "206", 1),
        (Reply(repeat(b"x"), 302, {"Location": "/service.invalid/file"}), "more than 5", 6),
        (Reply(status=302, headers={"Location": "file:///file"}), "not an https", 1),
    ],
)
def test_a_fault_is_named_and_retried_only_if_it_may_pass(mirror, reply, said, tries):
    mirror.routes["file"] = reply
    with pytest.raises(ServiceError, match=f"service.invalid.*{said}"):
        get()
    assert len(mirror.asked) == tries


def test_a_packed_reply_is_unpacked(mirror):
    content = b"wind" * 600_000
    mirror.routes["file"] = Reply(gzip.compress(content), headers={"Content-Encoding": "gzip"})
    assert get(len(content)) == content


def test_a_trickle_is_given_up(mirror, monkeypatch):
    monkeypatch.setattr(client, "monotonic", count(0, 1_000).__next__)
    mirror.routes["file"] = Reply(repeat(b"x"))
    with pytest.raises(ServiceError, match="slowly"):
        get(10**9)


@pytest.mark.parametrize("begun", [False, True])
def test_silence_is_given_up(mirror, monkeypatch, begun):
    monkeypatch.setattr(client, "TIME_OUT_S", 0.02)
    over = threading.Event()
    body = (b"" for _ in range(1) if over.wait())
    mirror.routes["file"] = lambda _: Reply(body) if begun else over.wait() and b""
    monkeypatch.setattr(client, "BACK_OFF_S", ())
    with pytest.raises(ServiceError, match="silent"):
        get()
    over.set()


def test_no_network_is_said_plainly(monkeypatch):
    monkeypatch.setattr(client, "sleep", lambda _: None)
    monkeypatch.setattr(client, "TIME_OUT_S", 0.2)  # On a Mac, the tests' held port is silent.
    with pytest.raises(ServiceError, match=r"cannot be reached: (Connection refused|silent)"):
        get()


@pytest.mark.parametrize(
    "to", ["https://other.invalid/new", "/other.invalid/new", "{}/other.invalid/new"]
)
def test_a_redirect_stays_within_the_mirror(mirror, to):
    moved = Reply(status=302, headers={"Location": to.format(mirror.address)})
    mirror.routes |= {"file": moved, "^/other.invalid/new": b"moved"}
    assert get() == b"moved"


@pytest.mark.parametrize("honoured", [True, False])
def test_parts_come_whether_or_not_ranges_are_honoured(mirror, honoured):
    content = bytes(range(100))
    mirror.routes["file"] = (lambda request: ranged(content, request)) if honoured else content
    with Client() as session:
        parts = list(session.parts(URL, [(0, 3), (10, 12), (97, None)], 1_000, "Parts"))
        assert parts == [content[:3], content[10:12], content[97:]]
        assert len(mirror.asked) == (3 if honoured else 1)
        with pytest.raises(ServiceError, match="less than its index"):
            list(session.parts(URL, [(90, 110)], 1_000, "Parts"))


def test_another_range_is_refused(mirror):
    mirror.routes["file"] = Reply(b"abc", 206, {"Content-Range": "bytes 0-2/9"})
    with Client() as session, pytest.raises(ServiceError, match="other bytes"):
        list(session.parts(URL, [(3, 6)], 1_000, "Parts"))


@pytest.mark.parametrize("address", ["127.0.0.1:80", "ftp://127.0.0.1", "http://127.0.0.1:x"])
def test_a_mirror_that_is_no_address_is_refused(monkeypatch, address):
    monkeypatch.setenv("STREWN_MIRROR", address)
    with pytest.raises(InputError, match="STREWN_MIRROR"):
        Client()
