"""What training chooses on the dev set: how to weigh crossing arcs, and how sure to be."""

from dataclasses import replace

import numpy
from spacy.training import Example

from ..evaluation.comparison import Analysis, Comparison
from ..evaluation.scores import main_scores
from ..model.decoding import confidence
from ..model.decoding.prediction import Encoded, Inference, Predictions
from ..model.settings import Tuning
from ..syntax.trees.tree import Tree
from .docs.arrays import run_lengths
from .examples import GoldBatch

# Ever larger bonuses for crossing arcs, which trade precision for recall. Each is an arc weight,
# a crossing bias and an arc bonus.
BONUSES = ((1.0, 0.0, 0.0), (1.0, 0.0, 1.0), (1.5, 0.5, 1.0), (2.0, 1.0, 1.0), (2.0, 2.0, 1.0))
SHARPNESS = (1.0, 2.0, 4.0, 8.0)
# A point of crossing-arc F is worth this much LAS.
CROSSING_WORTH = 0.15
CALIBRATED_BEAM = 8
# The arc scorer shows a mistake at once, so a hypothesis that is far behind never catches up.
GUIDED_MARGIN_SHARE = 0.3


def tune(inference: Inference, examples: list[Example]) -> Tuning:
    gold = GoldBatch(examples, inference.spelling)
    trees = [sentence.tree for sentence in gold.sentences]
    if not any(label for tree in trees for label in tree.labels):
        return inference.tuning
    inference = replace(inference, settings=replace(inference.settings, keep_arcs=False))
    rows = inference.model.encode(gold.words, is_train=False)[0]
    encoded = Encoded(gold.words, rows, run_lengths(gold.starts), None)
    gold_analysis, words = Analysis(trees), numpy.arange(len(gold.starts))

    def attempt(tuning: Tuning, width: int) -> tuple[Predictions, Comparison]:
        settings = replace(inference.settings, beam_width=width)
        parsed = replace(inference, tuning=tuning, settings=settings).parse(encoded, [])
        heads, deprels = parsed.heads.tolist(), inference.labels.deprels
        labels = [deprels[label] for label in parsed.labels.tolist()]
        edges = gold_analysis.starts.tolist()
        trees = (Tree(heads[a:b], labels[a:b]) for a, b in zip(edges, edges[1:]))
        return parsed, Comparison(gold_analysis, Analysis(trees), numpy.c_[words, words])

    def merit(tuning: Tuning, width: int = inference.settings.beam_width) -> float:
        scores = main_scores(attempt(tuning, width)[1])
        return scores["las"] + CROSSING_WORTH * scores["nonproj_f"]

    beam = inference.settings.beam_width if inference.settings.beam_width > 1 else CALIBRATED_BEAM
    sharpness = 1.0
    # A loss with a margin gives scores that are not log-odds, which a beam needs.
    if inference.settings.learner != "maxent":
        sharpness = max(SHARPNESS, key=lambda value: merit(Tuning(value), beam))
    share = GUIDED_MARGIN_SHARE if inference.model.has_ref("arc_scorer") else 1.0
    best = max((Tuning(sharpness, *bonuses, margin_share=share) for bonuses in BONUSES), key=merit)
    for name, width in (("greedy", 1), ("beam", beam)):
        parsed, comparison = attempt(best, width)
        features, counted = (
            confidence.features(parsed.evidence, encoded.lengths),
            comparison.gold.counted,
        )
        best.calibration[name] = confidence.fit(features[counted], comparison.gold.head[counted])
    return best
