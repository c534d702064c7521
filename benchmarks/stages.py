"""Where the time of `nlp.pipe` goes, and the encoder's rate beside numpy's matrix product."""

import sys
import time
from collections import Counter
from pathlib import Path

import numpy
import spacy

from spacy_nonproj.display.tables import Table
from spacy_nonproj.words.to_doc import words_to_doc
from spacy_nonproj.words.treebank import read_treebank

DOCS_AT_ONCE, ROUNDS = 300, 5


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def main(model: str, path: str) -> None:
    nlp, sentences = spacy.load(model), [sentence for sentence, _ in read_treebank(Path(path))]
    parser, rounds = nlp.get_pipe("nonproj_parser"), []
    inference, encoder = parser.inference(), parser.model.get_ref("tok2vec")
    for _ in range(ROUNDS):
        rounds.append(seconds := Counter())
        for first in range(0, len(sentences), DOCS_AT_ONCE):
            docs = [words_to_doc(nlp.vocab, [s]) for s in sentences[first : first + DOCS_AT_ONCE]]
            embedding = timed(encoder.layers[0].predict, docs)[1]
            encoded, encoding = timed(inference.encode, docs)
            tables = timed(all, inference.decoders(encoded, inference.uses_arcs))[1]
            predictions, parsing = timed(inference.parse, encoded)
            seconds["word features"] += embedding
            seconds["BiLSTM"] += encoding - embedding
            seconds["scorers' projections"] += tables
            seconds["search"] += parsing - tables
            seconds["writing Docs"] += timed(parser.set_annotations, docs, predictions)[1]
    seconds = min(rounds, key=Counter.total)
    n_words = sum(len(sentence.words) for sentence in sentences)
    rows = [[name, 1e6 * t / n_words, 100 * t / seconds.total()] for name, t in seconds.items()]
    print(Table("", ["stage", "µs a word", "percent"], rows))
    weights = sum(n.get_param(name).size for n in encoder.layers[1:] for name in n.param_names)
    matrix = numpy.ones((1024, 1024), dtype="float32")
    peak = 2 * 1024**3 / min(timed(numpy.matmul, matrix, matrix)[1] for _ in range(10))
    print(
        f"BiLSTM: {2 * weights * n_words / seconds['BiLSTM'] / 1e9:.0f} billion operations a second"
    )
    print(f"numpy.matmul in 32-bit floats: {peak / 1e9:.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
