"""One batch's losses, and their gradients through the whole model."""

from dataclasses import dataclass
from itertools import accumulate

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from thinc.api import Model

from ..scorers.labels import Labels
from ..scorers.scorer_layer import ScoreGradient, ScorerInput
from ..search.decoder import Decoder
from ..search.recording import EarlyUpdate
from ..search.rollout import Rollout
from ..systems.system import System
from ..systems.target import Gold
from ..tasks.fields import field_cross_entropy
from ..tasks.tagset import Tagset
from ..trees.structure import crossing_arcs
from ..trees.tree import MISSING, Tree
from ..words.batch import Words
from ..words.gold import GoldBatch
from .losses import LEARNERS, logistic

# Crossing arcs are rare, so their losses, and those of the moves that make them, count more.
CROSSING_WEIGHT = 2
GLOBAL_MARGIN = 2.0


@dataclass
class Learner:
    """`global_beam` is the width of the beam in global training, or 0 for local training."""

    model: Model
    system: System
    labels: Labels
    tagset: Tagset
    loss: str
    exploration: float
    global_beam: int
    joint_tagging: bool

    def learn(
        self,
        docs: list[Doc],
        gold: GoldBatch,
        encoded: list[list[Tree] | None],
        gold_tags: ndarray | None,
    ) -> float:
        """Adds to the model's gradients, and gives the loss."""
        words = Words(docs)
        rows, backprop = self.model.begin_update((docs, words))
        lengths = [len(tree.heads) for tree in gold.trees]
        golds = [
            self.oracle_view(t, trees) if trees else None for t, trees in zip(gold.trees, encoded)
        ]
        parts, tags = [], None
        if gold_tags is not None:
            scores, backprop_tags = self.model.get_ref("tag_head").begin_update(rows)
            loss, d_scores = field_cross_entropy(scores, self.tagset.fields, gold_tags)
            parts.append((loss, backprop_tags(d_scores)))
            if self.joint_tagging and self.tagset.coarse:
                tags = self.tagset.best_few(scores, 1)[0]
        if self.model.has_ref("boundary_head"):
            scores, backprop_starts = self.model.get_ref("boundary_head").begin_update(rows)
            known = gold.starts_known & (words.presets == 0)
            loss, d_scores = logistic(scores, gold.starts[:, None], known[:, None])
            parts.append((loss, backprop_starts(d_scores)))
        inputs = ScorerInput(rows, self.system, len(self.labels), tags is not None)
        if self.model.has_ref("arc_scorer"):
            parts.append(self.learn_arcs(inputs, lengths, golds))
        parts.append(self.learn_transitions(inputs, lengths, golds, tags))
        backprop(sum(d_rows for _, d_rows in parts))
        return sum(loss for loss, _ in parts)

    def oracle_view(self, tree: Tree, encoded: list[Tree]) -> Gold:
        numbers = self.labels.numbers
        trees = [(part.heads, [numbers.get(name, -1) for name in part.labels]) for part in encoded]
        return self.system.gold(trees, [head != MISSING for head in tree.heads])

    def learn_arcs(
        self, inputs: ScorerInput, lengths: list[int], golds: list[Gold | None]
    ) -> tuple[float, ndarray]:
        arcs, backprop = self.model.get_ref("arc_scorer").begin_update(inputs)
        heads = [
            [head for n, g in zip(lengths, golds) for head in (g.heads(tree) if g else [-1] * n)]
            for tree in range(self.system.n_trees)
        ]
        weights = numpy.ones(len(inputs.rows), dtype="float32")
        for first, gold in zip(accumulate(lengths, initial=0), golds):
            if gold and gold.is_whole:
                for word in crossing_arcs(gold.heads(self.system.n_trees - 1)):
                    weights[first + word - 1] = CROSSING_WEIGHT
        loss, gradient = arcs.gradient(lengths, numpy.array(heads, dtype=numpy.intc), weights)
        return loss, backprop(gradient)

    def learn_transitions(
        self,
        inputs: ScorerInput,
        lengths: list[int],
        golds: list[Gold | None],
        tags: ndarray | None,
    ) -> tuple[float, ndarray]:
        scorer, backprop = self.model.get_ref("scorer").begin_update(inputs)
        decoder = Decoder(
            scorer,
            lengths,
            self.labels.mask,
            normalize=not self.global_beam,
            tags=tags,
            tag_scores=None if tags is None else numpy.zeros(tags.shape, dtype="float32"),
        )
        seed, local_loss = numpy.random.randint(2**31), LEARNERS[self.loss]
        rollout = local = Rollout(decoder, golds, self.exploration, seed)
        if self.global_beam and self.loss == "perceptron":
            # The textbook's has no local loss, but a beam cannot learn from a partial tree.
            partial = [None if gold is None or gold.is_whole else gold for gold in golds]
            local = Rollout(decoder, partial, self.exploration, seed)

        moves, scores, valid, right = local.moves.arrays()
        repeats = numpy.where(right & self.system.crossing_moves, CROSSING_WEIGHT, 1)
        moves, scores, valid, right = (a.repeat(repeats, 0) for a in (moves, scores, valid, right))
        bits = numpy.uint32(1) << numpy.arange(self.system.n_moves, dtype="uint32")
        loss, d_moves = local_loss(scores, valid[:, None] & bits > 0, right[:, None] & bits > 0)

        labels, scores, mask_row, label = rollout.labels.arrays()
        is_gold = label[:, None] == numpy.arange(len(self.labels))
        label_loss, d_labels = local_loss(
            scores, (self.labels.mask[mask_row] == 0) | is_gold, is_gold
        )

        if self.global_beam:
            beam = EarlyUpdate(decoder, self.global_beam)
            margin = GLOBAL_MARGIN if self.loss == "svm" else 0.0
            beam_loss, steps, d_steps = beam.gradient(golds, self.loss != "maxent", margin)
            loss += beam_loss
            moves, d_moves = numpy.vstack([moves, steps]), numpy.vstack([d_moves, d_steps])
        return loss + label_loss, backprop(ScoreGradient(moves, d_moves, labels, d_labels))
