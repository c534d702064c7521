"""The one compiled call gives the same bits as the steps taken one by one."""

from dataclasses import replace

import pytest
import spacy
from spacy.tokens import Doc

from spacy_nonproj.model.decoding.annotations import annotate
from spacy_nonproj.model.decoding.running import OneCall
from spacy_nonproj.model.tasks import lemmas
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch
from spacy_nonproj.syntax.systems import SYSTEMS

from ...pipelines import HEARING, untrained
from ...treebanks import raw_text
from ..storage.test_stored_parsers import STORED, load

LINES = raw_text(1).splitlines()[:40]


def some_docs(nlp):
    texts = [*LINES[:20], " ".join(LINES), 'Tom left. "Zyx  came\n(he said)." Ann did.', "", " "]
    words = HEARING.split() * 40
    one_long_sentence = Doc(nlp.vocab, words, sent_starts=[i == 0 for i in range(len(words))])
    return [*map(nlp.make_doc, texts), one_long_sentence, nlp.make_doc(HEARING)]


def all_of(core, docs):
    found = annotate(core, batch := DocBatch(docs))
    arrays = (found.heads, found.starts, found.prediction.evidence, found.encoded.rows)
    return [x.tolist() for x in arrays] + [x.to_list(batch) for x in (found.deps, *found.columns)]


def check(core, docs, monkeypatch):
    assert OneCall.of(core)
    in_one_call = all_of(core, docs)
    with monkeypatch.context() as patch:
        patch.setattr(OneCall, "of", lambda parser: None)
        assert in_one_call == all_of(core, docs)
    return in_one_call


@pytest.mark.parametrize("beam_width", [1, 4])
@pytest.mark.parametrize("system", SYSTEMS)
def test_every_system_with_random_weights(system, beam_width, monkeypatch):
    nlp = untrained("neural", scale=0.5, system=system, beam_width=beam_width)
    check(nlp.get_pipe("nonproj_parser").core, some_docs(nlp), monkeypatch)


def test_an_encoder_that_is_not_ours(monkeypatch):
    nlp = load(STORED / "format-1/cnn")
    check(nlp.get_pipe("nonproj_parser").core, some_docs(nlp), monkeypatch)


def test_a_trained_parser_whose_settings_change_between_calls(full_model, monkeypatch):
    nlp = spacy.load(full_model)
    core, docs = nlp.get_pipe("nonproj_parser").core, some_docs(nlp)
    results = [check(core, docs, monkeypatch)]
    core.tuning = replace(core.tuning, crossing_bias=5.0)
    results.append(check(core, docs, monkeypatch))
    core.tuning.start_bias = 20.0
    results.append(check(core, docs, monkeypatch))
    core.settings.beam_width = 1
    results.append(check(core, docs, monkeypatch))
    assert len(set(map(repr, results))) == 4


def test_a_full_cache_of_lemmas_changes_none(full_model, monkeypatch):
    expected = [[token.lemma_ for token in doc] for doc in spacy.load(full_model).pipe(LINES)]
    monkeypatch.setattr(lemmas, "CACHED_FORMS", 5)
    nlp = spacy.load(full_model)
    assert [[token.lemma_ for token in nlp(line)] for line in LINES] == expected
