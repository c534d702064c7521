"""Which encoders can be pretrained, and the folder that holds a pretrained one.

The folder has the encoder as thinc's bytes, and a description of it in JSON.
"""

import json
from copy import deepcopy
from pathlib import Path
from typing import Any

from spacy.util import registry
from thinc.api import Config, Model

from ...errors import InputError
from ...formats.output import open_output
from ...model.encoder.bilstm import Encoder
from ..config import encoder_block
from ..presets import MODEL, Changes

WEIGHTS = "encoder.bin"
DESCRIPTION = "pretraining.json"
# Raw text has far more features than a treebank, so a pretrained table of embeddings is larger.
ROWS = 120_000


def pretraining_block(config: Config, overrides: Changes) -> Any:
    """Return the config of the encoder to pretrain. It has ROWS rows, unless the user chose."""
    block = deepcopy(encoder_block(config))
    if "embed" in (block or {}) and f"{MODEL}.tok2vec.embed.rows" not in overrides:
        block["embed"]["rows"] = ROWS
    return block


def build_encoder_from(block: Any) -> Encoder:
    """Make the encoder of a parser's `tok2vec` block, or refuse it if it cannot be pretrained."""
    is_ours = block and block.get("@architectures") == "spacy_nonproj.BiLSTMEncoder.v1"
    return check_encoder(registry.resolve({"encoder": block})["encoder"] if is_ours else None)


def check_encoder(encoder: Model | None) -> Encoder:
    """Return the encoder, or raise an InputError if it cannot be pretrained."""
    if isinstance(encoder, Encoder) and encoder.has_own_embedding:
        if encoder.embed.reads_only_text:
            return encoder
        raise InputError("An encoder that reads tags or static vectors cannot be pretrained.")
    raise InputError(
        "Only our own encoder can be pretrained, as in the presets efficiency and accuracy. "
        "Another can learn from text through --teacher."
    )


def save(folder: Path, encoder: Encoder, description: dict[str, Any]) -> None:
    """Write a pretrained encoder and its description."""
    with open_output(folder / WEIGHTS) as file:
        file.write(encoder.to_bytes())
    with open_output(folder / DESCRIPTION) as file:
        file.write(json.dumps(description, indent=1).encode())


def describe(folder: Path) -> dict[str, Any]:
    """Return a pretrained encoder's description: its config, its language, and its sources."""
    try:
        return json.loads((folder / DESCRIPTION).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise InputError(f"{folder}: this is not the finished output of `pretrain`.") from None


def adopt_encoder(config: Config, folder: Path) -> None:
    """Check that the config's encoder is the one in the folder, and give it as many rows."""
    described = describe(folder)
    own = encoder_block(config)
    build_encoder_from(own)
    own["embed"]["rows"] = described["encoder"]["embed"]["rows"]
    if own != described["encoder"]:
        raise InputError(
            f"{folder}: this encoder has other sizes than the config's. Give `train` the same "
            "--preset and overrides as `pretrain`."
        )
    if described["lang"] != config["nlp"]["lang"]:
        raise InputError(f"{folder}: this encoder was pretrained with --lang {described['lang']}.")


def load_weights(folder: Path, encoder: Encoder) -> None:
    """Give an encoder the weights and the vocabulary of the one in the folder."""
    try:
        encoder.from_bytes((folder / WEIGHTS).read_bytes())
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{folder / WEIGHTS}: the file is damaged or cut short.") from None
