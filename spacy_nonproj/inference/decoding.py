"""From Docs to arrays of heads and labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from thinc.api import Model

from ..scorers.labels import Labels
from ..scorers.scorer_layer import ScorerInput
from ..search.beam import Beam
from ..search.decoder import Decoder, Parses
from ..search.greedy import greedy_search
from ..systems.system import System
from ..tasks.fields import best_columns
from ..tasks.tagset import Tagset
from ..trees.tree import Tree
from ..words.batch import Words, group_by_size, run_lengths
from . import confidence
from .boundaries import check_presets, choose_starts
from .fixed_arcs import FixedArcs
from .settings import Settings, Tuning

# Sentences are searched in groups of about this many words, whose tables stay in the cache.
WORDS_AT_ONCE = 512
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
    """By word. Heads count from 1 in their sentence, and labels and tags are numbers."""

    encoded: Encoded
    heads: ndarray
    labels: ndarray
    tags: ndarray | None
    evidence: ndarray
    confidence: ndarray | None = None


@dataclass
class Inference:
    model: Model
    system: System
    labels: Labels
    tagset: Tagset
    settings: Settings
    tuning: Tuning

    def encode(self, docs: list[Doc]) -> Encoded:
        words = Words(docs)
        if not len(words):
            return Encoded(words, numpy.zeros((0, 0)), [], None)
        fixed = FixedArcs(docs, words) if self.settings.keep_arcs else None
        presets = fixed.bind(words.presets) if fixed else words.presets
        check_presets(docs, words, presets)
        rows = self.model.predict((docs, words))
        log_odds = numpy.zeros(len(words))
        if self.model.has_ref("boundary_head") and not presets.all():
            log_odds = self.model.get_ref("boundary_head").predict(rows)[:, 0]
        starts = choose_starts(presets, log_odds)
        if fixed:
            fixed.separate_roots(starts, presets, log_odds)
            fixed.divide(run_lengths(starts).tolist())
        return Encoded(words, rows, run_lengths(starts).tolist(), fixed)

    def decoders(
        self, encoded: Encoded, use_arcs: bool, limit: int = WORDS_AT_ONCE
    ) -> Iterator[tuple[slice, slice, Decoder, ndarray | None]]:
        """For each group: its sentences, its words, its decoder and its tag scores."""
        fixed = encoded.fixed.numbered if encoded.fixed else None
        bias = self.labels.mask + self.labels.is_marked * numpy.float32(self.tuning.crossing_bias)
        arc_scorer = self.model.maybe_get_ref("arc_scorer") if use_arcs else None
        for sentences, words in group_by_size(encoded.lengths, limit):
            rows, scores, tags, tag_scores = encoded.rows[words], None, None, None
            if len(self.tagset):
                scores = self.model.get_ref("tag_head").predict(rows)
                if self.settings.joint_tags and self.tagset.coarse:
                    tags, tag_scores = self.tagset.best_few(scores, self.settings.joint_tags)
            inputs = ScorerInput(rows, self.system, len(self.labels), tags is not None)
            decoder = Decoder(
                self.model.get_ref("scorer").predict(inputs),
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
            yield sentences, words, decoder, scores

    @property
    def uses_arcs(self) -> bool:
        return self.settings.beam_width > 1 or self.settings.keep_arcs

    def beam(self, decoder: Decoder, kind: type[AnyBeam]) -> AnyBeam:
        width = self.settings.beam_width
        margin = MARGIN + width if decoder.normalize else numpy.inf
        return kind(decoder, width, TAG_VARIANTS if width > 1 else 0, margin)

    def parse(self, encoded: Encoded) -> Predictions:
        n_words, tagset = len(encoded.words), self.tagset
        heads, labels = numpy.zeros((2, n_words), dtype=int)
        evidence = numpy.zeros((n_words, 4), dtype="float32")
        tags = numpy.zeros((n_words, len(tagset.names)), dtype=int) if len(tagset) else None
        for sentences, words, decoder, scores in self.decoders(encoded, self.uses_arcs):
            is_greedy = self.settings.beam_width == 1
            parses = greedy_search(decoder) if is_greedy else self.beam(decoder, Beam).search()
            heads[words] = self.finish(encoded, sentences, words, parses, 0)
            labels[words], evidence[words] = parses.labels[0], parses.evidence
            if tags is not None and scores is not None:
                tags[words] = best_columns(scores, tagset.fields)
                if self.settings.joint_tags and tagset.coarse:
                    tags[words, tagset.names.index(tagset.coarse)] = tagset.coarse_columns[
                        parses.tags
                    ]
        predictions = Predictions(encoded, heads, labels, tags, evidence)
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
        if not marked.any() and not fixed:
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
