import random

import numpy
import pytest

from spacy_nonproj.model.decoding.encoding import encode
from spacy_nonproj.model.decoding.prediction import (
    make_groups,
)
from spacy_nonproj.model.scorers.scorer_layer import ScorerInput
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch
from spacy_nonproj.syntax.search.beam import Beam
from spacy_nonproj.syntax.search.greedy import Greedy
from spacy_nonproj.syntax.search.recording import RecordingBeam
from spacy_nonproj.syntax.systems import SYSTEMS
from spacy_nonproj.syntax.systems.configuration import Configuration

from ...pipelines import sentence_doc, untrained
from ...small_trees import is_tree


def decoder_for(nlp, sizes, use_arcs=True):
    parser = nlp.get_pipe("nonproj_parser").core
    docs = [sentence_doc(nlp, size, seed) for seed, size in enumerate(sizes)]
    return next(make_groups(parser, encode(parser, DocBatch(docs)), use_arcs, limit=10**6)).decoder


@pytest.mark.parametrize("kind", ["neural", "linear"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_a_beam_of_one_is_greedy_search(system, kind):
    nlp = untrained(kind, system=system, scale=0.3, joint_tags=3 * (kind == "neural"))
    decoder = decoder_for(nlp, [*range(1, 20), 150])
    greedy, beam = Greedy(decoder).search(), Beam(decoder, 1).search()
    for name in ("heads", "labels", "tags"):
        assert getattr(greedy, name).tolist() == getattr(beam, name).tolist()
    assert greedy.scores == pytest.approx(beam.scores, rel=1e-4)


def derivations(decoder, size, moves=()):
    """All of them. Which moves are valid can depend on labels, so the decoder is asked."""
    state = Configuration(decoder.system, size)
    for move, label in zip(moves, decoder.replay(moves)[1]):
        state.apply(move, label)
    if state.is_final:
        yield moves, state.heads
    for move in state.valid():
        yield from derivations(decoder, size, (*moves, move))


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("seed", range(3))
def test_a_wide_beam_finds_what_brute_force_finds(system, seed):
    nlp = untrained(system=system, seed=seed, scale=0.3)
    for size in range(1, 4 if system == "three_step" else 5):
        decoder = decoder_for(nlp, [size])
        score, heads = max((decoder.replay(m)[0], h) for m, h in derivations(decoder, size))
        parses = Beam(decoder, 256).search()
        assert parses.scores[0, 0] == pytest.approx(score, abs=1e-3)
        assert parses.heads[0].tolist() == heads


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_beams_states_are_those_of_its_derivations(system):
    """A long sentence has many pages, of which the beam copies only some."""
    decoder = decoder_for(untrained(system=system, scale=0.2), [1100])
    steps, parses = RecordingBeam(decoder, 8).transitions(), Beam(decoder, 8).search(8)
    state = Configuration(decoder.system, 1100)
    for step in steps:
        state.apply(*step)
    assert state.heads == parses.heads[0].tolist()
    assert decoder.replay([move for move, _ in steps])[0] == pytest.approx(
        parses.scores[0, 0], 1e-4
    )
    assert all(is_tree(heads) for heads in parses.heads[parses.scores[:, 0] > -numpy.inf].tolist())


@pytest.mark.parametrize("system", ["swap", "attardi"])
def test_guidance_adds_up_to_the_arcs_log_probabilities(system):
    nlp, size, chance = untrained(system=system, scale=0.3), 7, random.Random(0)
    with_arcs, without = decoder_for(nlp, [size]), decoder_for(nlp, [size], use_arcs=False)
    parser = nlp.get_pipe("nonproj_parser")
    rows = encode(parser.core, DocBatch([sentence_doc(nlp, size)])).rows
    arcs = parser.model.get_ref("arc_scorer").predict(
        ScorerInput(rows, parser.core.system, 0, False)
    )
    differences = []
    for _ in range(30):
        state, moves = Configuration(parser.core.system, size), []
        while not state.is_final:
            moves.append(chance.choice(state.valid()))
            state.apply(moves[-1])
        loss = arcs.gradient(
            [size], numpy.array([state.heads], dtype=numpy.intc), numpy.ones(size, "f")
        )[0]
        differences.append(with_arcs.replay(moves)[0] - without.replay(moves)[0] + loss)
    assert differences == pytest.approx([differences[0]] * 30, abs=1e-2)


def test_the_beam_keeps_tag_variants_beside_its_analyses():
    decoder = decoder_for(untrained(scale=0.1, joint_tags=3), [6])
    sizes = [numpy.isfinite(Beam(decoder, 1, n).search(9).scores).sum() for n in (0, 4)]
    assert sizes == [1, 5]
