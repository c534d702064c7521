"""JSON Lines, TEI, Parquet, numbered lines and Zstandard, through the commands."""

import gzip
import json
import re
import sys

import pytest

from spacy_nonproj.formats.zstandard import ZstdFile

from ..formats.running_text.test_markup import tei
from ..pipelines import HEARING
from ..small_trees import read_rows
from ..treebanks import raw_text
from .test_parse import validate

TEXTS = [
    f"{HEARING} Tom left.\r\n\r\nThe price ofthe bo-\nat is nurda 😀 harbour.",
    "",
    " Tom  left",
]
RECORDS = [{"id": "a b\n# c", "body": TEXTS[0]}, {"body": TEXTS[1]}, {"body": TEXTS[2]}]


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def comments(parsed, key):
    return re.findall(rf"^# {key} = (.*)", parsed, re.MULTILINE)


def ranges(parsed, text):
    """Each line's FORM, or its original form, beside what its TokenRange has in the text."""
    for row in (line.split("\t") for line in parsed.splitlines() if "TokenRange" in line):
        misc = dict(item.split("=", 1) for item in row[9].split("|"))
        start, end = map(int, misc["TokenRange"].split(":"))
        yield misc.get("OriginalForm", row[1]).replace(r"\n", "\n"), text[start:end]


def test_each_record_is_a_document(run, full_model, write):
    path = write(json_lines(RECORDS), "corpus")
    parsed = run("parse", full_model, path, "--text-key", "body", "--offsets").stdout
    assert comments(parsed, "newdoc id") == ["a_b_#_c", "3"] and parsed.count("# newpar") == 3
    validate(write(parsed))
    for text, own in zip(TEXTS[::2], parsed.split("# newdoc")[1:], strict=True):
        forms, found = zip(*ranges(own, text))
        assert forms == found and "".join("".join(found).split()) == "".join(text.split())
    alone = run("parse", full_model, "-", input=TEXTS[0]).stdout
    assert [[row[:8] for row in rows] for rows in read_rows(parsed)[:-1]] == [
        [row[:8] for row in rows] for rows in read_rows(alone)
    ]


@pytest.mark.parametrize("options", [(), ("--n-process", 2), ("--input-format", "lines")], ids=str)
def test_offsets_run_through_a_long_plain_file(run, full_model, write, options):
    text = "\n " + raw_text(5).replace("\n", "\n\n")
    path = write("\ufeff" + text.replace("\n", "\r\n"), "long.txt")
    forms, found = zip(*ranges(run("parse", full_model, path, "--offsets", *options).stdout, text))
    assert forms == found and "".join(found) == "".join(text.split())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"text": "Tom', "this is not JSON"),
        ("[1]", "this is not a JSON object"),
        ('{"body": "a"}', "there is no field 'text'.*--text-key: 'body'"),
        ('{"text": 3}', "'text' is not a string"),
        ('{"text": "\\ud83d"}', "the text has half of a surrogate pair"),
        ("[" * 100_000, "this JSON is nested too deeply"),
    ],
    ids=lambda value: value[:16],
)
def test_a_bad_record_is_named_and_can_be_skipped(run, full_model, write, tmp_path, line, cause):
    path = write(f'{{"text": "Tom left."}}\n\n{line}\n{{"text": "Tom left."}}', "a.jsonl")
    arguments = ("parse", full_model, path, "-o", tmp_path / "out.conllu")
    assert re.search(f"a.jsonl, line 3: {cause}", run(*arguments, status=1).stderr)
    assert not (tmp_path / "out.conllu").exists()
    assert "Skipped" in run(*arguments, "--skip-invalid").stderr
    assert comments((tmp_path / "out.conllu").read_text(), "newdoc id") == ["1", "4"]
    run("parse", full_model, write(line, "b.jsonl"), "--skip-invalid", status=1)


def test_a_record_may_be_longer_than_a_line_of_text_may(run, full_model, write):
    text = "Tom left." + " " * 1_100_000 + "The man arrived."
    parsed = run("parse", full_model, write(json_lines([{"text": text}]), "a.jsonl"), "--offsets")
    assert [a == b for a, b in ranges(parsed.stdout, text)] == [True] * 7


def test_tei_sentences_have_citations(run, full_model, write):
    lines = (
        "<l n='1'>Tom left. The man<note>x</note></l><l n='2'>arrived.</l><l n='3'>Tom left.</l>"
    )
    parsed = run("parse", full_model, write(tei(f"<div n='4'>{lines}</div>"), "a.xml")).stdout
    assert comments(parsed, "text") == ["Tom left.", "The man arrived.", "Tom left."]
    assert comments(parsed, "citation") == ["4.1", "4.1", "4.3"]
    validate(write(parsed))


def test_tei_in_another_normal_form_gives_valid_conllu(run, full_model, write):
    path = write(tei("<p>Tom le\u0301ft \u2329t\u1f77\u232a.</p>"), "a.xml")
    validate(write(run("parse", full_model, path).stdout))


def test_the_made_up_edition(run, latin_model, data):
    path = data / "text-cases/edition.xml"
    if not path.exists():
        pytest.skip("NONPROJ_TEST_DATA has no text-cases/edition.xml")
    parsed = run("parse", latin_model, path).stdout
    assert comments(parsed, "citation") == ["1", "1", "2.1"]
    assert [len(text.split()) for text in comments(parsed, "text")] == [4, 5, 7]


def test_numbered_sentences_lose_their_numbers_and_numbered_verse_runs_on(run, full_model, write):
    text = "7\tTom left.\n8\tThe man arrived.\n"
    parsed = run("parse", full_model, write(text, "a.txt"), "--offsets").stdout
    assert comments(parsed, "text") == ["Tom left.", "The man arrived."]
    assert comments(parsed, "citation") == ["7", "8"]
    assert [a == b for a, b in ranges(parsed, text)] == [True] * 7
    verse = run("parse", full_model, write("7\tThe man\n8\tsold a\n9\tboat.\n", "b.txt")).stdout
    assert comments(verse, "text") == ["7 The man 8 sold a 9 boat."]


def test_zstandard_is_read_and_written(run, full_model, write, tmp_path):
    expected = run("parse", full_model, write(HEARING, "a.txt")).stdout
    for word in HEARING.split(" "):  # a frame each, as a parallel packer makes them
        with ZstdFile(tmp_path / "a", "ab") as file:
            file.write(f"{word} ".replace(". ", ".").encode())
    run("parse", full_model, tmp_path / "a", "-o", tmp_path / "out.conllu.zst")
    with ZstdFile(tmp_path / "out.conllu.zst") as file:
        assert file.read().decode() == expected
    cut = write((tmp_path / "a").read_bytes()[:-3], "cut.zst")
    assert "damaged or cut short" in run("parse", full_model, cut, status=1).stderr


def write_parquet(path, records):
    pyarrow = pytest.importorskip("pyarrow")
    pytest.importorskip("pyarrow.parquet").write_table(pyarrow.Table.from_pylist(records), path)
    return path


def test_parquet_gives_what_json_lines_does(run, full_model, write, tmp_path, monkeypatch):
    path = write_parquet(tmp_path / "corpus", RECORDS)
    arguments = ("parse", full_model, "--text-key", "body")
    expected = run(*arguments, write(json_lines(RECORDS), "a.jsonl")).stdout
    assert run(*arguments, path).stdout == expected
    assert run(*arguments, "-", input=gzip.compress(path.read_bytes())).stdout == expected
    assert "no column 'text'" in run("parse", full_model, path, status=1).stderr
    cut = write(path.read_bytes()[:-20], "cut.parquet")
    assert "cut.parquet: cannot be read" in run(*arguments, cut, status=1).stderr
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "needs the extra `parquet`" in run(*arguments, path, status=1).stderr


def test_a_folder_is_parsed_less_its_metadata(run, full_model, write, tmp_path):
    write(tei("<p>Tom left.</p>"), "in/a.xml")
    write(json_lines([{"text": "Tom left."}]), "in/b.jsonl")
    write("<work><title>A</title></work>", "in/__cts__.xml")
    said = run("parse", full_model, tmp_path / "in", "-o", tmp_path / "out").stderr
    assert sorted(path.name for path in tmp_path.glob("out/*.conllu")) == ["a.conllu", "b.conllu"]
    assert "__cts__.xml: its content is not" in said
