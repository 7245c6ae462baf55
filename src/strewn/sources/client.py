"""Every request goes through here, with its limits, its retries and the mirror."""

import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from itertools import count
from tempfile import SpooledTemporaryFile
from time import monotonic, sleep
from typing import IO, NamedTuple, Self
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from strewn.scenario.errors import InputError
from strewn.sources.errors import ServiceError, stated_reason

MB = 1_000_000
TIME_OUT_S = 30.0  # To connect, and for each silence after that.
SLOWEST_BYTES_S = 5_000.0  # The mean rate that a reply must keep up, after a start of TIME_OUT_S.
BACK_OFF_S = (0.5, 1.0, 2.0)  # Before each retry.
LONGEST_WAIT_S = 120.0
MAX_REDIRECTS = 5

_PASSING = (408, 429, 500, 502, 503, 504)
_REDIRECTS = (301, 302, 303, 307, 308)
_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")
_BROKEN = (requests.RequestException, urllib3.exceptions.HTTPError)

Span = tuple[int, int | None]  # The first byte and the one after the last, or None for the rest.


class Step(NamedTuple):
    """What is being done, and how far a download has come."""

    text: str
    done_bytes: int = 0
    total_bytes: int | None = None


Progress = Callable[[Step], None]


class _Passing(ServiceError):
    """A failure that another try may not meet."""

    wait_s = 0.0


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """requests would read a redirect's whole body, and then leave the mirror."""


def _mirror() -> str:
    mirror = os.environ.get("STREWN_MIRROR", "").strip().rstrip("/")
    with suppress(ValueError):
        parts = urlsplit(mirror)
        if not mirror or (parts.scheme in ("http", "https") and parts.hostname and parts.port != 0):
            return mirror
    raise InputError("STREWN_MIRROR: not an address. Write it as http://HOST:PORT, or unset it")


def _retry_after_s(header: str) -> float:
    """It is either seconds or a date (RFC 9110, 10.2.3)."""
    if re.fullmatch(r"\d+(\.\d+)?", header.strip(), re.ASCII):
        return float(header)
    with suppress(ValueError, OverflowError):
        time = parsedate_to_datetime(header)
        return (time.replace(tzinfo=time.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    return 0.0


def _cause(error: BaseException) -> str:
    """The innermost cause. The outer ones hold the mirror's address and Python's names."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    if isinstance(error, TimeoutError):
        return f"silent for {TIME_OUT_S:g} s"
    return getattr(error, "strerror", None) or stated_reason(str(error).encode())


def _pieces(reply: requests.Response) -> Iterator[bytes]:
    """The body as it arrives, unpacked in bounded steps if it comes packed all the same."""
    packed = reply.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip", "deflate")
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)
    while piece := reply.raw.read1(65_536, decode_content=False):
        while packed and piece and not unpacker.eof:
            yield unpacker.decompress(piece, MB)
            piece = unpacker.unconsumed_tail
        if packed and unpacker.unused_data:
            raise zlib.error
        yield b"" if packed else piece
    if packed:
        yield unpacker.flush()
        if not unpacker.eof:
            raise zlib.error


class Client:
    """Addresses given to it are the services' own, whether or not there is a mirror."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.progress: Progress = progress or (lambda step: None)
        self.now = datetime.now(UTC)
        self._mirror, self._session = _mirror(), _Session()
        self._session.headers["User-Agent"] = f"strewn/{version('strewn')} (meteorite fall maps)"
        self._session.headers["Accept-Encoding"] = "identity"  # Byte ranges count unpacked bytes.
        # A proxy could not reach a mirror on this machine.
        self._session.trust_env = not _LOOPBACK.fullmatch(urlsplit(self._mirror).hostname or "")

    @property
    def mirrored(self) -> bool:
        return bool(self._mirror)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._session.close()

    def get(self, url: str, limit: int, what: str) -> bytes:
        """A whole reply of at most `limit` bytes. `what` is shown as progress."""
        with SpooledTemporaryFile(32 * MB) as file:
            self.save(url, limit, what, file)
            return file.read()

    def save(self, url: str, limit: int, what: str, file: IO[bytes]) -> None:
        """The same, into a file."""
        self._with_retries(url, None, limit, Step(what), file)

    def parts(self, url: str, spans: list[Span], limit: int, what: str) -> Iterator[bytes]:
        """Each span of a file. A server that ignores ranges sends it whole, and only once."""
        total, done, whole = sum((end or start) - start for start, end in spans), 0, False
        with SpooledTemporaryFile(32 * MB) as file:
            for start, end in spans:
                if not whole:
                    step = Step(what, done, total)
                    whole = self._with_retries(url, (start, end), limit, step, file) == 200
                file.seek(start if whole else 0)
                part = file.read(-1 if end is None else end - start)
                if not part or (end and len(part) < end - start):
                    raise ServiceError(f"{self._name(url)} sent less than its index lists")
                done += len(part)
                yield part

    def _name(self, url: str) -> str:
        return f"{urlsplit(url).hostname}" + (" (through STREWN_MIRROR)" if self._mirror else "")

    def _with_retries(
        self, url: str, span: Span | None, limit: int, step: Step, file: IO[bytes]
    ) -> int:
        name = self._name(url)
        for tries in count(1):
            self.progress(step)
            try:
                return self._once(url, span, limit, step, file)
            except _Passing as failure:
                if failure.wait_s > LONGEST_WAIT_S:
                    later = f"It asks for a wait of {failure.wait_s / 60:,.0f} minutes"
                    raise ServiceError(f"{name} {failure}. {later}", failure.status) from None
                if tries > len(BACK_OFF_S):
                    problem = f"{name} {failure}. It was tried {tries} times"
                    raise ServiceError(problem, failure.status) from None
                wait_s = max(BACK_OFF_S[tries - 1], failure.wait_s)
                self.progress(Step(f"{name} {failure}. Trying again in {wait_s:.2g} s"))
                sleep(wait_s)
            except ServiceError as failure:
                raise ServiceError(f"{name} {failure}", failure.status) from None
        raise AssertionError

    def _through_mirror(self, url: str) -> str:
        return f"{self._mirror}/{url.partition('://')[2]}" if self._mirror else url

    def _redirected(self, address: str, location: str) -> str:
        with suppress(ValueError):
            target = urlsplit(urljoin(address, location))
            mirror = urlsplit(self._mirror)
            if self._mirror and (target.hostname, target.port) == (mirror.hostname, mirror.port):
                return target.geturl()
            if target.scheme == "https" or (self._mirror and target.scheme == "http"):
                return self._through_mirror(target.geturl())
        raise ServiceError(f"redirects to {location!r:.100}, which is not an https address")

    def _reply(self, url: str, span: Span | None, stack: ExitStack) -> requests.Response:
        address = self._through_mirror(url)
        headers = {"Range": f"bytes={span[0]}-{span[1] - 1 if span[1] else ''}"} if span else {}
        for _ in range(MAX_REDIRECTS + 1):
            try:
                reply = self._session.get(address, headers=headers, stream=True, timeout=TIME_OUT_S)
            except (*_BROKEN, ValueError) as error:
                raise _Passing(f"cannot be reached: {_cause(error)}") from None
            stack.callback(reply.close)
            if reply.status_code not in _REDIRECTS or "Location" not in reply.headers:
                return reply
            address = self._redirected(address, reply.headers["Location"])
        raise ServiceError(f"redirects more than {MAX_REDIRECTS} times")

    def _once(self, url: str, span: Span | None, limit: int, step: Step, file: IO[bytes]) -> int:
        with ExitStack() as stack:
            reply = self._reply(url, span, stack)
            if (status := reply.status_code) != 200 and not (span and status == 206):
                raise _refusal(reply)
            if span and status == 206:
                if not reply.headers.get("Content-Range", "").startswith(f"bytes {span[0]}-"):
                    raise ServiceError("sent other bytes than those asked for")
                limit = span[1] - span[0] if span[1] else limit
            else:
                step = Step(step.text, 0, reply.raw.length_remaining)
            file.seek(0)
            file.truncate()
            for piece in _body(reply, limit):
                file.write(piece)
                self.progress(step._replace(done_bytes=step.done_bytes + file.tell()))
            if not file.tell():
                raise _Passing("sent an empty reply")
            file.seek(0)
            return status


def _body(reply: requests.Response, limit: int) -> Iterator[bytes]:
    too_large = ServiceError(f"sent more than the limit of {limit / MB:.3g} MB")
    if (reply.raw.length_remaining or 0) > limit:
        raise too_large
    size, started_s = 0, monotonic()
    try:
        for piece in _pieces(reply):
            if (size := size + len(piece)) > limit:
                raise too_large
            if monotonic() - started_s > TIME_OUT_S + size / SLOWEST_BYTES_S:
                raise ServiceError(f"sends more slowly than {SLOWEST_BYTES_S / 1e3:g} kB/s")
            yield piece
    except urllib3.exceptions.TimeoutError:
        raise _Passing(f"fell silent for {TIME_OUT_S:g} s within its reply") from None
    except (*_BROKEN, zlib.error):
        raise _Passing("sent a reply that is cut off or damaged") from None


def _refusal(reply: requests.Response) -> ServiceError:
    body, status = b"", reply.status_code
    with suppress(ServiceError):
        for piece in _body(reply, MB):
            body += piece
    reason = stated_reason(body) or stated_reason((reply.reason or "").encode())
    message = f"refused with {status}" + f": {reason}" * bool(reason)
    if status not in _PASSING:
        return ServiceError(message, status)
    failure = _Passing(message, status)
    failure.wait_s = _retry_after_s(reply.headers.get("Retry-After", ""))
    return failure
