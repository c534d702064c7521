import bz2
import gzip
import lzma
import random

import pytest

from spacy_nonproj.api import InputError
from spacy_nonproj.files import input as decoding
from spacy_nonproj.formats import chunks
from spacy_nonproj.formats.conll.reader import read_trees

from ...small_trees import conllu, random_tree

CLEAN = (
    '# sent_id = a\n# text = "Zum" Café, 1 000 # _\n'
    '1\t"\t"\tPUNCT\t_\t_\t5\tpunct\t_\tSpaceAfter=No\n'
    "2-3\tZum\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "2\tZu\tzu\tADP\t_\t_\t5\tcase\t_\t_\n"
    "3\tdem\tder\tDET\t_\tCase=Acc,Dat\t5\tdet\t_\t_\n"
    "3.1\tist\t_\t_\t_\t_\t_\t_\t5:cop\t_\n"
    "4\t,\t,\tPUNCT\t_\t_\t5\tpunct\t_\t_\n"
    "5\tCafé\t_\tNOUN\t_\t_\t0\troot\t_\t_\n\n"
    "# sent_id = b\n" + conllu([0, 1, 1, 1], ["1 000", "#", "_", "é"])
)


def read(path, encoding=None):
    return "".join(str(sentence) for sentence, _ in read_trees(path, encoding))


def from_spreadsheet(clean, always=False):
    def quote(field):
        return '"' + field.replace('"', '""') + '"' if always or set(field) & set('",') else field

    rows = [[quote(f) for f in line.split("\t") if f] for line in clean.split("\n")]
    return "\r\n".join("\t".join(row + [""] * (10 - len(row))) for row in rows)


VARIANTS = {
    "clean": CLEAN,
    "bom": "\ufeff" + CLEAN,
    "bom in a joined file": CLEAN.replace("# sent_id = b", "\ufeff# sent_id = b"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-32")},
    "utf-16-be": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final blank line": CLEAN[:-1],
    "no final line end": CLEAN[:-2],
    "extra blank lines": "\n\n" + CLEAN.replace("\n\n", "\n\n\n\n"),
    "whitespace in blank lines": CLEAN.replace("\n\n", "\n \t\n"),
    "blank line after a comment": CLEAN.replace("= b\n", "= b\n\n"),
    "trailing tabs": CLEAN.replace("\n", "\t\t\n"),
    "title": "My treebank, 2026\n\n" + CLEAN,
    "header row": "ID\tFORM\tLEMMA\tUPOS\tXPOS\tFEATS\tHEAD\tDEPREL\tDEPS\tMISC\n" + CLEAN,
    "spaces for tabs": CLEAN.replace("\t", "   ", 63),
    "spreadsheet": from_spreadsheet(CLEAN),
    "all quoted": from_spreadsheet(CLEAN, always=True),
    **{pack.__name__: pack.compress(CLEAN.encode()) for pack in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("name", VARIANTS)
def test_an_ordinary_file_reads_as_the_clean_one(write, monkeypatch, name):
    assert read(write(VARIANTS[name], "INPUT.TXT")) == CLEAN
    for size in (17, 64):
        monkeypatch.setattr(decoding, "READ_SIZE", size)
        monkeypatch.setattr(chunks, "CHUNK_SIZE", 3 * size)
        assert read(write(VARIANTS[name])) == CLEAN


@pytest.mark.parametrize(
    ("columns", "lines", "forms"),
    [
        ("FORM", "# text = #tag a\n#tag\na", ["#tag", "a"]),
        ("FORM", "#tag\t\na", ["#tag", "a"]),
        ("FORM UPOS", '# note\t\n#tag\tX\t\n"# a\t\t"\na\tX', ["#tag", "a"]),
    ],
)
def test_with_no_ids_a_word_is_told_from_a_comment_the_same_way_twice(write, columns, lines, forms):
    ((sentence, _),) = read_trees(write(f"# global.columns = {columns}\n{lines}\n\n"))
    ((again, _),) = read_trees(write(str(sentence)))
    assert sentence.column("FORM") == forms and again.lines == sentence.lines


def test_a_word_that_would_be_written_as_a_blank_line_is_refused(write):
    with pytest.raises(InputError, match="line 2: FORM is empty"):
        read(write('"# global.columns = FORM"\n" "\n\n'))


def test_a_code_page_needs_naming(write):
    path = write(CLEAN.replace("\n", "\r\n").encode("cp1252"))
    assert read(path, "cp1252") == CLEAN
    with pytest.raises(InputError, match="input.conllu, line 2: .*--encoding"):
        read(path)
    with pytest.raises(InputError, match="--encoding"):
        read(write(CLEAN.encode("utf-16-le")))
    with pytest.raises(InputError, match="Unknown encoding"):
        read(path, "rot13")


def test_any_forms_come_back_as_they_were(write):
    chance, pieces = random.Random(0), [*"aé#_ -.1|\\\u2028\u2029\x85\x0b\x0c\x1c😀", "=", "'"]
    clean = ""
    for _ in range(3000):
        heads = random_tree(chance, chance.randint(1, 9))
        clean += conllu(
            heads, ["".join(chance.choices(pieces, k=chance.randint(1, 4))) for _ in heads]
        )
    assert len(clean) > chunks.CHUNK_SIZE and read(write(clean)) == clean


GOOD = conllu([2, 0])


@pytest.mark.parametrize(
    ("bad", "line", "cause"),
    [
        (conllu([2, 1, 0]), 4, "words 1 and 2 form a cycle"),
        (conllu([0, 2]), 5, "its own head"),
        (conllu([0, 7]), 5, "HEAD is 7, but the last word is 2"),
        (conllu([0, "²"]), 5, "HEAD is '²'"),
        (conllu([0, "9" * 5000]), 5, "HEAD is '999"),
        (GOOD.replace("\tX", "", 1), 4, "9 columns, where 10"),
        (GOOD[:-1] + GOOD, 6, "blank line may be missing"),
        (GOOD.replace("\t", ";"), 4, "semicolons"),
        (GOOD.replace("\t", " ").replace("w1", "w 1"), 4, "split by spaces into 11"),
        ("A title\n" + GOOD, 4, "title"),
        (conllu([0], ['""""']), 4, "spreadsheet's quoting"),
        ("# c\n\n\n" + conllu([0, 7]), 8, "HEAD is 7"),
        ("a\0b", 4, "not text"),
        ("#" * (2**20 + 1) + "\n", 4, "over 1 MB"),
        (conllu([0] * 10_001), 10_004, "limit of 10,000 words"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_named_with_file_line_and_cause(write, bad, line, cause):
    with pytest.raises(InputError, match=f"input.conllu, line {line}: .*{cause}"):
        read(write(GOOD + bad))


def test_only_a_line_above_everything_is_taken_for_a_title(write, caplog):
    for start in ("1\tbroken\n\n", "# text = a\nb\n"):
        with pytest.raises(InputError, match="line [12]"):
            read(write(start + GOOD))
    assert read(write("Title\n" + GOOD)) == GOOD and "left out the title" in caplog.text


def test_endless_input_is_refused_early(write):
    for content, cause in ((b"a" * 2**26, "over 1 MB"), (b"# a\n\n" * 2**22, "no sentence ends")):
        with pytest.raises(InputError, match=cause):
            read(write(gzip.compress(content, 1)))


@pytest.mark.parametrize("pack", [gzip, bz2, lzma])
def test_a_truncated_archive_is_refused(write, pack):
    with pytest.raises(InputError, match="damaged or cut short"):
        read(write(pack.compress(CLEAN.encode())[:-12]))


def with_final_blank_line(path):
    """One CoNLL-X sample lacks it."""
    return path.read_bytes() + b"\n" * (path.name == "sv-stb-dep-mini-train.conll")


def test_every_valid_case_and_treebank_is_written_back_byte_for_byte(data):
    paths = [*data.glob("conll-cases/valid/*"), *data.glob("conll-cases/conllx/*")]
    for path in [*paths, *data.glob("treebanks/*/*.conllu")]:
        assert read(path).encode() == with_final_blank_line(path), path.name


REFUSED = {
    "duplicate-id": "should come",
    "empty-head": "HEAD is ''",
    "extra-field": "11 columns",
    "id-starting-from-2": "should come",
    "invalid-head": "HEAD is 3",
    "invalid-line": "the ID '-'",
    "invalid-word-id": "should come",
    "nan-id": "the ID 'a'",
    "nonsequential-id": "should come",
    "out-of-bounds-range": "range 2-7",
    "overlapping-multiword": "overlaps",
    "reversed-word-interval": "range 2-1",
    "self-cycle-head": "its own head",
}


def test_each_invalid_case_is_read_or_refused(data):
    paths = list(data.glob("conll-cases/invalid/*"))
    assert REFUSED.keys() < {path.stem for path in paths}
    for path in paths:
        if path.stem in REFUSED:
            with pytest.raises(InputError, match=rf"{path.name}, line \d+.*{REFUSED[path.stem]}"):
                read(path)
        else:
            assert read(path).split() == path.read_text().split()
