"""Handing a pipeline on from one training stage to the next, and skipping those that are done."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.strings import StringStore
from spacy.training.initialize import init_nlp
from spacy.util import logger
from thinc.api import Config, fix_random_seed

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.checksums import checksum_of, content_checksum
from ...formats.output import discard_folder
from ...formats.terminal import say
from ...model.learning import inventory
from ..config import config_errors, transformer_block
from ..estimate import words_read
from ..further import parsers_in, ready_for_stage
from ..presets import change
from ..pretraining.encoder import WEIGHTS, load_weights
from ..tokenizers import teach_tokenizer, with_learned_tokenizer
from ..treebanks.paths import for_config
from . import schedule
from .beside import put_beside
from .inputs import describe_inputs
from .loop import BEST, LAST, run_loop
from .metadata import Source, describe_pipeline
from .output import Output
from .request import Request


class Run:
    """The training stages of one Request, as far as they have come.

    previous: the pipeline that the last finished stage left.
    beside: the pipeline whose network is to stand beside a teacher's transformer.
    n_taught: the number of words that the stage on a teacher's trees has read.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.previous: Path | None = None
        self.beside: Path | None = None
        self.n_taught = 0
        self._sources: list[Source] = []
        # All that has led up to the present stage. If any of it changes, the stage is done again.
        self._history: list[Any] = describe_inputs(request)

    @property
    def has_weights(self) -> bool:
        """Whether the next stage starts from trained weights."""
        return bool(self.previous or self.request.pretrained or self.request.start)

    def add_input(self, checksum: str, sources: list[Source]) -> None:
        """Note that the stages from here on also learn from something that the run has made."""
        self._history.append(checksum)
        self._sources += sources

    def stage_config(
        self, plan: schedule.Schedule, also: Sequence[Path] = (), n_words: int = 0
    ) -> Config:
        """Return the config of a stage on the main treebank and `also`, which have `n_words`."""
        config = deepcopy(self.request.config)
        plan.apply(config)
        if n_words and transformer_block(config):
            schedule.end_in_time(config, n_words)
        if self.request.pretrained:
            schedule.protect_pretraining(config)
        if also:
            change(config, {"corpora.train.also": list(map(for_config, also))})
        return config

    def train_between(
        self, name: str, config: Config, n_words: int, new_words: Iterable[str] | None = None
    ) -> None:
        """Do a stage before the last, on a corpus of `n_words`. Only its final weights are kept.

        new_words: those of a corpus that is streamed, and so is not looked at before training.
        """
        schedule.skip_model_selection(config)
        folder = self.request.stage_folder(name)
        bookmark = Bookmark(folder / BOOKMARK, self._begin_stage(config))
        if bookmark.is_finished(folder / LAST):
            say(f"This was already done, in {folder}.")
        else:
            nlp = self._pipeline(config, is_streamed=new_words is not None)
            if new_words is not None:
                inventory.add_words(parsers_in(nlp)[-1].core, Counter(new_words))
            run_loop(nlp, folder, self.request.gpu_id, words_read(config, n_words))
            discard_folder(folder / BEST)
            bookmark.finish(folder / LAST)
        self.previous = folder / LAST

    def train_last(self, config: Config) -> None:
        """Do the last stage, which leaves model-best and model-last in the output folder."""
        request = self.request
        if request.lexicon:
            self._history.append(request.lexicon.checksum())
        output = Output(request.output, config["nlp"]["pipeline"], self._begin_stage(config))
        # Otherwise a run that has no stage but this one is simply done again.
        is_skippable = self.has_weights or request.keeps_finished
        if is_skippable and output.is_finished():
            say(f"This was already done, in {request.output / BEST}.")
            return
        nlp = self._pipeline(config, is_streamed=False)
        if request.lexicon:
            parsers_in(nlp)[-1].add_lexicon(request.lexicon)
        describe_pipeline(nlp, request, self._sources)
        with output.unfinished() as folder:
            run_loop(nlp, folder, request.gpu_id, words_read(config, request.treebanks.n_words))
        if is_skippable:
            output.finish()

    def rehearse(self) -> None:
        """Make a pipeline and throw it away, so that a fault in the config shows at once."""
        config = self.stage_config(schedule.AS_CONFIGURED)
        if self.request.start:
            ready_for_stage(self.request.start, config, learns_inventory=False)
            return
        # Whatever there is to warn of will be said when training starts.
        was_disabled, logger.disabled = logger.disabled, True
        try:
            self._first_pipeline(config, is_rehearsal=True)
        finally:
            logger.disabled = was_disabled

    def _begin_stage(self, config: Config) -> str:
        """Add a stage's settings to the history, and return a checksum of all the history."""
        pretrained = self.request.pretrained
        settings = deepcopy(dict(config))
        # These count by their content, and a pipe has another path in each run.
        settings["paths"] |= {"train": None, "dev": None}
        settings["corpora"]["train"].pop("also", None)
        settings["corpora"]["train"].pop("taught", None)
        settings["corpora"].pop("old", None)
        for corpus in ("train", "dev"):
            settings["corpora"][corpus].pop("exclude", None)
        self._history += [settings, pretrained and content_checksum(pretrained / WEIGHTS)]
        return checksum_of(*self._history)

    def _pipeline(self, config: Config, is_streamed: bool) -> Language:
        """Return the pipeline that a stage starts with: the last stage's, or else the first one."""
        request = self.request
        # What is drawn for new labels must not depend on whether earlier stages were skipped.
        if config["system"]["seed"] is not None:
            fix_random_seed(config["system"]["seed"])
        if self.previous:
            nlp = spacy.load(self.previous) if request.start else _load_lean(self.previous)
            ready_for_stage(nlp, config, learns_inventory=not is_streamed)
            return nlp
        return self._first_pipeline(config)

    def _first_pipeline(self, config: Config, is_rehearsal: bool = False) -> Language:
        """Return the pipeline to go on from, or else a new one with any pretrained encoder."""
        request = self.request
        if request.start:
            ready_for_stage(request.start, config, learns_inventory=True)
            return request.start
        with config_errors(), with_learned_tokenizer(config, request.treebanks) as first:
            nlp = init_nlp(first, use_gpu=request.gpu_id)
        if self.beside:
            put_beside(parsers_in(nlp)[0].core, self.beside)
        elif request.pretrained:
            load_weights(request.pretrained, parsers_in(nlp)[0].model.members[-1].part("tok2vec"))
        if (text := request.text) and not is_rehearsal:
            teach_tokenizer(nlp, request.treebanks, lambda: text.shards.word_counts())
        return nlp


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
