"""What training chooses on the dev set: its biases for crossing arcs and starts, and confidence."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy
from numpy import ndarray

from ..evaluation.comparison import Analysis, Comparison
from ..evaluation.scores import main_scores
from ..model.batch import OPEN, STARTS
from ..model.decoding import confidence
from ..model.decoding.encoding import Encoded
from ..model.decoding.prediction import Prediction, predict_trees
from ..model.decoding.starts import choose_starts
from ..model.gold import GoldBatch
from ..model.network import Network
from ..model.parser import Parser
from ..model.settings import Tuning
from ..model.tasks import SentenceStarts
from ..syntax.trees.arcs import lengths_of
from ..syntax.trees.structure import crossing_arcs
from ..syntax.trees.tree import MISSING, Tree

# Ever larger bonuses for crossing arcs, which trade precision for recall. Each is an arc weight,
# a crossing bias and an arc bonus.
BONUSES = ((1.0, 0.0, 0.0), (1.0, 0.0, 1.0), (1.5, 0.5, 1.0), (2.0, 1.0, 1.0), (2.0, 2.0, 1.0))
SHARPNESSES = (1.0, 2.0, 4.0, 8.0)
# With the last, a transformer that does not know the language is not listened to at all.
UNEVEN_SHARES = (0.35, 0.65, 0.2, 0.8, 1.0)
# An even mix is seldom far from the best on new text. So an uneven one must beat it on the dev set
# by so many standard errors.
CLEAR_LEAD = 2
# A transformer that is clearly the weaker network has a say only if the mix gains so much merit.
# A smaller gain may come just from taking the best of several mixes.
LEAST_GAIN = 0.5
# A point of crossing-arc F is worth this much LAS.
CROSSING_WORTH = 0.15
# Where less than this share of the arcs cross, it is worth less in proportion. Otherwise a few arcs
# that happen to be right would outweigh a point of LAS.
COMMON_CROSSING = 0.012
# A greedy parser may be loaded with a beam later. Its confidence is calibrated for this width.
CALIBRATED_BEAM = 8
# The arc scorer shows a mistake at once, so a hypothesis that is far behind never catches up.
GUIDED_MARGIN_SHARE = 0.3
# The bias for sentence starts is chosen on runs of so many sentences. Each unit of it must earn so
# much F, so that a few sentences cannot move it far.
START_BIASES = (0.0, -0.5, 0.5, 0.75, 1.0, 1.5, 2.0)
PARAGRAPH_SENTENCES = 10
BIAS_COST = 0.003


def crossing_share(trees: Iterable[Tree]) -> float:
    """Return the share of the arcs that cross, in the trees that are whole."""
    heads = [tree.heads for tree in trees if MISSING not in tree.heads]
    return sum(len(crossing_arcs(own)) for own in heads) / max(1, sum(map(len, heads)))


def crossing_reliance(trees: Iterable[Tree]) -> float:
    """Return how much of its usual weight crossing-arc F should get on a dev set, from 0 to 1."""
    return min(1.0, crossing_share(trees) / COMMON_CROSSING)


class _DevSet:
    """Gold sentences that are encoded once, to be parsed with one tuning after another."""

    def __init__(self, parser: Parser, gold: GoldBatch) -> None:
        self.parser = parser
        rows = parser.network.rows_for_parsing(gold.words)
        self.encoded = Encoded(gold.words, rows, lengths_of(gold.starts))
        self.analysis = Analysis(sentence.tree for sentence in gold.sentences)
        self.crossing_worth = CROSSING_WORTH * crossing_reliance(tree for tree, _ in gold.sentences)

    def parse(self, tuning: Tuning, beam_width: int) -> tuple[Prediction, Comparison]:
        """Return the parse, and how it compares with the gold trees."""
        settings = replace(self.parser.settings, beam_width=beam_width, keep_arcs=False)
        parsed = predict_trees(replace(self.parser, tuning=tuning, settings=settings), self.encoded)
        heads = parsed.heads.tolist()
        labels = [self.parser.labels.deprels[label] for label in parsed.labels.tolist()]
        edges = self.analysis.starts.tolist()
        trees = (Tree(heads[first:end], labels[first:end]) for first, end in zip(edges, edges[1:]))
        words = numpy.arange(len(heads))
        return parsed, Comparison(self.analysis, Analysis(trees), numpy.c_[words, words])

    def merit(self, tuning: Tuning, beam_width: int) -> float:
        """Return the score that tuning makes as large as it can."""
        scores = main_scores(self.parse(tuning, beam_width)[1])
        return scores["las"] + self.crossing_worth * scores["nonproj_f"]

    def right_words(self, tuning: Tuning, beam_width: int) -> ndarray:
        """Return, for each word that is scored, whether it gets its gold head and label."""
        gold = self.parse(tuning, beam_width)[1].gold
        return gold.both[gold.counted]

    def calibrate(self, tuning: Tuning, beam_width: int) -> list[float]:
        """Return the weights that best tell which heads are right."""
        parsed, comparison = self.parse(tuning, beam_width)
        features = confidence.features(parsed.evidence, self.encoded.lengths)
        counted = comparison.gold.counted
        return confidence.fit(features[counted], comparison.gold.head[counted])


def tune(parser: Parser, gold: GoldBatch) -> Tuning:
    """Return the best tuning for the gold sentences, or the parser's own if they have no arcs."""
    if not any(label for tree, _ in gold.sentences for label in tree.labels):
        return parser.tuning
    dev = _DevSet(parser, gold)
    own_width = parser.settings.beam_width
    beam_width = own_width if own_width > 1 else CALIBRATED_BEAM
    sharpness = 1.0
    # A loss with a margin gives scores that are not log-odds, which a beam needs.
    if parser.settings.learner != "maxent":
        sharpness = max(SHARPNESSES, key=lambda value: dev.merit(Tuning(value), beam_width))
    share = GUIDED_MARGIN_SHARE if parser.network.has_ref("arc_scorer") else 1.0
    candidates = [Tuning(sharpness, *bonuses, margin_share=share) for bonuses in BONUSES]
    if parser.network.part("beside"):
        mix = _best_mix(dev, candidates[0], own_width)
        candidates = [replace(x, beside_share=mix.beside_share) for x in candidates]
    best = max(candidates, key=lambda tuning: dev.merit(tuning, own_width))
    for width in (1, beam_width):
        best.calibration[confidence.search_name(width)] = dev.calibrate(best, width)
    network = parser.network.members[-1]  # which is the one that finds the boundaries
    if network.learns_new_boundaries:
        best.start_bias = _best_start_bias(network, gold)
    return best


def _best_mix(dev: _DevSet, even: Tuning, beam_width: int) -> Tuning:
    """Return the tuning with the best share for the network beside.

    It is even unless another is clearly better, or the transformer is weak and adds too little.
    """
    mixes = [even, *(replace(even, beside_share=share) for share in UNEVEN_SHARES)]
    right = [dev.right_words(mix, beam_width) for mix in mixes]
    leads = [clear_lead(own, right[0]) for own in right]
    best = mixes[leads.index(max(leads))]
    first, beside = (replace(even, beside_share=share) for share in (0.0, 1.0))
    if not clear_lead(dev.right_words(beside, beam_width), dev.right_words(first, beam_width)):
        return best
    gain = dev.merit(best, beam_width) - dev.merit(beside, beam_width)
    return best if gain >= LEAST_GAIN else beside


def clear_lead(right: ndarray, rival_right: ndarray) -> int:
    """Return how many more words one parse has right than another, or 0 if chance may explain it.

    This is McNemar's test, which counts only the words that just one of the two has right.
    """
    wins, losses = int((right & ~rival_right).sum()), int((rival_right & ~right).sum())
    return wins - losses if wins - losses > CLEAR_LEAD * (wins + losses) ** 0.5 else 0


def _best_start_bias(network: Network, gold: GoldBatch) -> float:
    """Return the bias with which most sentences are found whole, if they come in paragraphs.

    Where boundaries are uncertain, taking only those that are likelier than not gives too few.
    """
    if not gold.starts_known.all():
        return 0.0
    presets = numpy.full(len(gold.words), OPEN)
    presets[numpy.flatnonzero(gold.starts)[::PARAGRAPH_SENTENCES]] = STARTS
    rows = network.rows_for_parsing(gold.words.with_presets(presets))
    log_odds = SentenceStarts().log_odds(network.part("boundary_head"), rows)
    right = _spans(gold.starts)

    def merit(bias: float) -> float:
        found = _spans(choose_starts(presets, log_odds + bias))
        return 2 * len(found & right) / (len(found) + len(right)) - BIAS_COST * abs(bias)

    return max(START_BIASES, key=merit)


def _spans(starts: ndarray) -> set[tuple[int, int]]:
    return set(pairwise([*numpy.flatnonzero(starts).tolist(), len(starts)]))
