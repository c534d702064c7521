"""Reads format 1: a header, and thinc's own list of the model's nodes, breadth first."""

import hashlib
from typing import Any

import numpy
import srsly
from numpy import ndarray
from thinc.api import Model

from ..encoder.vocabulary import FeatureVocabulary
from ..layers.layer import Layer
from ..network import ParserModel
from ..scorers.labels import ArcLabel
from ..tasks import Tags
from .container import damaged
from .tensors import FOREIGN, named_layers

PARTS = ("tok2vec", "scorer", "arc_scorer", "tag_head", "boundary_head")
RENAMED_WEIGHTS = {"facts": "state"}


class OtherLayers(Exception):
    """The stored nodes are not those of the model in the config."""


def unpack(
    header: dict[str, Any], data: bytes | None, place: str
) -> tuple[dict[str, Any], dict[str, ndarray]]:
    if data is None:
        return header, {}
    digest = hashlib.sha256(data)
    covered = [header.get(key) for key in ("labels", "tags", "settings")]
    digest.update(srsly.json_dumps(covered, sort_keys=True).encode())
    if header.get("checksum") != digest.hexdigest():
        raise damaged(place)
    return header, {FOREIGN: numpy.frombuffer(data, dtype="uint8")}


def upgrade(
    stored: tuple[dict[str, Any], dict[str, ndarray]], model: ParserModel
) -> tuple[dict[str, Any], dict[str, ndarray]]:
    """To format 2. It has no spelling and keeps 16-bit products, so that it parses as it did."""
    old, arrays = stored
    labels = map(ArcLabel.from_string, old["labels"])
    content = {
        "is_trained": old["initialized"],
        "settings": old["settings"],
        "tuning": old["tuning"],
        "labels": [(name, role.value) for name, role in labels],
        "tasks": {"tag_head": Tags.state_from_label_data(old["tags"]), "boundary_head": None},
    }
    if arrays and old["initialized"]:
        content["layers"], arrays = _name_nodes(srsly.msgpack_loads(arrays[FOREIGN].data), model)
    return content, arrays


def _name_nodes(message: Any, model: ParserModel) -> tuple[dict[str, Any], dict[str, ndarray]]:
    parts = [model.get_ref(name) for name in PARTS if model.has_ref(name)]
    nodes = list(Model("parser", lambda *_: None, layers=parts).walk())
    if len(nodes) != len(message["nodes"]):
        raise OtherLayers
    places = {node.id: place for place, node in enumerate(nodes)}
    layers: dict[str, Any] = {}
    arrays: dict[str, ndarray] = {}
    for path, layer in named_layers(model):
        if layer.id not in places:
            continue
        if isinstance(layer, Layer):
            layers[path], own = _own_layer(message, places[layer.id])
        else:
            layers[path] = {"kind": FOREIGN}
            own = {FOREIGN: _foreign_layer(message, [places[node.id] for node in layer.walk()])}
        arrays |= {f"{path}/{name}": array for name, array in own.items()}
    return layers, arrays


def _own_layer(message: Any, place: int) -> tuple[dict[str, Any], dict[str, ndarray]]:
    attrs: Any = {key: srsly.msgpack_loads(value) for key, value in message["attrs"][place].items()}
    kind, settings = message["nodes"][place]["name"], attrs.get("settings", {})
    weights = message["params"][place].items()
    arrays = {RENAMED_WEIGHTS.get(name, name): a for name, a in weights}
    if kind == "subword_embed":
        n_columns = 2 + sum(len(settings[key]) for key in ("prefixes", "suffixes", "attrs"))
        vocabulary = FeatureVocabulary.from_format_1(attrs["keys"], attrs["counts"], n_columns)
        arrays = vocabulary.arrays() | {"E": arrays["E"][: len(vocabulary)]}
        del settings["rows"]
    return {"kind": kind, "settings": settings, "state": {"bits": 16}}, arrays


def _foreign_layer(message: Any, places: list[int]) -> ndarray:
    """The bytes that thinc would have made of these nodes alone."""
    own = {key: [items[place] for place in places] for key, items in message.items()}
    for index, node in enumerate(own["nodes"]):
        refs = {name: at and places.index(at) for name, at in node["refs"].items()}
        node.update(index=index, refs=refs)
    return numpy.frombuffer(srsly.msgpack_dumps(own), dtype="uint8")
