"""A pair of networks, which parse together."""

from dataclasses import replace

import numpy
import pytest
import spacy
from spacy.training import Example

from spacy_nonproj.errors import InputError
from spacy_nonproj.model.decoding.annotations import annotate
from spacy_nonproj.model.decoding.encoding import encode
from spacy_nonproj.model.scorers.scorer_layer import ScorerInput
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch

from ..pipelines import (
    DEV,
    MODELS,
    examples,
    las,
    parse_of,
    scramble,
    sentence_doc,
    train,
    untrained,
)


def with_share(core, share):
    return replace(core, tuning=replace(core.tuning, beside_share=share))


@pytest.mark.parametrize("system", ["swap", "three_step"])
def test_with_all_the_share_the_network_beside_parses_as_it_would_alone(system):
    nlp = untrained("pair", scale=0.3, system=system, confidence=True)
    core = nlp.get_pipe("nonproj_parser").core
    batch = DocBatch([sentence_doc(nlp, size, size) for size in (1, 7, 30)])
    alone = annotate(replace(core, network=core.network.part("beside")), batch)
    whole, half = (annotate(with_share(core, share), batch) for share in (1.0, 0.5))
    assert whole.prediction.evidence == pytest.approx(alone.prediction.evidence, abs=1e-3)
    for ours, theirs in zip([whole.deps, *whole.columns[:-1]], [alone.deps, *alone.columns]):
        assert ours.to_list(batch) == theirs.to_list(batch)
    assert (whole.heads == alone.heads).all() and (half.heads != alone.heads).any()


def test_the_arc_scores_are_the_weighted_mean_of_the_two():
    nlp = untrained("pair", scale=0.3)
    core = nlp.get_pipe("nonproj_parser").core
    rows = encode(core, DocBatch([sentence_doc(nlp, 6)])).rows

    def scores(share):
        arcs = with_share(core, share).part("arc_scorer")
        table = arcs.predict(ScorerInput(rows, core.system, 0, False)).log_probabilities([6])
        return (table - table[:, :1])[:, 1:][~numpy.eye(6, dtype=bool)]

    assert scores(0.25) == pytest.approx(0.75 * scores(0.0) + 0.25 * scores(1.0), abs=1e-3)


def test_tuning_stops_listening_to_a_network_that_knows_nothing(tmp_path):
    nlp = train("pair", epochs=6)
    parser = nlp.get_pipe("nonproj_parser")
    assert las(nlp) > 0.9
    kept = parser.model.part("beside").to_bytes()
    scramble(nlp, scale=3)
    parser.model.part("beside").from_bytes(kept)
    assert las(nlp) < 0.6
    parser.tune(examples(nlp, DEV, gold_sentences=True, max_sentences=1))
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert las(loaded) > 0.9
    assert [parse_of(doc) for doc in loaded.pipe(["", " ", "Tom left."])][:2] == [
        [],
        parse_of(nlp(" ")),
    ]


def test_a_dev_set_of_a_few_words_leaves_the_mix_even():
    nlp = untrained("pair", scale=0.3)
    parser = nlp.get_pipe("nonproj_parser")
    for example in examples(nlp, DEV, gold_sentences=True, max_sentences=1, limit=10):
        parser.tune([example])
        assert parser.core.tuning.beside_share == 0.5


def test_a_new_label_reaches_both():
    nlp = untrained("pair", scale=0.1)
    doc = sentence_doc(nlp, 2)
    gold = {"heads": [1, 1], "deps": ["new", "ROOT"], "pos": ["INTJ", "SYM"]}
    nlp.update([Example.from_dict(doc, gold)])
    assert "new" in nlp.get_pipe("nonproj_parser").labels and len(nlp("Tom left")) == 2


@pytest.mark.parametrize("change", [{"arc_scorer": None}, MODELS["linear"]])
def test_networks_that_do_not_match_are_refused(change):
    model = MODELS["pair"] | {"beside": MODELS["pair"]["beside"] | change}
    with pytest.raises(InputError, match="same parts"):
        spacy.blank("xx").add_pipe("nonproj_parser", config={"model": model})
