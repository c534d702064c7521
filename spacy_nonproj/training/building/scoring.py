"""Scoring a pipeline from the plain text of a test set, as CoNLL 2018 does."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...corpus.job import Job
from ...corpus.options import ParseOptions
from ...corpus.treebank import read_parsed
from ...corpus.worker import Worker
from ...errors import InputError
from ...evaluation.files import compare_files, score_files
from ...formats.conll.reader import OnInvalid
from ...formats.output import open_output
from ...formats.running_text.passages import TextOptions
from ...text.tokens import paragraphs_of

TEXT = "test.txt"
PARSED = "parsed.conllu"
# The scores to report, by their keys in the output of `evaluate`.
SCORE_NAMES = {
    "words_f": "Words",
    "sentences_f": "Sentences",
    "upos": "UPOS",
    "ufeats": "UFeats",
    "lemmas": "Lemmas",
    "uas": "UAS",
    "las": "LAS",
    "nonproj_f": "Crossing-arc F",
}
# Where the test set leaves a column empty, any output would be right.
GOLD_COLUMNS = {"upos": "UPOS", "ufeats": "FEATS", "lemmas": "LEMMA"}


class TestScores(NamedTuple):
    """Percentages under the keys of SCORE_NAMES, and the size of the test set."""

    scores: dict[str, float]
    n_sentences: int
    n_words: int


def score_from_text(
    model: Path, test: Path, folder: Path, on_invalid: OnInvalid, gpu_id: int
) -> TestScores:
    """Parse a test set's text and score that. The text and the parse are left in the folder."""
    gold = read_parsed(test, None, on_invalid, keep_subtypes=False)
    with open_output(folder / TEXT) as file:
        file.writelines(paragraph.encode() for paragraph in paragraphs_of(gold.sentences))
    options = ParseOptions(str(model), gpu_id=gpu_id)
    job = Job(options, None, TextOptions("text"))
    job.add_file(folder / TEXT, folder / PARSED)
    job.run(partial(map, Worker(options)))
    if job.failed:
        raise InputError(f"{model}: this is trained, but could not parse the test set.")
    parsed = read_parsed(folder / PARSED, None, None, keep_subtypes=False)
    scores = score_files(gold, parsed, compare_files(gold, parsed, punctuation=True))
    empty = [key for key, name in GOLD_COLUMNS.items() if (gold.column(name) == "_").all()]
    if not gold.analysis.crossing.any():
        empty.append("nonproj_f")
    reported = {key: round(scores[key], 2) for key in SCORE_NAMES if key not in empty}
    return TestScores(reported, len(gold.sentences), len(gold.analysis))
