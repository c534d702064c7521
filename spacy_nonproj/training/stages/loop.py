"""One run of training, which leaves its best and its last model, each whole or absent.

spaCy's own `train` overwrites its models in place, and never scores the steps after the last.
"""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path

from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining
from spacy.training import loop
from spacy.util import registry, resolve_dot_names
from thinc.api import fix_random_seed, set_gpu_allocator

from ...errors import InputError
from ...files.output import discard_folder, replacing_folder
from ...files.terminal import progress_bar, say, write_above_bar
from ..checkpoints import Checkpoint
from ..private_paths import save_without_paths
from .steps import Scoring, StepInfo, Steps

BEST = "model-best"
LAST = "model-last"
# Within a step, Python's collector of cycles waits for so many new objects, and not its usual 700.
# Nearly all of them are gone by the end of the step, and it goes through the rest then.
NEW_OBJECTS = 50_000
# After so many steps it goes through the older objects too.
FULL_COLLECTION_INTERVAL = 50


def run_loop(nlp: Language, folder: Path, made_from: str, gpu_id: int, n_words: int) -> None:
    """Train the pipeline as its config says, and leave BEST and LAST in the folder.

    It will read about `n_words`, for the progress bar. If it stops early, BEST is kept and named,
    and a run that is `made_from` the same goes on from the last checkpoint.
    """
    checkpoint = Checkpoint(folder, made_from)
    if not (folder / BEST).exists():  # The steps that are done may have given the best model.
        checkpoint.remove()
    discard_folder(folder / LAST)
    try:
        _Training(nlp, folder, checkpoint, gpu_id).run(n_words)
    except BaseException:
        if (folder / BEST).exists():
            say(f"Training stopped early. The best model so far is in {folder / BEST}.")
        if checkpoint.path.exists():
            say("The same command will go on from the last checkpoint.")
        raise
    checkpoint.remove()


class _Training:
    """A pipeline, with the objects that its config's `[training]` block names."""

    def __init__(self, nlp: Language, folder: Path, checkpoint: Checkpoint, gpu_id: int) -> None:
        self.nlp = nlp
        self.folder = folder
        config = nlp.config.interpolate()
        block = config["training"]
        if block["seed"] is not None:
            fix_random_seed(block["seed"])
        if gpu_id >= 0 and block["gpu_allocator"]:
            set_gpu_allocator(block["gpu_allocator"])
        self.settings = registry.resolve(block, schema=ConfigSchemaTraining)
        self.train_corpus, self.dev_corpus = resolve_dot_names(
            config, [block["train_corpus"], block["dev_corpus"]]
        )
        self.steps = Steps(nlp, self.settings, checkpoint)
        if not self.steps.n_done:
            discard_folder(folder / BEST)

    def run(self, n_words: int) -> None:
        """Do all the steps, and show the dev scores now and then and at the end."""
        frozen = self.settings["frozen_components"]
        with self.nlp.select_pipes(disable=frozen):
            log_step, close_log = self.settings["logger"](self.nlp, _Log(), sys.stderr)
        thresholds = gc.get_threshold()
        gc.set_threshold(NEW_OBJECTS)
        try:
            n_read = min(self.steps.n_words_done, n_words)
            with progress_bar(total=n_words, initial=n_read, leave=False) as bar:
                for info, is_scored in self.steps.take(self.train_corpus, self._scoring(self.nlp)):
                    if not info["step"]:
                        # The corpus has been read. Without this, Python's collector of cycles would
                        # spend a twentieth of the time in going through it.
                        gc.freeze()
                    gc.collect(0 if info["step"] % FULL_COLLECTION_INTERVAL else 2)
                    if is_scored:
                        with self.nlp.select_pipes(disable=frozen):
                            loop.update_meta(self.settings, self.nlp, info)
                    if info["step"] >= self.steps.n_done:
                        bar.update(min(info["words"], n_words) - bar.n)
                        if is_scored:
                            self._weigh_step(info)
                    log_step(info if is_scored else None)
            if not (self.folder / BEST).exists():
                raise InputError("training.batcher gave no batch to learn from.")
            with self._for_saving() as nlp:
                self._save(nlp, LAST)
                final = self._weigh_last_model(nlp)
            if not is_scored:
                log_step(info | final)
        finally:
            gc.unfreeze()
            gc.set_threshold(*thresholds)
            close_log()

    def _scoring(self, nlp: Language) -> Scoring:
        """Return a function that gives a pipeline's main score on the dev set, and all others."""
        return loop.create_evaluation_callback(nlp, self.dev_corpus, self.settings["score_weights"])

    @contextmanager
    def _for_saving(self) -> Iterator[Language]:
        """Give the pipeline with its averaged weights, after `before_to_disk` has tuned it."""
        before_to_disk = loop.create_before_to_disk_callback(self.settings["before_to_disk"])
        with self.nlp.use_params(self.settings["optimizer"].averages):
            yield before_to_disk(self.nlp)

    def _save(self, nlp: Language, name: str) -> None:
        if all(weight is None for weight in self.settings["score_weights"].values()):
            nlp.meta["performance"] = {}
        with replacing_folder(self.folder / name) as folder:
            save_without_paths(nlp, folder)

    def _weigh_step(self, info: StepInfo) -> None:
        """Make the model of a step that was scored the best, if it is as good.

        That of the first step is only for a run that is stopped. Any later one replaces it, since a
        stage also teaches what the dev score does not show, such as sentence boundaries.
        """
        with self._for_saving() as nlp:
            if self.steps.best_score is None or info["score"] >= self.steps.best_score:
                self._save(nlp, BEST)
                self.steps.best_score = info["score"] if info["step"] else None

    def _weigh_last_model(self, nlp: Language) -> StepInfo:
        """Score the last model, and make it the best if it is as good."""
        weights = self.settings["score_weights"]
        score, last = self._scoring(nlp)()
        if self.steps.best_score is None or score >= self.steps.best_score:
            nlp.meta["performance"] = {name: last.get(name) for name in weights}
            self._save(nlp, BEST)
        return {"score": score, "other_scores": last}


class _Log(StringIO):
    """Sends spaCy's table to standard error."""

    def __init__(self) -> None:
        super().__init__()
        self.line = ""

    def write(self, text: str) -> int:
        lines, end, self.line = (self.line + text).rpartition("\n")
        if end:
            write_above_bar(lines + end)
        return len(text)
