"""Running the model on a batch: in one compiled call where that can be done, or step by step."""

from collections.abc import Iterator

import numpy

from ...formats.annotated import CONFIDENCE
from ..batch import TokenBatch
from ..lexicon.lexicon import Matches
from ..parser import Parser
from ..tasks.lemmas import Lemmas
from ..tasks.task import ChoosingTask, Column, WordTask
from ..words import Words
from .confidence import head_confidence
from .encoding import Encoded, encode_words, read_words
from .one_call import OneCall
from .prediction import Prediction, predict_trees

# A rule attaches the marks that the model does not see, so there is no doubt to report.
MARK_CONFIDENCE = 1.0


def run_model(parser: Parser, batch: TokenBatch) -> tuple[Encoded, Prediction, list[Column]]:
    """Return a batch's sentences, its trees, and all else that is predicted of each word."""
    words, given = read_words(parser, batch)
    lexicon = parser.lexicon
    matches = lexicon.look_up(words) if lexicon and len(batch) else None
    tasks = list(_tasks(parser, words, matches)) if len(batch) else []
    choosers = {}
    if len(words) and (call := OneCall.of(parser)):
        for name, task, own in tasks:
            if isinstance(task, ChoosingTask):
                choosers[name] = task.chooser(parser.part(name), own)
        heads = [(call.heads[name], chooser) for name, chooser in choosers.items()]
        encoded, prediction = call.parse(parser, words, heads)
    else:
        encoded = encode_words(parser, words, given)
        prediction = predict_trees(parser, encoded)
    columns = []
    for name, task, own in tasks:
        if name in choosers and isinstance(task, ChoosingTask):
            columns += task.columns_from(choosers[name], own)
        else:
            columns += task.predict(parser.part(name), encoded.rows, own)
    if columns and parser.tags_jointly:
        # The search has the last word on the coarse tag, which is the first column.
        columns[0].which[:] = parser.tags.coarse_columns[prediction.tags]
    if lexicon and matches:
        tag_head = parser.part("tag_head") if len(parser.tags) else None
        lexicon.apply(matches, columns, encoded.rows, tag_head)
    if parser.settings.confidence and encoded.lengths:
        values = head_confidence(parser, prediction.evidence, encoded.lengths).tolist()
        columns.append(Column(CONFIDENCE, values, numpy.arange(len(values)), mark=MARK_CONFIDENCE))
    return encoded, prediction, columns


def _tasks(
    parser: Parser, words: Words, matches: Matches | None
) -> Iterator[tuple[str, WordTask, Words]]:
    """Yield each task that has something to do, with its name and the words to do it on."""
    for name, task in parser.tasks.items():
        if not len(task):
            continue
        if not matches or not isinstance(task, Lemmas):
            yield name, task, words
        elif matches.open_types:  # Sparing the listed words saves the time that the lexicon takes.
            yield name, task, matches.open_words()
