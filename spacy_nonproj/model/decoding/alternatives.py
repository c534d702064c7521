"""The best few trees of each sentence."""

from itertools import accumulate
from typing import NamedTuple

import numpy

from ...syntax.search.beam import MAX_WIDTH, Beam
from .hidden import mark_label, neighbour_words, token_starts
from .prediction import TAG_VARIANTS, Encoded, Inference


class Alternative(NamedTuple):
    """A tree as CoNLL has it: words count from 1, 0 is the root, and whitespace is left out."""

    score: float
    heads: list[int]
    labels: list[str]


def best_trees(inference: Inference, encoded: Encoded, count: int) -> list[list[Alternative]]:
    """Best first. Any two differ in a head. A short sentence may have fewer than `count`."""
    found: list[list[Alternative]] = []
    for sentence, words, decoder in inference.decoders(encoded, use_arcs=True, limit=1):
        n = words.stop - words.start
        wanted = min(count, n ** min(n - 1, 8))
        width = min(MAX_WIDTH, max(inference.settings.beam_width, 2 * count))
        trees: dict[tuple[int, ...], Alternative] = {}
        # Several derivations can give one tree, so the beam widens until it has enough.
        while True:
            parses = Beam(decoder, width, TAG_VARIANTS).search(width + TAG_VARIANTS)
            for rank in numpy.flatnonzero(parses.scores[:, 0] > -numpy.inf).tolist():
                heads = inference.finish(encoded, sentence, words, parses, rank).tolist()
                score, key = float(parses.scores[rank, 0]), tuple(heads)
                if key not in trees or trees[key].score < score:
                    labels = [inference.labels.deprels[label] for label in parses.labels[rank]]
                    if encoded.fixed:
                        labels = [a or b for a, b in zip(encoded.fixed.labels[words], labels)]
                    trees[key] = Alternative(score, heads, labels)
            if len(trees) >= wanted or width == MAX_WIDTH:
                break
            width = min(MAX_WIDTH, 4 * width)
        found.append(sorted(trees.values(), key=lambda tree: -tree.score)[:count])
    return _with_marks(found, encoded, mark_label(inference)) if len(encoded.words.marks) else found


def _with_marks(
    found: list[list[Alternative]], encoded: Encoded, label: str
) -> list[list[Alternative]]:
    """Puts back the marks that were hidden from the model, each on its neighbour."""
    words = encoded.words
    neighbours = neighbour_words(words, token_starts(words, encoded.lengths), words.marks)
    edges, filled = [0, *accumulate(encoded.lengths)], list[list[Alternative]]()
    for trees, first, end in zip(found, edges, edges[1:]):
        own = slice(*numpy.searchsorted(neighbours, [first, end]))
        order = numpy.argsort([*words.tokens[first:end], *words.marks[own]], kind="stable")
        numbers = numpy.append(0, numpy.argsort(order) + 1)
        hosts = (neighbours[own] - first + 1).tolist()
        filled.append([])
        for score, heads, labels in trees:
            labels = labels + [label] * len(hosts)
            heads = numbers[heads + hosts][order].tolist()
            filled[-1].append(Alternative(score, heads, [labels[i] for i in order]))
    return filled
