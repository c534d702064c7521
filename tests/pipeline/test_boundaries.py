"""Finding where sentences start."""

from dataclasses import replace

import numpy
import pytest
import spacy

from spacy_nonproj.model.batch import STARTS
from spacy_nonproj.model.learning.learner import JOINED_SHARE, draw_runs
from spacy_nonproj.model.tasks import SentenceStarts
from spacy_nonproj.pipeline.examples import ExampleBatch
from spacy_nonproj.text.spelling import Spelling

from ..pipelines import DEV, TRAIN, examples, fit, make_nlp, untrained
from ..treebanks import rewrite, without_punctuation


def test_every_boundary_is_seen_in_some_step_and_only_boundaries_end_a_run(nlp):
    data = examples(nlp, limit=30)
    is_cut = []
    for _ in range(40):
        gold = ExampleBatch(data, Spelling())
        draw_runs(gold)
        is_cut.append(gold.words.presets == STARTS)
    shares = numpy.mean(is_cut, axis=0)
    assert shares[0] == 1 and not shares[~gold.starts].any()
    between = shares[gold.starts][1:]
    assert between.max() < 1 and between.mean() == pytest.approx(1 - JOINED_SHARE, abs=0.05)


def test_sentences_whose_boundaries_are_given_are_not_joined(nlp):
    gold = ExampleBatch(examples(nlp, limit=30, gold_sentences=True), Spelling())
    before = gold.words.presets.copy()
    draw_runs(gold)
    assert (gold.words.presets == before).all()


def test_boundaries_are_learned_from_a_corpus_of_single_sentences():
    nlp = make_nlp()
    fit(nlp, examples(nlp, max_sentences=1), epochs=8)
    assert nlp.evaluate(examples(nlp, DEV))["sents_f"] > 0.95


def test_stops_are_dropped_only_if_some_sentences_have_none(nlp, write):
    def n_dropped(path):
        data = examples(nlp, path)
        whole, cut = (ExampleBatch(data, Spelling(), drops) for drops in (False, True))
        assert len(cut.sentences) == len(whole.sentences)
        assert all(-1 not in tree.heads for tree, _ in cut.sentences)
        return len(whole.words) - len(cut.words)

    headings = without_punctuation(DEV)
    n_headings = headings.count("\n\n")
    assert n_dropped(TRAIN) == 0
    assert n_headings < n_dropped(write(rewrite(TRAIN, list) + headings)) < 3 * n_headings


@pytest.mark.parametrize("wrong_side", [-5.0, 5.0])
@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ('Tom left. "Mary stayed', ["Tom left.", '"Mary stayed']),
        ("Tom left.) Mary stayed", ["Tom left.)", "Mary stayed"]),
        ("Tom left.» Mary stayed", ["Tom left.»", "Mary stayed"]),
        ("Tom left.”\nMary stayed", ["Tom left.”\n", "Mary stayed"]),
    ],
)
def test_a_quotation_mark_or_bracket_stays_with_the_word_that_it_touches(
    made, monkeypatch, text, sentences, wrong_side
):
    """Whether the model would start the sentence before the mark, after it, or at both places."""
    nlp = spacy.load(made("efficiency"))
    core = nlp.get_pipe("nonproj_parser").core
    core.spelling = core.spelling.with_words(['"', ")"])
    for at_mark in ([5.0, wrong_side], [wrong_side, 5.0]):
        log_odds = numpy.array([-5, -5, -5, *at_mark, -5])
        monkeypatch.setattr(SentenceStarts, "log_odds", lambda *_, fixed=log_odds: fixed.copy())
        assert [sentence.text for sentence in nlp(text).sents] == sentences


@pytest.mark.parametrize(
    ("texts", "sentences"),
    [
        (['"Tom left. " Mary stayed'], ['"Tom left. "', "Mary stayed"]),
        (["« Tom left. » Mary stayed"], ["« Tom left. »", "Mary stayed"]),
        (['"Tom" left. " Mary stayed'], ['"Tom" left.', '" Mary stayed']),
        (['"Tom', 'left. " Mary stayed'], ['"Tom', "left.", '" Mary stayed']),
    ],
)
def test_a_quotation_mark_between_spaces_stays_with_the_quotation_that_it_closes(
    made, monkeypatch, texts, sentences
):
    nlp = spacy.load(made("efficiency"))
    core = nlp.get_pipe("nonproj_parser").core
    core.spelling = core.spelling.with_words(['"'])

    def at_the_last_mark(task, head, rows):
        return numpy.where(numpy.arange(len(rows)) == len(rows) - 3, 5.0, -5.0)

    monkeypatch.setattr(SentenceStarts, "log_odds", at_the_last_mark)
    assert [sentence.text for doc in nlp.pipe(texts) for sentence in doc.sents] == sentences


def test_tuning_makes_up_for_a_head_that_finds_too_few_sentences():
    nlp = untrained(scale=0.1)
    parser = fit(nlp, examples(nlp), epochs=3).get_pipe("nonproj_parser")
    bias = parser.model.part("boundary_head").children[0]
    while nlp.evaluate(examples(nlp, DEV, max_sentences=10))["sents_f"] > 0.6:
        bias.set_weights(b=bias.weights("b") - 0.5)
    parser.tune(examples(nlp, DEV, gold_sentences=True, max_sentences=1))
    scores = []
    for tuning in (parser.core.tuning, replace(parser.core.tuning, start_bias=0.0)):
        parser.core.tuning = tuning
        scores.append(nlp.evaluate(examples(nlp, DEV, max_sentences=10))["sents_f"])
    assert scores[0] > scores[1] + 0.1
