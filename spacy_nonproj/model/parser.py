"""All that a parser is, apart from the spaCy component around it."""

from dataclasses import dataclass, field
from typing import Any

from ..formats.lexicon_table import LexiconTable
from ..syntax.systems import make_system
from ..syntax.systems.system import System
from ..text.habits import Habits
from ..text.spelling import Spelling
from .ensemble import MeanPart
from .lexicon.lexicon import Lexicon
from .network import Network
from .scorers.labels import Labels
from .settings import Settings, Tuning
from .tasks import TASKS, Tags, WordTask
from .tasks.lemmas import Lemmas


@dataclass
class Parser:
    """A network, a transition system, and all that was learned beside the weights.

    The functions in `decoding` parse with it and change nothing, so threads may share one. Those in
    `learning` train it.

    tasks: the word task for each of the network's heads, under the head's name.
    is_trained: whether the network has weights, even if they are still random.
    """

    network: Network
    settings: Settings
    system: System
    labels: Labels
    tasks: dict[str, WordTask]
    spelling: Spelling = field(default_factory=Spelling)
    tuning: Tuning = field(default_factory=Tuning)
    is_trained: bool = False
    _lexicon: Lexicon | None = field(default=None, init=False)
    _habits: tuple[tuple[Spelling, int], Habits] | None = field(default=None, init=False)

    @classmethod
    def untrained(cls, network: Network, settings: Settings) -> "Parser":
        """Return a parser that knows no labels and no tags yet."""
        system = make_system(settings.system, **settings.system_options)
        heads = network.named_layers()
        tasks = {name: task() for name, task in TASKS.items() if name in heads}
        return cls(network, settings, system, Labels(system, []), tasks)

    def part(self, name: str) -> Any:
        """Return what parses as the network's part of this name, with that of any beside it."""
        layer = self.network.part(name)
        if layer is None or self.network.part("beside") is None:
            return layer
        # The network beside a transformer has seen far more boundaries: see `draw_runs`.
        share = 1.0 if name == "boundary_head" else self.tuning.beside_share
        return MeanPart(self.network, name, share)

    @property
    def tags(self) -> Tags:
        """The task of coarse tags and features. It is empty if the network has no head for it."""
        task = self.tasks.get("tag_head")
        return task if isinstance(task, Tags) else Tags()

    @property
    def habits(self) -> Habits:
        """What the treebank's words show about its text, as far as the lemmas have kept them."""
        task = self.tasks.get("lemma_head")
        entries = task.entries if isinstance(task, Lemmas) else []
        made_from = (self.spelling, len(entries))
        if self._habits is None or self._habits[0] != made_from:
            # An entry's form is in lower case, so its lemma tells whether it is a name.
            words = [form if lemma.islower() else form.title() for form, lemma, *_ in entries]
            self._habits = (made_from, Habits(self.spelling, words, are_read=True))
        return self._habits[1]

    @property
    def lexicon(self) -> Lexicon | None:
        """The user's lexicon, if there is one."""
        if self._lexicon and not self._lexicon.fits(self.spelling, self.tags):
            self.set_lexicon(self._lexicon.table)
        return self._lexicon

    @property
    def lexicon_table(self) -> LexiconTable | None:
        """The entries of the user's lexicon, which are all that is stored of it."""
        return self._lexicon.table if self._lexicon else None

    def add_lexicon(self, table: LexiconTable) -> None:
        """Add entries to the user's lexicon, in place of any that it has for the same forms."""
        older = self.lexicon_table
        self.set_lexicon(older.updated(table) if older else table)

    def set_lexicon(self, table: LexiconTable | None) -> None:
        """Replace the user's lexicon."""
        self._lexicon = None if table is None else Lexicon(table, self.spelling, self.tags)

    @property
    def tags_jointly(self) -> bool:
        """Whether the search chooses each word's coarse tag, as it builds the tree."""
        return self.settings.joint_tags > 0 and self.tags.has_coarse
