"""DocBins that releases have stored. The files stand for users' own: never make them again."""

import pytest
import spacy
from spacy.tokens import DocBin

from spacy_nonproj.api import sentence_comments, write_docs

from ...formats.conll.test_reader import CLEAN
from ...pipelines import REPOSITORY
from .test_docs import CONLLX, PLUS

CONTENTS = {"conllu": CLEAN, "conllx": CONLLX, "plus": PLUS}


def stored(version, dialect):
    return REPOSITORY / f"tests/stored/format-{version}/docbins/{dialect}.spacy"


@pytest.mark.parametrize("dialect", CONTENTS)
@pytest.mark.parametrize("version", [1, 2])
def test_it_gives_back_the_file_that_it_was_made_from(run, tmp_path, version, dialect):
    copy = tmp_path / ("copy.conll" if dialect == "conllx" else "copy.conllu")
    run("convert", stored(version, dialect), copy)
    assert copy.read_text(encoding="utf-8") == CONTENTS[dialect]


@pytest.mark.parametrize("version", [1, 2])
def test_a_change_to_its_docs_is_written_into_their_lines(tmp_path, version):
    docs = list(DocBin().from_disk(stored(version, "conllu")).get_docs(spacy.blank("xx").vocab))
    docs[0][1].dep_ = "mark"
    write_docs(docs, tmp_path / "changed.conllu")
    changed = (tmp_path / "changed.conllu").read_text(encoding="utf-8")
    assert changed == CLEAN.replace("\tcase\t", "\tmark\t")


@pytest.mark.parametrize("version", [1, 2])
def test_its_docs_have_their_comments(version):
    docs = DocBin().from_disk(stored(version, "conllu")).get_docs(spacy.blank("xx").vocab)
    assert sentence_comments(list(docs)[1][1:])["sent_id"] == "b"
