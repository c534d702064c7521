"""Reading what older releases stored. It is converted here, once, as it is loaded."""

import hashlib
import json
from typing import Any

import numpy
import srsly
from numpy import ndarray
from thinc.api import Model, deserialize_attr

from ...errors import InputError
from ..encoder.features import Features
from ..encoder.vocabulary import FeatureVocabulary
from ..kernels.rows import to_bfloat16
from ..layers.layer import Layer
from ..network import Network
from ..scorers.labels import ArcLabel
from ..tasks import Tags
from .container import Stored, damaged, unpack
from .tensors import FOREIGN, named_layers

# The parts of a network in format 1, in their order, and the weights that had another name then.
PARTS = ("tok2vec", "scorer", "arc_scorer", "tag_head", "boundary_head")
RENAMED_WEIGHTS = {"facts": "state"}


def read_parser(header: dict[str, Any], data: bytes | None, network: Network, place: str) -> Stored:
    """Check a parser's header and weights, and return them as the current format has them."""
    version = header["format_version"]
    if version == 1:
        content, arrays = _read_format_1(header, data, network, place)
    else:
        content, arrays = unpack(header, data, place)
    if version < 3 and content["settings"]["system"] == "covington":
        # These bonuses were stored but had no effect on this system, so they were never tuned.
        content["tuning"] |= {"crossing_bias": 0.0, "arc_bonus": 0.0}
    for path, layer in content.get("layers", {}).items() if arrays else ():
        # Embeddings from format 1 are whole floats, even if formats 2 to 6 have saved them again.
        if layer["kind"] == "subword_embed" and arrays[f"{path}/E"].dtype == "float32":
            arrays[f"{path}/E"] = to_bfloat16(arrays[f"{path}/E"].copy())
    return content, arrays


def read_tokenizer(header: dict[str, Any], data: bytes, place: str) -> Stored:
    """Check a tokenizer's header and weights, and fill in the parts that older ones lack."""
    content, arrays = unpack(header, data, place)
    return {"norms": {}, "unseen": {}} | content, arrays


def older_encoder_description(text: bytes) -> dict[str, Any] | None:
    """Return a pretrained encoder's description if it is a whole one from before format 3.

    Such a one has neither a format version nor checksums.
    """
    try:
        described = json.loads(text)
        is_whole = (
            described.keys() >= {"digest", "lang"}
            and isinstance(described["encoder"]["embed"]["rows"], int)
            and isinstance(described["sources"], list)
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return described if is_whole else None


def accept_format_1(embedding: Layer) -> Layer:
    """Return an embedding, made ready for thinc to load into it one that format 1 stored.

    thinc loads it by itself if it lies in a layer or a component that is not ours.
    """
    embedding.attrs["counts"] = _Format1Counts()
    return embedding


class _Format1Counts:
    """Holds the place of an attr that only format 1 has. thinc cannot save it, so it does not."""


@deserialize_attr.register(_Format1Counts)
def _load_counts(place_holder: _Format1Counts, data: bytes, name: str, embedding: Any) -> Any:
    """Make the vocabulary from this attr, and from `keys`, which thinc has loaded before it."""
    arrays = embedding.attrs.pop("keys"), srsly.msgpack_loads(data)
    embedding.attrs["vocabulary"] = _vocabulary(embedding.features, *arrays)
    return place_holder


def _vocabulary(features: Features, keys: Any, counts: Any) -> FeatureVocabulary:
    """Return format 1's vocabulary, whose arrays went on over the free rows with the key 0."""
    size = features.n_columns + numpy.count_nonzero(keys)
    return FeatureVocabulary(keys[:size], counts[:size], counted=keys[:0])


def _read_format_1(header: Any, data: bytes | None, network: Network, place: str) -> Stored:
    """Check and convert a header, and thinc's own list of the model's nodes, breadth first."""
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
    settings = attrs.get("settings", {})
    if kind == "subword_embed":
        del settings["rows"]
        features = Features(settings["prefixes"], settings["suffixes"], settings["attrs"])
        vocabulary = _vocabulary(features, attrs["keys"], attrs["counts"])
        arrays = vocabulary.arrays() | {"E": arrays["E"][: len(vocabulary)]}
    return {"kind": kind, "settings": settings, "state": {}}, arrays


def _foreign_layer(message: Any, indices: list[int]) -> ndarray:
    """Return the bytes that thinc would have made of these nodes alone."""
    own = {key: [items[index] for index in indices] for key, items in message.items()}
    for new_index, node in enumerate(own["nodes"]):
        refs = {name: at and indices.index(at) for name, at in node["refs"].items()}
        node.update(index=new_index, refs=refs)
    return numpy.frombuffer(srsly.msgpack_dumps(own), dtype="uint8")
