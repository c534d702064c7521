"""A parser as two files: `cfg` is the header, and `model` the weights and any lexicon."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ...errors import InputError
from ...formats.lexicon_table import LexiconTable
from ...text.spelling import restore_spelling
from ..parser import Parser
from ..scorers.labels import ArcLabel, Labels, Role
from ..settings import Tuning
from ..tasks import TASKS
from .container import damaged, pack, read_header
from .tensors import Layers, load_layers, save_layers
from .upgrades import read_parser

# The names of the arrays that hold the user's lexicon begin with this.
LEXICON = "lexicon/"


@dataclass
class Header:
    """The content of a parser's `cfg`, apart from the list of arrays and the checksums.

    A field that is added later needs a default, or an upgrade that fills it in.

    settings: those that the weights depend on.
    spelling: None for a model that reads words as they are written.
    layers: by path, each layer's kind, settings and state.
    labels: a name and a Role for each.
    tasks: each word task's state.
    """

    is_trained: bool = False
    settings: dict[str, Any] = field(default_factory=dict)
    tuning: dict[str, Any] = field(default_factory=dict)
    spelling: dict[str, Any] | None = None
    layers: Layers = field(default_factory=dict)
    labels: list[tuple[str, str]] = field(default_factory=list)
    tasks: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, parser: Parser) -> "Header":
        """Return a parser's header, without the `layers`."""
        return cls(
            is_trained=parser.is_trained,
            settings=parser.settings.fixed_by_training(),
            tuning=asdict(parser.tuning),
            spelling=parser.spelling.state(),
            labels=[(name, role.value) for name, role in parser.labels.items],
            tasks={name: task.state() for name, task in parser.tasks.items()},
        )

    def apply(self, parser: Parser) -> None:
        """Give the parser all that the header says, which is everything but the weights."""
        parser.labels = Labels(parser.system, (ArcLabel(n, Role(role)) for n, role in self.labels))
        parser.tasks = {name: TASKS[name](self.tasks.get(name)) for name in parser.tasks}
        parser.spelling = restore_spelling(self.spelling)
        parser.tuning = Tuning(**self.tuning)
        parser.is_trained = self.is_trained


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
