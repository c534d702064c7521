"""What a stored parser says about itself."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ...text.spelling import restore_spelling
from ..parser import Parser
from ..scorers.labels import ArcLabel, Labels, Role
from ..settings import Tuning
from ..tasks import TASKS
from .tensors import Layers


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
