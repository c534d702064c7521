"""One training step's losses, and their gradients through the whole network."""

from collections.abc import Iterable
from functools import reduce
from itertools import accumulate

import numpy
from numpy import ndarray
from thinc.api import set_dropout_rate

from ...syntax.search.decoder import Decoder
from ...syntax.search.recording import EarlyUpdate
from ...syntax.search.rollout import Rollout
from ...syntax.systems.target import Gold
from ...syntax.trees.structure import crossing_arcs
from ...syntax.trees.tree import MISSING, Tree
from ..batch import OPEN, STARTS
from ..gold import GoldBatch
from ..layers.threads import both, random_generator, random_seed, seeded
from ..network import Network
from ..parser import Parser
from ..rivals import Rival, share_with_rivals
from ..scorers.labels import LabelledTree, arc_label
from ..scorers.scorer_layer import ScoreGradient, ScorerInput
from .inventory import extend_tasks, make_targets
from .losses import LEARNERS, Loss, exemplar

# Crossing arcs are rare, so their losses, and those of the moves that make them, count more.
CROSSING_WEIGHT = 2
# In global training with the hinge loss, a correct derivation must lead by this much.
GLOBAL_MARGIN = 2.0
# This share of the sentences is seen in capitals, so that the model can parse such text.
CAPITALS_SHARE = 0.07
UNKNOWN_LABEL = -1
# A loss, and the gradient of the encoder's rows.
Outcome = tuple[float, ndarray]
# This share of the sentences follows on from the one before. Any other begins a run of its own,
# as it does where a user has set the boundaries.
JOINED_SHARE = 0.35


def learn(parser: Parser, network: Network, gold: GoldBatch, dropout: float) -> float:
    """Add one batch's gradients to those of one of the parser's networks, and return the loss.

    Labels, tags, lemmas and features that are new are added to the parser first. The loss is the
    sum of those of the word tasks, the arc scorer and the transitions, which share the encoder.
    """
    targets = make_targets(parser, gold)
    extend_tasks(parser, gold, is_whole_set=False)
    set_dropout_rate(network, dropout)
    golds = [
        for_oracle(parser, sentence.tree, trees) if trees else None
        for sentence, trees in zip(gold.sentences, targets)
    ]
    lengths = [len(tree.heads) for tree, _ in gold.sentences]
    network.prepare_update(gold.words)
    in_capitals = random_generator().random(len(lengths)) < CAPITALS_SHARE
    if in_capitals.any() and parser.spelling.state() and network.reads_any_words:
        gold.words = gold.words.in_capitals(in_capitals.repeat(lengths))
    if network.learns_new_boundaries:
        draw_runs(gold)
    rows, backprop = network.encode(gold.words, is_train=True)
    tags = None
    if parser.tags_jointly:
        tags = parser.tags.best_few(network.part("tag_head"), rows, 1)[0]
    inputs = ScorerInput(rows, parser.system, len(parser.labels), tags is not None)

    # Only scores that are log-probabilities can be given a distribution to learn.
    is_probable = parser.settings.learner == "maxent" and not network.part("scorer").remembers
    rival_labels = gold.rivals_for("labels") if is_probable else ()

    def learn_about_words() -> list[Outcome]:
        tasks = ((task, network.part(name)) for name, task in parser.tasks.items() if len(task))
        outcomes = [task.learn(head, rows, gold) for task, head in tasks]
        if network.has_ref("arc_scorer"):
            outcomes.append(
                _learn_arcs(network, parser, inputs, lengths, golds, gold.rivals_for("heads"))
            )
        return outcomes

    outcomes, of_transitions = both(
        seeded(learn_about_words),
        seeded(
            lambda: _learn_transitions(network, parser, inputs, lengths, golds, tags, rival_labels)
        ),
    )
    outcomes.append(of_transitions)
    backprop(reduce(numpy.add, (d_rows for _, d_rows in outcomes)))
    return sum(loss for loss, _ in outcomes)


def for_oracle(parser: Parser, tree: Tree, targets: list[LabelledTree]) -> Gold:
    """Return a sentence's targets in the compiled form that the system's oracle reads."""
    numbers = parser.labels.numbers
    trees = [(heads, [numbers.get(x, UNKNOWN_LABEL) for x in labels]) for heads, labels in targets]
    return parser.system.gold(trees, [head != MISSING for head in tree.heads])


def _learn_arcs(
    network: Network,
    parser: Parser,
    inputs: ScorerInput,
    lengths: list[int],
    golds: list[Gold | None],
    rivals: Iterable[Rival],
) -> Outcome:
    """Train the arc scorer, by the cross-entropy of each word's gold head and of its rivals."""
    n_trees = parser.system.n_trees
    arcs, backprop = network.part("arc_scorer").begin_update(inputs)
    heads = numpy.full((n_trees, len(inputs.rows)), MISSING, dtype=numpy.intc)
    weights = numpy.ones(len(inputs.rows), dtype="float32")
    for first, gold in zip(accumulate(lengths, initial=0), golds):
        if gold is None:
            continue
        trees = [gold.heads(tree) for tree in range(n_trees)]
        heads[:, first : first + gold.n] = trees
        for word in crossing_arcs(trees[-1]) if gold.is_whole else ():
            weights[first + word - 1] = CROSSING_WEIGHT
    # A system that lifts arcs has other heads than those that the rivals are rivals of.
    shares = [] if parser.labels.has_marks else list(rivals)
    loss, gradient = arcs.gradient(lengths, heads, weights, shares)
    return loss, backprop(gradient)


def _learn_transitions(
    network: Network,
    parser: Parser,
    inputs: ScorerInput,
    lengths: list[int],
    golds: list[Gold | None],
    tags: ndarray | None,
    rival_labels: Iterable[Rival],
) -> Outcome:
    """Train the transition scorer on each decision, and in global training on the beam too."""
    settings = parser.settings
    is_global = settings.training == "global"
    layer = network.part("scorer")
    scorer, backprop = layer.begin_update(inputs)
    decoder = Decoder(
        scorer,
        lengths,
        parser.labels.mask,
        normalize=not is_global,
        tags=tags,
        tag_scores=None if tags is None else numpy.zeros(tags.shape, dtype="float32"),
    )
    seed = random_seed()
    # A scorer that remembers keeps each of the oracle's decisions once, and no others.
    local_loss = exemplar if layer.remembers else LEARNERS[settings.learner]
    exploration = 0.0 if layer.remembers else settings.exploration
    crossing_weight = 1 if layer.remembers else CROSSING_WEIGHT

    for_moves = for_labels = Rollout(decoder, golds, exploration, seed)
    if is_global and settings.learner == "perceptron":
        # The structured perceptron uses only the beam's loss. That needs a whole tree, so
        # partly annotated sentences use the loss of each move.
        partial = [None if gold is None or gold.is_whole else gold for gold in golds]
        for_moves = Rollout(decoder, partial, exploration, seed)
    loss, moves, d_moves = _move_loss(parser, for_moves, local_loss, crossing_weight)
    label_loss, labels, d_labels = _label_loss(parser, for_labels, local_loss, rival_labels)

    if is_global:
        beam = EarlyUpdate(decoder, settings.beam_width)
        margin = GLOBAL_MARGIN if settings.learner == "svm" else 0.0
        beam_loss, steps, d_steps = beam.gradient(golds, settings.learner != "maxent", margin)
        loss += beam_loss
        moves = numpy.vstack([moves, steps])
        d_moves = numpy.vstack([d_moves, d_steps])
    return loss + label_loss, backprop(ScoreGradient(moves, d_moves, labels, d_labels))


def _move_loss(
    parser: Parser, rollout: Rollout, local_loss: Loss, crossing_weight: int
) -> tuple[float, ndarray, ndarray]:
    """Return the loss of a rollout's moves, their features, and the gradient of their scores."""
    features, scores, valid, right = rollout.moves.arrays()
    # A decision is weighted by repeating its row.
    repeats = numpy.where(rollout.is_crossing, crossing_weight, 1)
    features, scores, valid, right = (
        a.repeat(repeats, 0) for a in (features, scores, valid, right)
    )
    # `valid` and `right` are sets of moves, with a bit for each.
    bits = numpy.uint32(1) << numpy.arange(parser.system.n_moves, dtype="uint32")
    loss, d_scores = local_loss(scores, valid[:, None] & bits > 0, right[:, None] & bits > 0)
    return loss, features, d_scores


def _label_loss(
    parser: Parser, rollout: Rollout, local_loss: Loss, rivals: Iterable[Rival]
) -> tuple[float, ndarray, ndarray]:
    """Return the loss of a rollout's labels, their features, and the gradient of their scores."""
    features, scores, mask_row, label = rollout.labels.arrays()
    is_gold = label[:, None] == numpy.arange(len(parser.labels))
    is_allowed = (parser.labels.mask[mask_row] == 0) | is_gold
    loss, d_scores = local_loss(scores, is_allowed, is_gold)
    last_decision = {row: decision for decision, row in enumerate(rollout.label_rows)}
    shares = [
        (decision, label[decision], rival, probability)
        for row, name, probability in rivals
        if (decision := last_decision.get(row)) is not None
        and (rival := parser.labels.numbers.get(arc_label(name))) is not None
        and is_allowed[decision, rival]
        and not parser.labels.is_marked[label[decision]]
    ]
    return loss + share_with_rivals(scores, d_scores, shares), features, d_scores


def draw_runs(gold: GoldBatch) -> None:
    """Join and part a batch's sentences at random, whichever passages they came in.

    A corpus has the same passages in every epoch. Without this, the boundaries between those would
    never be learned, and the ones within them would be learned by heart.
    """
    presets = gold.words.presets.copy()
    sentence = numpy.cumsum(gold.starts) - 1
    # A sentence whose boundaries were preset keeps them.
    is_open = numpy.bincount(sentence, gold.starts_known & (presets == OPEN)) > 0
    firsts = numpy.flatnonzero(gold.starts)[1:][is_open[1:] & is_open[:-1]]
    presets[firsts] = numpy.where(
        random_generator().random(len(firsts)) < JOINED_SHARE, OPEN, STARTS
    )
    gold.words = gold.words.with_presets(presets)
