"""A parser as its two files, `cfg` and `model`, in this format version or any before it."""

from collections.abc import Callable
from typing import Any

from numpy import ndarray

from ...errors import InputError
from ..network import ParserModel
from ..parser import Parser
from . import format_1
from .container import FORMAT_VERSION, damaged, pack, read_header, unpack
from .header import Header
from .tensors import load_layers, save_layers

Stored = tuple[dict[str, Any], dict[str, ndarray]]
# Each takes the content and the arrays of its version to those of the next.
UPGRADES: dict[int, Callable[[Stored, ParserModel], Stored]] = {1: format_1.upgrade}


def dump(parser: Parser, is_trained: bool) -> tuple[bytes, bytes]:
    header = Header.of(parser, is_trained)
    header.layers, arrays = save_layers(parser.model) if is_trained else ({}, {})
    return pack(vars(header), arrays)


def load(parser: Parser, text: bytes, data: bytes | None, place: str) -> bool:
    """Whether the parser is now trained. The files are checked before it is touched."""
    raw = read_header(text, place)
    version = raw["format_version"]
    try:
        stored = (format_1.unpack if version == 1 else unpack)(raw, data, place)
        for older in range(version, FORMAT_VERSION):
            stored = UPGRADES[older](stored, parser.model)
        header = Header(**stored[0])
        _check_settings(header.settings, parser.settings.fixed_by_training(), place)
        is_trained = header.is_trained and data is not None
        if is_trained:
            newer_tasks = parser.tasks.keys() - header.tasks.keys()
            load_layers(parser.model, header.layers, stored[1], newer_tasks, place)
        header.apply(parser)
    except format_1.OtherLayers:
        raise InputError(f"{place}: the weights do not match the model in the config.") from None
    except (KeyError, TypeError, AttributeError):
        raise damaged(place) from None
    return is_trained


def _check_settings(stored: dict[str, Any], given: dict[str, Any], place: str) -> None:
    for name, value in stored.items():
        if given[name] != value:
            raise InputError(
                f"{place}: this parser was trained with {name} = {value!r}, but its config says "
                f"{given[name]!r}. That cannot be changed without training again."
            )
