"""What the two routes from a file to the parser and back have in common."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ..formats.annotated import AnnotatedText
from ..formats.conll.sentence import Sentence
from ..formats.running_text.passages import Passage
from ..model.batch import TokenBatch
from ..model.decoding.alternatives import Alternative
from ..model.rivals import Rivals


class Parsed(NamedTuple):
    """Some parsed passages, and if they were asked for, each sentence's alternatives and rivals."""

    text: AnnotatedText
    alternatives: list[list[Alternative]]
    rivals: Sequence[Rivals] = ()


class Route(Protocol):
    """A way of running a pipeline. The results have one passage for each that was given."""

    def parse_sentences(self, sentences: Sequence[Sentence]) -> list[Parsed]:
        """Parse CoNLL sentences. Each is a passage, with a token for each word."""

    def parse_passages(self, passages: Sequence[Passage]) -> list[Parsed]:
        """Split plain text into tokens, and parse it."""

    def parser_input(self, sentence: Sentence) -> TokenBatch:
        """Return a sentence as it reaches our parser."""
