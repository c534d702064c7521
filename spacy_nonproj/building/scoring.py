"""The stage that scores a pipeline from the plain text of a test set, as CoNLL 2018 does."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..evaluation.parsed_files import ParsedFile, compare_files, score_files
from ..files.bookmarks import Bookmark
from ..files.output import open_output
from ..formats.running_text.passages import TextOptions
from ..parsing.job import Job
from ..parsing.parse_options import ParseOptions
from ..parsing.worker import Worker
from ..sources.treebank import read_parsed
from ..text.tokens import paragraphs_of
from ..training.run import Run
from ..training.stages.loop import BEST
from ..training.stages.stage import Stage
from ..training.treebanks.data import treebank_checksum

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


@dataclass(frozen=True, eq=False)
class Score(Stage):
    """Leaves the text of the `test` set, and its parse by the model that `training` has left."""

    training: Stage
    test: Path

    @property
    def reads(self) -> Sequence[Stage]:
        return [self.training]

    def settings(self, run: Run) -> Any:
        return treebank_checksum(self.test)

    def results(self, run: Run) -> Sequence[Path]:
        return self.folder / TEXT, self.folder / PARSED

    def do(self, run: Run, bookmark: Bookmark) -> None:
        with open_output(self.folder / TEXT) as file:
            file.writelines(text.encode() for text in paragraphs_of(self._gold(run).sentences))
        options = ParseOptions(str(self.training.folder / BEST), gpu_id=run.options.gpu_id)
        job = Job(options, None, TextOptions("text"))
        job.add_file(self.folder / TEXT, self.folder / PARSED)
        job.run(partial(map, Worker(options)))
        if job.failed:
            raise InputError(f"{options.model}: this is trained, but could not parse the test set.")

    def scores(self, run: Run) -> TestScores:
        """Once it is done, score the parse."""
        gold = self._gold(run)
        parsed = read_parsed(self.folder / PARSED, None, None, keep_subtypes=False)
        scores = score_files(gold, parsed, compare_files(gold, parsed, punctuation=True))
        empty = [key for key, name in GOLD_COLUMNS.items() if (gold.column(name) == "_").all()]
        if not gold.analysis.crossing.any():
            empty.append("nonproj_f")
        reported = {key: round(scores[key], 2) for key in SCORE_NAMES if key not in empty}
        return TestScores(reported, len(gold.sentences), len(gold.analysis))

    def _gold(self, run: Run) -> ParsedFile:
        return read_parsed(self.test, None, run.treebanks.on_invalid, keep_subtypes=False)
