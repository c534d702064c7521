"""Downloading UD's archives, from a server on loopback."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from spacy_nonproj.sources.cache import DownloadError
from spacy_nonproj.sources.ud.server import RETRIES, NotThere, Server

from ...repositories import make_treebank, serve_archive, toy

SZEGED = "UD_Hungarian-Szeged"
EXPECTED = toy()["test"]


@pytest.fixture
def fetch(server, tmp_path):
    path = serve_archive(server, make_treebank(tmp_path / "ud", SZEGED, "hu_szeged", toy()))

    def test_set(*faults, url=server.url, release="r2.18"):
        server.faults[path] = list(faults)
        files = {name: file.read() for name, file in Server(url, release).files(SZEGED)}
        return files["hu_szeged-ud-test.conllu"].decode()

    return test_set


def test_the_cache_spares_a_second_request_and_serves_with_no_server(fetch, server):
    assert fetch() == fetch() == EXPECTED and len(server.requests) == 1
    server.files.clear()
    assert fetch() == EXPECTED


def test_a_damaged_copy_in_the_cache_is_downloaded_again(fetch, tmp_path):
    fetch()
    (archive,) = tmp_path.glob("cache/*/*.tar.gz")
    archive.write_bytes(archive.read_bytes()[:-1])
    assert fetch() == EXPECTED


def test_a_failure_is_tried_again_after_ever_longer_waits(fetch, server):
    assert fetch(500, "cut", "garbled", 429) == EXPECTED and server.waits == [1, 2, 3, 4]


@pytest.mark.parametrize(("fault", "cause"), [("garbled", "damaged"), (500, "answers 500")])
def test_a_failure_that_lasts_is_reported_and_leaves_nothing(fetch, tmp_path, fault, cause):
    with pytest.raises(DownloadError, match=cause):
        fetch(*[fault] * (RETRIES + 1))
    assert not list(tmp_path.glob("cache/*/*"))


def test_what_is_not_there_is_not_tried_again_and_no_password_is_shown(fetch, server, capfd):
    with pytest.raises(NotThere, match=f"^{server.url}/.*: the server answers 404"):
        fetch(url=server.url.replace("://", "://me:secret@"), release="r1.0")
    assert not server.waits and "secret" not in capfd.readouterr().err


def test_a_host_that_is_down_is_given_up(fetch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(DownloadError, match="cannot be reached"):
            fetch(url=f"http://127.0.0.1:{closed.getsockname()[1]}")


def test_runs_at_once_all_get_the_whole_archive(fetch):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: fetch(), range(3))) == {EXPECTED}
