"""Taking the paths of the machine that trained a pipeline out of what that stores."""

from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import load_config
from thinc.api import Model

from .run_config import encoder_block, transformer_block
from .treebanks.paths import for_config, from_config

# Loading a pipeline reads none of these.
TRAINING_SECTIONS = ("corpora", "training", "pretraining", "initialize")
TRAINING_PATHS = ("train", "dev", "vectors", "init_tok2vec")


def save_without_paths(nlp: Language, folder: Path) -> None:
    """Save a pipeline, with no path that tells of this machine."""
    for _, component in nlp.components:
        model = getattr(component, "model", None)
        for node in model.walk() if isinstance(model, Model) else ():
            if hasattr(node, "transformer") and "name" in node.attrs:  # from spacy-transformers
                node.attrs["name"] = _hidden(node.attrs["name"])
                node.transformer.config.name_or_path = node.attrs["name"]
    nlp.to_disk(folder)
    _hide_in_config(folder)


def _hide_in_config(folder: Path) -> None:
    """In a pipeline's config, make paths relative to this folder, or else just their last name."""
    config = load_config(folder / "config.cfg")
    for section in config.keys() & TRAINING_SECTIONS:
        config[section] = _hidden(config[section])
    for key in config["paths"].keys() & TRAINING_PATHS:
        config["paths"][key] = _hidden(config["paths"][key])
    if "name" in (block := transformer_block(config) or encoder_block(config) or {}):
        block["name"] = _hidden(block["name"])
    config.to_disk(folder / "config.cfg", interpolate=False)


def _hidden(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _hidden(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_hidden, value))
    if not isinstance(value, str):
        return value
    path = from_config(value)
    here = Path.cwd()
    if path.is_relative_to(here) and here not in Path.home().parents:
        return _hidden(for_config(path.relative_to(here)))
    return for_config(Path(path.name)) if path.anchor or ".." in path.parts else value
