"""What a teacher gives beside its trees: the other heads, labels and tags that it finds likely."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import NumpyOps

from ...syntax.search.rollout import Rollout
from ...syntax.trees.tree import Tree
from ..gold import GoldSentence
from ..learning.learner import for_oracle
from ..parser import Parser
from ..rivals import Rival, Rivals
from ..scorers.labels import encode
from ..scorers.scorer_layer import ScorerInput
from .encoding import Encoded
from .prediction import Prediction, make_groups

# A less likely answer than this is no rival.
LEAST_PROBABILITY = 0.015
# This has no temperature: softer probabilities teach no better, and have twice the rivals.
_softmax = NumpyOps().softmax


def find_rivals(parser: Parser, encoded: Encoded, prediction: Prediction) -> list[Rivals]:
    """Return the Rivals of each sentence, with words numbered as its passage's tokens are.

    Each passage must be one sentence, and have no contractions.
    """
    words = encoded.words
    firsts = numpy.cumsum([0, *encoded.lengths]).tolist()
    labels = [parser.labels.deprels[label] for label in prediction.labels.tolist()]
    trees = [Tree(prediction.heads[i:j].tolist(), labels[i:j]) for i, j in pairwise(firsts)]
    sentence_of = numpy.repeat(numpy.arange(len(trees)), encoded.lengths)
    numbers = (1 + words.tokens - numpy.take(words.batch.passage_starts, sentence_of)).tolist()
    heads = (
        (row, head and numbers[firsts[sentence_of[row]] + head - 1], probability)
        for row, head, probability in _rival_heads(parser, encoded, prediction.heads)
    )
    kinds = (heads, _rival_labels(parser, encoded, trees), _rival_tags(parser, encoded))
    found: list[list[list[Rival]]] = [[[] for _ in kinds] for _ in trees]
    for kind, rivals in enumerate(kinds):
        for row, answer, probability in rivals:
            found[sentence_of[row]][kind].append((numbers[row], answer, probability))
    return [Rivals(*own) for own in found]


def _likely(
    probabilities: ndarray, chosen: ndarray, answer: Callable[[int], Any]
) -> Iterator[Rival]:
    """Yield the row, the answer and the probability of each likely column that was not chosen."""
    is_likely = probabilities >= LEAST_PROBABILITY
    is_likely[numpy.arange(len(chosen)), chosen] = False
    for row, column in numpy.argwhere(is_likely).tolist():
        yield row, answer(column), float(probabilities[row, column])


def _rival_heads(parser: Parser, encoded: Encoded, heads: ndarray) -> Iterator[Rival]:
    """Yield the arc scorer's rivals. Those of a system that lifts arcs are for other trees."""
    arc_scorer = parser.part("arc_scorer")
    if arc_scorer is None or parser.labels.is_marked.any():
        return
    arcs = arc_scorer.predict(ScorerInput(encoded.rows, parser.system, len(parser.labels), False))
    yield from _likely(_softmax(arcs.log_probabilities(encoded.lengths)), heads, int)


def _rival_labels(parser: Parser, encoded: Encoded, trees: list[Tree]) -> Iterator[Rival]:
    """Yield the rivals that the label scorer sees, as the oracle builds each tree again."""
    if parser.settings.learner != "maxent":  # Other learners' scores are not log-probabilities.
        return
    labels = parser.labels
    for group in make_groups(parser, encoded, use_arc_scorer=False):
        own = trees[group.sentences]
        targets = [encode(parser.system, GoldSentence(tree, frozenset())) or [] for tree in own]
        golds = [for_oracle(parser, *pair) for pair in zip(own, targets)]
        rollout = Rollout(group.decoder, golds, 0.0, 0)
        _, scores, mask_row, chosen = rollout.labels.arrays()
        probabilities = _softmax(scores + labels.mask[mask_row])
        by_word: dict[int, dict[str, float]] = {}
        # If a system labels a word twice, the second label is the one that stays.
        last = {row: decision for decision, row in enumerate(rollout.label_rows)}
        for decision, name, probability in _likely(
            probabilities, chosen, labels.deprels.__getitem__
        ):
            row = rollout.label_rows[decision]
            if last[row] == decision and name != labels.deprels[chosen[decision]]:
                by_word.setdefault(row, defaultdict(float))[name] += probability
        for row, rivals in by_word.items():
            yield from ((group.words.start + row, *rival) for rival in rivals.items())


def _rival_tags(parser: Parser, encoded: Encoded) -> Iterator[Rival]:
    tags = parser.tags
    if not len(tags):
        return
    scores = parser.part("tag_head").predict(encoded.rows)
    for field in range(len(tags.names)):
        columns = numpy.flatnonzero(tags.fields == field)
        answers = [tags.answers[column] for column in columns]
        own = scores[:, columns]
        yield from _likely(_softmax(own), own.argmax(axis=1), answers.__getitem__)
