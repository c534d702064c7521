"""Lemmas. The lexicon proposes a few for each form, and the word's vector chooses among them."""

import re
from collections import Counter
from typing import Any

import numpy
from numpy import ndarray

from ..gold import GoldBatch
from ..kernels.rows import add_to_rows, sum_rows
from ..layers.layer import uniform
from ..layers.threads import random_generator
from ..words import Words
from .heads import Head
from .lemma_lexicon import FEATURE_ROWS, LemmaLexicon, choose
from .task import Column, WordTask

WIDTH = 32
# This share of the words is taken for new in training, so that the rules get practice.
NEW_FORM_SHARE = 0.15
GENDER = re.compile(r"Gender=\w+")
# If fewer of the lemmas than this have a letter that the model folds, no new lemma gets it.
WRITTEN_SHARE = 0.005


class LemmaHead(Head):
    """Maps a word to a query. A candidate scores by its product with the sum of some rows of E."""

    __slots__ = ()

    def resize(self, width: int, n_out: int) -> None:
        query = self.children[0].start(width, n_out)
        # The first item of a query begins as a constant, for what holds in any context.
        query.get_param("b")[0] = 3
        self.set_weights(E=uniform((FEATURE_ROWS, n_out), 0.02))


class Lemmas(WordTask):
    """entries: a form and its lemma as the model reads them, the lemma as it is written, its word
    class, and how often the pair was seen.
    folds: the letters that are folded in a new lemma, since the treebank's lemmas lack them.
    """

    def __init__(self, state: Any = None) -> None:
        self.entries: list[list[Any]] = []
        self.folds: dict[str, str] = state["folds"] if state else {}
        self.lexicon, self._pairs = LemmaLexicon(), set[tuple[str, str]]()
        for entry in state["entries"] if state else ():
            self._add(*entry)

    def _add(self, form: str, lemma: str, written: str, kind: str, count: int) -> None:
        self.entries.append([form, lemma, written, kind, count])
        self._pairs.add((form, lemma))
        self.lexicon.add(form, lemma, written, kind, count)

    def state(self) -> Any:
        return {"folds": self.folds, "entries": self.entries}

    def __len__(self) -> int:
        return WIDTH if self.entries else 0

    @staticmethod
    def build_head() -> Head:
        return LemmaHead("lemma_head", params=("E",))

    def _gold(self, gold: GoldBatch) -> tuple[list[int], list[str], list[str]]:
        """The words that have a lemma, their forms, and those lemmas as the model reads them."""
        lemmas, forms, types = gold.values("LEMMA"), gold.words.forms, gold.words.types.tolist()
        read = {lemma: gold.spelling.read(lemma).form for lemma in set(lemmas)}
        words = [word for word, lemma in enumerate(lemmas) if read[lemma]]
        return words, [forms[types[i]] for i in words], [read[lemmas[i]] for i in words]

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        if not self.entries and not is_whole_set:
            return
        words, forms, lemmas = self._gold(gold)
        pairs = list(zip(map(str.lower, forms), lemmas))
        new = Counter(pair for pair in pairs if pair not in self._pairs)
        if not new:
            return
        written, morphs = gold.values("LEMMA"), gold.values("MORPH")
        if not self.entries:
            letters = Counter(letter for word in words for letter in set(written[word].lower()))
            folds = (
                (a, gold.spelling.read(a).form) for a in map(chr, range(ord("A"), ord("z") + 1))
            )
            self.folds = {
                a: b
                for a, b in folds
                if a.isalpha() and a != b and letters[a.lower()] < WRITTEN_SHARE * len(words)
            }
        coarse, word_of = gold.values(gold.coarse_attribute()), dict(zip(pairs, words))
        for pair, count in new.most_common():
            word = word_of[pair]
            gender = GENDER.findall(morphs[word]) if coarse[word] in ("NOUN", "PROPN") else []
            self._add(*pair, written[word], " ".join([coarse[word], *gender]), count)

    def learn(self, head: LemmaHead, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        words, forms, lemmas = self._gold(gold)
        queries, backprop = head.begin_update(rows)
        d_queries, loss = numpy.zeros_like(queries), 0.0
        if words:
            as_new = (random_generator().random(len(words)) < NEW_FORM_SHARE).tolist()
            starts, features, choices = self.lexicon.candidates(forms, lemmas, as_new)
            firsts, counts, is_gold = starts[:-1], numpy.diff(starts), choices[:, 3]
            vectors, own = sum_rows(head.weights("E"), features), queries[words].repeat(counts, 0)
            scores = (vectors * own).sum(axis=1)
            scores -= numpy.maximum.reduceat(scores, firsts).repeat(counts)
            scores -= numpy.log(numpy.add.reduceat(numpy.exp(scores), firsts)).repeat(counts)
            # A word whose lemma is not among its candidates teaches nothing.
            n_gold = numpy.add.reduceat(is_gold, firsts).repeat(counts)
            d_scores = (n_gold * numpy.exp(scores) - is_gold).astype("float32")[:, None]
            loss = -float(scores @ is_gold)
            d_queries[words] = numpy.add.reduceat(d_scores * vectors, firsts)
            gradient, touched = head.table_gradient("E")
            add_to_rows(gradient, features, d_scores * own)
            touched[features[features >= 0]] = True
        return loss, backprop(d_queries)

    def predict(self, head: LemmaHead, rows: ndarray, words: Words) -> list[Column]:
        starts, features, choices = self.lexicon.candidates(words.forms)
        best = choose(
            head.predict(rows), words.types, starts, sum_rows(head.weights("E"), features)
        )
        stems = [reading.clean for reading in words.readings]
        lemmas, which = self.lexicon.spell(stems, self.folds, starts, choices, best)
        return [Column("LEMMA", lemmas, which, None, None)]
