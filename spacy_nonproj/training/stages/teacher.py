"""Model-labelled trees: other pipelines' parses of raw text."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import ne
from pathlib import Path

from spacy.util import minibatch

from ...corpus.options import ParseOptions
from ...corpus.treebank import read_treebank
from ...corpus.worker import Worker
from ...errors import InputError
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
    """A folder with a CoNLL-U file of all the teachers' trees, and one with the hard ones again."""

    folder: Path

    def __post_init__(self) -> None:
        self.path = self.folder / "trees.conllu.gz"
        self.hard_path = self.folder / "hard-trees.conllu.gz"
        self.counts_path = self.folder / "counts.json"

    def counts(self) -> list[int]:
        """Return the numbers of words in the two files."""
        return json.loads(self.counts_path.read_bytes())

    def words(self) -> Iterator[str]:
        """Yield the words of all the trees."""
        for sentence, _ in read_treebank(self.path):
            yield from sentence.column("FORM")


class Teacher(Worker):
    """A pipeline that parses words with no tags. One that cannot is refused as it is loaded.

    is_slow: whether it has a transformer.
    """

    def __init__(self, model: str, gpu_id: int = -1) -> None:
        super().__init__(ParseOptions(model, columns=TAUGHT_COLUMNS, gpu_id=gpu_id, rivals=True))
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


def write_trees(
    teachers: Sequence[Teacher], chosen: Sequence[Candidate], trees: LabelledText
) -> None:
    """Write parses of the sentences. Several teachers vote on each word."""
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
    with open_output(trees.counts_path) as file:
        file.write(json.dumps([n_words, n_hard_words]).encode())
