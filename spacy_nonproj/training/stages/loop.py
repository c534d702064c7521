"""One run of spaCy's training loop, into a folder."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.training.loop import train as train_nlp
from spacy.util import resolve_dot_names

from ...errors import InputError, check_range
from ...formats.progress import progress_bar, write_above_bar

BEST, LAST = "model-best", "model-last"


@contextmanager
def config_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # spaCy raises many kinds for a config that is wrong
        cause = re.sub(r"\n\s*", "\n", str(error)).strip()
        raise InputError(f"Cannot start training with this config: {cause}") from None


def check_loop(training: dict[str, Any]) -> None:
    """spaCy's schema lets through some numbers on which its training loop fails."""
    for name in ("eval_frequency", "accumulate_gradient"):
        if isinstance(training[name], int):
            check_range(f"training.{name}", training[name], 1)
    if isinstance(training["dropout"], int | float):
        check_range("training.dropout", training["dropout"], 0, 1)
        training["dropout"] = float(training["dropout"])  # it takes an integer for a schedule


def run_loop(nlp: Language, folder: Path, gpu_id: int, n_words: int) -> None:
    """`n_words` is about how many it will read, for the progress bar."""
    folder.mkdir(parents=True, exist_ok=True)
    with progress_bar(total=n_words, leave=False) as bar:
        update = nlp.update

        def update_and_count(examples: Any, **options: Any) -> Any:
            bar.update(min(sum(map(len, examples)), n_words - bar.n))
            return update(examples, **options)

        # A callback or logger would be saved in the pipeline's config, and replace the user's own.
        nlp.update = update_and_count  # type: ignore[assignment]
        try:
            train_nlp(nlp, folder, use_gpu=gpu_id, stdout=_Log(folder), stderr=sys.stderr)
        finally:
            del nlp.update


class _Log(StringIO):
    """spaCy's table goes to standard error, without its word of files that are to be moved."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder

    def write(self, text: str) -> int:
        if self.folder.name not in text and "Aborting" not in text:
            write_above_bar(text)
        return len(text)


def weigh_last_model(folder: Path) -> None:
    """spaCy never scores the steps after its last checkpoint. A short run has no others."""
    nlp = spacy.load(folder / LAST)
    config = nlp.config.interpolate()
    (corpus,) = resolve_dot_names(config, [config["training"]["dev_corpus"]])
    weights = config["training"]["score_weights"]
    best = spacy.util.load_meta(folder / BEST / "meta.json")["performance"]
    last = nlp.evaluate(corpus(nlp))
    if sum(w * ((last.get(k) or 0) - (best.get(k) or 0)) for k, w in weights.items() if w) >= 0:
        nlp.meta["performance"] = {name: last.get(name) for name in weights}
        shutil.rmtree(folder / BEST)
        nlp.to_disk(folder / BEST)


def whole_checkpoint(folder: Path) -> Path | None:
    """The best so far, unless the run was stopped while that was being copied from the last."""
    best, last = (
        sorted(p.relative_to(folder / n) for p in (folder / n).rglob("*")) for n in (BEST, LAST)
    )
    return folder / BEST if best and set(best) >= set(last) else folder / LAST if last else None
