"""Model-labelled trees: other pipelines' parses of raw text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import ne
from pathlib import Path

from spacy.util import minibatch

from ...corpus.options import ParseOptions
from ...corpus.treebank import read_treebank
from ...corpus.worker import Worker
from ...errors import InputError
from ...formats.checksums import checksum_of, content_checksum
from ...formats.conll.sentence import Sentence
from ...formats.output import open_output
from ...formats.progress import progress_bar
from ...syntax.trees.structure import crossing_arcs
from .choice import Candidate
from .vote import TAUGHT_COLUMNS, vote

SENTENCES_AT_ONCE = 500
# A tree is hard if it has a crossing arc, or if the draft has this share of its heads otherwise.
HARD_SHARE = 0.3


@dataclass
class LabelledText:
    """A CoNLL-U file of all the teachers' trees, and another that has the hard ones again."""

    path: Path
    hard_path: Path
    n_words: int = 0
    n_hard_words: int = 0

    def checksum(self) -> str:
        """Return a checksum of the trees."""
        return checksum_of(content_checksum(self.path), content_checksum(self.hard_path))

    def words(self) -> Iterator[str]:
        """Yield the words of all the trees."""
        for sentence, _ in read_treebank(self.path):
            yield from sentence.column("FORM")


class Teacher(Worker):
    """A pipeline that parses words with no tags.

    is_slow: whether it has a transformer.
    """

    def __init__(self, model: str) -> None:
        super().__init__(ParseOptions(model, columns=TAUGHT_COLUMNS, rivals=True))
        self.is_slow = "transformer" in str(self.route.nlp.config["components"]).lower()
        try:
            self.label([["a", "b"]])
        except InputError as error:
            raise InputError(f"{model}: this teacher cannot parse raw text. {error}") from None

    def label(self, text: Sequence[list[str]]) -> list[Sentence]:
        """Return its trees for some sentences' words."""
        sentences = list(map(Sentence.of_forms, text))
        for sentence in sentences:
            sentence.add_comment("annotation", "model-labelled")
        self.parse_sentences(sentences)
        return sentences


def load_teachers(models: Sequence[str]) -> list[Teacher]:
    """Load the teachers, and refuse any that cannot parse words with no tags."""
    return list(map(Teacher, models))


def write_trees(
    teachers: Sequence[Teacher], chosen: Sequence[Candidate], trees: LabelledText
) -> tuple[int, int]:
    """Write parses of the sentences, and return the numbers of words in the two files.

    Several teachers vote on each word.
    """
    n_words = sum(len(candidate.words) for candidate in chosen)
    n_hard_words = 0
    with (
        open_output(trees.path) as file,
        open_output(trees.hard_path) as hard_file,
        progress_bar(total=n_words) as bar,
    ):
        for batch in minibatch(chosen, SENTENCES_AT_ONCE):
            text = [candidate.words for candidate in batch]
            for candidate, *versions in zip(batch, *(teacher.label(text) for teacher in teachers)):
                sentence = vote(versions) if len(versions) > 1 else versions[0]
                lines = str(sentence).encode()
                file.write(lines)
                heads = sentence.tree().heads
                n_different = sum(map(ne, heads, candidate.draft_heads))
                if crossing_arcs(heads) or n_different >= HARD_SHARE * len(heads):
                    hard_file.write(lines)
                    n_hard_words += len(heads)
                bar.update(len(heads))
    return n_words, n_hard_words
