"""Pipelines that releases have stored. The files stand for users' own: never make them again."""

import json
from ast import literal_eval
from operator import eq

import pytest
import spacy
from spacy.cli.train import train
from spacy.tokens import Doc

from spacy_nonproj.api import read_docs
from spacy_nonproj.model.storage.container import FORMAT_VERSION

from ...pipelines import DEV, REPOSITORY, TEST, TRAIN, examples, las
from ...tiny_transformers import require_extra

STORED = REPOSITORY / "tests/stored"
PIPELINES = sorted(path.parent for path in STORED.glob("format-*/*/parses.txt"))


def load(path):
    return spacy.load(
        path, exclude=["vocab", *([] if (path / "tokenizer").exists() else ["tokenizer"])]
    )


def parses(nlp):
    """Of each test sentence, and of its words backwards, on which a model is less sure."""
    lines, reads_tags = [], bool(nlp.get_pipe("nonproj_parser").model.attributes_read)
    for gold in read_docs(nlp.vocab, TEST):
        for tokens in (list(gold), list(gold)[::-1]):
            tags = [token.pos_ for token in tokens] if reads_tags else None
            doc = nlp(Doc(nlp.vocab, [token.text for token in tokens], pos=tags))
            lines.append(" ".join(f"{t.head.i}/{t.dep_}/{t.pos_}" for t in doc))
    return lines


@pytest.mark.parametrize("path", PIPELINES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_it_parses_as_it_did_and_can_be_saved_and_trained_further(path, tmp_path):
    nlp, stored = load(path), (path / "parses.txt").read_text().splitlines()
    expected = parses(nlp)
    if path.parent.name == "format-1":  # Its weights are rounded, which tips a few close calls.
        same = list(map(eq, " ".join(expected).split(), " ".join(stored).split()))
        assert sum(same) > 0.96 * len(same)
    else:
        assert expected == stored
    nlp.to_disk(tmp_path)
    assert (
        json.loads((tmp_path / "nonproj_parser/cfg").read_text())["format_version"]
        == FORMAT_VERSION
    )
    assert parses(nlp := spacy.load(tmp_path)) == expected
    kind = "linear" if nlp.get_pipe("nonproj_parser").model.attributes_read else "neural"
    before, weights = las(nlp, kind), nlp.get_pipe("nonproj_parser").to_bytes(exclude=["vocab"])
    nlp.update(examples(nlp, DEV, kind), sgd=nlp.resume_training())
    nlp.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    assert nlp.get_pipe("nonproj_parser").to_bytes(exclude=["vocab"]) != weights
    assert las(nlp, kind) > before - 0.03


def test_there_is_a_stored_parser_of_every_format():
    assert {path.parent.name for path in PIPELINES} == {
        f"format-{n + 1}" for n in range(FORMAT_VERSION)
    }


def test_format_2_still_splits_spells_and_lemmatizes_as_it_did():
    doc = load(STORED / "format-2/neural")("THE BOATS ofthe fármer arrived nurda harbour!")
    found = [(t.text, t.lemma_, t.tag_, t.dep_) for t in doc]
    stored = literal_eval((STORED / "format-2/neural/text.txt").read_text(encoding="utf-8"))
    # The treebank has no "!". That was hidden, and so had no tag. It is now read as a full stop.
    assert found[:-1] == stored[:-1] and found[-1] == ("!", "!", "punct", "punct")


@pytest.mark.parametrize("name", ["three_step", "shared", "cnn"])
def test_a_released_config_still_trains(name, tmp_path):
    overrides = {"paths.train": str(TRAIN), "paths.dev": str(DEV), "training.max_steps": 100}
    train(STORED / "format-1" / name / "config.cfg", tmp_path, overrides=overrides)
    assert las(spacy.load(tmp_path / "model-last")) > 0.6


def test_format_5_still_has_its_lexicon():
    doc = load(STORED / "format-5/neural")("Tom sold the Boat.")
    assert (doc[1].lemma_, doc[3].lemma_, str(doc[3].morph)) == ("vend", "hajó", "Number=Sing")


def test_format_4_still_knows_the_abbreviations_that_its_treebank_lacks():
    assert load(STORED / "format-4/neural")("Prof. Tom left.")[0].text == "Prof."


def test_format_6_still_reads_its_transformer():
    """Its parses are not compared, since a transformer's floats differ between processors."""
    require_extra()
    nlp = load(STORED / "format-6/transformer")
    nlp.get_pipe("nonproj_parser").core.tuning.beside_share = 0.0
    assert las(nlp) > 0.8
