"""The second step of parsing: the search for each sentence's tree."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, compress, pairwise, starmap
from typing import NamedTuple, TypeVar

import numpy
from numpy import ndarray

from ...syntax.search.beam import Beam
from ...syntax.search.decoder import Decoder, Parses, Search
from ...syntax.search.greedy import Greedy
from ...syntax.search.scorer import HeadScorer, Scorer
from ...syntax.trees.tree import Tree
from ..batch import group_by_size
from ..parser import Parser
from ..scorers.scorer_layer import ScorerInput
from .confidence import EVIDENCE
from .encoding import Encoded

# Sentences are searched in groups of about this many words, whose tables stay in the cache.
WORDS_AT_ONCE = 256
# In joint tagging, a beam keeps so many more hypotheses that differ from the others only in tags.
TAG_VARIANTS = 4
# A hypothesis is dropped when it is this far behind, in log-probability, plus the beam's width.
MARGIN = 4
AnyBeam = TypeVar("AnyBeam", bound=Beam)


class Group(NamedTuple):
    """Some sentences that are searched together, as slices of the batch's sentences and words."""

    sentences: slice
    words: slice
    decoder: Decoder


class Prediction(NamedTuple):
    """The best tree of each sentence. The arrays have a row for each word.

    heads: counted within each sentence.
    labels: numbers in the parser's Labels.
    tags: in joint tagging, the coarse tag that the search chose, as a place in `coarse_columns`.
    evidence: how sure the search was, with a column for each name in EVIDENCE.
    """

    heads: ndarray
    labels: ndarray
    tags: ndarray | None
    evidence: ndarray


def predict_trees(parser: Parser, encoded: Encoded) -> Prediction:
    """Search for the best tree of each sentence."""
    n_words = len(encoded.words)
    heads, labels, tags = numpy.zeros((3, n_words), dtype=numpy.intc)
    evidence = numpy.zeros((n_words, len(EVIDENCE)), dtype="float32")
    for group in make_groups(parser, encoded, uses_arc_scorer(parser)):
        parses = make_search(parser, group.decoder).search()
        heads[group.words] = finish_trees(parser, encoded, group, parses, rank=0)
        labels[group.words] = parses.labels[0]
        tags[group.words] = parses.tags
        evidence[group.words] = parses.evidence
    return Prediction(heads, labels, tags, evidence)


def uses_arc_scorer(parser: Parser) -> bool:
    """Whether the arc scorer guides the search. Plain greedy search saves its cost."""
    return parser.settings.beam_width > 1 or parser.settings.keep_arcs


def make_groups(
    parser: Parser, encoded: Encoded, use_arc_scorer: bool, limit: int = WORDS_AT_ONCE
) -> Iterator[Group]:
    """Cut the batch into groups of about `limit` words, and run the scorers on each in turn."""
    labels = parser.labels
    fixed_heads = encoded.fixed.sentence_heads if encoded.fixed else None
    scorer = parser.part("scorer")
    arc_scorer = parser.part("arc_scorer") if use_arc_scorer else None
    for sentences, words in group_by_size(encoded.lengths, limit):
        rows = encoded.rows[words]
        tags = tag_scores = None
        if parser.tags_jointly:
            head = parser.part("tag_head")
            tags, tag_scores = parser.tags.best_few(head, rows, parser.settings.joint_tags)
        inputs = ScorerInput(rows, parser.system, len(labels), tags is not None)
        decoder = make_decoder(
            parser,
            scorer.predict(inputs),
            arc_scorer.predict(inputs) if arc_scorer else None,
            encoded.lengths[sentences],
            fixed_heads=None if fixed_heads is None else fixed_heads[words],
            tags=tags,
            tag_scores=tag_scores,
        )
        yield Group(sentences, words, decoder)


def make_decoder(
    parser: Parser,
    scorer: Scorer,
    arcs: HeadScorer | None,
    lengths: list[int],
    **by_word: ndarray | None,
) -> Decoder:
    """Return a Decoder with the parser's tuning. `by_word` has any fixed heads and tags."""
    labels = parser.labels
    tuning = parser.tuning
    return Decoder(
        scorer,
        lengths,
        labels.mask + labels.is_marked * numpy.float32(tuning.crossing_bias),
        normalize=parser.settings.training == "local",
        sharpness=tuning.sharpness,
        arcs=arcs,
        arc_weight=tuning.arc_weight,
        crossing_bias=tuning.crossing_bias,
        arc_bonus=tuning.arc_bonus,
        **by_word,
    )


def make_search(parser: Parser, decoder: Decoder) -> Search:
    """Return the search that the parser's beam width asks for."""
    return Greedy(decoder) if parser.settings.beam_width == 1 else make_beam(parser, decoder, Beam)


def make_beam(parser: Parser, decoder: Decoder, kind: type[AnyBeam]) -> AnyBeam:
    """Return a beam of the parser's width. Only log-probabilities can be pruned by a margin."""
    width = parser.settings.beam_width
    margin = (MARGIN + width) * parser.tuning.margin_share if decoder.normalize else numpy.inf
    return kind(decoder, width, TAG_VARIANTS if width > 1 else 0, margin)


def finish_trees(
    parser: Parser, encoded: Encoded, group: Group, parses: Parses, rank: int
) -> ndarray:
    """Undo the system's transform on a group's trees of one rank, and put in any fixed arcs.

    It changes `parses`, and returns the heads.
    """
    heads = parses.heads[rank]
    labels = parses.labels[rank]
    is_found = parses.scores[rank] != -numpy.inf
    found = list(compress(slices_of(encoded.lengths[group.sentences]), is_found))
    undo_transforms(parser, found, heads, labels)
    if not encoded.fixed:
        return heads
    for own in found:
        free = heads[own].tolist()
        imposed = encoded.fixed.impose(parser.system, group.words.start + own.start, free)
        heads[own] = imposed
        # If the root has changed, the new one and the old one exchange labels.
        roots = [own.start + free.index(0), own.start + imposed.index(0)]
        labels[roots] = labels[roots[::-1]]
    return heads


def undo_transforms(
    parser: Parser, sentences: Iterable[slice], heads: ndarray, labels: ndarray
) -> None:
    """Undo the system's transform on the `heads` of some sentences, in place."""
    for own in sentences if parser.labels.has_marks else ():
        if parser.labels.is_marked[labels[own]].any():
            names = [parser.labels.names[label] for label in labels[own].tolist()]
            heads[own] = parser.system.decode(Tree(heads[own].tolist(), names)).heads


def slices_of(lengths: Iterable[int]) -> Iterator[slice]:
    """Yield the words of each of some sentences that are laid end to end."""
    return starmap(slice, pairwise(accumulate(lengths, initial=0)))
