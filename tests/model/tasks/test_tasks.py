import random
import warnings

import numpy
import pytest
import spacy

from spacy_nonproj.model.tasks.lemma_lexicon import LemmaLexicon

from ...conftest import SHORT
from ...pipelines import HEARING, TEST
from ...small_trees import read_rows
from ...treebanks import rewrite, with_multiword_tokens

STTS = {"ADV": "ADV", "NOUN": "NN", "VERB": "VVFIN", "DET": "ART"}


def test_plain_text_gets_lemmas_and_fine_tags_even_for_new_words(full_model):
    doc = spacy.load(full_model)("Zed docked 12 boats.\n")
    assert [token.lemma_ for token in doc][1:] == ["dock", "12", "boat", ".", "\n"]
    assert (doc[1].tag_, doc[-1].tag_, doc[-1].pos_) == ("verb-ed", "_SP", "SPACE")


@pytest.mark.parametrize(
    ("overwrite", "expected"), [(False, ("mine", "own")), (True, ("be", "aux"))]
)
def test_lemmas_and_tags_are_kept_unless_overwrite_is_on(full_model, overwrite, expected):
    nlp = spacy.load(full_model, config={"components.nonproj_parser.overwrite": overwrite})
    doc = nlp.make_doc(HEARING)
    doc[2].lemma_, doc[2].tag_ = "mine", "own"
    assert (nlp(doc)[2].lemma_, doc[2].tag_, doc[3].lemma_) == (*expected, "schedule")


def test_the_rule_lemmatizer_finds_a_tag_on_whitespace(model):
    nlp = spacy.load(model)
    lemmatizer = nlp.add_pipe("lemmatizer", config={"mode": "rule", "overwrite": True})
    for name in ("lemma_rules", "lemma_index", "lemma_exc"):
        lemmatizer.lookups.add_table(name, {})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [nlp(text)[-1].pos_ for text in ("Tom left.\n", "\n")] == ["SPACE"] * 2


def test_columns_chooses_what_is_written(run, full_model, model, write):
    gold = with_multiword_tokens(TEST)
    blank = write(
        rewrite(write(gold), lambda rows: [row.__setitem__(slice(2, 6), "????") for row in rows])
    )
    for options, written in (
        (("--columns", "lemma, XPOS"), {2, 4}),
        (("--tag",), {3, 5}),
        (("--columns", "all"), {2, 3, 4, 5}),
    ):
        row = read_rows(run("parse", full_model, blank, *options).stdout)[0][0]
        assert {i for i in range(2, 6) if row[i] != "?"} == written
        assert all(row[i] == read_rows(gold)[0][0][i] for i in written)
    assert "does not predict XPOS" in run("parse", model, blank, "--columns", "all").stderr
    assert (
        "Unknown column 'head'" in run("parse", model, blank, "--columns", "head", status=1).stderr
    )


def test_a_tag_spelled_like_a_universal_one_belongs_to_its_own_tag_set(run, write, tmp_path):
    def to_stts(rows):
        for row in rows:
            row[3], row[4], row[9] = STTS.get(row[3], f"{row[3]}x"), row[3].lower(), "_"

    gold = rewrite(TEST, to_stts)
    treebank = write(gold * 5, "train.conll")
    run("train", treebank, "--dev", treebank, "-o", tmp_path, *SHORT)
    parsed = run("parse", tmp_path / "model-best", TEST, "--columns", "upos,xpos").stdout
    pairs = list(zip(*(sum(read_rows(text), []) for text in (gold, parsed))))
    assert sum(a[3:5] == b[3:5] for a, b in pairs) > 0.95 * len(pairs)


def test_every_pair_in_the_lexicon_can_be_spelled_again():
    chance, lexicon = random.Random(0), LemmaLexicon()
    pairs = {
        tuple("".join(chance.choices("abcİß", k=chance.randint(1, 7))) for _ in "ab")
        for _ in range(500)
    }
    for form, lemma in pairs:
        lexicon.add(form, lemma, lemma, "X", 9)
    for form, lemma in pairs:
        starts, _, choices = lexicon.candidates([form])
        every = numpy.arange(starts[1], dtype=numpy.intc)
        spelled, _ = lexicon.spell([form], [form].__getitem__, {}, starts, choices, every)
        assert lemma.lower() in map(str.lower, spelled)
