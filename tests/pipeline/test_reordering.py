"""Training on other orders of a treebank's words."""

from random import Random

import pytest
from spacy.pipeline.tok2vec import DEFAULT_TOK2VEC_MODEL
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import fix_random_seed

from spacy_nonproj.errors import InputError
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.pipeline.docs.user_data import SOURCE, TAUGHT
from spacy_nonproj.pipeline.reordered_examples import reordered, with_some_reordered
from spacy_nonproj.syntax.trees.reordering import Habits, Word

from ..pipelines import examples, make_nlp, untrained
from ..small_trees import all_trees
from ..treebanks import with_multiword_tokens

LABELS = ("amod", "obj", "nmod:poss", "case", "punct")


def sentence(text):
    """Each word is written as its head, a slash and its label."""
    return [Word(int(word[0]), word[2:], "X") for word in text.split()]


def orders(words, *treebank):
    habits, chance = Habits(), Random(0)
    for tree in treebank or [words]:
        habits.note(tree)
    return {tuple(habits.reorder(words, chance)) for _ in range(300)}


def example(nlp, words, heads, deps):
    return Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, heads=heads, deps=deps))


def both_orders(nlp):
    """Habits in which an object stands on either side, and an example with it on the left."""
    habits = Habits()
    given = example(nlp, ["Patriam", "amat"], [1, 1], ["obj", "ROOT"])
    other = example(nlp, ["Amat", "patriam"], [0, 0], ["ROOT", "obj"])
    with_some_reordered([given, other], 1, habits)
    return habits, given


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
    habits = Habits()
    for heads in all_trees(size):
        words = [Word(head, chance.choice(LABELS), "X") for head in heads]
        habits.note(words)
        order = habits.reorder(words, chance)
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


def test_a_modifier_goes_as_far_as_in_the_treebank_but_stays_in_its_clause():
    far = sentence("4/amod 0/root 2/aux 2/obj")
    assert (2, 0, 1, 3) in orders(sentence("0/root 1/aux 4/amod 1/obj"), far)
    for barrier in ("punct", "conj"):
        for order in orders(sentence(f"0/root 1/{barrier} 4/amod 1/obj"), far):
            assert (order.index(2) < order.index(1)) == (order.index(3) < order.index(1))
    opened = orders(sentence("2/mark 0/root 4/amod 2/obj"), far)
    assert opened == {(0, 2, 1, 3)}


def test_a_kind_of_word_that_the_treebank_lacks_stays_where_it_is():
    assert orders(sentence("2/amod 3/obj 0/root"), sentence("0/root")) == {(0, 1, 2)}


def test_a_very_deep_tree_is_reordered():
    chain = [Word(head, "nmod", "X") for head in range(1500)]
    habits = Habits()
    habits.note(chain)
    assert sorted(habits.reorder(chain, Random(0))) == list(range(1500))


def test_each_epoch_has_new_orders_of_the_same_analyses(nlp):
    data = examples(nlp)
    epochs = [with_some_reordered(data, 0.5, Habits()) for _ in range(2)]
    for epoch in epochs:
        assert sorted(analysis(x.reference) for x in epoch) == sorted(
            analysis(x.reference) for x in data
        )
        assert 0.3 < len(set(map(id, epoch)) & set(map(id, data))) / len(data) < 0.7
        assert not any(x.predicted.has_annotation("DEP") for x in epoch)
    assert {x.text for x in epochs[0]} != {x.text for x in epochs[1]}


def test_the_capital_goes_to_the_new_first_word(nlp):
    habits, given = both_orders(nlp)
    texts = {reordered(given, habits, Random(seed)).text.strip() for seed in range(50)}
    assert texts == {"Patriam amat", "Amat patriam"}


def test_a_teachers_rivals_follow_their_words(nlp):
    habits, _ = both_orders(nlp)
    words = ["veni", "patriam", "amat"]
    given = example(nlp, words, [0, 2, 2], ["ROOT", "obj", "ROOT"])
    rivals = Rivals([(1, 0, 0.1), (2, 1, 0.2)], [(1, "obl", 0.3)], [(2, "=NOUN", 0.4)])
    given.reference.user_data |= {TAUGHT: [Rivals(), rivals], SOURCE: 2}
    docs = (reordered(given, habits, Random(seed)).reference for seed in range(50))
    changed = next(doc for doc in docs if doc[1].text == "amat")
    turned = Rivals([(2, 0, 0.1), (1, 2, 0.2)], [(2, "obl", 0.3)], [(1, "=NOUN", 0.4)])
    assert changed.user_data[TAUGHT] == [Rivals([], [], []), turned]
    assert changed.user_data[SOURCE] == 2


@pytest.mark.parametrize("mark", [{SOURCE: 1}, {TAUGHT: [Rivals()]}])
def test_only_the_main_treebank_sets_the_habits(nlp, mark):
    habits, given = Habits(), both_orders(nlp)[1]
    given.reference.user_data |= mark
    with_some_reordered([given], 1, habits)
    assert habits.n_words == 0


def test_given_sentence_starts_are_kept(nlp):
    data = examples(nlp, gold_sentences=True)
    for old, new in zip(data, with_some_reordered(data, 1, Habits())):
        assert [t.is_sent_start for t in new.predicted] == [t.is_sent_start for t in old.predicted]


def test_the_setting_reaches_training():
    def loss(share):
        nlp = untrained(scale=0.3, reordering=share)
        fix_random_seed(0)
        return nlp.update(examples(nlp), sgd=False)["nonproj_parser"]

    assert loss(0.0) == loss(0.0) != loss(1.0)


def test_contractions_given_tags_and_missing_heads_are_left_alone(nlp, write):
    merged = examples(nlp, write(with_multiword_tokens()), multiword_tokens="merged")
    contracted = [x for x in merged if any(token._.words for token in x.reference)]
    bare = Example(nlp.make_doc("Tom left"), nlp.make_doc("Tom left"))
    assert contracted
    for given in [*contracted, *examples(nlp, gold_tags=True, limit=5), bare]:
        assert reordered(given, Habits(), Random(0)) is given


@pytest.mark.parametrize(
    "config", [{"reordering": 2}, {"reordering": 0.3, "model": {"tok2vec": DEFAULT_TOK2VEC_MODEL}}]
)
def test_a_wrong_share_or_a_foreign_encoder_is_refused(config):
    with pytest.raises(InputError, match="reordering"):
        make_nlp(**config)
