"""Asking over HTTP with patience and manners: time-outs, backoff, Retry-After and a steady pace."""

import hashlib
import re
import threading
import time
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx
import tenacity

from teledepth.sources.archives import MAX_FILE_BYTES
from teledepth.sources.refusal import quoted
from teledepth.sources.services.exchange import Attempt, BrokenReply, Outcome, Query, Reply
from teledepth.sources.services.settings import ServiceSettings

_CONNECT_S = 30.0
_WHOLE_REPLY = 6  # times the longest silence
_LONGEST_BAN = timedelta(days=1)
_MEANINGS: dict[int, Outcome] = {204: "no_data", 304: "unchanged", 413: "too_large"}
_TOO_MANY = re.compile(r"exceeds? .*limit|too many", re.IGNORECASE)  # ComCat says so with a 400


class Transport:
    """Sends queries, from any number of threads. A failure is an outcome, and never raised.

    A service that fails two queries' worth of tries in a row is not asked again by this transport.
    `paused` gives, by host, the times until which servers asked to be left alone.
    """

    def __init__(self, settings: ServiceSettings, paused: Mapping[str, datetime] = {}) -> None:
        self._settings = settings
        self._paused = dict(paused)
        self._next_turn_s: dict[str, float] = {}
        self._failures: Counter[tuple[str, str]] = Counter()
        self._lock = threading.Lock()
        self._reading = threading.Lock()  # libmseed keeps its messages in one place
        self._closed = threading.Event()
        self._client = httpx.Client(
            headers={"User-Agent": f"teledepth/{version('teledepth')}"},
            timeout=httpx.Timeout(settings.timeout_s, connect=min(settings.timeout_s, _CONNECT_S)),
            follow_redirects=True,
        )

    def close(self) -> None:
        self._closed.set()
        self._client.close()

    def ask(self, query: Query) -> Reply:
        settings, reply = self._settings, Reply(query)
        tenacity.Retrying(
            retry=tenacity.retry_if_result(bool),
            stop=tenacity.stop_after_attempt(settings.tries),
            wait=tenacity.wait_exponential(settings.backoff_s, max=settings.longest_wait_s)
            + tenacity.wait_random(0, settings.backoff_s / 2),
            sleep=self._sleep,
            retry_error_callback=lambda _: None,
        )(self._try, reply)
        return reply

    def _sleep(self, seconds: float) -> None:
        self._closed.wait(seconds)

    def _try(self, reply: Reply) -> bool:
        """Make one attempt. Gives whether another is worth making."""
        query = reply.query
        while not (why_not := self._left_alone(query)) and (wait_s := self._wait_s(query.host)):
            self._sleep(wait_s)
        if why_not:
            reply.reason = reply.reason or why_not
            return False
        attempt, began_s = Attempt(datetime.now(UTC)), time.monotonic()
        reply.attempts.append(attempt)
        try:
            may_pass = self._exchange(reply, attempt)
        except (httpx.HTTPError, httpx.InvalidURL, BrokenReply) as error:
            attempt.outcome, attempt.reason, may_pass = "failed", self._explain(error), True
        attempt.duration_s = time.monotonic() - began_s
        reply.outcome, reply.reason = attempt.outcome, attempt.reason
        with self._lock:
            if attempt.outcome != "failed":
                self._failures[query.service, query.host] = 0
            elif not attempt.retry_at:
                self._failures[query.service, query.host] += 1
            else:
                earlier = self._paused.get(query.host, attempt.retry_at)
                self._paused[query.host] = max(earlier, attempt.retry_at)
        return may_pass and not self._left_alone(query)

    def _left_alone(self, query: Query) -> str | None:
        soon = datetime.now(UTC) + timedelta(seconds=self._settings.longest_wait_s)
        if (until := self._paused.get(query.host, soon)) > soon:
            return f"the server asked to be left alone until {until:%Y-%m-%d %H:%M} UTC"
        if self._failures[query.service, query.host] >= 2 * self._settings.tries:
            return "not asked, since the service kept failing"
        return "the run was stopped" if self._closed.is_set() else None

    def _wait_s(self, host: str) -> float:
        """How long until the host may be asked. If that is now, the turn is taken."""
        with self._lock:
            now, now_s = datetime.now(UTC), time.monotonic()
            paused_s = (self._paused.get(host, now) - now).total_seconds()
            if (wait_s := max(paused_s, self._next_turn_s.get(host, now_s) - now_s)) > 0:
                return wait_s
            self._next_turn_s[host] = now_s + 1 / self._settings.requests_per_s
            return 0.0

    def _exchange(self, reply: Reply, attempt: Attempt) -> bool:
        """Fill the attempt in. Gives whether it failed in a way that may pass."""
        query = reply.query
        headers = {"Content-Type": "text/plain"} if query.body else {}
        if query.validator:
            is_tag = query.validator.endswith('"')
            headers["If-None-Match" if is_tag else "If-Modified-Since"] = query.validator
        method = "POST" if query.body else "GET"
        with self._client.stream(method, query.url, content=query.body, headers=headers) as got:
            status = attempt.http_status = got.status_code
            attempt.retry_at = _retry_at(got) if status in (429, 503) else None
            data = self._body(got, attempt)
        if status == 200:
            self._take(reply, attempt, data)
            # Without a stated end, a break may go unseen, and must not be kept as "unchanged".
            if "content-length" in got.headers or "transfer-encoding" in got.headers:
                reply.validator = got.headers.get("etag") or got.headers.get("last-modified")
            return False
        attempt.outcome = query.meanings.get(status) or _MEANINGS.get(status, "failed")
        words = re.sub(r"<[^<>]*>", " ", data[:5000].decode(errors="replace")).strip()
        if status == 400 and _TOO_MANY.search(words):
            attempt.outcome = "too_large"
        if status >= 400:
            attempt.reason = f"HTTP {status}" + (f": {quoted(words, 160)}" if words else "")
        return attempt.outcome == "failed" and (status >= 500 or status in (408, 429))

    def _body(self, response: httpx.Response, attempt: Attempt) -> bytes:
        allowed_s = _WHOLE_REPLY * self._settings.timeout_s
        deadline_s, chunks = time.monotonic() + allowed_s, []
        for chunk in response.iter_bytes():
            chunks.append(chunk)
            attempt.n_bytes += len(chunk)
            if time.monotonic() > deadline_s or self._closed.is_set():
                raise BrokenReply(f"the reply was not finished within {allowed_s:g} s")
            if attempt.n_bytes > MAX_FILE_BYTES:
                raise BrokenReply(f"the reply is larger than {MAX_FILE_BYTES >> 30} GiB")
        return b"".join(chunks)

    def _take(self, reply: Reply, attempt: Attempt, data: bytes) -> None:
        reply.digest = hashlib.sha256(data).hexdigest()
        if reply.digest == reply.query.digest:
            attempt.outcome = "unchanged"
            return
        with self._reading:
            reply.contents = reply.query.read(data)
        attempt.outcome = "ok" if reply.contents else "no_data"

    def _explain(self, error: Exception) -> str:
        if isinstance(error, BrokenReply):
            return str(error)
        if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
            return f"cannot connect ({error})"
        if isinstance(error, httpx.TimeoutException):
            return f"no answer within {self._settings.timeout_s:g} s"
        if isinstance(error, httpx.NetworkError | httpx.RemoteProtocolError):
            return f"the connection broke off ({error})"
        return f"{type(error).__name__}: {error}"


def _retry_at(response: httpx.Response) -> datetime | None:
    """Retry-After is a number of seconds, or a date."""
    written, now = response.headers.get("retry-after", "").strip(), datetime.now(UTC)
    if written.isdecimal():
        return now + timedelta(seconds=min(float(written), _LONGEST_BAN.total_seconds()))
    with suppress(ValueError, OverflowError):
        until = parsedate_to_datetime(written)
        return min(until if until.tzinfo else until.replace(tzinfo=UTC), now + _LONGEST_BAN)
    return None
