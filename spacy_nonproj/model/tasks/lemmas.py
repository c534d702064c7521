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
from .heads import Head
from .lemma_lexicon import FEATURE_ROWS, GOLD_COLUMN, LemmaLexicon, choose
from .stems import lower_case, stem_of
from .task import Column, WordTask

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


class Lemmas(WordTask):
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

    def predict(self, head: LemmaHead, rows: ndarray, words: Words) -> list[Column]:
        is_dotless = self._n_dotless > DOTLESS_SHARE * len(self.entries)
        lowered = self._dotless_lookups(words.forms) if is_dotless else {}
        starts, features, choices = self.lexicon.candidates(words.forms, lowered=lowered)
        best = choose(
            head.predict(rows), words.types, starts, sum_rows(head.weights("E"), features)
        )
        stems: list[Any] = list(words.texts)
        for i, (text, reading) in enumerate(zip(stems, words.readings)):
            # Most words are all letters or one mark, and are read as they are written.
            is_plain = text == reading.clean and (text.isalpha() or len(text) == 1)
            if not is_plain or "İ" in text or is_dotless:
                own = lowered.get(reading.form)
                stems[i] = stem_of(text, reading.clean, own, words.spelling, is_dotless)
        lemmas, which = self.lexicon.spell(stems, self.folds, starts, choices, best)
        return [Column("LEMMA", lemmas, which, None, None)]

    def _dotless_lookups(self, forms: list[str]) -> dict[str, str]:
        """Return the right lower case of the forms with I or İ that the lexicon does not have.

        It keeps the others under `str.lower`, which is what its weights were trained on.
        """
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
