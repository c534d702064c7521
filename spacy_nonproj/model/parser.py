"""All that a trained parser is, apart from the spaCy component around it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..syntax.systems.system import System
from ..text.spelling import Spelling
from .network import ParserModel
from .scorers.labels import Labels
from .settings import Settings, Tuning
from .tasks import Tags, WordTask


@dataclass
class Parser:
    """`tasks` has an item for each head of the model, under the same name."""

    model: ParserModel
    system: System
    settings: Settings
    labels: Labels
    tasks: dict[str, WordTask]
    spelling: Spelling
    tuning: Tuning

    def active_tasks(self) -> Iterator[tuple[WordTask, Any]]:
        """Each task that the treebank had values for, with its head."""
        return ((task, self.model.part(name)) for name, task in self.tasks.items() if len(task))

    @property
    def tags(self) -> Tags:
        task = self.tasks.get("tag_head")
        return task if isinstance(task, Tags) else Tags()

    @property
    def tags_jointly(self) -> bool:
        return self.settings.joint_tags > 0 and self.tags.has_coarse
