"""Lemmas. The lexicon proposes a few for each form, and the word's vector chooses among them."""

import re
from collections import Counter
from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import numpy
from numpy import ndarray

from ...text.spelling import Spelling
from ..gold import GoldBatch
from ..kernels.rows import add_to_rows, sum_rows
from ..layers.layer import uniform
from ..layers.threads import random_generator
from ..words import Words
from .choosers import LemmaChooser
from .heads import Head
from .lemma_cache import CandidateCache
from .lemma_lexicon import FEATURE_ROWS, GOLD_COLUMN, LemmaLexicon
from .stems import Stem, lower_case, stem_of
from .task import ChoosingTask, Column

# The width of a query, and of a candidate's vector.
WIDTH = 32
# The first item of a query begins as this constant, for what holds in any context.
CONSTANT_QUERY = 3
INITIAL_RANGE = 0.02
# This share of the words is taken for new in training, so that the rules get practice.
NEW_FORM_SHARE = 0.15
GENDER = re.compile(r"Gender=\w+")
# If fewer of the lemmas than this have a letter that the model folds, no new lemma gets it.
WRITTEN_SHARE = 0.005
# If more of the lemmas than this have ı, that is the small letter of I, as in Turkish.
DOTLESS_SHARE = 0.01
# The candidates of so many forms are kept.
CACHED_FORMS = 50_000


class LemmaHead(Head):
    """Maps a word's row to a query, by which its candidate lemmas are scored.

    score(candidate) = query · sum of E[feature] over the candidate's features
    """

    __slots__ = ()

    def resize(self, width: int, n_out: int) -> None:
        query = self.children[0].start(width, n_out)
        query.get_param("b")[0] = CONSTANT_QUERY
        self.set_weights(E=uniform((FEATURE_ROWS, n_out), INITIAL_RANGE))

    @staticmethod
    def predict_mean(
        heads: Sequence[Head], inputs: Sequence[ndarray], shares: Sequence[float]
    ) -> ndarray:
        """Return several heads' queries side by side, since each is for its own table E."""
        return numpy.hstack([share * x.predict(X) for x, X, share in zip(heads, inputs, shares)])


class Lemmas(ChoosingTask):
    """The LEMMA of each word.

    entries: a form and its lemma as the model reads them, the lemma as it is written, its word
    class, and how often the pair was seen.
    folds: the letters that are folded in a new lemma, since the treebank's lemmas lack them.
    """

    def __init__(self, state: Any = None) -> None:
        self.entries: list[list[Any]] = []
        self.folds: dict[str, str] = state["folds"] if state else {}
        self.lexicon = LemmaLexicon()
        self._pairs = set[tuple[str, str]]()
        self._n_dotless = 0
        self._cache = CandidateCache(CACHED_FORMS)
        for entry in state["entries"] if state else ():
            self._add(*entry)

    def _add(self, form: str, lemma: str, written: str, kind: str, count: int) -> None:
        self.entries.append([form, lemma, written, kind, count])
        self._pairs.add((form, lemma))
        self._n_dotless += "ı" in lemma
        self.lexicon.add(form, lemma, written, kind, count)

    def state(self) -> Any:
        return {"folds": self.folds, "entries": self.entries}

    def __len__(self) -> int:
        return WIDTH if self.entries else 0

    @staticmethod
    def build_head() -> Head:
        return LemmaHead("lemma_head", params=("E",))

    def _gold(self, gold: GoldBatch) -> tuple[list[int], list[str], list[str]]:
        """Return the words that have a lemma, their forms, and their lemmas, as the model reads."""
        lemmas = gold.values("LEMMA")
        forms = gold.words.forms
        types = gold.words.types.tolist()
        read = [reading.form for reading in gold.spelling.read_all(lemmas)]
        words = [word for word, lemma in enumerate(read) if lemma]
        return words, [forms[types[i]] for i in words], list(filter(None, read))

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        if not self.entries and not is_whole_set:
            return
        words, forms, lemmas = self._gold(gold)
        pairs = list(zip(map(str.lower, forms), lemmas))
        new = Counter(pair for pair in pairs if pair not in self._pairs)
        if not new:
            return
        written = gold.values("LEMMA")
        morphs = gold.values("MORPH")
        if not self.entries:
            self.folds = _folds_for([written[word] for word in words], gold.spelling)
        coarse = gold.values(gold.coarse_attribute())
        word_of = dict(zip(pairs, words))
        for pair, count in new.most_common():
            word = word_of[pair]
            gender = GENDER.findall(morphs[word]) if coarse[word] in ("NOUN", "PROPN") else []
            self._add(*pair, written[word], " ".join([coarse[word], *gender]), count)
        self._cache = CandidateCache(CACHED_FORMS)

    def learn(self, head: LemmaHead, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        """Add to the gradients of a softmax over each word's candidates, and return the loss."""
        words, forms, lemmas = self._gold(gold)
        queries, backprop = head.begin_update(rows)
        d_queries = numpy.zeros_like(queries)
        loss = 0.0
        if words:
            as_new = (random_generator().random(len(words)) < NEW_FORM_SHARE).tolist()
            starts, features, choices = self.lexicon.candidates(forms, lemmas, as_new)
            firsts = starts[:-1]
            counts = numpy.diff(starts)
            is_gold = choices[:, GOLD_COLUMN]
            vectors = sum_rows(head.weights("E"), features)
            own = queries[words].repeat(counts, 0)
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

    @property
    def _is_dotless(self) -> bool:
        """Whether the small letter of I is ı."""
        return self._n_dotless > DOTLESS_SHARE * len(self.entries)

    def chooser(self, head: LemmaHead, words: Words) -> LemmaChooser:
        def find(forms: list[str]) -> tuple[ndarray, ndarray, ndarray]:
            return self.lexicon.candidates(forms, lowered=self._dotless_lookups(forms))

        candidates = self._cache.look_up(words.forms, find)
        return LemmaChooser(words.types, *candidates, head.weights("E"))

    def columns_from(self, chooser: LemmaChooser, words: Words) -> list[Column]:
        is_dotless = self._is_dotless
        lowered = self._dotless_lookups(words.forms)

        def stem(i: int) -> str | Stem:
            form, clean, *_ = words.readings[i]
            return stem_of(words.texts[i], clean, lowered.get(form), words.spelling, is_dotless)

        found = (chooser.starts, chooser.choices, chooser.best)
        readings = None if is_dotless else words.readings
        lemmas, which = self.lexicon.spell(words.texts, stem, self.folds, *found, readings)
        return [Column("LEMMA", lemmas, which, None, None)]

    def _dotless_lookups(self, forms: list[str]) -> dict[str, str]:
        """Return the right lower case of the forms with I or İ that the lexicon does not have.

        It keeps the others under `str.lower`, which is what its weights were trained on.
        """
        if not self._is_dotless:
            return {}
        return {
            form: lower_case(form, is_dotless=True)
            for form in forms
            if ("I" in form or "İ" in form) and not self.lexicon.has_form(form.lower())
        }


def _folds_for(lemmas: list[str], spelling: Spelling) -> dict[str, str]:
    """Return those of a spelling's folds whose letters the treebank's lemmas all but never have."""
    counts = Counter(letter for lemma in lemmas for letter in set(lemma.lower()))
    folds = ((letter, spelling.read(letter).form) for letter in ascii_uppercase + ascii_lowercase)
    return {
        letter: folded
        for letter, folded in folds
        if letter != folded and counts[letter.lower()] < WRITTEN_SHARE * len(lemmas)
    }
