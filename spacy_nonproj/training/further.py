"""Training a pipeline further, from `--from` or an earlier stage, and what that has changed."""

from copy import deepcopy
from typing import Any, NamedTuple

import spacy
from spacy.language import Language
from thinc.api import Config

from ..errors import InputError
from ..files.terminal import printable
from ..model.tasks import Xpos
from ..pipeline.component import NonprojParser
from ..pipeline.loading import load_pipeline
from .presets import TEACHER, Changes, make_config
from .run_config import config_errors, with_overrides
from .treebanks.corpus import create_corpus
from .treebanks.data import Treebanks

# So many sentences of a treebank are scored.
SCORED_SENTENCES = 1000
SCORES = {
    "las": "LAS",
    "pos_acc": "UPOS",
    "tag_acc": "XPOS",
    "morph_acc": "FEATS",
    "lemma_acc": "lemmas",
}
MOST_LISTED = 12


def parsers_in(nlp: Language) -> list[NonprojParser]:
    """Return the pipeline's components that are our parser."""
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, NonprojParser)]


def load_trained(model: str, overrides: Changes) -> tuple[Language, Config]:
    """Load a pipeline to go on from, with a config in which only its parsers and encoder learn."""
    own = {key: value for key, value in overrides.items() if key.startswith("components.")}
    nlp = load_pipeline(model, own)
    parsers = parsers_in(nlp)
    if not parsers:
        raise InputError(f"{model}: this pipeline has no nonproj_parser to go on from.")
    parsers[-1].trained_core()  # refuses an untrained one
    config = deepcopy(nlp.config)
    preset = make_config(None, _preset_like(nlp), nlp.lang or "xx")
    for section in ("paths", "system"):
        config[section] = {**preset[section], **config.get(section, {})}
    for section in ("corpora", "training"):
        config[section] = preset[section]
    config["initialize"]["after_init"] = preset["initialize"]["after_init"]
    listens = any(parser.model.listens for parser in parsers)
    config["training"]["frozen_components"] = [
        name
        for name, pipe in nlp.pipeline
        if pipe not in parsers and not (listens and hasattr(pipe, "listener_map"))
    ]
    return nlp, with_overrides(config, overrides)


def _preset_like(nlp: Language) -> str:
    """Return the preset that a pipeline was trained with, or else the one that is most like it."""
    if recorded := nlp.meta.get("nonproj", {}).get("preset"):
        return recorded
    scorer = parsers_in(nlp)[-1].model.part("scorer")
    if scorer.own_encoder:
        return "memory" if scorer.remembers else "linear"
    if parsers_in(nlp)[-1].model.has_transformer:
        return TEACHER
    return "transformer" if "transformer" in str(nlp.config["components"]).lower() else "efficiency"


def ready_for_stage(nlp: Language, config: Config, learns_inventory: bool) -> None:
    """Give a trained pipeline a stage's config, and check that.

    If it `learns_inventory`, its parsers first take in all that is new in the training corpus.
    """
    nlp.config = config
    filled = nlp.config.interpolate()
    with config_errors():
        resolved = spacy.registry.resolve({"callback": filled["initialize"]["after_init"]})
        spacy.registry.resolve(filled["training"], schema=spacy.schemas.ConfigSchemaTraining)
        (corpus,) = spacy.util.resolve_dot_names(filled, [filled["training"]["train_corpus"]])
    if resolved["callback"]:
        resolved["callback"](nlp)
    if learns_inventory:
        examples = list(corpus(nlp))
        for parser in parsers_in(nlp):
            parser.prepare(examples, nlp)


class Knowledge(NamedTuple):
    """What a pipeline can do.

    scores: for each treebank by its name, the percentages under the names in SCORES.
    inventories: its labels, tags and so on, each kind under its name.
    """

    scores: dict[str, dict[str, float]]
    inventories: dict[str, set[str]]

    @classmethod
    def of(cls, nlp: Language, config: Config, treebanks: Treebanks) -> "Knowledge":
        """Score a pipeline on the training set, and on any dev set, read as the config's dev is."""
        block = config.interpolate()["corpora"]["dev"]
        unread = ("@readers", "held_out", "path")
        settings: dict[str, Any] = {key: x for key, x in block.items() if key not in unread}
        settings["limit"] = SCORED_SENTENCES
        parts = {"the training set": (treebanks.train, False if treebanks.holds_out else None)}
        if treebanks.dev or treebanks.holds_out:
            parts["the dev set"] = (treebanks.dev or treebanks.train, treebanks.holds_out or None)
        scores = {}
        for name, (path, held_out) in parts.items():
            corpus = create_corpus(path, held_out=held_out, **settings)
            found = nlp.evaluate(list(corpus(nlp)))
            scores[name] = {SCORES[k]: 100 * found[k] for k in SCORES if found.get(k) is not None}
        parser = parsers_in(nlp)[-1].core
        xpos = parser.tasks.get("xpos_head")
        answers = parser.tags.answers
        inventories = {
            "labels": set(parser.labels.deprels),
            "tags": {x[1:] for x in answers if x.startswith("=")},
            "features": {x for x in answers if not x.startswith("=") and not x.endswith("=")},
            "XPOS": set(xpos.tags if isinstance(xpos, Xpos) else ()),
            "marks": set((parser.spelling.state() or {}).get("marks", ())),
        }
        return cls(scores, inventories)


def describe_changes(before: Knowledge, after: Knowledge) -> str:
    """Return some lines on how a pipeline's scores have moved, and on what is new to it."""
    lines = []
    for name, scores in after.scores.items():
        old = before.scores[name]
        moves = [f"{key} {old.get(key, 0):.1f} to {score:.1f}" for key, score in scores.items()]
        lines.append(f"On {name}: {', '.join(moves)}.")
    for kind, values in after.inventories.items():
        if new := sorted(values - before.inventories[kind]):
            more = f" and {len(new) - MOST_LISTED:,} more" * (len(new) > MOST_LISTED)
            lines.append(f"New {kind}: {' '.join(new[:MOST_LISTED])}{more}")
    return "".join(f"{printable(line)}\n" for line in lines)
