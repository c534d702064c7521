"""One step of a loop over a Doc does no more work in a longer one, as its memory shows."""

import tracemalloc

import pytest
from spacy.tokens import Doc

from spacy_nonproj.api import render

from ..pipelines import make_nlp

STEPS = {
    "noun_chunks": (False, lambda token: list(token.sent.noun_chunks)),
    "render": (False, lambda token: render(token.sent)),
    "is_nonprojective": (True, lambda token: token._.is_nonprojective),
    "subtree_spans": (True, lambda token: token._.subtree_spans),
    "phrase_spans": (True, lambda token: token._.phrase_spans),
}


def peak_of_a_step(size, is_one_sentence, step):
    heads = [0 if is_one_sentence else i - i % 10 for i in range(size)]
    deps = ["ROOT" if head == i else "obj" for i, head in enumerate(heads)]
    doc = Doc(make_nlp().vocab, ["w"] * size, heads=heads, deps=deps)
    for token in doc[:25]:
        step(token)
    tracemalloc.start()
    try:
        step(doc[25])
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", STEPS)
def test_a_step_does_not_grow_with_the_doc(name):
    short, long = (peak_of_a_step(size, *STEPS[name]) for size in (500, 5000))
    assert long < 2 * short
