"""The warning for text in a script that a parser was not trained on."""

from logging import getLogger

from ...errors import quoted
from ..words import Words

# A quoted word or two in another script is no cause for a warning.
FEWEST_FOREIGN_WORDS = 3


class ScriptWatch:
    """Warns once, through spaCy's logger, if most of a batch is foreign. `name` is the parser's."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.has_warned = False

    def check(self, words: Words) -> None:
        """Look at one batch."""
        if self.has_warned:
            return
        foreign = [reading.clean for reading in words.readings if reading.is_foreign]
        if len(foreign) < FEWEST_FOREIGN_WORDS:
            return
        if 2 * len(foreign) > sum(reading.clean[:1].isalpha() for reading in words.readings):
            self.has_warned = True
            getLogger("spacy").warning(
                "%s: most of this text, such as %s, is in a script that it was not trained on. "
                "The parse will mean little.",
                self.name,
                quoted(foreign[0]),
            )
