"""The stages that train a model on treebanks. Each hands its pipeline on to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.strings import StringStore
from spacy.util import load_meta
from thinc.api import Config

from ...files.bookmarks import BOOKMARK, Bookmark
from ...files.output import discard_folder
from ...files.terminal import say
from ...model.scorers.memory_scorer import SLOW_WORDS
from ..further import parsers_in, ready_for_stage
from ..presets import change
from ..pretraining.encoder import describe
from ..run import Run
from ..run_config import transformer_block
from ..treebanks.paths import for_config
from . import schedule
from .loop import BEST, LAST, run_loop
from .model_folders import refuse_foreign_models, unfinished_folder
from .schedule import Schedule, words_read
from .stage import Stage
from .trainee import Trainee, seed_random_numbers

# The files of any pipeline that are ours alone. Users edit meta.json, and add files of their own.
SHARED_PARTS = ("config.cfg", "tokenizer", "vocab")
# Something that a pipeline learned from. All its values are strings, as `spacy package` wants.
Source = dict[str, str]


@dataclass(frozen=True, eq=False)
class Train(Stage):
    """A stage before a model's last. It reads all the treebanks, and keeps its final weights.

    schedule: how it departs from the model's config.
    previous: the stage whose pipeline it goes on from, unless it is the model's first.
    """

    trainee: Trainee
    schedule: Schedule
    previous: "Train | None"

    @property
    def reads(self) -> Sequence[Stage]:
        return [self.previous] if self.previous else self.trainee.reads

    @property
    def model(self) -> Path:
        """Once it is done, the folder of the pipeline that it hands on."""
        return self.folder / LAST

    def settings(self, run: Run) -> Any:
        return [self.schedule, None if self.previous else self.trainee.settings(run)]

    def results(self, run: Run) -> Sequence[Path]:
        return [self.folder / LAST]

    def check(self, run: Run) -> None:
        if self.previous:
            return
        self.trainee.check(run)
        n_words = run.treebanks.all_words
        if self.trainee.preset(run) == "memory" and n_words > SLOW_WORDS:
            say(
                f"Warning: with {n_words:,} words to remember, parsing will be slow: its time "
                "grows with the treebank. The linear preset has no such cost."
            )

    def do(self, run: Run, bookmark: Bookmark) -> None:
        n_words = run.treebanks.all_words
        config = self.config(run, self.schedule, run.treebanks.also, n_words)
        schedule.skip_model_selection(config)
        self.train_to_end(run, bookmark, self.pipeline(run, config), words_read(config, n_words))

    def config(self, run: Run, plan: Schedule, also: Sequence[Path], n_words: int) -> Config:
        """Return the config for the main treebank and `also`. `n_words` is 0 for a stream."""
        trainee = self.trainee
        config = trainee.config(run)
        plan.apply(config, bool(self.previous or trainee.pretrained or trainee.start(run)))
        if n_words and transformer_block(config):
            schedule.end_in_time(config, n_words)
        if trainee.pretrained:
            schedule.protect_pretraining(config)
        if also:
            change(config, {"corpora.train.also": list(map(for_config, also))})
        return config

    def pipeline(self, run: Run, config: Config, is_streamed: bool = False) -> Language:
        """Return the pipeline that it starts with. A corpus that `is_streamed` is not looked at."""
        if not self.previous:
            return self.trainee.first_pipeline(run, config)
        seed_random_numbers(config)
        path = self.previous.model
        nlp = spacy.load(path) if self.trainee.start(run) else _load_lean(path)
        ready_for_stage(nlp, config, learns_inventory=not is_streamed)
        return nlp

    def train_to_end(self, run: Run, bookmark: Bookmark, nlp: Language, n_read: int) -> None:
        """Train on about `n_read` words, and leave only the last model."""
        run_loop(nlp, self.folder, bookmark.made_from, run.options.gpu_id, n_read)
        discard_folder(self.folder / BEST)


@dataclass(frozen=True, eq=False)
class TrainLast(Train):
    """A model's last stage. It reads the main treebank, and leaves model-best and model-last."""

    @property
    def model(self) -> Path:
        return self.folder / BEST

    @property
    def bookmark_path(self) -> Path:
        return self.folder / f"{BOOKMARK}-{BEST}"

    def settings(self, run: Run) -> Any:
        lexicon = run.lexicon if self.trainee.is_users else None
        return [super().settings(run), lexicon and lexicon.checksum()]

    def results(self, run: Run) -> Sequence[Path]:
        config = run.teacher_config if self.trainee.is_auto_teacher else run.config
        return [self.model / name for name in (*SHARED_PARTS, *config["nlp"]["pipeline"])]

    def is_finished(self, run: Run, bookmark: Bookmark) -> bool:
        try:
            load_meta(self.model / "meta.json")
        except (OSError, ValueError, TypeError):
            return False
        return super().is_finished(run, bookmark)

    def check(self, run: Run) -> None:
        refuse_foreign_models(self.folder)
        super().check(run)

    def do(self, run: Run, bookmark: Bookmark) -> None:
        config = self.last_config(run)
        nlp = self.pipeline(run, config)
        if run.lexicon and self.trainee.is_users:
            parsers_in(nlp)[-1].add_lexicon(run.lexicon)
        sources = self.sources(run)
        nlp.meta["sources"] = [x for i, x in enumerate(sources) if x not in sources[:i]]
        nlp.meta["nonproj"] = {
            "version": version("spacy-nonproj"),
            "preset": self.trainee.preset(run) or nlp.meta.get("nonproj", {}).get("preset"),
            "system": parsers_in(nlp)[-1].settings.system,
            "tokenizer": config["nlp"]["tokenizer"]["@tokenizers"],
            "seed": config["system"]["seed"],
        }
        n_read = words_read(config, run.treebanks.n_words)
        with unfinished_folder(self.folder, bookmark.made_from) as folder:
            run_loop(nlp, folder, bookmark.made_from, run.options.gpu_id, n_read)

    def last_config(self, run: Run) -> Config:
        """Return the config that it trains with, and that is saved with the model."""
        return self.config(run, self.schedule, (), run.treebanks.n_words)

    def sources(self, run: Run) -> list[Source]:
        """Return all that the model has learned from, for its meta.json."""
        treebanks = run.treebanks
        start = self.trainee.start(run)
        sources = list(start.meta.get("sources", [])) if start else []
        sources.append(_treebank_source(treebanks.train, "treebank", treebanks.n_words))
        for path, n_words in zip(treebanks.also, treebanks.also_words):
            sources.append(_treebank_source(path, "other treebank", n_words))
        if pretrained := self.trainee.pretrained:
            sources += describe(pretrained)["sources"]
        return sources


def _treebank_source(path: Path, role: str, n_words: int) -> Source:
    return {"name": path.resolve().name, "role": role, "words": str(n_words)}


def _load_lean(path: Path) -> Language:
    """Load a stage's pipeline with only the strings of its vectors.

    The others, such as those of a teacher's text, would only make the saved pipeline larger.
    """
    nlp = spacy.load(path, exclude=["strings"])
    if nlp.vocab.vectors.key2row:
        stored = StringStore().from_disk(path / "vocab" / "strings.json")
        for key in filter(stored.__contains__, nlp.vocab.vectors.key2row):
            nlp.vocab.strings.add(stored[key])
    return nlp
