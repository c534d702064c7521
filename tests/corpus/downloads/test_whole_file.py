"""Downloads of whole files, from a server on loopback."""

import gzip
import random
import re
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest

from spacy_nonproj.corpus.downloads.retries import TRIES, DownloadError, NotThere
from spacy_nonproj.corpus.downloads.whole_file import download
from spacy_nonproj.formats import progress

DATA = gzip.compress(random.Random(0).randbytes(3_000_000))


@pytest.fixture
def fetch(server, tmp_path):
    server.files["/file"] = DATA
    path = tmp_path / "cache/entry/file"

    def get(*faults, url=f"{server.url}/file"):
        server.faults["/file"] = list(faults)
        download(url, path, lambda partial: partial.read_bytes() == server.files["/file"])
        return path.read_bytes()

    get.path = path
    return get


def test_a_redirect_is_followed_and_the_cache_spares_a_second_request(fetch, server):
    assert fetch() == fetch() == DATA and len(server.requests) == 1


def test_progress_is_shown_against_the_files_size(fetch, monkeypatch, capsys):
    monkeypatch.setattr(progress, "IN_LOG", {"delay": 0, "mininterval": 0})
    fetch()
    assert re.search(r"^file: +50%.*/3.00M ", capsys.readouterr().err, re.M)


def test_a_damaged_copy_in_the_cache_is_downloaded_again(fetch):
    fetch()
    fetch.path.write_bytes(DATA[:-1])
    assert fetch() == DATA


def test_a_transfer_that_is_cut_goes_on_from_there_however_often(fetch, server):
    assert fetch(*["cut"] * (TRIES + 1)) == DATA
    assert server.bytes_sent() < 1.05 * len(DATA)


def test_a_server_without_ranges_sends_it_all_again(fetch, server):
    server.serves_ranges = False
    assert fetch("cut") == DATA
    fetch.path.unlink()
    with pytest.raises(DownloadError, match="cut short"):
        fetch(*["cut"] * 100)


@pytest.mark.parametrize("is_replaced", [False, True])
def test_the_next_run_goes_on_unless_the_file_has_been_replaced(fetch, server, is_replaced):
    with pytest.raises(DownloadError, match="answers 500, in 6 tries"):
        fetch("cut", *[500] * TRIES)
    assert not fetch.path.exists()
    server.requests.clear()
    server.files["/file"] = DATA[::-1] if is_replaced else DATA
    assert fetch() == server.files["/file"]
    assert round(server.bytes_sent() / len(DATA), 1) == (1 if is_replaced else 0.5)


def test_a_file_that_fails_its_check_is_fetched_again_and_at_last_refused(fetch):
    with pytest.raises(DownloadError, match="damaged"):
        fetch(*["garbled"] * TRIES)
    assert not fetch.path.exists()
    assert fetch("garbled", "cut", "garbled") == DATA


def test_a_server_error_is_tried_again_after_ever_longer_waits(fetch, server):
    assert fetch(500, 503, 502, 429) == DATA and server.waits == [1, 2, 4, 8]


def test_a_rate_limit_is_waited_out_as_github_and_the_hub_announce_it(fetch, server):
    fetch(
        (429, {"Retry-After": "17"}),
        (403, {"Retry-After": "60"}),
        (429, {"RateLimit": '"resolvers";r=0;t=55'}),
        (429, {"Retry-After": formatdate(time.time() + 200, usegmt=True)}),
        (429, {"Retry-After": "soon"}),
    )
    assert server.waits == [17, 60, 55, pytest.approx(200, abs=60), 16]


def test_githubs_limit_is_waited_out_until_it_is_lifted_but_a_refusal_is_final(fetch, server):
    lifted = {"X-RateLimit-Reset": str(int(time.time()) + 200)}
    with pytest.raises(DownloadError, match="answers 403"):
        fetch((403, lifted | {"X-RateLimit-Remaining": "7"}))
    assert fetch((403, lifted | {"X-RateLimit-Remaining": "0"})) == DATA
    assert server.waits == [pytest.approx(200, abs=60)]


def test_a_wait_of_an_hour_is_left_to_the_user(fetch, server):
    with pytest.raises(DownloadError, match="Try again in 3,600 seconds"):
        fetch((429, {"Retry-After": "3600"}))
    assert not server.waits


def test_what_is_not_there_is_not_tried_again_and_no_password_is_shown(fetch, server):
    url = server.url.replace("://", "://me:secret@") + "/other"
    with pytest.raises(NotThere, match=f"^{server.url}/other: the server answers 404"):
        fetch(url=url)
    assert not server.waits


def test_a_circle_of_redirects_ends(fetch):
    with pytest.raises(DownloadError, match="in a circle"):
        fetch(*[(302, {"Location": "/storage/file"})] * 100)


def test_a_host_that_is_down_is_soon_given_up(fetch, server):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(DownloadError, match="cannot be reached"):
            fetch(url=f"http://127.0.0.1:{closed.getsockname()[1]}/file")
    assert sum(server.waits) == 3


def test_runs_at_once_share_one_download(fetch, server):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: fetch(), range(3))) == {DATA}
    assert len(server.requests) == 1
