"""A teacher's rivals."""

import numpy
import pytest

from spacy_nonproj.formats.conll.sentence import Sentence
from spacy_nonproj.model.decoding import distributions
from spacy_nonproj.model.decoding.annotations import annotate
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.parsing.token_batches import SentenceBatch
from spacy_nonproj.syntax.systems import SYSTEMS

from ...pipelines import untrained

SENTENCES = [["The", "boat", "arrived", "today", "."], ["Tom"], ["Who", "sold", "it"]]


def parse(nlp, sentences):
    core = nlp.get_pipe("nonproj_parser").core
    parsed = annotate(core, SentenceBatch(list(map(Sentence.of_forms, sentences)), False))
    return parsed, distributions.find_rivals(core, parsed.encoded, parsed.prediction)


@pytest.mark.parametrize("system", SYSTEMS)
def test_rivals_are_other_answers_and_leave_something_for_the_chosen_one(system):
    parsed, found = parse(untrained(scale=0.3, system=system), SENTENCES)
    first = 0
    assert any(rivals.labels for rivals in found) and any(rivals.tags for rivals in found)
    assert any(rivals.heads for rivals in found) == (system != "pseudo_projective")
    for words, rivals in zip(SENTENCES, found):
        assert Rivals.from_json(rivals.to_json(), len(words))
        for word in range(1, len(words) + 1):
            heads, labels, tags = ({x: p for i, x, p in kind if i == word} for kind in rivals)
            assert not {word, parsed.prediction.heads[first + word - 1]} & heads.keys()
            assert parsed.arcs().labels()[first + word - 1] not in labels
            assert all(sum(kind.values()) < 1 for kind in (heads, labels, tags))
        first += len(words)


def test_the_rival_heads_are_the_arc_scorers_own_probabilities(monkeypatch):
    """The search keeps the probability of the head that it chose, which is what must be left."""
    monkeypatch.setattr(distributions, "LEAST_PROBABILITY", 1e-9)
    parsed, (rivals,) = parse(untrained(scale=0.3), SENTENCES[:1])
    left = [1 - sum(p for i, _, p in rivals.heads if i == word) for word in range(1, 6)]
    assert left == pytest.approx(numpy.exp(parsed.prediction.evidence[:, 2]), abs=1e-3)


def test_scores_that_are_margins_give_no_rival_labels():
    found = parse(untrained(scale=0.3, learner="svm"), SENTENCES)[1]
    assert any(rivals.heads for rivals in found) and not any(rivals.labels for rivals in found)


def test_words_keep_their_numbers_if_the_teacher_does_not_see_some():
    nlp = untrained(scale=0.3)
    (plain,) = parse(nlp, [["Who", "sold", "it"]])[1]
    _, marked = parse(nlp, [["Tom"], ["¡", "Who", "¡", "sold", "it"]])[1]
    numbers = [0, 2, 4, 5]
    assert marked.heads == [(numbers[i], numbers[head], p) for i, head, p in plain.heads]
    assert marked.tags == [(numbers[i], tag, p) for i, tag, p in plain.tags]
