"""JSON Lines, TEI, Parquet, numbered lines and Zstandard, through the commands."""

import gzip
import json
import re
import sys
import textwrap
import uuid

import pyarrow
import pytest
from pyarrow.parquet import write_table

from spacy_nonproj.files.input import TextFile
from spacy_nonproj.files.zstandard import ZstdFile
from spacy_nonproj.formats.running_text.passages import TextOptions
from spacy_nonproj.formats.running_text.readers import read_any_format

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


def test_an_id_of_any_type_is_kept_and_records_with_no_text_are_counted(run, model, write):
    ids = {"1.10": "1.10", '{"$oid": "5f1d"}': "5f1d", "0": "0", "[1,2]": "[1,_2]"}
    lines = [f'{{"id": {value}, "text": "Tom left."}}' for value in ids]
    lines += ['{"text": null}', '{"text": " "}']
    result = run("parse", model, write("\n".join(lines), "a.jsonl"))
    assert comments(result.stdout, "newdoc id") == list(ids.values())
    assert "line 5: the record has no text, and was left out. So were 1 more." in result.stderr


def test_an_id_in_parquet_may_be_a_uuid_or_bytes(run, model, tmp_path):
    key = uuid.UUID(int=2**127)
    columns = {
        str(key): pyarrow.array([key.bytes], pyarrow.uuid()),
        "doc-7": pyarrow.array([b"doc-7"]),
        "00ff": pyarrow.array([b"\0\xff"]),
    }
    for expected, ids in columns.items():
        write_table(pyarrow.table({"id": ids, "text": ["Tom left."]}), tmp_path / "a.parquet")
        parsed = run("parse", model, tmp_path / "a.parquet").stdout
        assert comments(parsed, "newdoc id") == [expected]


def test_zstandard_may_have_the_longest_window(run, model, write):
    # A frame whose header asks for 2 GB, as `zstd --long=31` writes, with one block as it is.
    block = (len(b"Tom left.") << 3 | 1).to_bytes(3, "little") + b"Tom left."
    path = write(b"\x28\xb5\x2f\xfd\x00" + bytes([(31 - 10) << 3]) + block, "a.txt.zst")
    assert comments(run("parse", model, path).stdout, "text") == ["Tom left."]


@pytest.mark.parametrize("kind", ["text", "jsonl", "tei"])
def test_wrapped_text_with_no_blank_line_is_cut_between_sentences(write, kind):
    sentence = "Mr. Smith of St. Albans painted the old boat that lay in the harbour."
    text = textwrap.fill(f"{sentence} " * 9000, 47)
    files = {"text": text, "jsonl": json.dumps({"text": text}), "tei": tei(f"<p>{text}</p>")}
    chunks = read_any_format(TextFile(write(files[kind], "a.txt")), TextOptions())
    passages = [passage for chunk in chunks for passage in chunk.passages]
    assert len({passage.name for passage in passages}) == len(passages) > 1
    assert all(passage.text.strip().endswith("harbour.") for passage in passages)
    assert "".join(passage.text for passage in passages).split() == text.split()
