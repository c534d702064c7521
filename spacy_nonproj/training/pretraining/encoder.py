"""Which encoders can be pretrained, and the folder that holds a pretrained one.

The folder has the encoder as thinc's bytes, and a description of it in JSON with checksums of both.
"""

from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy
from spacy.util import registry
from thinc.api import Config, Model

from ...errors import InputError
from ...files.output import replacing_file, sync
from ...model.encoder.bilstm import Encoder
from ...model.storage.container import damaged, pack, read_header, unpack
from ...model.storage.tensors import FOREIGN
from ...model.storage.upgrades import older_encoder_description
from ..presets import Changes
from ..run_config import pretrainable_block

WEIGHTS = "encoder.bin"
DESCRIPTION = "pretraining.json"
# Raw text has far more features than a treebank, so a pretrained table of embeddings is larger.
ROWS = 120_000


def pretraining_block(config: Config, overrides: Changes) -> Any:
    """Return the config of the encoder to pretrain. It has ROWS rows, unless the user chose."""
    block = deepcopy(pretrainable_block(config))
    if "embed" in (block or {}) and not any(key.endswith(".embed.rows") for key in overrides):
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
    """Write a pretrained encoder and its description, in place of any others."""
    header, weights = pack(description, {FOREIGN: numpy.frombuffer(encoder.to_bytes(), "uint8")})
    with replacing_file(folder / DESCRIPTION) as header_file:
        header_file.write(header)
        sync(header_file)
        with replacing_file(folder / WEIGHTS) as weights_file:
            weights_file.write(weights)
            sync(weights_file)
            # Both are whole by now. The old description must never stand beside the new weights.
            (folder / DESCRIPTION).unlink(missing_ok=True)


def describe(folder: Path) -> dict[str, Any]:
    """Check a pretrained encoder's files, and return its config, its language and its sources."""
    if not (folder / DESCRIPTION).is_file():
        raise InputError(f"{folder}: this is not the finished output of `pretrain`.")
    place = str(folder / DESCRIPTION)
    text = (folder / DESCRIPTION).read_bytes()
    if description := older_encoder_description(text):
        return description
    header = read_header(text, place)
    unpack(header, None, place)
    return unpack(header, (folder / WEIGHTS).read_bytes(), str(folder / WEIGHTS))[0]


def adopt_encoder(config: Config, folder: Path) -> None:
    """Check that the config's encoder is the one in the folder, and give it as many rows."""
    described = describe(folder)
    own = pretrainable_block(config)
    build_encoder_from(own)
    own["embed"]["rows"] = described["encoder"]["embed"]["rows"]
    if own != described["encoder"]:
        raise InputError(
            f"{folder}: this encoder has other sizes than the config's. Give `train` the same "
            "--preset and overrides as `pretrain`."
        )
    if described["lang"] != config["nlp"]["lang"]:
        raise InputError(f"{folder}: this encoder was pretrained with --lang {described['lang']}.")
    load_weights(folder, build_encoder_from(own))  # refuses a damaged one that has no checksum


def load_weights(folder: Path, encoder: Encoder) -> None:
    """Give an encoder the weights and the vocabulary of the one in the folder."""
    try:
        encoder.from_bytes((folder / WEIGHTS).read_bytes())
    except (ValueError, KeyError, TypeError, IndexError, AttributeError):
        raise damaged(str(folder / WEIGHTS)) from None
