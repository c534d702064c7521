"""What the encoder and the linear scorer can be told to read."""

import random

import numpy
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonproj.api import InputError
from spacy_nonproj.model.scorers.linear_scorer import build_linear_scorer
from spacy_nonproj.model.words import Words
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch
from spacy_nonproj.text.spelling import Spelling

from ...pipelines import MODELS, fit, make_nlp


def with_embed(**embed):
    tok2vec = MODELS["neural"]["tok2vec"]
    return make_nlp(
        model=MODELS["neural"] | {"tok2vec": tok2vec | {"embed": tok2vec["embed"] | embed}}
    )


def accuracy_on_new_words(nlp, reveal):
    """Which of two random words is the head shows only in what `reveal` adds."""
    chance, data = random.Random(0), []
    for _ in range(300):
        words = ["".join(chance.choices("abcdefghij", k=8)) for _ in range(2)]
        head, doc = chance.randrange(2), Doc(nlp.vocab, words=words)
        reveal(doc, head)
        deps = ["ROOT" if i == head else "dep" for i in range(2)]
        data.append(Example(doc, Doc(nlp.vocab, words=words, heads=[head] * 2, deps=deps)))
    return fit(nlp, data[:200], 8).evaluate(data[200:])["uas"]


def reveal_by_tag(doc, head):
    doc[head].pos_, doc[1 - head].pos_ = "VERB", "NOUN"


def reveal_by_vector(doc, head):
    for token in doc:
        doc.vocab.set_vector(token.text, numpy.eye(2, dtype="float32")[int(token.i == head)])


@pytest.mark.parametrize(
    ("embed", "reveal"),
    [({"attrs": ["POS"]}, reveal_by_tag), ({"include_static_vectors": True}, reveal_by_vector)],
)
def test_an_optional_input_is_used_when_asked_for_and_only_then(embed, reveal):
    assert accuracy_on_new_words(with_embed(**embed), reveal) > 0.95
    assert accuracy_on_new_words(with_embed(), reveal) < 0.7


@pytest.mark.parametrize(
    "template",
    [
        "s0.colour",
        "x0.form",
        "s0.uncle.pos",
        "s0",
        "s0.form +",
        "h.pos",
        "richest",
        "distance+" * 9,
    ],
)
def test_a_bad_template_is_refused_by_name_when_the_config_is_loaded(template):
    scorer = MODELS["linear"]["scorer"] | {"templates": ["rich", template]}
    with pytest.raises(InputError) as error:
        make_nlp(model=MODELS["linear"] | {"scorer": scorer})
    assert repr(template) in str(error.value)


def test_a_template_reads_one_morphological_feature():
    scorer = build_linear_scorer(["s0.morph[Case]"], ["d.form"], 13)
    morphs = ["Case=Nom|Number=Sing", "Case=Nom|Number=Plur", "Case=Acc", "SubCase=Nom"]
    doc = Doc(spacy.blank("xx").vocab, words=list("abcd"), morphs=morphs)
    case = scorer.own_encoder.encode(Words(DocBatch([doc]), Spelling()), False)[0][:, 1].tolist()
    assert case[0] == case[1] != case[2] and case[3] == 0


def test_a_linear_parser_says_that_it_needs_tags(linear_model):
    with pytest.raises(InputError, match="needs tags"):
        spacy.load(linear_model)("No tags here.")
