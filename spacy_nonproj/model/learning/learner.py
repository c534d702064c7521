"""One batch's losses, and their gradients through the whole model."""

from functools import reduce
from itertools import accumulate

import numpy
from numpy import ndarray

from ...pipeline.examples import GoldBatch
from ...syntax.search.decoder import Decoder
from ...syntax.search.recording import EarlyUpdate
from ...syntax.search.rollout import Rollout
from ...syntax.systems.target import Gold
from ...syntax.trees.structure import crossing_arcs
from ...syntax.trees.tree import MISSING, Tree
from ..layers.threads import both, random_generator, seeded
from ..parser import Parser
from ..scorers.labels import LabelledTree
from ..scorers.scorer_layer import ScoreGradient, ScorerInput
from .losses import LEARNERS, exemplar

# Crossing arcs are rare, so their losses, and those of the moves that make them, count more.
CROSSING_WEIGHT = 2
GLOBAL_MARGIN = 2.0
# This share of the sentences is seen in capitals.
CAPITALS_SHARE = 0.07


class Learner(Parser):
    """A parser's steps from gold trees to gradients."""

    def learn(self, gold: GoldBatch, encoded: list[list[LabelledTree] | None]) -> float:
        """Adds to the model's gradients, and gives the loss."""
        lengths = [len(tree.heads) for tree, _ in gold.sentences]
        self.model.prepare_update(gold.words)
        in_capitals = random_generator().random(len(lengths)) < CAPITALS_SHARE
        if in_capitals.any() and self.spelling.state() and self.model.reads_words:
            gold.words = gold.words.in_capitals(in_capitals.repeat(lengths))
        rows, backprop = self.model.encode(gold.words, is_train=True)
        golds = [
            self.oracle_view(sentence.tree, trees) if trees else None
            for sentence, trees in zip(gold.sentences, encoded)
        ]
        tags = None
        if self.tags_jointly:
            tags = self.tags.best_few(self.model.part("tag_head"), rows, 1)[0]
        inputs = ScorerInput(rows, self.system, len(self.labels), tags is not None)

        def learn_about_words() -> list[tuple[float, ndarray]]:
            parts = [task.learn(head, rows, gold) for task, head in self.active_tasks()]
            if self.model.has_ref("arc_scorer"):
                parts.append(self.learn_arcs(inputs, lengths, golds))
            return parts

        parts, transitions = both(
            seeded(learn_about_words),
            seeded(lambda: self.learn_transitions(inputs, lengths, golds, tags)),
        )
        parts.append(transitions)
        backprop(reduce(numpy.add, (d_rows for _, d_rows in parts)))
        return sum(loss for loss, _ in parts)

    @property
    def global_beam(self) -> int:
        """The width of the beam in global training, or 0 for local training."""
        return self.settings.beam_width if self.settings.training == "global" else 0

    def oracle_view(self, tree: Tree, encoded: list[LabelledTree]) -> Gold:
        numbers = self.labels.numbers
        trees = [(part.heads, [numbers.get(x, -1) for x in part.labels]) for part in encoded]
        return self.system.gold(trees, [head != MISSING for head in tree.heads])

    def learn_arcs(
        self, inputs: ScorerInput, lengths: list[int], golds: list[Gold | None]
    ) -> tuple[float, ndarray]:
        arcs, backprop = self.model.part("arc_scorer").begin_update(inputs)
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
        scorer, backprop = self.model.part("scorer").begin_update(inputs)
        decoder = Decoder(
            scorer,
            lengths,
            self.labels.mask,
            normalize=not self.global_beam,
            tags=tags,
            tag_scores=None if tags is None else numpy.zeros(tags.shape, dtype="float32"),
        )
        learner, exploration = self.settings.learner, self.settings.exploration
        seed, local_loss = int(random_generator().integers(2**31)), LEARNERS[learner]
        weight = CROSSING_WEIGHT
        if self.model.part("scorer").remembers:
            local_loss, exploration, weight = exemplar, 0.0, 1
        rollout = local = Rollout(decoder, golds, exploration, seed)
        if self.global_beam and learner == "perceptron":
            # The structured perceptron uses only the beam's loss. That needs a whole tree, so
            # partly annotated sentences use the loss of each move.
            partial = [None if gold is None or gold.is_whole else gold for gold in golds]
            local = Rollout(decoder, partial, exploration, seed)

        moves, scores, valid, right = local.moves.arrays()
        repeats = numpy.where(right & self.system.crossing_moves, weight, 1)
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
            margin = GLOBAL_MARGIN if learner == "svm" else 0.0
            beam_loss, steps, d_steps = beam.gradient(golds, learner != "maxent", margin)
            loss += beam_loss
            moves, d_moves = numpy.vstack([moves, steps]), numpy.vstack([d_moves, d_steps])
        return loss + label_loss, backprop(ScoreGradient(moves, d_moves, labels, d_labels))
