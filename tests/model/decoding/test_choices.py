"""Alternatives, confidence, joint tags and fixed arcs."""

import random

import numpy
import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_nonproj.api import InputError
from spacy_nonproj.model.decoding import confidence
from spacy_nonproj.syntax.systems import SYSTEMS

from ...pipelines import (
    DEV,
    HEARING,
    examples,
    parse_of,
    sentence_doc,
    tagged_doc,
    train,
    untrained,
)
from ...small_trees import all_trees, is_tree, random_tree


@pytest.mark.parametrize("kind", ["neural", "linear"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_alternatives_are_distinct_trees_in_order(system, kind):
    nlp = untrained(kind, system=system, scale=0.2)
    for size, expected in ((1, 1), (2, 2), (9, 6)):
        (trees,) = nlp.get_pipe("nonproj_parser").n_best(sentence_doc(nlp, size), 6)
        assert len({tuple(tree.heads) for tree in trees}) == len(trees) == expected
        assert all(is_tree(tree.heads) for tree in trees)
        assert [tree.score for tree in trees] == sorted(
            (tree.score for tree in trees), reverse=True
        )


def test_enough_alternatives_are_all_the_trees():
    nlp = untrained(scale=0.2)
    (trees,) = nlp.get_pipe("nonproj_parser").n_best(sentence_doc(nlp, 3), 20)
    assert sorted(tree.heads for tree in trees) == all_trees(3)


def test_the_best_alternative_is_the_parse(nlp):
    doc = nlp(f"{HEARING} The man arrived.")
    first, second = nlp.get_pipe("nonproj_parser").n_best(doc, 3)
    assert first[0].heads == [2, 4, 4, 0, 7, 7, 2, 4, 4]
    assert second[0].labels == ["det", "nsubj", "root", "punct"]


def test_confidence_is_off_by_default_changes_no_parse_and_survives_a_docbin(nlp, model):
    plain = nlp(HEARING)
    assert not plain.user_data and plain[0]._.head_confidence is None
    doc = spacy.load(model, config={"components.nonproj_parser.confidence": True})(HEARING)
    (copy,) = DocBin(docs=[doc], store_user_data=True).get_docs(nlp.vocab)
    assert parse_of(doc) == parse_of(plain)
    assert all(0.5 < a._.head_confidence == b._.head_confidence <= 1 for a, b in zip(doc, copy))
    assert nlp(copy)[0]._.head_confidence is None


@pytest.mark.parametrize("beam_width", [1, 4])
def test_tuning_calibrates_a_half_trained_parser(beam_width):
    nlp = train(epochs=1, confidence=True, beam_width=beam_width)
    nlp.get_pipe("nonproj_parser").tune(examples(nlp, DEV, gold_sentences=True))
    pairs = [
        (token._.head_confidence, token.head.i == gold.head.i)
        for example in examples(nlp, gold_sentences=True)
        for token, gold in zip(nlp(example.predicted), example.reference)
    ]
    sure, right = numpy.array(sorted(pairs)).T
    assert sure.mean() == pytest.approx(right.mean(), abs=0.05)
    assert right[len(right) // 2 :].mean() > right.mean() + 0.03


def test_in_joint_tagging_the_search_can_overrule_the_tagger():
    nlp = untrained(scale=0.2, joint_tags=3)
    words = HEARING.split() * 4
    chosen = [token.pos_ for token in nlp(Doc(nlp.vocab, words=words))]
    nlp.get_pipe("nonproj_parser").settings.joint_tags = 1
    assert chosen != [token.pos_ for token in nlp(Doc(nlp.vocab, words=words))]


def test_the_regression_finds_known_weights():
    generator = numpy.random.default_rng(0)
    X, weights = generator.normal(size=(20_000, 3)), [1.0, -2.0, 0.0]
    right = generator.random(len(X)) < 1 / (1 + numpy.exp(-X @ weights))
    assert confidence.fit(X, right) == pytest.approx(weights, abs=0.1)


def with_arcs(nlp, heads, starts=None):
    """Heads count from 1, and None is a word with no arc."""
    doc = tagged_doc(
        nlp,
        ["word"] * len(heads),
        heads=[head - 1 if head else i for i, head in enumerate(heads)],
        deps=["" if head is None else "fixed" if head else "ROOT" for head in heads],
    )
    starts = starts or [1] + [-1] * (len(heads) - 1)
    return doc.from_array(["SENT_START"], numpy.array(starts).astype("uint64"))


@pytest.mark.parametrize("beam_width", [1, 4])
@pytest.mark.parametrize("kind", ["neural", "linear"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_fixed_arcs_are_kept_or_named(system, kind, beam_width):
    nlp = untrained(kind, system=system, keep_arcs=True, beam_width=beam_width, scale=0.3)
    chance, refused = random.Random(0), 0
    for _ in range(60):
        tree = random_tree(chance, chance.randint(1, 12))
        fixed = [head if chance.random() < 0.4 else None for head in tree]
        try:
            doc = nlp(with_arcs(nlp, fixed))
        except InputError as error:
            assert "cannot reach the arcs" in str(error)
            refused += 1
            continue
        heads = [0 if token.head == token else token.head.i + 1 for token in doc]
        assert is_tree(heads) and all(a in (None, b) for a, b in zip(fixed, heads))
        assert [token.dep_ == "fixed" for token in doc] == [bool(head) for head in fixed]
        assert [token.dep_ == "ROOT" for token in doc] == [head == 0 for head in heads]
    assert refused <= (0 if system in ("swap", "covington") else 6)


@pytest.mark.parametrize(
    ("heads", "starts", "message"),
    [
        ([2, 1, None], [1, -1, -1], "words 1 and 2 form a cycle"),
        ([0, None, 0], [1, -1, -1], "token 2 .*second root"),
        ([3, None, None], [1, 1, -1], "token 0 .*leaves the sentence"),
        ([3, 0, 2], [1, -1, -1], "cannot reach the arcs 3 → 1"),
    ],
)
def test_arcs_that_cannot_be_kept_are_named(heads, starts, message):
    nlp = untrained(system="pseudo_projective", scheme="baseline", keep_arcs=True)
    with pytest.raises(InputError, match=message):
        nlp(with_arcs(nlp, heads, starts=starts))


def test_free_boundaries_make_way_for_fixed_arcs():
    nlp = untrained(keep_arcs=True)
    doc = nlp(with_arcs(nlp, [0, None, None, 1, 0], starts=[1, 0, 0, 0, 0]))
    assert [len(sentence) for sentence in doc.sents] == [4, 1]


def test_without_the_setting_old_arcs_are_replaced(nlp):
    doc = Doc(nlp.vocab, words=["The", "man", "arrived"], heads=[0, 0, 0], deps=["ROOT", "a", "b"])
    assert [token.dep_ for token in nlp(doc)] == ["det", "nsubj", "ROOT"]
