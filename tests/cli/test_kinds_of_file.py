"""Each file is taken for what it is: prose, a table, a document, or text in some encoding."""

import gzip
import io
import json
import random
import re
import zipfile

import pytest
import spacy

from ..pipelines import DEV, TEST
from ..small_trees import conllu, read_rows
from ..training.runs import PRETRAIN, QUICK
from ..treebanks import raw_text

PROSE = "The man sold a boat."
NOT_CONLL = {
    "a row of section numbers": "A title\n\n"
    + " \t ".join(map(str, range(1, 30)))
    + f"\n\n{PROSE}",
    "numbered sections": f"1\t{PROSE}\t\t\n2\t{PROSE}\t\t\n",
    "four columns": f"1\tGenesis\t1\t{PROSE}\n2\tGenesis\t2\t{PROSE}\n",
    "four columns with gaps": f"a\t_\t_\t{PROSE}\nb\t_\t_\t{PROSE}\n",
    "eight columns": f"1\tGenesis\t1\t1\tla\t{PROSE}\t5\tdone\n",
    "a stray underscore": f"1 {PROSE} _ {PROSE}\n",
}


@pytest.mark.parametrize("name", NOT_CONLL)
def test_numbered_prose_and_tables_are_text(run, made, write, name):
    arguments = ("parse", made("efficiency"), write(NOT_CONLL[name], "input.txt"))
    assert run(*arguments).stdout == run(*arguments, "--input-format", "text").stdout


@pytest.mark.parametrize(
    "lines",
    [
        "1\tTom\tTom\tN\tN\t_\n2\tleft\tleave\tV\tV\t_\n",
        "1\tGo\tgo\tV\tV\tImp\t0\troot\n",
        "1 Tom _ _ _ _ _ _ _ _\n",
    ],
)
def test_conll_with_few_signs_of_it_is_still_conll(run, made, write, lines):
    parsed = run("parse", made("efficiency"), write(lines, "input.txt")).stdout
    assert len(read_rows(parsed)[0]) == lines.count("\n") and "# text" not in parsed


def archive(*members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        for name, content in members:
            file.writestr(name, content)
    return data.getvalue()


DOCUMENTS = {
    "PDF": b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj",
    "RTF": rb"{\rtf1\ansi The man sold a boat.\par}",
    "Word document": archive(("[Content_Types].xml", "<a/>"), ("word/document.xml", PROSE)),
    "old Word": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504),
    "ODT": archive(("mimetype", "application/vnd.oasis.opendocument.text")),
    "EPUB": archive(("mimetype", "application/epub+zip")),
    "zip": archive(("a.txt", PROSE)),
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_a_document_is_refused_with_what_to_do(run, made, write, tmp_path, kind):
    path = write(DOCUMENTS[kind], "book.txt")
    for arguments in (
        ("parse", made("efficiency"), path, "--encoding", "latin-1"),
        ("stats", write(gzip.compress(DOCUMENTS[kind]), "packed/book.txt")),
        ("pretrain", path, "--treebank", TEST, "--dev", DEV, "-o", tmp_path / "out"),
    ):
        said = run(*arguments, status=1).stderr
        assert re.search(rf"book.txt: this is an? {kind}.*(pdftotext|plain text|Unpack)", said)


def usable_words(said):
    return int(re.search(r"has ([\d,]+) usable words", said)[1].replace(",", ""))


@pytest.mark.linux
def test_pretrain_goes_by_content_in_a_folder_and_lists_the_rest(run, write, tmp_path):
    def pretrain(path, output):
        return run("pretrain", path, *PRETRAIN, "-o", output, "--pretraining.max_epochs", 0.01)

    for name in ("text/a.md", "text/corpus.hu", "elsewhere/b.txt"):
        write(raw_text(5), name)
    folder = tmp_path / "text"
    for name, target in (("linked", "../elsewhere"), ("loop", "."), ("up", ".."), ("gone", "x")):
        (folder / name).symlink_to(target)
    write(DOCUMENTS["PDF"], "text/scan.txt")
    write(random.Random(0).randbytes(5000), "text/photo.jpg")
    write(PROSE, "text/.notes")
    said = pretrain(folder, folder / "out").stderr
    in_one_file = pretrain(write(raw_text(15), "all.txt"), tmp_path / "out").stderr
    assert usable_words(said) == usable_words(in_one_file)
    left_out = dict(re.findall(r"Left out .*/text/(\S+): (.*)", said))
    assert left_out.keys() == {"scan.txt", "photo.jpg", ".notes", "loop", "up", "gone"}
    assert "PDF" in left_out["scan.txt"] and "not text" in left_out["photo.jpg"]
    assert "already pretrained" in pretrain(folder, folder / "out").stderr


@pytest.mark.linux
def test_parse_follows_a_linked_folder(run, made, write, tmp_path):
    write(PROSE, "in/a.txt")
    (tmp_path / "in/linked").symlink_to(write(PROSE, "elsewhere/b.txt").parent)
    run("parse", made("efficiency"), tmp_path / "in", "-o", tmp_path / "out")
    assert (tmp_path / "out/linked/b.conllu").exists()


HUNGARIAN = conllu([2, 0, 2], ["Az", "őrült", "fűz"])


@pytest.mark.parametrize("encoding", ["iso-8859-2", "cp1250", "utf-16-le"])
def test_an_old_treebank_is_parsed_into_utf_8_and_scored_against_that(run, made, write, encoding):
    old, option = write(HUNGARIAN.encode(encoding), "old.conllu"), ("--encoding", encoding)
    lexicon = ("--lexicon", write("őrült\tőrül\n", "a.tsv"), "--columns", "lemma")
    parsed = run("parse", made("efficiency"), old, *lexicon, *option).stdout
    assert "\tőrült\tőrül\t" in parsed
    assert (
        json.loads(run("evaluate", old, write(HUNGARIAN), "--json", *option).stdout)["las"] == 100
    )


def test_an_old_treebank_does_not_garble_those_beside_it(run, write, tmp_path):
    """If the excluded sentence were garbled, it would be learned."""
    old = write((HUNGARIAN + TEST.read_text()).encode("cp1250"), "old.conllu")
    options = ("-o", tmp_path / "out", *QUICK, "--training.max_steps", 2, "--encoding", "cp1250")
    said = run("train", old, "--exclude", write(HUNGARIAN), *options).stderr
    assert re.search(r"old.conllu: left out 1 of \d+ sentences, as in an excluded", said)
    said = run("train", TEST, "--also", old, *options, status=1).stderr
    assert "old.conllu, line 2: this is not UTF-8. Save the file as UTF-8" in said


def test_an_encoding_for_old_text_does_not_garble_the_treebank(run, made, write, tmp_path):
    text = write("Az őrült fűz Az őrült fűz.\n".encode("iso-8859-2"), "raw.txt")
    inputs = ("--text", text, "--teacher", made("efficiency"), "--encoding", "iso-8859-2")
    options = ("--tokenizer", "learned", *QUICK, "--training.max_steps", 2)
    run("train", write(HUNGARIAN * 20), "-o", tmp_path / "out", *inputs, *options)
    nlp = spacy.load(tmp_path / "out/model-best")
    assert nlp.tokenizer.core.splitter.words == ["Az", "fűz", "őrült"]
    assert "őrült" in next(tmp_path.glob("out/stages/text/shards/*.tsv")).read_text("utf-8")


def test_an_encoding_for_one_file_is_obeyed(run, write):
    garbled = HUNGARIAN.encode().decode("cp1250")
    assert run("convert", write(HUNGARIAN), "-", "--encoding", "cp1250").stdout == garbled
