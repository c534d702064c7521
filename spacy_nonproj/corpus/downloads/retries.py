"""HTTP requests that are tried again, where another try may help."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from importlib.metadata import version
from time import sleep, time

import requests

from ...errors import InputError
from ...formats.terminal import say

# In seconds: how long to wait for a connection, and for the next bytes.
TIMEOUTS = (10, 60)
# A body is read in blocks of this size, and a transfer that is cut short loses at most one.
BLOCK_SIZE = 2**14
# How often to try. If the host cannot be reached at all, the machine is probably offline.
TRIES = 6
TRIES_TO_CONNECT = 3
# In seconds. The wait doubles with each try. The Hub's rate limits last five minutes.
FIRST_WAIT = 1.0
LONGEST_WAIT = 330
# The Hub answers 401 for a repository that does not exist, since it might be a private one.
ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE, HTTPStatus.UNAUTHORIZED)
TEMPORARY = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
# The header RateLimit, which the Hub sends, has the seconds until its limit is lifted as `t`.
RESET_SECONDS = re.compile(r"\bt=(\d{1,9})")


class DownloadError(InputError):
    """A download that has failed for good."""


class NotThere(DownloadError):
    """The server has no such file."""


class TryAgain(Exception):
    """A failure that may pass. `wait` is the seconds that the server has asked for, if it has."""

    def __init__(self, cause: str, wait: float | None = None, tries: int = TRIES) -> None:
        super().__init__(cause)
        self.wait = wait
        self.tries = tries


class Retries:
    """Counts the failures of one download, and waits after each."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.n_failures = 0
        self._most_bytes = 0

    def after(self, failure: TryAgain, n_bytes: int = 0) -> None:
        """Wait for the next try, or raise a DownloadError if there is to be none.

        n_bytes: how much has come. A slow line may need many tries, so a try that has got further
        than any before it begins the count again.
        """
        if n_bytes > self._most_bytes:
            self._most_bytes = n_bytes
            self.n_failures = 0
        wait = FIRST_WAIT * 2**self.n_failures if failure.wait is None else failure.wait
        self.n_failures += 1
        if wait > LONGEST_WAIT:
            raise DownloadError(f"{shown(self.url)}: {failure}. Try again in {wait:,.0f} seconds.")
        if self.n_failures >= failure.tries:
            raise DownloadError(f"{shown(self.url)}: {failure}, in {self.n_failures} tries.")
        say(f"{shown(self.url)}: {failure}. Trying again in {wait:.0f} s.")
        sleep(wait)


def shown(url: str) -> str:
    """Return an address for a message, without any password that it has."""
    return re.sub(r"(?<=://)[^/]*@", "", url, count=1)


@contextmanager
def get(url: str, headers: Mapping[str, str]) -> Iterator[requests.Response]:
    """Make one request, follow its redirects, and give the response, whose body is still to read.

    A failure, here or in reading the body, is raised as TryAgain or as a DownloadError.
    """
    # A range counts the bytes as they are sent, so they must not be packed on the way.
    own = {"User-Agent": f"spacy-nonproj/{version('spacy-nonproj')}", "Accept-Encoding": "identity"}
    try:
        response = requests.get(url, headers={**own, **headers}, stream=True, timeout=TIMEOUTS)
    except requests.exceptions.SSLError:
        raise TryAgain("no secure connection can be made", tries=TRIES_TO_CONNECT) from None
    except (requests.ConnectionError, requests.Timeout):
        raise TryAgain("the server cannot be reached", tries=TRIES_TO_CONNECT) from None
    except requests.TooManyRedirects:
        raise DownloadError(f"{shown(url)}: the server redirects in a circle.") from None
    except (requests.RequestException, ValueError):
        raise DownloadError(f"{shown(url)}: this is not an address that can be read.") from None
    with response:
        _check_status(url, response)
        try:
            yield response
        except requests.RequestException:
            raise TryAgain("the transfer was cut short") from None


def _check_status(url: str, response: requests.Response) -> None:
    """Raise the error that a response's status stands for. A refused range is the caller's."""
    status = response.status_code
    if response.ok or status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
        return
    cause = f"the server answers {status}"
    # GitHub may answer 403 at its rate limit, and then says when to come back.
    headers = response.headers
    is_limited = status in TEMPORARY or "Retry-After" in headers or _is_used_up(headers)
    if is_limited or status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        raise TryAgain(cause, _asked_wait(headers, is_limited))
    raise (NotThere if status in ABSENT else DownloadError)(f"{shown(url)}: {cause}.")


def _is_used_up(headers: Mapping[str, str]) -> bool:
    """Whether GitHub says that no request is left, until the time in X-RateLimit-Reset."""
    return headers.get("X-RateLimit-Remaining") == "0"


def _asked_wait(headers: Mapping[str, str], is_limited: bool) -> float | None:
    """Return the seconds that a server asks for. Retry-After is a number or a date."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isascii() and asked.isdigit():
        return float(asked)
    with suppress(ValueError, TypeError, OverflowError):
        return max(0.0, parsedate_to_datetime(asked).timestamp() - time())
    if _is_used_up(headers) and (lifted := headers.get("X-RateLimit-Reset", "")).isdecimal():
        return max(0.0, float(lifted) - time())
    reset = RESET_SECONDS.search(headers.get("RateLimit", ""))
    return float(reset[1]) if reset and is_limited else None


def served_range(response: requests.Response) -> tuple[int, int] | None:
    """Return where the bytes of a partial response begin, and the size of the whole file."""
    found = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers.get("Content-Range", ""))
    is_partial = response.status_code == HTTPStatus.PARTIAL_CONTENT
    return (int(found[1]), int(found[2])) if found and is_partial else None
