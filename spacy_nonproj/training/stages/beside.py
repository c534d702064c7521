"""The network beside a teacher's transformer, which is trained first and by itself.

The schedule that suits a transformer is too short for it. So it gets the default preset's, in a
run of its own within the teacher's, and is then left as it is.
"""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import spacy
from thinc.api import Config

from ...model.parser import Parser
from ...model.settings import Tuning
from ...model.storage.header import Header
from ...model.storage.tensors import load_layers, save_layers
from ..config import model_block, transformer_block
from ..further import parsers_in
from ..presets import COMPONENT, DEFAULT_PRESET, TEACHER, change, make_config
from ..scaling import scaled_settings
from .request import Request


def trains_beside_first(config: Config, is_resumed: bool, is_taught: bool) -> bool:
    """Whether a run does so. If it goes on from a pipeline or has a teacher, both learn at once."""
    has_both = bool(transformer_block(config) and model_block(config).get("beside"))
    return has_both and not is_resumed and not is_taught


def beside_config(teacher: Config, n_words: int) -> Config:
    """Return the config for that network alone, on a main treebank of so many words.

    If the user has changed the teacher's limit on steps, this one's changes in proportion.
    """
    config = deepcopy(teacher)
    config["components"][COMPONENT]["model"] = model_block(config)["beside"]
    config["training"] = training = make_config(preset=DEFAULT_PRESET)["training"]
    training["score_weights"] = dict(teacher["training"]["score_weights"])
    usual_steps = make_config(preset=TEACHER)["training"]["max_steps"]
    training["max_steps"] = training["max_steps"] * teacher["training"]["max_steps"] // usual_steps
    change(config, scaled_settings(DEFAULT_PRESET, n_words, {}))
    return config


def beside_request(teacher: Request) -> Request:
    """Return the run that trains it."""
    return replace(
        teacher,
        config=beside_config(teacher.config, teacher.treebanks.n_words),
        overrides={},
        output=teacher.stage_folder("beside"),
        preset=DEFAULT_PRESET,
        text=None,
        lexicon=None,
        keeps_finished=True,
    )


def put_beside(parser: Parser, folder: Path) -> None:
    """Put a pipeline's network beside a new teacher's, which takes over its labels and tags."""
    trained = parsers_in(spacy.load(folder))[-1].trained_core()
    Header.of(trained).apply(parser)
    parser.tuning = Tuning()
    first, beside = parser.network.members
    load_layers(beside, *save_layers(trained.network), set(), str(folder))
    first.part("scorer").resize_labels(len(parser.labels))
    for name, task in parser.tasks.items():
        first.part(name).clear()
        if len(task):
            first.part(name).resize(first.part("tok2vec").get_dim("nO"), len(task))
