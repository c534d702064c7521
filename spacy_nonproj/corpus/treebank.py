"""Trees from wherever they are kept: a CoNLL file, a DocBin, or a folder of either."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..formats.chunks import CONLL_SUFFIXES
from ..formats.conll.reader import OnInvalid, read_trees, unless_all_skipped
from ..formats.conll.sentence import Sentence
from ..formats.output import plain_suffix
from ..syntax.trees.tree import Tree

DOCBIN_SUFFIX = ".spacy"


def visible_files(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )


def treebank_files(path: Path) -> list[Path]:
    """In a folder, `.txt` files count only if there are no others: one may be a licence."""
    if not path.is_dir():
        return [path]
    files = visible_files(path)
    for suffixes in (CONLL_SUFFIXES, (DOCBIN_SUFFIX,), (".txt",)):
        if found := [file for file in files if plain_suffix(file) in suffixes]:
            return found
    raise InputError(f"{path}: this folder holds no .conllu, .conll, .conllx or .spacy file.")


def read_everything(
    path: Path, encoding: str | None = None, on_invalid: OnInvalid = None
) -> Iterator[tuple[Sentence, Tree]]:
    """As `read_treebank`, with the comments that end a file as a sentence with no words."""
    return unless_all_skipped(partial(_read_files, path, encoding), on_invalid, path)


def _read_files(
    path: Path, encoding: str | None, on_invalid: OnInvalid
) -> Iterator[tuple[Sentence, Tree]]:
    for file in treebank_files(path):
        if plain_suffix(file) == DOCBIN_SUFFIX:
            from .docbin import read_docbin  # importing spaCy takes longer than most commands

            yield from read_docbin(file)
        else:
            yield from read_trees(file, encoding, on_invalid)


def read_treebank(
    path: Path, encoding: str | None = None, on_invalid: OnInvalid = None
) -> Iterator[tuple[Sentence, Tree]]:
    return (pair for pair in read_everything(path, encoding, on_invalid) if pair[0].words)
