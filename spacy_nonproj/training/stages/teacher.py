"""Model-labelled trees: other pipelines' parses of raw text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from spacy.util import minibatch

from ...corpus.annotator import Annotator, ParseOptions, load_pipeline
from ...formats.conll.sentence import Sentence
from ...formats.output import open_output
from ...formats.progress import progress_bar
from ...syntax.trees.completion import complete
from ...syntax.trees.tree import MISSING

# The teachers' trees are taken until there are so many words.
WORDS = 2_000_000
SHORTEST, LONGEST = 4, 50
SENTENCES_AT_ONCE = 500
NOTE = "# annotation = model-labelled"
Vote = TypeVar("Vote")


def load_teachers(models: Sequence[str]) -> list[Annotator]:
    return [
        Annotator(load_pipeline(model), ParseOptions(model, columns=("UPOS", "FEATS")))
        for model in models
    ]


def write_trees(
    teachers: Sequence[Annotator], text: Iterable[list[str]], path: Path, most: int
) -> int:
    """Gives the number of words written. Several teachers vote on each word."""
    n_words = 0
    with open_output(path) as file, progress_bar(total=most) as bar:
        for batch in minibatch(
            (s for s in text if SHORTEST <= len(s) <= LONGEST), SENTENCES_AT_ONCE
        ):
            parses = [list(map(_bare, batch)) for _ in teachers]
            for teacher, sentences in zip(teachers, parses):
                teacher.parse_sentences(sentences)
            for versions in zip(*parses):
                sentence = _vote(versions) if len(versions) > 1 else versions[0]
                file.write(str(sentence).encode())
                bar.update(len(sentence.words))
                n_words += len(sentence.words)
                if n_words >= most:
                    return n_words
    return n_words


def _bare(forms: list[str]) -> Sentence:
    rows = [[str(word), form, *"_" * 8] for word, form in enumerate(forms, 1)]
    return Sentence([NOTE, *rows], rows)


def _vote(versions: Sequence[Sentence]) -> Sentence:
    """A tie goes to the first teacher."""
    voted, trees = versions[0], [sentence.tree() for sentence in versions]
    heads = list(map(_commonest, zip(*(tree.heads for tree in trees))))
    heads = complete([MISSING] * len(heads), heads)
    labels = [
        _commonest([tree.labels[i] for tree in trees if tree.heads[i] == head] or [""])
        for i, head in enumerate(heads)
    ]
    for name in ("UPOS", "FEATS"):
        voted.set_column(name, list(map(_commonest, zip(*(s.column(name) for s in versions)))))
    voted.set_tree(heads, labels)
    return voted


def _commonest(votes: Iterable[Vote]) -> Vote:
    return Counter(votes).most_common(1)[0][0]
