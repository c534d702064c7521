"""Where the time of `nlp.pipe` goes, and how fast the integer products are.

With PyTorch installed, its 8-bit library is timed on the same shapes.
"""

import sys
import time
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy
import spacy

from spacy_nonproj.corpus.treebank import read_treebank
from spacy_nonproj.display.tables import Table
from spacy_nonproj.model.decoding.one_call import OneCall
from spacy_nonproj.model.kernels.matrix import PackedMatrix
from spacy_nonproj.pipeline.docs.batch import DocBatch
from spacy_nonproj.pipeline.docs.to_doc import words_to_doc

from .measure import processor

DOCS_AT_ONCE, ROUNDS = 300, 5
AROUND = "spelling, candidate lemmas, and the answers as strings"
# Rows, inputs and outputs: an LSTM step of one sentence and of sixteen, and a scorer's projection.
SHAPES = ((1, 96, 384), (16, 96, 384), (16, 192, 384), (512, 192, 384))


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def stage_table(model: str, path: str) -> Table:
    sentences, rounds = [sentence for sentence, _ in read_treebank(Path(path))], []
    for _ in range(ROUNDS):
        nlp = spacy.load(model)  # afresh, so that no cache has met the text
        nlp("Ab hoc.")
        parser = nlp.get_pipe("nonproj_parser")
        rounds.append(seconds := Counter())
        with patch.object(OneCall, "parse", counting_in(seconds)):
            for first in range(0, len(sentences), DOCS_AT_ONCE):
                own = sentences[first : first + DOCS_AT_ONCE]
                docs = [words_to_doc(nlp.vocab, [sentence]) for sentence in own]
                batch, took = timed(DocBatch, docs)
                seconds["reading Docs"] += took
                annotations, took = timed(parser.annotate, batch)
                seconds[AROUND] += took
                seconds["writing Docs"] += timed(parser.set_annotations, docs, annotations)[1]
    seconds = min(rounds, key=Counter.total)
    n_words = sum(len(sentence.words) for sentence in sentences)
    rows = [[name, 1e6 * t / n_words, 100 * t / seconds.total()] for name, t in seconds.items()]
    return Table(processor(), ["stage", "µs a word", "percent"], rows)


def counting_in(seconds: Counter):
    """Return `OneCall.parse`, changed so that its time is counted apart from what is around it."""
    parse = OneCall.parse

    def counted(*arguments):
        result, took = timed(parse, *arguments)
        seconds["embedding new forms, and the compiled call"] += took
        seconds[AROUND] -= took
        return result

    return counted


def products(X: numpy.ndarray, W: numpy.ndarray) -> dict:
    """Each takes floats to floats, so it includes rounding the inputs."""
    b, eight, sixteen = numpy.zeros(W.shape[1], "f"), PackedMatrix(W, 8), PackedMatrix(W, 16)
    found = {
        "8 bits": lambda: eight.affine(X, b),
        "16 bits": lambda: sixteen.affine(X, b),
        "NumPy's floats": lambda: X @ W,
    }
    if find_spec("torch"):
        import torch

        torch.set_num_threads(1)
        layer, tensor = torch.ao.nn.quantized.dynamic.Linear(*W.shape), torch.from_numpy(X)
        packed = layer._packed_params._packed_params
        found["FBGEMM's 8 bits"] = lambda: torch.ops.quantized.linear_dynamic(tensor, packed, True)
    return found


def product_table() -> Table:
    random, rows = numpy.random.default_rng(0), []
    for m, k, n in SHAPES:
        ways = products(random.random((m, k), "float32"), random.random((k, n), "float32") - 0.5)
        fastest = (min(timed(way)[1] for _ in range(2000)) for way in ways.values())
        rows.append([f"{m} x {k} x {n}", *(round(2 * m * k * n / t / 1e9) for t in fastest)])
    return Table("Billions of operations a second", ["shape", *ways], rows)


if __name__ == "__main__":
    print(stage_table(*sys.argv[1:]), product_table(), sep="\n")
