"""Handing a pipeline on from one training stage to the next, and skipping those that are done."""

import shutil
from collections.abc import Sequence
from copy import deepcopy
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.training.initialize import init_nlp
from thinc.api import Config

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.terminal import say
from ..config import config_errors
from ..estimate import words_read
from ..further import parsers_in, ready_for_stage
from ..presets import COMPONENT, change
from ..pretraining.encoder import describe, load_weights
from ..treebanks.data import treebank_checksum
from ..treebanks.paths import for_config
from . import schedule
from .loop import BEST, LAST, run_loop, weigh_last_model
from .metadata import Source, describe_pipeline
from .request import Request


class Run:
    """The training stages of one Request, as far as they have come.

    previous: the pipeline that the last finished stage left.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.previous: Path | None = None
        self._sources: list[Source] = []
        # All that has led up to the present stage. If any of it changes, the stage is done again.
        self._history: list[Any] = [
            request.treebanks.checksum,
            [treebank_checksum(path) for path in request.treebanks.also],
            request.start and sha256(request.start.to_bytes()).hexdigest(),
        ]

    @property
    def has_weights(self) -> bool:
        """Whether the next stage starts from trained weights."""
        return bool(self.previous or self.request.pretrained or self.request.start)

    def add_input(self, checksum: str, sources: list[Source]) -> None:
        """Note that the stages from here on also learn from something that the run has made."""
        self._history.append(checksum)
        self._sources += sources

    def stage_config(self, plan: schedule.Schedule, also: Sequence[Path] = ()) -> Config:
        """Return the config of a stage on the main treebank, and `also` on others."""
        config = deepcopy(self.request.config)
        plan.apply(config)
        if self.request.pretrained:
            schedule.protect_pretraining(config)
        if also:
            change(config, {"corpora.train.also": list(map(for_config, also))})
        return config

    def train_between(
        self, name: str, config: Config, n_words: int, is_streamed: bool = False
    ) -> None:
        """Do a stage before the last, on a corpus of `n_words`. Only its final weights are kept."""
        schedule.skip_model_selection(config)
        folder = self.request.stage_folder(name)
        bookmark = self._begin_stage(folder / BOOKMARK, config)
        if bookmark.is_finished(folder / LAST):
            say(f"This was already done, in {folder}.")
        else:
            nlp = self._pipeline(config, is_streamed)
            run_loop(nlp, folder, self.request.gpu_id, words_read(config, n_words))
            shutil.rmtree(folder / BEST)
            bookmark.finish(folder / LAST)
        self.previous = folder / LAST

    def train_last(self, config: Config) -> None:
        """Do the last stage, which leaves model-best and model-last in the output folder."""
        request = self.request
        output = request.output
        bookmark = self._begin_stage(output / f"{BOOKMARK}-{BEST}", config)
        # The result is known by its parser alone, since users edit a pipeline's meta.json.
        parser = (
            output / BEST / (parsers_in(request.start)[-1].name if request.start else COMPONENT)
        )
        # A run that has no stage but this one is simply done again.
        if self.has_weights and bookmark.is_finished(parser):
            say(f"This was already done, in {output / BEST}.")
            return
        nlp = self._pipeline(config, is_streamed=False)
        describe_pipeline(nlp, request, self._sources)
        # An earlier model in the output folder stays until the new one is whole.
        folder = next(path for n in count(1) if not (path := output / f"unfinished-{n}").exists())
        run_loop(nlp, folder, request.gpu_id, words_read(config, request.treebanks.n_words))
        weigh_last_model(folder)
        for model in (LAST, BEST):
            if (output / model).exists():
                (output / model).rename(folder / f"old-{model}")
            (folder / model).rename(output / model)
        shutil.rmtree(folder)
        if self.has_weights:
            bookmark.finish(parser)

    def _begin_stage(self, path: Path, config: Config) -> Bookmark:
        """Add a stage's settings to the history, and return the stage's bookmark."""
        pretrained = self.request.pretrained
        settings = {key: value for key, value in config.items() if key != "paths"}
        self._history += [deepcopy(settings), pretrained and describe(pretrained)["digest"]]
        return Bookmark(path, *self._history)

    def _pipeline(self, config: Config, is_streamed: bool) -> Language:
        """Return the pipeline that a stage starts with: the last stage's, or else the first one."""
        request = self.request
        if self.previous:
            # The strings of a teacher's text would only make the saved pipeline larger.
            nlp = spacy.load(self.previous, exclude=[] if request.start else ["strings"])
            ready_for_stage(nlp, config, learns_inventory=not is_streamed)
            return nlp
        if not is_streamed:
            return self._first_pipeline(config)
        # Labels and features are first taken from the treebanks, which a stream would not allow.
        nlp = self._first_pipeline(self.stage_config(schedule.FROM_SCRATCH, request.treebanks.also))
        ready_for_stage(nlp, config, learns_inventory=False)
        return nlp

    def _first_pipeline(self, config: Config) -> Language:
        """Return the pipeline to go on from, or else a new one with any pretrained encoder."""
        request = self.request
        if request.start:
            ready_for_stage(request.start, config, learns_inventory=True)
            return request.start
        with config_errors():
            nlp = init_nlp(config, use_gpu=request.gpu_id)
        if request.pretrained:
            load_weights(request.pretrained, parsers_in(nlp)[0].model.part("tok2vec"))
        return nlp
