"""Model-labelled trees: other pipelines' parses of raw text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from spacy.util import minibatch

from ...corpus.annotator import Annotator
from ...corpus.options import ParseOptions
from ...errors import InputError
from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.conll.sentence import COLUMNS, Sentence
from ...formats.output import open_output
from ...formats.progress import progress_bar
from ...pipeline.loading import load_pipeline, pipeline_checksum
from ...syntax.trees.completion import complete
from ...syntax.trees.tree import MISSING
from ..raw_text.source import RawText

# The teachers' trees are taken until there are so many words.
WORDS = 2_000_000
# A shorter sentence teaches little, and a longer one is seldom parsed right.
SHORTEST = 4
LONGEST = 50
SENTENCES_AT_ONCE = 500
TAUGHT_COLUMNS = ("UPOS", "FEATS")
NOTE = "# annotation = model-labelled"
Vote = TypeVar("Vote")


class LabelledText(NamedTuple):
    """A CoNLL-U file of the teachers' trees. `made_from` is a checksum of the text and teachers."""

    path: Path
    n_words: int
    made_from: str


def load_teachers(models: Sequence[str]) -> list[Annotator]:
    """Load the teachers, and refuse any that cannot parse words with no tags."""
    teachers = []
    for model in models:
        teacher = Annotator(load_pipeline(model), ParseOptions(model, columns=TAUGHT_COLUMNS))
        try:
            teacher.parse_sentences([_unparsed(["a", "b"])])
        except InputError as error:
            raise InputError(f"{model}: this teacher cannot parse raw text. {error}") from None
        teachers.append(teacher)
    return teachers


def label_text(models: Sequence[str], text: RawText, folder: Path) -> LabelledText:
    """Have the teachers parse the text into a folder, unless an earlier run has done that."""
    path = folder / "trees.conllu.gz"
    bookmark = Bookmark(folder / BOOKMARK, text.checksum, list(map(pipeline_checksum, models)))
    if not bookmark.is_finished(path):
        sentences = text.shards.sentences("teacher")
        most = min(WORDS, text.shards.n_words)
        bookmark.finish(path, words=write_trees(load_teachers(models), sentences, path, most))
    return LabelledText(path, (bookmark.read() or {})["words"], bookmark.made_from)


def write_trees(
    teachers: Sequence[Annotator], text: Iterable[list[str]], path: Path, most: int
) -> int:
    """Write parses of the sentences until there are `most` words, and return how many there are.

    Several teachers vote on each word.
    """
    n_words = 0
    suitable = (words for words in text if SHORTEST <= len(words) <= LONGEST)
    with open_output(path) as file, progress_bar(total=most) as bar:
        for batch in minibatch(suitable, SENTENCES_AT_ONCE):
            parses = [list(map(_unparsed, batch)) for _ in teachers]
            for teacher, sentences in zip(teachers, parses):
                teacher.parse_sentences(sentences)
            for versions in zip(*parses):
                sentence = vote(versions) if len(versions) > 1 else versions[0]
                file.write(str(sentence).encode())
                bar.update(len(sentence.words))
                n_words += len(sentence.words)
                if n_words >= most:
                    return n_words
    return n_words


def _unparsed(forms: list[str]) -> Sentence:
    rest = ["_"] * len(COLUMNS[2:])
    rows = [[str(word), form, *rest] for word, form in enumerate(forms, 1)]
    return Sentence([NOTE, *rows], rows)


def vote(versions: Sequence[Sentence]) -> Sentence:
    """Return the first version, with each word's commonest head, label and tags written into it.

    A tie goes to the first version. A head that would close a cycle gives way to the root word.
    """
    voted = versions[0]
    trees = [sentence.tree() for sentence in versions]
    favourites = list(map(_commonest, zip(*(tree.heads for tree in trees))))
    heads = complete([MISSING] * len(favourites), favourites)
    labels = [
        _commonest([tree.labels[i] for tree in trees if tree.heads[i] == head] or [""])
        for i, head in enumerate(heads)
    ]
    for name in TAUGHT_COLUMNS:
        voted.set_column(name, list(map(_commonest, zip(*(s.column(name) for s in versions)))))
    voted.set_tree(heads, labels)
    return voted


def _commonest(votes: Iterable[Vote]) -> Vote:
    return Counter(votes).most_common(1)[0][0]
