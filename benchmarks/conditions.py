"""A model's confidence, and its scores with no boundaries and with fixed arcs."""

import random
import sys
from pathlib import Path

import numpy
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonproj.display.tables import Table
from spacy_nonproj.pipeline.docs.to_doc import add_trees, to_doc, words_to_doc
from spacy_nonproj.pipeline.parser_scorer import compare_examples
from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.syntax.trees.tree import MISSING, Tree

PARAGRAPH, BINS = 10, 10


def calibration_error(confidence: numpy.ndarray, right: numpy.ndarray) -> float:
    bins = numpy.minimum(confidence * BINS, BINS - 1).astype(int)
    return float(abs(numpy.bincount(bins, confidence - right)).sum() / len(right))


def main(model: str, path: str) -> Table:
    nlp, pairs = spacy.load(model), list(read_treebank(Path(path)))
    settings, rows = nlp.get_pipe("nonproj_parser").settings, []

    def parse(docs: list[Doc]):
        examples = [Example(d, to_doc(nlp.vocab, [p])) for d, p in zip(nlp.pipe(docs), pairs)]
        return examples, compare_examples(examples).gold

    settings.confidence = True
    examples, plain = parse([words_to_doc(nlp.vocab, [sentence]) for sentence, _ in pairs])
    confidence = numpy.array([t._.head_confidence for e in examples for t in e.predicted])
    surer = confidence >= numpy.median(confidence)
    rows += [
        ["gold sentences: LAS", 100 * plain.both.mean()],
        ["gold sentences: UAS", 100 * plain.head.mean()],
        ["the more confident half: UAS", 100 * plain.head[surer].mean()],
        ["expected calibration error, in percent", 100 * calibration_error(confidence, plain.head)],
    ]
    settings.confidence = False

    paragraphs = [pairs[i : i + PARAGRAPH] for i in range(0, len(pairs), PARAGRAPH)]
    gold = [to_doc(nlp.vocab, paragraph) for paragraph in paragraphs]
    scores = nlp.evaluate([Example(Doc(nlp.vocab, [t.text for t in d]), d) for d in gold])
    rows += [[f"paragraphs of words: {key}", 100 * scores[key]] for key in ("las", "sents_f")]

    chance, docs, fixed = random.Random(0), [], []
    for sentence, tree in pairs:
        kept = [chance.random() < 1 / 3 for _ in tree.heads]
        heads = [head if keep else MISSING for head, keep in zip(tree.heads, kept)]
        docs.append(words_to_doc(nlp.vocab, [sentence]))
        add_trees(docs[-1], [Tree(heads, tree.labels)])
        fixed += kept
    settings.keep_arcs = True
    around, is_fixed = parse(docs)[1], numpy.array(fixed)
    rows += [
        ["a third of the arcs fixed: those kept", 100 * around.both[is_fixed].mean()],
        ["the other words: LAS before", 100 * plain.both[~is_fixed].mean()],
        ["the other words: LAS after", 100 * around.both[~is_fixed].mean()],
    ]
    return Table(Path(path).name, ["", "score"], rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
