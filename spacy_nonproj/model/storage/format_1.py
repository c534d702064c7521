"""Reads format 1: a header, and thinc's own list of the model's nodes, breadth first.

A parser in that format has no spelling, and multiplies in 16 bits. It keeps both traits when it is
upgraded, so that it parses as it did.
"""

import hashlib
from typing import Any

import numpy
import srsly
from numpy import ndarray
from thinc.api import Model

from ...errors import InputError
from ..encoder.features import Features
from ..encoder.vocabulary import FeatureVocabulary
from ..layers.layer import WIDE_BITS, Layer
from ..network import Network
from ..scorers.labels import ArcLabel
from ..tasks import Tags
from .container import Stored, damaged
from .tensors import FOREIGN, named_layers

PARTS = ("tok2vec", "scorer", "arc_scorer", "tag_head", "boundary_head")
RENAMED_WEIGHTS = {"facts": "state"}


def read_parser(header: dict[str, Any], data: bytes | None, network: Network, place: str) -> Stored:
    """Check a parser's two files, and return their content in the current format."""
    if data is not None:
        digest = hashlib.sha256(data)
        covered = [header.get(key) for key in ("labels", "tags", "settings")]
        digest.update(srsly.json_dumps(covered, sort_keys=True).encode())
        if header.get("checksum") != digest.hexdigest():
            raise damaged(place)
    labels = map(ArcLabel.from_string, header["labels"])
    content = {
        "is_trained": header["initialized"],
        "settings": header["settings"],
        "tuning": header["tuning"],
        "labels": [(name, role.value) for name, role in labels],
        "tasks": {"tag_head": Tags.state_from_label_data(header["tags"]), "boundary_head": None},
    }
    if data is None or not header["initialized"]:
        return content, {}
    content["layers"], arrays = _name_nodes(srsly.msgpack_loads(data), network, place)
    return content, arrays


def upgrade_attrs(attrs: dict[str, Any]) -> None:
    """Change an embedding's attrs from this format to the current one. Others are left alone.

    Its vocabulary was two arrays, which went on over the free rows with the key 0.
    """
    if "keys" in attrs:
        keys = attrs.pop("keys")
        counts = attrs.pop("counts")
        settings = attrs["settings"]
        del settings["rows"]
        features = Features(settings["prefixes"], settings["suffixes"], settings["attrs"])
        size = features.n_columns + numpy.count_nonzero(keys)
        attrs["vocabulary"] = FeatureVocabulary(keys[:size], counts[:size], counted=keys[:0])
        attrs["bits"] = WIDE_BITS


def _name_nodes(message: Any, network: Network, place: str) -> Stored:
    """Match thinc's list of nodes to the network's layers, and describe each under its name."""
    parts = [network.get_ref(name) for name in PARTS if network.has_ref(name)]
    nodes = list(Model("parser", lambda *_: None, layers=parts).walk())
    if len(nodes) != len(message["nodes"]):
        raise InputError(f"{place}: the weights do not match the model in the config.")
    indices = {node.id: index for index, node in enumerate(nodes)}
    layers: dict[str, Any] = {}
    arrays: dict[str, ndarray] = {}
    for path, layer in named_layers(network):
        if layer.id not in indices:
            continue
        if isinstance(layer, Layer):
            layers[path], own = _own_layer(message, indices[layer.id])
        else:
            layers[path] = {"kind": FOREIGN}
            own = {FOREIGN: _foreign_layer(message, [indices[node.id] for node in layer.walk()])}
        arrays |= {f"{path}/{name}": array for name, array in own.items()}
    return layers, arrays


def _own_layer(message: Any, index: int) -> Stored:
    """Return the description and the arrays of one node that is a layer of ours."""
    attrs: Any = {key: srsly.msgpack_loads(value) for key, value in message["attrs"][index].items()}
    kind = message["nodes"][index]["name"]
    weights = message["params"][index].items()
    arrays = {RENAMED_WEIGHTS.get(name, name): array for name, array in weights}
    if kind == "subword_embed":
        upgrade_attrs(attrs)
        vocabulary = attrs["vocabulary"]
        arrays = vocabulary.arrays() | {"E": arrays["E"][: len(vocabulary)]}
    settings = attrs.get("settings", {})
    return {"kind": kind, "settings": settings, "state": {"bits": WIDE_BITS}}, arrays


def _foreign_layer(message: Any, indices: list[int]) -> ndarray:
    """Return the bytes that thinc would have made of these nodes alone."""
    own = {key: [items[index] for index in indices] for key, items in message.items()}
    for new_index, node in enumerate(own["nodes"]):
        refs = {name: at and indices.index(at) for name, at in node["refs"].items()}
        node.update(index=new_index, refs=refs)
    return numpy.frombuffer(srsly.msgpack_dumps(own), dtype="uint8")
