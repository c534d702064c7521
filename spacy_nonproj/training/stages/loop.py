"""One run of spaCy's training loop, into a folder."""

import shutil
import sys
from io import StringIO
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.training.loop import train as train_nlp
from spacy.util import resolve_dot_names

from ...formats.progress import progress_bar
from ...formats.terminal import say, write_above_bar
from ..further import parsers_in

BEST = "model-best"
LAST = "model-last"


def run_loop(nlp: Language, folder: Path, gpu_id: int, n_words: int) -> None:
    """Train the pipeline as its config says. It will read about `n_words`, for the progress bar.

    If it stops early, its best checkpoint is kept and named. With none, the folder is removed.
    """
    folder.mkdir(parents=True, exist_ok=True)
    parser = parsers_in(nlp)[-1]
    try:
        with progress_bar(total=n_words, leave=False) as bar:
            # A callback or logger in the config would be saved, and would replace the user's own.
            parser.on_update = lambda count: bar.update(min(count, n_words - bar.n))
            train_nlp(nlp, folder, use_gpu=gpu_id, stdout=_Log(folder), stderr=sys.stderr)
    except BaseException:
        if kept := _whole_checkpoint(folder):
            say(f"Training stopped early. The best model so far is in {kept}.")
        else:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    finally:
        parser.on_update = None


class _Log(StringIO):
    """Sends spaCy's table to standard error, without its lines about files that will be moved."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder

    def write(self, text: str) -> int:
        if self.folder.name not in text and "Aborting" not in text:
            write_above_bar(text)
        return len(text)


def weigh_last_model(folder: Path) -> None:
    """Make the last model the best one, if it scores as well on the dev set.

    spaCy never scores the steps after its last checkpoint, and a short run has no others.
    """
    nlp = spacy.load(folder / LAST)
    config = nlp.config.interpolate()
    (corpus,) = resolve_dot_names(config, [config["training"]["dev_corpus"]])
    weights = config["training"]["score_weights"]
    best = spacy.util.load_meta(folder / BEST / "meta.json")["performance"]
    last = nlp.evaluate(corpus(nlp))
    gain = sum(
        weight * ((last.get(name) or 0) - (best.get(name) or 0))
        for name, weight in weights.items()
        if weight
    )
    if gain >= 0:
        nlp.meta["performance"] = {name: last.get(name) for name in weights}
        shutil.rmtree(folder / BEST)
        nlp.to_disk(folder / BEST)


def _whole_checkpoint(folder: Path) -> Path | None:
    """Return the best model so far, or the last if the run stopped while that was being copied."""
    best, last = (
        {path.relative_to(folder / name) for path in (folder / name).rglob("*")}
        for name in (BEST, LAST)
    )
    if best and best >= last:
        return folder / BEST
    return folder / LAST if last else None
