import json
import pickle
import shutil

import pytest
import spacy

from spacy_nonproj.api import InputError

from ..pipelines import HEARING, HEARING_HEADS, REPOSITORY, make_nlp


@pytest.fixture
def copy(model, tmp_path):
    return shutil.copytree(model, tmp_path / "model")


@pytest.mark.parametrize("name", ["model", "cfg"])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_truncated_file_is_named(copy, name, share):
    path = copy / "nonproj_parser" / name
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match="nonproj_parser: .*damaged or cut short"):
        spacy.load(copy)


def test_truncated_bytes_are_refused(nlp):
    with pytest.raises(InputError, match="damaged"):
        make_nlp().get_pipe("nonproj_parser").from_bytes(
            nlp.get_pipe("nonproj_parser").to_bytes()[:-9]
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 3}, "version 3.*Upgrade"), ({"labels": ["a"]}, "damaged")],
)
def test_a_changed_header_is_refused(copy, change, message):
    path = copy / "nonproj_parser" / "cfg"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        spacy.load(copy)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("system", "covington", "trained with system = 'swap'"),
        ("model.tok2vec.depth", 3, "do not match"),
        ("model.scorer.hidden_width", 64, "do not match"),
    ],
)
def test_a_config_that_does_not_fit_the_weights_is_refused(model, key, value, message):
    with pytest.raises(InputError, match=message):
        spacy.load(model, config={f"components.nonproj_parser.{key}": value})


def test_the_beam_width_can_be_changed_on_loading(model):
    nlp = spacy.load(model, config={"components.nonproj_parser.beam_width": 16})
    assert nlp.get_pipe("nonproj_parser").settings.beam_width == 16


def test_loading_unpickles_nothing(model, monkeypatch):
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.delattr(pickle, name)
    assert [token.head.i for token in spacy.load(model)(HEARING)] == HEARING_HEADS


@pytest.mark.parametrize("kind", ["neural", "linear"])
def test_a_parser_stored_in_format_1_still_parses(kind):
    """The stored files must never be made again: they stand for what users have."""
    nlp = spacy.load(REPOSITORY / "tests/stored/format-1" / kind, exclude=["vocab", "tokenizer"])
    tags = ["DET", "NOUN", "AUX", "VERB", "ADP", "DET", "NOUN", "NOUN", "PUNCT"]
    doc = nlp.make_doc(HEARING)
    for token, tag in zip(doc, tags if kind == "linear" else ()):
        token.pos_ = tag
    assert [(token.head.i, token.pos_) for token in nlp(doc)] == list(zip(HEARING_HEADS, tags))
