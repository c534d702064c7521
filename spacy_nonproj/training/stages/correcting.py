"""The stage that learns corrections.

They are too few to spare a dev set, or to choose a model by. So training runs for a set time,
with rehearsal, and its end is kept. The numbers were chosen on corrections drawn from dev sets.
"""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass

from spacy.language import Language
from thinc.api import Config

from ...files.terminal import say
from ...formats.conll.sentence import Sentence
from ...model.learning.rehearsal import can_rehearse
from ...model.tasks import Xpos
from ..corrections import REHEARSAL
from ..further import parsers_in
from ..presets import Changes, change
from ..run import Run
from ..run_config import freeze, transformer_block
from ..treebanks.paths import for_config
from . import schedule
from .treebank_stages import TrainLast

# For n words there are so many steps times the root of n.
STEPS_PER_ROOT = 18
BATCH_WORDS = 200
# For each word of a correction, so many are rehearsed.
REHEARSED = 2
RATE = 0.002
WARM_UP_STEPS = 10
DROPOUT = 0.15


@dataclass(frozen=True, eq=False)
class LearnCorrections(TrainLast):
    """The only stage of a run whose treebank is corrections to the pipeline of `--from`."""

    def last_config(self, run: Run) -> Config:
        return _corrections_config(run)


def _corrections_config(run: Run) -> Config:
    """Return the config for learning corrections. The user's overrides prevail."""
    assert run.start
    treebanks = run.treebanks
    config = deepcopy(run.config)
    rehearses = all(map(can_rehearse, parsers_in(run.start)[-1].model.members))
    unfit = _unfit_attributes(run.start, treebanks.corrections)
    for cause in unfit.values():
        say(f"One column of the corrections is left out, since {cause}.")
    changes: Changes = {
        "corpora.train.masked": list(unfit),
        "corpora.train.max_sentences": 1,
        "corpora.train.multiword_tokens": "split",
        "training.max_steps": math.ceil(STEPS_PER_ROOT * math.sqrt(treebanks.n_words)),
        "training.patience": 0,
        "training.before_to_disk": None,
    }
    # If no score has a weight, the last model is kept. With no dev set, it has no scores at all.
    for name, weight in config["training"]["score_weights"].items():
        is_shown = treebanks.dev and weight is not None
        changes[f"training.score_weights.{name}"] = 0.0 if is_shown else None
    also = list(map(for_config, treebanks.also))
    if rehearses:
        changes |= _with_rehearsal(treebanks.n_words)
    else:
        changes["corpora.train.also"] = also
    if rehearses and also:
        changes["corpora.old"] = config["corpora"]["train"] | {"also": also, "max_sentences": 1}
        changes["training.before_update"]["corpus"] = "corpora.old"
    overrides = run.options.overrides
    change(config, {k: x for k, x in changes.items() if not _is_overridden(k, overrides)})
    schedule.end_in_time(config, treebanks.n_words)
    if transformer_block(config):
        freeze(config, "transformer")
    return config


def _with_rehearsal(n_words: int) -> Changes:
    """Return the settings for a parser that can rehearse, and corrections of so many words."""
    return {
        "training.max_epochs": 0,
        "training.dropout": DROPOUT,
        "training.batcher": schedule.by_words(BATCH_WORDS),
        "training.optimizer.L2": 0.0,
        "training.optimizer.learn_rate": {
            "@schedules": "warmup_linear.v1",
            "initial_rate": RATE,
            "warmup_steps": WARM_UP_STEPS,
            "total_steps": "${training.max_steps}",
        },
        "training.before_update": {
            "@callbacks": REHEARSAL,
            "words": REHEARSED * min(n_words, BATCH_WORDS),
        },
    }


def _is_overridden(key: str, overrides: Changes) -> bool:
    """Whether the user has set a key, or anything within it."""
    return any(f"{name}.".startswith(f"{key}.") for name in overrides)


def _unfit_attributes(nlp: Language, sentences: Sequence[Sentence]) -> dict[str, str]:
    """Return the attributes that corrections would only spoil, each with the cause."""
    core = parsers_in(nlp)[-1].core

    def values(column: str) -> list[str]:
        return [x for sentence in sentences for x in sentence.column(column) if x != "_"]

    unfit = {}
    xpos = core.tasks.get("xpos_head")
    tags = values("XPOS")
    if isinstance(xpos, Xpos) and 2 * sum(tag in xpos.numbers for tag in tags) < len(tags):
        unfit[xpos.attribute] = "their XPOS is from a tag set that the pipeline does not have"
    if "lemma_head" in core.tasks and not len(core.tasks["lemma_head"]) and values("LEMMA"):
        unfit["LEMMA"] = "they have too few lemmas for a pipeline that has none"
    if len(core.tags.features) and not values("FEATS"):
        unfit["MORPH"] = "their FEATS is empty throughout"
    return unfit
