"""The stages in which teachers parse raw text, and a student learns from their trees."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import spacy
from thinc.api import Config

from ...files.bookmarks import Bookmark
from ...files.output import discard_folder
from ...files.terminal import say
from ...model.encoder.transformer.embedding import backbone_class
from ...model.learning import inventory
from ...model.parser import Parser
from ...pipeline.loading import pipeline_checksum
from ..further import parsers_in
from ..presets import change
from ..run import Run
from ..treebanks.corpus import TREEBANK_SHARE
from ..treebanks.paths import for_config
from . import schedule
from .loop import BEST
from .sentence_choice import choose_sentences
from .stage import Stage
from .teacher import LabelledText, Teacher, write_trees
from .text_stages import ReadText, raw_text
from .treebank_stages import Source, Train, TrainLast

# So many words are labelled: fewer if a teacher has a transformer, which is far slower.
WORDS = 2_000_000
SLOW_WORDS = 1_200_000
# Without bfloat16 or a GPU, `--teacher auto` has time for only so many in its two hours.
SLOW_DEVICE_WORDS = 700_000
# The student reads all the trees so many times, and the hard ones twice as often.
PASSES = 2


@dataclass(frozen=True, eq=False)
class Label(Stage):
    """Chooses the sentences that teach the most, and has the teachers parse them.

    draft: the student so far, which helps to choose. Labelling takes far longer than the rest, so
        the trees are kept for another draft too.
    auto_teacher: the last stage of the teacher that the run has trained, if it has.
    """

    text: ReadText
    draft: Train
    auto_teacher: Stage | None

    @property
    def reads(self) -> Sequence[Stage]:
        return [self.text, self.auto_teacher] if self.auto_teacher else [self.text]

    @property
    def trees(self) -> LabelledText:
        """What it leaves."""
        return LabelledText(self.folder)

    def settings(self, run: Run) -> Any:
        return list(map(pipeline_checksum, run.options.trained_teachers)), self._most_words(run)

    def results(self, run: Run) -> Sequence[Path]:
        return self.trees.path, self.trees.hard_path, self.trees.counts_path

    def do(self, run: Run, bookmark: Bookmark) -> None:
        shards = self.text.shards
        chosen = []
        if n_words := min(shards.n_words, self._most_words(run)):
            say("Choosing the sentences that teach the most.")
            chosen = choose_sentences(raw_text(run), shards, _parser_in(self.draft.model), n_words)
        teachers = list(run.teachers)
        if self.auto_teacher:
            teachers.insert(0, Teacher(str(self.auto_teacher.folder / BEST), run.options.gpu_id))
        write_trees(teachers, chosen, self.trees)
        if not chosen:
            say("Warning: there is no usable text for the teacher to parse.")
            return
        say(
            f"{self.trees.path} has {self.trees.counts()[0]:,} words in model-labelled trees, "
            "which no person has checked."
        )

    def sources(self, run: Run) -> list[Source]:
        """Return the text and the teachers, for the student's meta.json."""
        models = [self.auto_teacher.folder / BEST] if self.auto_teacher else []
        models += map(Path, run.options.trained_teachers)
        teachers = [{"name": model.resolve().name, "role": "teacher"} for model in models]
        return raw_text(run).sources() + teachers

    def _most_words(self, run: Run) -> int:
        """Return how many words the teachers parse, if the text has so many."""
        if self.auto_teacher:
            return SLOW_WORDS if backbone_class().has_fast_device() else SLOW_DEVICE_WORDS
        return SLOW_WORDS if any(teacher.is_slow for teacher in run.teachers) else WORDS


@dataclass(frozen=True, eq=False)
class LearnFromTrees(Train):
    """Trains the draft on the teachers' trees. If there are none, it hands the draft on."""

    previous: Train
    labelling: Label

    @property
    def reads(self) -> Sequence[Stage]:
        return [self.previous, self.labelling]

    @property
    def model(self) -> Path:
        return super().model if any(self.labelling.trees.counts()) else self.previous.model

    def words_to_read(self, run: Run) -> int:
        """Return how many words it reads, with those of the treebanks that are mixed in."""
        passes = min(PASSES, run.config["training"]["max_epochs"] or PASSES)
        return round(passes * sum(self.labelling.trees.counts()) / (1 - TREEBANK_SHARE))

    def do(self, run: Run, bookmark: Bookmark) -> None:
        trees = self.labelling.trees
        n_words, n_hard_words = trees.counts()
        if not n_words:
            discard_folder(self.folder)
            return
        config = self.config(run, self.schedule, run.treebanks.also, 0)
        # The hard trees come first, so that the student ends on ordinary ones.
        paths = [trees.hard_path, trees.path] if n_hard_words else [trees.path]
        change(config, {"corpora.train.taught": list(map(for_config, paths))})
        schedule.stream(config, self.words_to_read(run))
        schedule.skip_model_selection(config)
        nlp = self.pipeline(run, config, is_streamed=True)
        inventory.add_words(parsers_in(nlp)[-1].core, Counter(trees.words()))
        self.train_to_end(run, bookmark, nlp, schedule.words_read(config, self.words_to_read(run)))


@dataclass(frozen=True, eq=False)
class TrainStudent(TrainLast):
    """A student's last stage. It is the longer, the less the teachers have had to teach."""

    previous: LearnFromTrees

    def last_config(self, run: Run) -> Config:
        n_words = run.treebanks.n_words
        plan = self.schedule
        if plan == schedule.AFTER_TEACHING:
            usual = schedule.words_read(run.config, n_words)
            plan = schedule.after_teaching(self.previous.words_to_read(run) / usual)
        return self.config(run, plan, (), n_words)

    def sources(self, run: Run) -> list[Source]:
        labelling = self.previous.labelling
        was_taught = any(labelling.trees.counts())
        return super().sources(run) + (labelling.sources(run) if was_taught else [])


def _parser_in(folder: Path) -> Parser | None:
    """Return the parser of a stage's pipeline, if it can parse words by itself."""
    parser = parsers_in(spacy.load(folder))[-1]
    if parser.model.needs_docs or parser.model.attributes_read:
        return None
    return parser.trained_core()
