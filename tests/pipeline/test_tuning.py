"""The weights that favour crossing arcs, in training and in parsing."""

from dataclasses import replace

import numpy
import pytest
import spacy

from spacy_nonproj.model.learning import learner
from spacy_nonproj.model.settings import Tuning
from spacy_nonproj.pipeline import tuning
from spacy_nonproj.syntax.systems import SYSTEMS

from ..cli.test_commands import SMALL
from ..pipelines import HEARING, TEST, TRAIN, examples, fit, make_nlp, parse_of, train, untrained
from ..small_trees import conllu, crossing_by_definition, heads_in


def crossing_scores(nlp, path):
    return nlp.evaluate(examples(nlp, path, gold_sentences=True, max_sentences=1))


@pytest.mark.parametrize("bonus", ["arc_bonus", "crossing_bias"])
def test_a_bonus_gives_more_crossing_arcs(latin_model, treebank_path, bonus):
    nlp = spacy.load(latin_model)
    core = nlp.get_pipe("nonproj_parser").core
    dev = treebank_path("la_perseus", "dev")
    core.tuning = Tuning()
    plain = crossing_scores(nlp, dev)
    core.tuning = replace(core.tuning, **{bonus: 3.0})
    favoured = crossing_scores(nlp, dev)
    # Recall over precision is the number of predicted crossing arcs to each gold one.
    assert (
        favoured["nonproj_r"] / favoured["nonproj_p"]
        > 1.2 * plain["nonproj_r"] / plain["nonproj_p"]
    )


def test_the_bias_reaches_a_system_that_crosses_by_its_labels():
    nlp = train(epochs=3, system="pseudo_projective")
    core = nlp.get_pipe("nonproj_parser").core
    recalls = []
    for bias in (-100.0, 0.0):
        core.tuning = Tuning(crossing_bias=bias)
        recalls.append(crossing_scores(nlp, TEST)["nonproj_r"])
    assert recalls[0] == 0 < recalls[1]


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_bonuses_reach_every_system(run, tmp_path, system):
    quick = (*SMALL, "--training.max_epochs", 4, "--training.batcher.size", 100)
    run("train", TRAIN, "--dev", TEST, "-o", tmp_path, "--system", system, *quick)
    nlp = spacy.load(tmp_path / "model-best")
    parser = nlp.get_pipe("nonproj_parser")
    # The model is sure of the toy's own sentences, and less so with their words shuffled.
    sentences = [example.reference.text.split() for example in examples(nlp, max_sentences=1)]
    texts = [" ".join(numpy.random.permutation(words)) for words in sentences]

    def n_crossing(**bonus):
        parser.core.tuning = Tuning(**bonus)
        return sum(token._.is_nonprojective for doc in nlp.pipe(texts) for token in doc)

    for parser.settings.beam_width in (1, 4):
        assert n_crossing(crossing_bias=-2.0) < n_crossing() < n_crossing(crossing_bias=2.0)
    if system != "pseudo_projective":  # Its arc scorer sees only projective trees.
        assert n_crossing() < n_crossing(arc_bonus=2.0)


@pytest.mark.parametrize("weight", ["sharpness", "arc_weight"])
def test_a_tuned_weight_changes_what_the_beam_finds(weight):
    nlp = untrained(scale=0.2, beam_width=4)
    before = parse_of(nlp(HEARING * 3))
    nlp.get_pipe("nonproj_parser").core.tuning = Tuning(**{weight: 8.0})
    assert parse_of(nlp(HEARING * 3)) != before


def test_tuning_takes_a_bonus_where_that_pays_and_it_is_stored(write, tmp_path):
    """This parser has seen few crossing arcs, and the dev set is full of them."""
    sentences = [block + "\n\n" for block in TRAIN.read_text().split("\n\n")[:-1]]
    crossing = [s for s in sentences if crossing_by_definition(heads_in(s)[0])]
    projective = [s for s in sentences if s not in crossing]
    nlp = make_nlp()
    fit(nlp, examples(nlp, write("".join(projective + crossing[:12]))), 5)
    dev = write("".join(crossing[12:]), "dev.conllu")
    before = crossing_scores(nlp, dev)["nonproj_f"]
    nlp.get_pipe("nonproj_parser").tune(examples(nlp, dev, gold_sentences=True))
    nlp.to_disk(tmp_path / "tuned")
    loaded = spacy.load(tmp_path / "tuned")
    chosen = loaded.get_pipe("nonproj_parser").core.tuning
    assert (chosen.arc_weight, chosen.crossing_bias, chosen.arc_bonus) in tuning.BONUSES[1:]
    assert crossing_scores(loaded, dev)["nonproj_f"] > before + 0.02


@pytest.mark.parametrize("system", ["swap", "covington"])
@pytest.mark.parametrize("part", ["scorer", "arc_scorer"])
def test_only_a_crossing_arc_counts_more_in_training(write, monkeypatch, part, system):
    def gradient(heads):
        nlp = untrained(scale=0.1, exploration=0.0, system=system)
        numpy.random.seed(0)
        nlp.update(examples(nlp, write(conllu(heads))), sgd=False)
        layer = nlp.get_pipe("nonproj_parser").model.part(part)
        arrays = (node.get_grad("W") for node in layer.walk() if node.has_grad("W"))
        return sum(float(abs(array).sum()) for array in arrays)

    crossing, projective = gradient([3, 0, 2]), gradient([2, 0, 2])
    monkeypatch.setattr(learner, "CROSSING_WEIGHT", 1)
    assert gradient([2, 0, 2]) == projective > 0
    assert gradient([3, 0, 2]) < crossing


@pytest.mark.parametrize(
    ("wins", "losses", "lead"), [(60, 40, 0), (61, 39, 22), (4, 0, 0), (5, 0, 5), (0, 50, 0)]
)
def test_a_lead_counts_only_beyond_two_standard_errors(wins, losses, lead):
    counts = [wins, losses, 500, 200]
    right = numpy.repeat([True, False, True, False], counts)
    rival_right = numpy.repeat([False, True, True, False], counts)
    assert tuning.clear_lead(right, rival_right) == lead


class KnownDevSet:
    """A dev set of 10,000 words, where each share for the network beside has a given LAS."""

    def __init__(self, scores):
        self.scores = dict(zip((0.0, 0.2, 0.35, 0.5, 0.65, 0.8, 1.0), scores, strict=True))

    def merit(self, mix, beam_width):
        return self.scores[mix.beside_share]

    def right_words(self, mix, beam_width):
        return numpy.arange(10_000) < round(100 * self.merit(mix, beam_width))


@pytest.mark.parametrize(
    ("scores", "share"),
    [
        ((70, 74, 77, 79.5, 79.9, 80, 79.7), 1.0),
        ((70, 74, 77, 79.7, 79.7, 79.7, 79.7), 1.0),
        ((70, 74, 77, 79.5, 80.5, 80, 79.7), 0.65),
        ((62, 64, 65, 66, 65.5, 65, 64.5), 0.5),
        ((80, 80, 80, 80.2, 80, 80, 80), 0.5),
        ((86, 86.5, 86.2, 86, 84, 82, 80), 0.2),
    ],
)
def test_a_weak_transformer_has_a_say_only_if_it_adds_enough(scores, share):
    assert tuning._best_mix(KnownDevSet(scores), Tuning(), 4).beside_share == share
