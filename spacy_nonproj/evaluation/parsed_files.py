"""Scoring one file against another."""

import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy
from numpy import ndarray

from ..errors import InputError
from ..formats.conll.sentence import Sentence
from ..syntax.trees.tree import MISSING, Tree
from .alignment import align_words, spans
from .comparison import UNALIGNED, Analysis, Comparison
from .scores import all_scores, annotated_words, morphology_scores, percent


@dataclass
class ParsedFile:
    """A file's sentences, with their trees both one by one and as arrays."""

    name: str
    sentences: list[Sentence]
    trees: list[Tree]
    analysis: Analysis

    def column(self, name: str) -> ndarray:
        """Return a CoNLL column's value for each word of the file."""
        return numpy.array([x for s in self.sentences for x in s.column(name)], dtype=object)

    def punctuation(self) -> ndarray:
        """Return whether each word is punctuation, by its characters or by its tag."""
        by_form = numpy.array([_is_punctuation(form) for form in self.column("FORM")], dtype=bool)
        return by_form | (self.column("UPOS") == "PUNCT")


@lru_cache(maxsize=100_000)
def _is_punctuation(form: str) -> bool:
    return all(unicodedata.category(character)[0] == "P" for character in form)


def compare_files(gold: ParsedFile, predicted: ParsedFile, punctuation: bool) -> Comparison:
    """Align two files' words and compare their arcs, with or without those of `punctuation`."""
    if all(head == MISSING for tree in gold.trees for head in tree.heads):
        raise InputError(f"{gold.name}: no word has a head, so there is nothing to score against.")
    pairs = align_words(gold.sentences, predicted.sentences)
    left_out = None if punctuation else (gold.punctuation(), predicted.punctuation())
    return Comparison(gold.analysis, predicted.analysis, pairs, left_out)


def score_files(gold: ParsedFile, predicted: ParsedFile, comparison: Comparison) -> dict[str, Any]:
    """Return the attachment scores, and F for tokens, words, sentences, tags and lemmas."""
    ours = numpy.flatnonzero(comparison.gold.partner != UNALIGNED)
    theirs = comparison.gold.partner[ours]
    n_words = len(gold.analysis) + len(predicted.analysis)
    scores = all_scores(comparison) | {"words_f": percent(2 * len(ours), n_words)}
    for name in ("UPOS", "XPOS", "FEATS"):
        pairs = zip(gold.column(name)[ours], predicted.column(name)[theirs])
        right = sum(a == b or sorted(a.split("|")) == sorted(b.split("|")) for a, b in pairs)
        scores[name.lower()] = percent(2 * right, n_words)
    for name, own, other in zip(
        ("tokens_f", "sentences_f"), spans(gold.sentences), spans(predicted.sentences)
    ):
        scores[name] = percent(2 * len(own & other), len(own) + len(other))
    words = [annotated_words(file.column, file.analysis) for file in (gold, predicted)]
    return scores | morphology_scores(words[0], words[1], comparison)
