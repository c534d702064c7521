"""Raw text from the Hub's Parquet files, through its own client and a server on loopback."""

import gzip
import json
import os
import random
import subprocess
import sys

import pytest

from spacy_nonproj.sources.cache import DownloadError
from spacy_nonproj.sources.hub_text import CachedText, fineweb, wikipedia

from ..loopback import parquet

CHANCE = random.Random(0)
LENGTH = 1002
TEXTS = [f"é{CHANCE.randbytes(500).hex()}\n" for _ in range(3000)]
DATA = parquet(TEXTS, url=[text[::-1] for text in TEXTS])
TEXT = fineweb("hun_Latn", 10**9)


@pytest.fixture(autouse=True)
def path(server):
    return server.serve_text(TEXT, DATA, parquet(["Only the first file is read."]))


def documents(count=10**6, text=TEXT):
    cached = CachedText(text)
    cached.download(count * LENGTH)
    paths = cached.paths(count * LENGTH)
    lines = (line for path in paths for line in gzip.decompress(path.read_bytes()).splitlines())
    return [json.loads(line)["text"] for line in lines]


def test_only_the_text_of_the_row_groups_that_are_needed_is_downloaded(server):
    assert documents(250) == TEXTS[:300]
    # That is a tenth of the rows, in one of two large columns. The rest is the file's footer.
    assert server.bytes_sent() < 0.08 * len(DATA)


def test_more_is_added_to_the_cache_and_then_no_request_is_needed(server):
    assert documents(100) == TEXTS[:100] and documents() == TEXTS
    assert server.bytes_sent() < 0.6 * len(DATA)
    server.files.clear()
    assert documents(400) == TEXTS[:400] and documents() == TEXTS


def test_a_damaged_part_is_downloaded_again():
    documents()
    (TEXT.cache / "00001.jsonl.gz").write_bytes(b"")
    assert documents() == TEXTS


def test_a_failure_is_tried_again_and_at_last_keeps_the_parts_that_came_before_it(server, path):
    server.faults[path] = [500, None, 503, None, None, *[500] * 10]
    with pytest.raises(DownloadError, match="500"):
        documents()
    server.files.clear()
    assert documents(100) == TEXTS[:100]


def test_the_users_token_is_sent(server, monkeypatch):
    server.token = "hf_secret"
    with pytest.raises(DownloadError, match=TEXT.dataset):
        documents(100)
    monkeypatch.setenv("HF_TOKEN", "hf_secret")
    assert documents(100) == TEXTS[:100]


def test_offline_the_cache_is_read_and_no_request_is_made(server):
    documents(100)
    server.requests.clear()
    code = (
        f"from {CachedText.__module__} import CachedText, fineweb\n"
        "cached = CachedText(fineweb('hun_Latn', 1))\n"
        "cached.download(10); print(len(cached.paths(10))); cached.download(10**9)"
    )
    offline = os.environ | {"HF_HUB_OFFLINE": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=offline, capture_output=True, text=True)
    assert done.stdout == "1\n" and not server.requests
    assert "DownloadError" in done.stderr and "offline mode" in done.stderr


def test_a_later_revision_of_the_data_set_changes_nothing(server):
    documents(100)
    server.serve_text(TEXT, parquet(TEXTS[::-1]), revision="main")
    assert documents() == TEXTS


def test_the_parts_of_a_file_that_has_changed_between_two_runs_are_not_mixed(server):
    documents(100)
    server.serve_text(TEXT, parquet(TEXTS[::-1]))
    assert documents() == TEXTS[::-1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<html>Sign in to this network.</html>", "Parquet magic bytes not found"),
        (DATA[:5000] + DATA[-9000:], "hun_Latn/train: "),
        (DATA.replace(b"text", b"body"), "no column 'text'"),
    ],
    ids=range(3),
)
def test_what_is_not_the_data_set_is_refused(server, content, cause):
    server.serve_text(TEXT, content)
    with pytest.raises(DownloadError, match=cause):
        documents()


def test_a_wikipedia_may_have_empty_articles_or_not_exist(server):
    server.serve_text(wikipedia("la"), parquet(["Roma", None, "Athenae"]))
    assert documents(text=wikipedia("la")) == ["Roma", "", "Athenae"]
    with pytest.raises(DownloadError, match="20231101.xum"):
        documents(text=wikipedia("xum"))
