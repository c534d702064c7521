"""The config of a run, and the pipeline that it starts from."""

from copy import deepcopy
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.util import load_config_from_str
from thinc.api import Config

from ...corpus.annotator import load_pipeline
from ...errors import InputError, check_range
from ...pipeline.parser import NonprojParser
from ..presets import COMPONENT, MODEL, Changes, make_config
from ..pretraining import trainer as pretraining
from .loop import check_loop, config_errors

PASSES = "pretraining.max_epochs"


def with_overrides(config: Config, overrides: Changes) -> Config:
    overrides = {key: value for key, value in overrides.items() if key != PASSES}
    with config_errors():
        config = load_config_from_str(config.to_str(interpolate=False), overrides=overrides)
        check_loop(config["training"])
        for name in ("max_epochs", "max_steps"):
            if not isinstance(config["training"][name], int):
                raise InputError(f"training.{name} must be a whole number.")
    return config


def pretraining_passes(overrides: Changes) -> float | None:
    passes = overrides.get(PASSES)
    if passes is not None:
        check_range(PASSES, passes if isinstance(passes, int | float) else -1, 0.001)
    return passes


def new_config(system: str | None, preset: str, lang: str, overrides: Changes) -> Config:
    config = make_config(system, preset, lang)
    if preset == "transformer" and not find_spec("spacy_transformers"):
        raise InputError("This preset needs an extra: pip install 'spacy-nonproj[transformer]'.")
    return with_overrides(config, overrides)


def pretraining_block(config: Config, overrides: Changes) -> Any:
    """The encoder's config, with the larger table that raw text needs unless its size was given."""
    block = deepcopy(encoder_block(config))
    if "embed" in (block or {}) and f"{MODEL}.tok2vec.embed.rows" not in overrides:
        block["embed"]["rows"] = pretraining.ROWS
    return block


def encoder_block(config: Config) -> Any:
    return config["components"][COMPONENT]["model"]["tok2vec"]


def adopt_encoder(config: Config, folder: Path) -> None:
    """Checks that the config's encoder is the pretrained one, and gives it as many rows."""
    described, own = pretraining.describe(folder), encoder_block(config)
    pretraining.build_encoder_from(own)
    own["embed"]["rows"] = described["encoder"]["embed"]["rows"]
    if own != described["encoder"]:
        raise InputError(
            f"{folder}: this encoder has other sizes than the config's. Give `train` the same "
            "--preset and overrides as `pretrain`."
        )
    if described["lang"] != config["nlp"]["lang"]:
        raise InputError(f"{folder}: this encoder was pretrained with --lang {described['lang']}.")


def parsers_in(nlp: Language) -> list[NonprojParser]:
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, NonprojParser)]


def load_trained(model: str, overrides: Changes) -> tuple[Language, Config]:
    """A pipeline to go on from, and a config for that. Only its parsers and their encoder learn."""
    own = {key: value for key, value in overrides.items() if key.startswith("components.")}
    nlp = load_pipeline(model, own)
    parsers = parsers_in(nlp)
    if not parsers:
        raise InputError(f"{model}: this pipeline has no nonproj_parser to go on from.")
    parsers[-1].inference()
    config, preset = deepcopy(nlp.config), make_config(None, _preset_like(nlp), nlp.lang or "xx")
    for section in ("paths", "system"):
        config[section] = {**preset[section], **config.get(section, {})}
    for section in ("corpora", "training"):
        config[section] = preset[section]
    config["initialize"]["after_init"] = preset["initialize"]["after_init"]
    listens = any(parser.model.listens for parser in parsers)
    learners = [
        n for n, p in nlp.pipeline if p in parsers or (listens and hasattr(p, "listener_map"))
    ]
    frozen = [name for name in nlp.pipe_names if name not in learners]
    config["training"]["frozen_components"] = frozen
    return nlp, with_overrides(config, overrides)


def _preset_like(nlp: Language) -> str:
    recorded = nlp.meta.get("nonproj", {}).get("preset")
    if recorded:
        return recorded
    if (scorer := parsers_in(nlp)[-1].model.part("scorer")).own_encoder:
        return "memory" if scorer.remembers else "linear"
    return "transformer" if "transformer" in str(nlp.config["components"]).lower() else "efficiency"


def resume(nlp: Language, config: Config, learns_inventory: bool) -> None:
    """Readies a trained pipeline for a stage."""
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
