"""The best few trees of each sentence."""

import numpy

from ...formats.annotated import Alternative
from ...syntax.search.beam import MAX_WIDTH, Beam
from ...syntax.trees.deps import FALLBACK
from ...syntax.trees.tree import renumber
from ..batch import TokenBatch
from ..parser import Parser
from .encoding import Encoded, encode
from .hidden import (
    hidden_numbers,
    mark_label,
    marks_beside_apparatus,
    neighbour_words,
    past_marks,
    token_starts,
)
from .prediction import TAG_VARIANTS, Group, finish_trees, make_groups

# Several derivations can give one tree. So the first beam is this many times as wide as the number
# of trees that are wanted, and each further beam is so many times as wide as the last.
FIRST_WIDENING = 2
FURTHER_WIDENING = 4
# In a longer sentence the beam is widened less, and drops what is so far behind the best. A
# hopeless hypothesis piles words on its stack, and then takes quadratic time.
LONG_SENTENCE = 100
LONG_MARGIN = 30.0
# A sentence of n words has n^(n - 1) trees. With this exponent that is already past any beam.
LARGEST_EXPONENT = 8


def best_trees(parser: Parser, batch: TokenBatch, count: int) -> list[list[Alternative]]:
    """Return up to `count` trees for each sentence that has words, best first.

    Any two trees of a sentence differ in a head.
    """
    encoded = encode(parser, batch)
    groups = make_groups(parser, encoded, use_arc_scorer=True, limit=1)
    found = [_search(parser, encoded, group, count) for group in groups]
    return _with_marks(found, encoded, mark_label(parser)) if len(encoded.words.marks) else found


def _search(parser: Parser, encoded: Encoded, group: Group, count: int) -> list[Alternative]:
    """Return the best trees of a group of one sentence, widening the beam until it has enough."""
    n_words = group.words.stop - group.words.start
    wanted = min(count, n_words ** min(n_words - 1, LARGEST_EXPONENT))
    width = min(MAX_WIDTH, max(parser.settings.beam_width, FIRST_WIDENING * count))
    widest = min(MAX_WIDTH, MAX_WIDTH * LONG_SENTENCE // n_words)
    margin = LONG_MARGIN if n_words > LONG_SENTENCE and group.decoder.normalize else numpy.inf
    trees: dict[tuple[int, ...], Alternative] = {}
    while True:
        parses = Beam(group.decoder, width, TAG_VARIANTS, margin).search(width + TAG_VARIANTS)
        for rank in numpy.flatnonzero(parses.scores[:, 0] > -numpy.inf).tolist():
            heads = finish_trees(parser, encoded, group, parses, rank).tolist()
            score = float(parses.scores[rank, 0])
            key = tuple(heads)
            if key not in trees or trees[key].score < score:
                labels = [parser.labels.deprels[label] for label in parses.labels[rank]]
                if encoded.fixed:
                    kept = encoded.fixed.labels[group.words]
                    labels = [given or found for given, found in zip(kept, labels)]
                trees[key] = Alternative(score, heads, labels)
        if len(trees) >= wanted or width >= widest:
            return sorted(trees.values(), key=lambda tree: -tree.score)[:count]
        width = min(widest, FURTHER_WIDENING * width)


def _with_marks(
    found: list[list[Alternative]], encoded: Encoded, label: str
) -> list[list[Alternative]]:
    """Put back into the trees the marks that were hidden from the model, each on its neighbour."""
    words = encoded.words
    starts = token_starts(words, encoded.lengths)
    neighbours = neighbour_words(words, starts, words.marks)
    is_passed = marks_beside_apparatus(words, starts)
    numbers = set(hidden_numbers(words))
    filled: list[list[Alternative]] = []
    first = 0
    for trees, length in zip(found, encoded.lengths):
        end = first + length
        own = slice(*numpy.searchsorted(neighbours, [first, end]))
        mark_labels = [FALLBACK if i in numbers else label for i in words.marks[own].tolist()]
        # The marks are added after the words, and `order` then puts all in the order of the text.
        order = numpy.argsort([*words.tokens[first:end], *words.marks[own]], kind="stable")
        new_numbers = numpy.argsort(order) + 1
        filled.append([])
        for score, heads, labels in trees:
            hosts = past_marks(neighbours[own] - first, is_passed[first:end], numpy.array(heads))
            heads = renumber(numpy.append(heads, hosts + 1), new_numbers)[order].tolist()
            labels = labels + mark_labels
            filled[-1].append(Alternative(score, heads, [labels[i] for i in order]))
        first = end
    return filled
