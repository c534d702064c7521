"""A new lemma has the user's letters."""

import pytest
import spacy

from spacy_nonproj.model.tasks.stems import stem_of
from spacy_nonproj.text.spelling import TreebankSpelling

from ...conftest import SHORT
from ...pipelines import TRAIN
from ...treebanks import rewrite


@pytest.mark.parametrize(
    ("word", "lemma"),
    [
        ("Dvořák", "Dvořák"),
        ("Dvor\u030ca\u0301k", "Dvořák"),
        ("Dvo[řák]", "Dvořák"),
        ("Kjær", "Kjær"),
        ("https://example.org/Boats", "https://example.org/Boats"),
        ("Reports_2024.PDF", "Reports_2024.PDF"),
        ("@Farmers", "@Farmers"),
    ],
)
def test_a_name_or_an_address_is_its_own_lemma(made, word, lemma):
    found = spacy.load(made("efficiency"))(f"{word} sold a boat.")[0].lemma_
    # Whether a new word at the start of a sentence keeps its capital is the model's guess.
    assert found in (lemma, lemma.lower() if lemma.isalpha() else lemma)


@pytest.mark.parametrize(
    ("word", "back", "is_cased", "expected"),
    [
        ("cafés", 1, False, "café"),
        ("ČAPEKS", 1, True, "Čapek"),
        ("rosæ", 1, False, "rosa"),
        ("Romæ", 1, True, "Roma"),
        ("ﬁ\xadles", 1, False, "file"),
        ("bo\u0323ats", 1, False, "boat"),
        ("ΛΌΓΟΣ", 0, False, "λόγος"),
        ("İzmir", 0, False, "izmir"),
    ],
)
def test_a_rule_cuts_the_word_as_it_was_written(word, back, is_cased, expected):
    spelling = TreebankSpelling.learn({"boat": 1}, "xx")
    stem = stem_of(word, spelling.clean(word), None, spelling, is_dotless=False)
    assert stem.cut(0, back, is_cased, word.isupper()) == expected


def test_a_treebank_with_a_dotless_i_gets_its_small_letters(run, write, tmp_path):
    def change(rows):
        for row in rows:
            row[1:3] = (x.replace("o", "ı").replace("T", "İ") for x in row[1:3])
            row[2] = row[2].replace("İ", "i").lower()

    run("train", write(rewrite(TRAIN, change)), "-o", tmp_path, *SHORT)
    nlp = spacy.load(tmp_path / "model-best")
    lemmas = [nlp(f"{word} sıld a bıat.")[0].lemma_ for word in ("Irmak", "İnek", "IŞIK", "BIAT")]
    assert lemmas == ["ırmak", "inek", "ışık", "bıat"]
