"""Loading the usual pipeline without spaCy, whose import takes longer than all else at the start.

The usual pipeline is a folder with our tokenizer and our parser alone, and the default kind of
model at any size. Any other is left to spaCy. So is one with a fault, to get the usual message.
"""

from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from thinc.api import Config

from ..model.encoder.bilstm import Encoder
from ..model.encoder.embed import SubwordEmbedding
from ..model.encoder.features import Features
from ..model.network import Network
from ..model.parser import Parser
from ..model.scorers.arc_scorer import build_arc_scorer
from ..model.scorers.neural_scorer import build_neural_scorer
from ..model.settings import Settings, system_options_of
from ..model.storage import parser_files
from ..model.storage.tokenizer_file import StoredTokenizer
from ..model.tasks.heads import build_boundary_head, build_tag_head
from ..pipeline.defaults import DEFAULTS, FACTORY, LEARNED_TOKENIZER
from ..pipeline.loading import has_sound_data_files, is_package
from ..text.tokenizer import TextTokenizer

CALLBACKS = ("before_creation", "after_creation", "after_pipeline_creation")


class BarePipeline(NamedTuple):
    """A parser, the name of its component, and its tokenizer."""

    parser: Parser
    name: str
    tokenizer: TextTokenizer


def load_bare(model: str) -> BarePipeline | None:
    """Return the pipeline in a folder, or None if spaCy must load it."""
    try:
        return None if is_package(model) else _load(Path(model))
    except Exception:  # A file that is lacking or damaged can raise nearly anything.
        return None


def _load(folder: Path) -> BarePipeline | None:
    config = Config().from_disk(folder / "config.cfg", interpolate=False)
    nlp = config["nlp"]
    (name,) = nlp["pipeline"]
    block = config["components"][name]
    if (
        nlp["tokenizer"] != LEARNED_TOKENIZER
        or any(map(nlp.get, ("disabled", *CALLBACKS)))
        or not _is_like(block, DEFAULTS | {"factory": FACTORY})
        or not has_sound_data_files(folder)
    ):
        return None
    values = {field.name: block[field.name] for field in fields(Settings)}
    values["system_options"] = system_options_of(
        block["system"], block["scheme"], block["system_options"]
    )
    parser = Parser.untrained(_network(block["model"]), Settings(**values))
    header, weights = ((folder / name / part).read_bytes() for part in ("cfg", "model"))
    parser_files.load(parser, header, weights, name)
    stored = StoredTokenizer.from_bytes((folder / "tokenizer").read_bytes(), "tokenizer")
    tokenizer = TextTokenizer(stored.splitter, stored.special_cases, block["as_written"])
    return BarePipeline(parser, name, tokenizer) if parser.is_trained else None


def _is_like(block: dict[str, Any], usual: dict[str, Any]) -> bool:
    """Whether a block of a config names the same functions as another, with values of like kind."""
    given = {key for key, value in block.items() if value is not None}
    return given == usual.keys() and all(
        _is_usual_value(key, block[key], value) for key, value in usual.items()
    )


def _is_usual_value(key: str, value: Any, usual: Any) -> bool:
    if type(value) is not type(usual):
        return False
    if key.startswith("@") or key in ("factory", "attrs", "include_static_vectors"):
        return value == usual
    return key == "system_options" or not isinstance(usual, dict) or _is_like(value, usual)


def _network(model: dict[str, Any]) -> Network:
    """Return a network with no weights, from a `model` block that is like the default one."""
    encoder = model["tok2vec"]
    embed = encoder["embed"]
    features = Features(embed["prefixes"], embed["suffixes"], embed["attrs"])
    embedding = SubwordEmbedding(embed["width"], features, embed["rows"])
    return Network(
        Encoder(embedding, encoder["width"], encoder["depth"]),
        build_neural_scorer(model["scorer"]["hidden_width"], model["scorer"]["label_width"]),
        build_arc_scorer(model["arc_scorer"]["width"]),
        build_tag_head(),
        build_boundary_head(),
    )
