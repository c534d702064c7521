"""Training on other orders of a treebank's words."""

from random import Random

import pytest
from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonproj.errors import InputError
from spacy_nonproj.syntax.trees.reordering import Habits, Word
from spacy_nonproj.pipeline.reordered_examples import create_batcher, reordered

from ..pipelines import examples
from ..small_trees import all_trees
from ..treebanks import with_multiword_tokens

LABELS = ("amod", "obj", "nmod:poss", "case", "punct")


def sentence(text):
    """Each word is written as its head, a slash and its label."""
    return [Word(int(word[0]), word[2:], "X") for word in text.split()]


def orders(words, *treebank):
    habits = Habits(Random(0))
    for tree in treebank or [words]:
        habits.note(tree)
    return {tuple(habits.reorder(words)) for _ in range(300)}


def analysis(doc):
    """All that a sentence's words have, whatever their order."""
    return [
        sorted(
            (t.lower_, t.lemma_, t.pos_, t.tag_, str(t.morph), t.dep_, t.head.lower_) for t in sent
        )
        for sent in doc.sents
    ]


@pytest.mark.parametrize("size", range(1, 6))
def test_every_small_tree_keeps_its_words_and_its_function_words_keep_their_sides(size):
    chance = Random(size)
    habits = Habits(chance)
    for heads in all_trees(size):
        words = [Word(head, chance.choice(LABELS), "X") for head in heads]
        habits.note(words)
        order = habits.reorder(words)
        assert sorted(order) == list(range(size))
        for i, (head, label, _) in enumerate(words):
            if head and label in ("case", "punct"):
                assert (order.index(i) < order.index(head - 1)) == (i < head - 1)


def test_a_phrase_takes_only_the_sides_that_the_treebank_has():
    before, after = sentence("2/obj 0/root"), sentence("0/root 1/obj")
    assert orders(before) == {(0, 1)}
    assert orders(before, before, after) == {(0, 1), (1, 0)}


def test_a_modifier_leaves_its_noun_only_if_such_arcs_cross_in_the_treebank():
    together, apart = sentence("0/root 3/amod 1/obj"), sentence("3/amod 0/root 2/obj")
    assert orders(together) == {(0, 1, 2)}
    assert (1, 0, 2) in orders(together, together, apart)


def test_a_very_deep_tree_is_reordered():
    chain = [Word(head, "nmod", "X") for head in range(1500)]
    assert sorted(Habits(Random(0)).reorder(chain)) == list(range(1500))


def test_each_epoch_has_new_orders_of_the_same_analyses(nlp):
    data = examples(nlp)
    batcher = create_batcher(300, 0.2, False, share=0.5)
    epochs = [[example for batch in batcher(data) for example in batch] for _ in range(2)]
    for epoch in epochs:
        assert sorted(analysis(x.reference) for x in epoch) == sorted(
            analysis(x.reference) for x in data
        )
        assert 0.3 < len(set(map(id, epoch)) & set(map(id, data))) / len(data) < 0.7
        assert not any(x.predicted.has_annotation("DEP") for x in epoch)
    assert {x.text for x in epochs[0]} != {x.text for x in epochs[1]}


def test_the_capital_goes_to_the_new_first_word(nlp):
    def example(words, heads, deps):
        return Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, heads=heads, deps=deps))

    habits = Habits(Random(0))
    reordered(example(["Amat", "patriam"], [0, 0], ["ROOT", "obj"]), habits)
    given = example(["Patriam", "amat"], [1, 1], ["obj", "ROOT"])
    texts = {reordered(given, habits).text.strip() for _ in range(50)}
    assert texts == {"Patriam amat", "Amat patriam"}


def test_contractions_given_tags_and_missing_heads_are_left_alone(nlp, write):
    merged = examples(nlp, write(with_multiword_tokens()), multiword_tokens="merged")
    contracted = [x for x in merged if any(token._.words for token in x.reference)]
    bare = Example(nlp.make_doc("Tom left"), nlp.make_doc("Tom left"))
    assert contracted
    for example in [*contracted, *examples(nlp, gold_tags=True, limit=5), bare]:
        assert reordered(example, Habits(Random(0))) is example


def test_a_share_above_one_is_refused():
    with pytest.raises(InputError, match="share"):
        create_batcher(300, 0.2, False, share=2)
