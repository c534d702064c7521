"""Training a pipeline further: one that the user names with `--from`, or an earlier stage's."""

from copy import deepcopy

import spacy
from spacy.language import Language
from thinc.api import Config

from ..errors import InputError
from ..pipeline.loading import load_pipeline
from ..pipeline.parser import NonprojParser
from .config import config_errors, with_overrides
from .presets import TEACHER, Changes, make_config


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
