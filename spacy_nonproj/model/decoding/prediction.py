"""From Docs to arrays of heads and labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy
from numpy import ndarray
from spacy.tokens import Doc

from ...pipeline.docs.arrays import group_by_size, run_lengths
from ...syntax.search.beam import Beam
from ...syntax.search.decoder import Decoder, Parses
from ...syntax.search.greedy import greedy_search
from ...syntax.trees.tree import Tree
from ..parser import Parser
from ..scorers.scorer_layer import ScorerInput
from ..tasks import SentenceStarts
from ..tasks.task import Column
from ..words import Words
from . import confidence
from .boundaries import check_presets, choose_starts
from .fixed_arcs import FixedArcs, tokens_with_arcs

# Sentences are searched in groups of about this many words, whose tables stay in the cache.
WORDS_AT_ONCE = 256
TAG_VARIANTS = 4
# A hypothesis is dropped when it is this far behind, in log-probability, plus the beam's width.
MARGIN = 4
AnyBeam = TypeVar("AnyBeam", bound=Beam)


@dataclass
class Encoded:
    """A batch that is ready for search: the encoder's rows, cut into sentences."""

    words: Words
    rows: ndarray
    lengths: list[int]
    fixed: FixedArcs | None


@dataclass
class Predictions:
    """By word. Heads count from 1 in their sentence, and labels are numbers."""

    encoded: Encoded
    heads: ndarray
    labels: ndarray
    evidence: ndarray
    columns: list[Column]
    confidence: ndarray | None = None


class Inference(Parser):
    """A parser's steps from Docs to predictions. It changes nothing, so threads may share one."""

    def encode(self, docs: list[Doc]) -> Encoded:
        keeps_arcs = self.settings.keep_arcs
        shown = tokens_with_arcs(docs) if keeps_arcs else None
        # Kept arcs, and the rows of a shared encoder, are for whole tokens.
        expand = not keeps_arcs and (self.model.reads_words or not self.model.listens)
        words = Words(docs, self.spelling, expand=expand, shown=shown)
        if not len(words):
            return Encoded(words, numpy.zeros((0, 0)), [], None)
        fixed = FixedArcs(docs, words) if keeps_arcs else None
        presets = fixed.bind(words) if fixed else words.presets
        check_presets(docs, words, presets)
        rows = self.model.encode(words, is_train=False)[0]
        log_odds, task = numpy.zeros(len(words)), self.tasks.get("boundary_head")
        if isinstance(task, SentenceStarts) and numpy.count_nonzero(presets) < len(presets):
            log_odds = task.log_odds(self.model.part("boundary_head"), rows)
        starts = choose_starts(presets, log_odds)
        if fixed:
            fixed.separate_roots(starts, presets, log_odds)
            fixed.divide(run_lengths(starts))
        return Encoded(words, rows, run_lengths(starts), fixed)

    def decoders(
        self, encoded: Encoded, use_arcs: bool, limit: int = WORDS_AT_ONCE
    ) -> Iterator[tuple[slice, slice, Decoder]]:
        """For each group: its sentences, its words and its decoder."""
        fixed = encoded.fixed.numbered if encoded.fixed else None
        bias = self.labels.mask + self.labels.is_marked * numpy.float32(self.tuning.crossing_bias)
        scorer = self.model.part("scorer")
        arc_scorer = self.model.part("arc_scorer") if use_arcs else None
        for sentences, words in group_by_size(encoded.lengths, limit):
            rows, tags, tag_scores = encoded.rows[words], None, None
            if self.tags_jointly:
                head = self.model.part("tag_head")
                tags, tag_scores = self.tags.best_few(head, rows, self.settings.joint_tags)
            inputs = ScorerInput(rows, self.system, len(self.labels), tags is not None)
            decoder = Decoder(
                scorer.predict(inputs),
                encoded.lengths[sentences],
                bias,
                normalize=self.settings.training == "local",
                sharpness=self.tuning.sharpness,
                arcs=arc_scorer.predict(inputs) if arc_scorer else None,
                arc_weight=self.tuning.arc_weight,
                crossing_bias=self.tuning.crossing_bias,
                arc_bonus=self.tuning.arc_bonus,
                fixed_heads=None if fixed is None else fixed[words],
                tags=tags,
                tag_scores=tag_scores,
            )
            yield sentences, words, decoder

    @property
    def uses_arcs(self) -> bool:
        return self.settings.beam_width > 1 or self.settings.keep_arcs

    def beam(self, decoder: Decoder, kind: type[AnyBeam]) -> AnyBeam:
        width = self.settings.beam_width
        margin = (MARGIN + width) * self.tuning.margin_share if decoder.normalize else numpy.inf
        return kind(decoder, width, TAG_VARIANTS if width > 1 else 0, margin)

    def predict(self, docs: list[Doc]) -> Predictions:
        encoded, columns = self.encode(docs), []
        if not encoded.lengths and encoded.words.n_tokens:
            # The tasks still say what whitespace gets.
            encoded.rows = numpy.zeros((0, self.model.width(encoded.words)), dtype="float32")
        for task, head in self.active_tasks() if encoded.words.n_tokens else ():
            columns += task.predict(head, encoded.rows, encoded.words)
        return self.parse(encoded, columns)

    def parse(self, encoded: Encoded, columns: list[Column]) -> Predictions:
        """In joint tagging the search has the last word on the coarse tag, in the first column."""
        n_words = len(encoded.words)
        heads, labels = numpy.zeros((2, n_words), dtype=numpy.intc)
        evidence = numpy.zeros((n_words, 4), dtype="float32")
        for sentences, words, decoder in self.decoders(encoded, self.uses_arcs):
            is_greedy = self.settings.beam_width == 1
            parses = greedy_search(decoder) if is_greedy else self.beam(decoder, Beam).search()
            heads[words] = self.finish(encoded, sentences, words, parses, 0)
            labels[words], evidence[words] = parses.labels[0], parses.evidence
            if columns and self.tags_jointly:
                columns[0].which[words] = self.tags.coarse_columns[parses.tags]
        predictions = Predictions(encoded, heads, labels, evidence, columns)
        if self.settings.confidence and n_words:
            weights = self.tuning.calibration.get(self.search_name, confidence.UNTUNED)
            features = confidence.features(evidence, encoded.lengths)
            predictions.confidence = confidence.probabilities(features, weights)
        return predictions

    @property
    def search_name(self) -> str:
        return "greedy" if self.settings.beam_width == 1 else "beam"

    def finish(
        self, encoded: Encoded, sentences: slice, words: slice, parses: Parses, rank: int
    ) -> ndarray:
        """A group's heads, with the system's transform undone and any fixed arcs put in."""
        heads, labels = parses.heads[rank], parses.labels[rank]
        marked, fixed = self.labels.is_marked[labels], encoded.fixed
        if not numpy.count_nonzero(marked) and not fixed:
            return heads
        end = 0
        for length, score in zip(encoded.lengths[sentences], parses.scores[rank]):
            first, end = end, end + length
            if score == -numpy.inf:
                continue
            if marked[first:end].any():
                names = [self.labels.names[label] for label in labels[first:end].tolist()]
                heads[first:end] = self.system.decode(Tree(heads[first:end].tolist(), names)).heads
            if fixed:
                before = heads[first:end].tolist()
                heads[first:end] = fixed.impose(self.system, words.start + first, before)
                self.relabel_roots(before, heads[first:end].tolist(), labels[first:end])
        return heads

    def relabel_roots(self, before: list[int], after: list[int], labels: ndarray) -> None:
        """If the root has changed, the new one and the old one exchange labels."""
        old, new = before.index(0), after.index(0)
        labels[old], labels[new] = labels[new], labels[old]
