"""A parser as two files: `cfg` is the header, and `model` the weights and any lexicon."""

from typing import Any

from ...errors import InputError
from ...formats.lexicon import LexiconTable
from ..parser import Parser
from .container import damaged, pack, read_header
from .header import Header
from .tensors import load_layers, save_layers
from .upgrades import read_parser

# The names of the arrays that hold the user's lexicon begin with this.
LEXICON = "lexicon/"


def dump(parser: Parser) -> tuple[bytes, bytes]:
    """Return the content of `cfg` and of `model`."""
    header = Header.of(parser)
    header.layers, arrays = save_layers(parser.network) if parser.is_trained else ({}, {})
    if table := parser.lexicon_table:
        arrays |= {LEXICON + name: array for name, array in table.to_arrays().items()}
    return pack(vars(header), arrays)


def load(parser: Parser, text: bytes, data: bytes | None, place: str) -> None:
    """Give the parser what the two files hold. They are checked before it is touched.

    Without `data` it gets no weights. `place` names the files in messages.
    """
    raw = read_header(text, place)
    try:
        content, arrays = read_parser(raw, data, parser.network, place)
        header = Header(**content)
        _check_settings(header.settings, parser.settings.fixed_by_training(), place)
        header.is_trained = header.is_trained and data is not None
        if header.is_trained:
            newer_tasks = parser.tasks.keys() - header.tasks.keys()
            load_layers(parser.network, header.layers, arrays, newer_tasks, place)
        header.apply(parser)
        own = {n.removeprefix(LEXICON): a for n, a in arrays.items() if n.startswith(LEXICON)}
        parser.set_lexicon(LexiconTable.from_arrays(own) if own else None)
    except (KeyError, TypeError, AttributeError):
        raise damaged(place) from None


def _check_settings(stored: dict[str, Any], given: dict[str, Any], place: str) -> None:
    for name, value in stored.items():
        if given[name] != value:
            raise InputError(
                f"{place}: this parser was trained with {name} = {value!r}, but its config says "
                f"{given[name]!r}. That cannot be changed without training again."
            )
