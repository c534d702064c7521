"""A memory-based model's moves beside TiMBL's, on the same instances: agreement, and speed."""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy
import spacy
from numpy import ndarray

from spacy_nonproj.api import read_docs
from spacy_nonproj.display.tables import Table
from spacy_nonproj.model.decoding.encoding import encode
from spacy_nonproj.model.decoding.prediction import (
    make_beam,
    make_groups,
)
from spacy_nonproj.model.scorers.memory import InstanceBase
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch
from spacy_nonproj.syntax.search.recording import RecordingBeam

TIMBL = ["timbl", "-a", "0", "-k", "5", "-mM", "-d", "ID", "-F", "Columns", "+v", "s"]


def timbl_classes(instances: ndarray, queries: ndarray) -> tuple[ndarray, float]:
    """TiMBL's class for each query, and the seconds that it took, less those for learning."""
    with TemporaryDirectory() as folder:
        train, test, output = (Path(folder, name) for name in ("train", "test", "output"))
        numpy.savetxt(train, instances, fmt="v%d")
        seconds = []
        for some in (queries[:1], queries):
            numpy.savetxt(
                test, numpy.column_stack([some, instances[:1, -1].repeat(len(some))]), fmt="v%d"
            )
            start = time.perf_counter()
            subprocess.run(
                [*TIMBL, "-f", train, "-t", test, "-o", output], check=True, capture_output=True
            )
            seconds.append(time.perf_counter() - start)
        classes = [int(line.split()[-1][1:]) for line in output.read_text().splitlines()]
    return numpy.array(classes), seconds[1] - seconds[0]


def move_queries(nlp: spacy.Language, path: str | Path) -> ndarray:
    """The features before each move that the model makes in a treebank's sentences."""
    parser = nlp.get_pipe("nonproj_parser").core
    rows = []
    for doc in read_docs(nlp.vocab, path):
        ((_, _, decoder),) = make_groups(parser, encode(parser, DocBatch([doc])), False)
        steps = make_beam(parser, decoder, RecordingBeam).transitions()
        rows += [features for features, _ in decoder.scorer.explain(steps)]
    return numpy.array(rows, dtype=numpy.intc)


def main(model: str, path: str) -> Table:
    nlp = spacy.load(model)
    parser, queries = nlp.get_pipe("nonproj_parser"), move_queries(nlp, path)
    instances = parser.model.part("scorer").instances("moves")
    base, docs = (
        InstanceBase(instances, parser.core.system.n_moves),
        list(read_docs(nlp.vocab, path)),
    )
    start = time.perf_counter()
    ours, middle = base.classify(queries).argmax(axis=1), time.perf_counter()
    n_words, end = sum(map(len, nlp.pipe(docs))), time.perf_counter()
    theirs, seconds = timbl_classes(instances, queries)
    rows = [
        ["the same class, percent", 100 * (ours == theirs).mean()],
        ["our decisions a second", round(len(queries) / (middle - start))],
        ["TiMBL's decisions a second", round(len(queries) / seconds)],
        ["words parsed a second", round(n_words / (end - middle))],
    ]
    return Table(f"{len(instances):,} instances, {len(queries):,} queries", ["", "measured"], rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
