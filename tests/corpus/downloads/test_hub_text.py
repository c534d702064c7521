"""Raw text from Parquet files that are served by ranges."""

import gzip
import json
import random
import re
from contextlib import closing
from itertools import islice

import pytest
from huggingface_hub import HfApi, hf_hub_url

from spacy_nonproj.corpus.downloads import hub_text
from spacy_nonproj.corpus.downloads.hub_text import fineweb, read_parts, wikipedia
from spacy_nonproj.corpus.downloads.retries import DownloadError, NotThere
from spacy_nonproj.formats import progress

from ...loopback import fineweb_path, parquet

CHANCE = random.Random(0)
TEXTS = [f"é{CHANCE.randbytes(500).hex()}\n" for _ in range(3000)]
DATA = parquet(TEXTS, url=[text[::-1] for text in TEXTS])
TEXT, PATH = fineweb("hun_Latn", 10**9), fineweb_path("hun_Latn")


@pytest.fixture(autouse=True)
def served(server, monkeypatch):
    """A part is 150 documents, and so ends within a row group."""
    monkeypatch.setattr(hub_text, "PART_LENGTH", 150_000)
    server.files[PATH] = DATA


def documents(n_parts=None, text=TEXT):
    with closing(read_parts(text)) as parts:
        paths = [part.path for part in islice(parts, n_parts)]
    lines = (line for path in paths for line in gzip.decompress(path.read_bytes()).splitlines())
    return [json.loads(line)["text"] for line in lines]


def test_only_the_text_of_the_row_groups_that_are_needed_is_downloaded(server):
    assert documents(2) == TEXTS[:300]
    # That is a tenth of the rows, in one of two large columns. The rest is the file's footer.
    assert server.bytes_sent() < 0.08 * len(DATA)
    assert all(asked for _, asked, _ in server.requests)


def test_more_is_added_to_the_cache_and_then_no_request_is_needed(server):
    assert documents(1) == TEXTS[:150] and documents() == TEXTS
    assert server.bytes_sent() < 0.6 * len(DATA)
    server.files.clear()
    assert documents(3) == TEXTS[:450] and documents() == TEXTS


def test_the_bytes_are_shown_as_they_come(monkeypatch, capsys):
    monkeypatch.setattr(progress, "IN_LOG", {"delay": 0, "mininterval": 0})
    documents()
    assert re.search(r"^FineWeb-2, hun_Latn: [\d.]+M B ", capsys.readouterr().err, re.M)


def test_a_damaged_part_is_downloaded_again():
    documents()
    (TEXT.cache / "00001.jsonl.gz").write_bytes(b"")
    assert documents() == TEXTS


def test_each_range_is_tried_again_and_resumed(server):
    server.faults[PATH] = [500, None, "cut", (429, {"Retry-After": "3"}), None, "cut", "cut", 500]
    assert documents(2) == TEXTS[:300] and 3 in server.waits and not server.faults[PATH]


def test_a_failure_keeps_the_parts_that_came_before_it(server):
    server.faults[PATH] = [None] * 6 + [500] * 10
    with pytest.raises(DownloadError, match="answers 500"):
        documents()
    server.files.clear()
    assert documents(2) == TEXTS[:300]


def test_a_file_that_is_replaced_as_it_is_read_is_refused(server):
    with closing(read_parts(TEXT)) as parts, pytest.raises(DownloadError, match="replaced"):
        for _ in parts:
            server.files[PATH] = parquet(TEXTS[::-1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<html>Sign in to this network.</html>", "not sound Parquet"),
        (DATA[:5000] + DATA[-9000:], "not sound Parquet"),
        (DATA.replace(b"text", b"body"), "no column 'text'"),
        (b"", "does not send parts"),
    ],
    ids=range(4),
)
def test_what_is_not_the_data_set_is_refused(server, content, cause):
    server.files[PATH] = content
    with pytest.raises(DownloadError, match=cause):
        documents()


def test_gigabytes_are_not_taken_from_a_server_without_ranges(server):
    server.serves_ranges = False
    server.files[PATH] = parquet(TEXTS[:2])
    with pytest.raises(DownloadError, match="does not send parts"):
        documents()


def test_wikipedia_is_found_where_the_hubs_own_client_finds_it(server):
    names = [f"20231101.la/train-0000{n}-of-00002.parquet" for n in (1, 0)]
    listing = [{"type": "file", "path": name, "size": 1, "oid": "0"} for name in names]
    tree = "/api/datasets/wikimedia/wikipedia/tree/main/20231101.la"
    content = json.dumps(listing).encode()
    server.files[tree] = server.files[f"{tree}?recursive=false&expand=false"] = content
    client, dataset = HfApi(server.url, token=False), "wikimedia/wikipedia"
    first = min(f.path for f in client.list_repo_tree(dataset, "20231101.la", repo_type="dataset"))
    url = hf_hub_url(dataset, first, repo_type="dataset", endpoint=server.url)
    server.files[url.removeprefix(server.url)] = parquet(["Roma", None, "Athenae"])
    assert documents(text=wikipedia("la")) == ["Roma", "", "Athenae"]
    with pytest.raises(NotThere, match="404"):
        documents(text=wikipedia("xum"))
