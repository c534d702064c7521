"""The stored parser: a header in JSON, and thinc's weights. Neither can hold code."""

import hashlib
from copy import deepcopy
from typing import Any

import srsly
from thinc.api import Model

from ..errors import InputError

FORMAT_VERSION = 1


def dump(header: dict[str, Any], model: Model) -> tuple[bytes, bytes]:
    weights = model.to_bytes()
    header = {"format_version": FORMAT_VERSION, **header, "layers": _layers(model)}
    header["checksum"] = _checksum(header, weights)
    return srsly.json_dumps(header, indent=1).encode(), weights


def load(
    header_bytes: bytes, weights: bytes | None, model: Model, settings: dict[str, Any], place: str
) -> dict[str, Any]:
    """Checks everything before the model is touched, and gives the header."""
    try:
        header = srsly.json_loads(header_bytes)
        version = int(header["format_version"])
    except (ValueError, KeyError, TypeError):
        raise damaged(place) from None
    assert isinstance(header, dict)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: this parser has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade spacy-nonproj."
        )
    if weights is not None and header.pop("checksum", None) != _checksum(header, weights):
        raise damaged(place)
    for name, value in settings.items():
        if header["settings"][name] != value:
            raise InputError(
                f"{place}: this parser was trained with {name} = {header['settings'][name]!r}, "
                f"but its config says {value!r}. That cannot be changed without training again."
            )
    if weights is not None:
        if header["layers"] != _layers(model):
            raise InputError(f"{place}: the weights do not match the model in the config.")
        try:
            model.from_bytes(weights)
        except (ValueError, KeyError, IndexError) as error:
            raise InputError(f"{place}: the weights do not match the config: {error}") from None
    return header


def damaged(place: str) -> InputError:
    return InputError(f"{place}: the parser's files are damaged or cut short. Copy them again.")


def _layers(model: Model) -> list[Any]:
    """The settings of our own layers, which thinc would overwrite without a word."""
    return [deepcopy(n.attrs["settings"]) for n in model.walk() if "settings" in n.attrs]


def _checksum(header: dict[str, Any], weights: bytes) -> str:
    digest = hashlib.sha256(weights)
    names = [header.get(key) for key in ("labels", "tags", "settings")]
    digest.update(srsly.json_dumps(names, sort_keys=True).encode())
    return digest.hexdigest()
