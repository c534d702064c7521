"""The voted perceptron beside the averaged one: unlabelled greedy swap parsing, on gold tags.

Both come from one run of the textbook's updates. The voted one keeps every weight vector of that
run, and each votes for its best move as often as it went without a mistake.
"""

import random
import sys
from collections import defaultdict
from pathlib import Path

import numpy
import spacy

from spacy_nonproj.display.tables import Table
from spacy_nonproj.model.scorers.linear_scorer import build_linear_scorer
from spacy_nonproj.model.scorers.scorer_layer import ScorerInput
from spacy_nonproj.model.words import Words
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch
from spacy_nonproj.pipeline.docs.to_doc import to_doc
from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.syntax.systems import make_system
from spacy_nonproj.syntax.systems.configuration import Configuration
from spacy_nonproj.syntax.systems.derivation import derive
from spacy_nonproj.text.spelling import Spelling

EPOCHS = 5
SYSTEM = make_system("swap")


def sentences(path: str) -> list:
    """Each sentence's feature extractor, with its tree."""
    vocab, layer = spacy.blank("xx").vocab, build_linear_scorer(["rich", "morphology"], ["arc"], 24)
    layer.initialize()
    found = []
    for pair in read_treebank(Path(path)):
        rows = layer.own_encoder.encode(
            Words(DocBatch([to_doc(vocab, [pair])]), Spelling()), False
        )[0]
        found.append((layer.predict(ScorerInput(rows, SYSTEM, 1, False)), pair[1]))
    return found


def train(data: list) -> tuple[dict, numpy.ndarray]:
    """For each feature, the mistakes that changed it; and how long each weight vector lasted."""
    decisions = []
    for extractor, tree in data:
        steps = [(move, 0) for move, _ in derive(SYSTEM, tree).transitions]
        state = Configuration(SYSTEM, len(tree.heads))
        for (move, _), (features, _) in zip(steps, extractor.explain(steps)):
            if len(state.valid()) > 1:
                decisions.append((features, numpy.array(state.valid()), move))
            state.apply(move, 0)
    weights, changes, lasted = numpy.zeros((2**24, SYSTEM.n_moves), "f"), defaultdict(list), [0]
    for epoch in range(EPOCHS):
        for features, valid, move in random.Random(epoch).sample(decisions, len(decisions)):
            guess = valid[weights[features].sum(axis=0)[valid].argmax()]
            if guess != move:
                weights[features, move] += 1
                weights[features, guess] -= 1
                for feature in features:
                    changes[feature].append((len(lasted), move, guess))
                lasted.append(0)
            lasted[-1] += 1
    places = {
        f: [numpy.array([t * SYSTEM.n_moves + c[i] for t, *c in own]) for i in (0, 1)]
        for f, own in changes.items()
    }
    return places, numpy.array(lasted, dtype=float)


def parse(extractor, n_words: int, places: dict, lasted: numpy.ndarray, votes: bool) -> list[int]:
    state, steps = Configuration(SYSTEM, n_words), []
    while not state.is_final:
        valid = state.valid()
        move = valid[0]
        if len(valid) > 1:
            known = [
                places[f] for f in extractor.explain([*steps, (move, 0)])[-1][0] if f in places
            ]
            up, down = (
                numpy.bincount(numpy.concatenate(side), minlength=len(lasted) * SYSTEM.n_moves)
                for side in zip(*known)
            )
            scores = (up - down).reshape(len(lasted), -1)[:, valid].cumsum(axis=0)
            totals = numpy.bincount(scores.argmax(axis=1), lasted) if votes else lasted @ scores
            move = valid[totals.argmax()]
        steps.append((move, 0))
        state.apply(move, 0)
    return state.heads


def main(train_file: str, test_file: str) -> Table:
    model, test = train(sentences(train_file)), sentences(test_file)
    gold = numpy.array([head for _, tree in test for head in tree.heads])
    voted, averaged = (
        numpy.array(
            [h for scorer, tree in test for h in parse(scorer, len(tree.heads), *model, votes)]
        )
        for votes in (True, False)
    )
    row = [100 * (a == b).mean() for a, b in ((voted, gold), (averaged, gold), (voted, averaged))]
    return Table(Path(test_file).name, ["voted UAS", "averaged UAS", "the same head"], [row])


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
