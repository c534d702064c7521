import re
import shutil
import sys
from importlib.util import find_spec
from io import StringIO
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import spacy
from spacy.cli._util import parse_config_overrides
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import train as train_nlp
from spacy.util import load_config_from_str, resolve_dot_names
from thinc.api import Config, require_gpu
from typer import Argument, Context, Option

from ..conll.text import TextFile
from ..errors import InputError, check_range
from ..jobs.progress import say
from ..words.treebank import read_treebank
from .config import Lang, Preset, make_config
from .options import Encoding, SkipInvalid, SystemName, write_text

BEST, LAST = "model-best", "model-last"


def train(
    context: Context,
    treebank: Annotated[Path, Argument(metavar="TRAIN", help="A CoNLL file, or a folder.")],
    output: Annotated[Path, Option("--output", "-o", help="The folder for model-best.")],
    dev: Annotated[Path | None, Option(help="Default: a tenth of TRAIN, held out.")] = None,
    system: SystemName = None,
    preset: Preset = "efficiency",
    lang: Lang = "xx",
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
    gpu_id: Annotated[int, Option(help="The GPU for a transformer, or -1 for none.")] = -1,
) -> None:
    """Train a parser. Further options override the config, as in --training.max_epochs 5."""
    config = make_config(system, preset, lang)
    if preset == "transformer" and not find_spec("spacy_transformers"):
        raise InputError("This preset needs an extra: pip install 'spacy-nonproj[transformer]'.")
    if stray := [a for a in context.args[:1] if not re.match(r"--\w+\.", a)]:
        raise InputError(f"Unknown option {stray[0]}. An override is like --training.max_epochs 5.")
    overrides = parse_config_overrides(list(context.args))
    output.mkdir(parents=True, exist_ok=True)
    # An earlier model in the folder stays until the new one is whole.
    with TemporaryDirectory(prefix=".training-", dir=output) as name:
        staging = Path(name)
        treebank = _rereadable(treebank, staging / "train")
        dev = dev and _rereadable(dev, staging / "dev")
        for corpus in config["corpora"].values():
            corpus.update(encoding=encoding, skip_invalid=skip_invalid)
        _check_corpora(config, treebank, dev, encoding, skip_invalid)
        nlp = _initialize(config, treebank, dev or treebank, overrides, gpu_id)
        train_nlp(nlp, staging, use_gpu=gpu_id, stdout=_Log(staging), stderr=sys.stderr)
        _weigh_last_model(staging)
        for model in (LAST, BEST):
            if (output / model).exists():
                (output / model).rename(staging / f"old-{model}")
            (staging / model).rename(output / model)
    write_text(f"Saved {output / BEST}{_dev_scores(output / BEST)}\n")


def _dev_scores(model: Path) -> str:
    scores = spacy.util.load_meta(model / "meta.json")["performance"]
    names = {"las": "LAS", "nonproj_f": "crossing-arc F"}
    found = [
        f"{name} {scores[key]:.1%}" for key, name in names.items() if scores.get(key) is not None
    ]
    return f" (on dev: {', '.join(found)})" if found else ""


class _Log(StringIO):
    """spaCy's table goes to standard error, without its word of the folder that is to vanish."""

    def __init__(self, staging: Path) -> None:
        super().__init__()
        self.staging = staging

    def write(self, text: str) -> int:
        return 0 if self.staging.name in text else sys.stderr.write(text)


def _rereadable(path: Path, copy: Path) -> Path:
    """Training reads a corpus more than once, which a pipe does not allow."""
    if str(path) != "-" and not path.is_fifo():
        return path
    with open(copy, "wb") as file:
        file.writelines(TextFile(path).read_bytes())
    return copy


def _check_corpora(
    config: Config, train: Path, dev: Path | None, encoding: str | None, skip_invalid: bool
) -> None:
    on_invalid = (lambda error: None) if skip_invalid else None
    n_train = len(list(islice(read_treebank(train, encoding, on_invalid), 2)))
    if not n_train:
        raise InputError(f"{train}: there are no sentences, so there is no usable arc.")
    if dev is not None:
        if not sum(1 for _ in read_treebank(dev, encoding, on_invalid)):
            raise InputError(f"{dev}: there are no sentences.")
    elif n_train == 1:
        say("No --dev was given, and there is one sentence, so it serves as the dev set too.")
    else:
        say("No --dev was given, so a tenth of the sentences is held out as the dev set.")
        config["corpora"]["train"]["held_out"], config["corpora"]["dev"]["held_out"] = False, True


def _initialize(
    config: Config, train: Path, dev: Path, overrides: dict[str, Any], gpu_id: int
) -> Language:
    try:
        if gpu_id >= 0:
            require_gpu(gpu_id)
        config = load_config_from_str(config.to_str(interpolate=False), overrides=overrides)
        config["paths"].update(train=str(train), dev=str(dev))
        _check_loop(config["training"])
        return init_nlp(config, use_gpu=gpu_id)
    except InputError:
        raise
    except Exception as error:  # spaCy raises many kinds for a config that is wrong
        cause = re.sub(r"\n\s*", "\n", str(error)).strip()
        raise InputError(f"Cannot start training with this config: {cause}") from None


def _check_loop(training: dict[str, Any]) -> None:
    """spaCy's schema lets through some numbers on which its training loop fails."""
    for name in ("eval_frequency", "accumulate_gradient"):
        if isinstance(training[name], int):
            check_range(f"training.{name}", training[name], 1)
    if isinstance(training["dropout"], int | float):
        check_range("training.dropout", training["dropout"], 0, 1)
        training["dropout"] = float(training["dropout"])  # it takes an integer for a schedule


def _weigh_last_model(folder: Path) -> None:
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
