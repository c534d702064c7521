"""Trees from wherever they are kept: a CoNLL file, a DocBin, or a folder of either."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..evaluation.comparison import Analysis
from ..evaluation.parsed_files import ParsedFile
from ..files.folders import CONLL_SUFFIXES, visible_files
from ..files.input import display_name
from ..files.output import plain_suffix
from ..formats.conll.reader import (
    OnInvalid,
    checked_tree,
    read_blocks,
    read_trees,
    unless_all_skipped,
)
from ..formats.conll.sentence import InvalidSentence, Sentence
from ..syntax.trees.tree import MISSING, Tree

DOCBIN_SUFFIX = ".spacy"


def treebank_files(path: Path) -> list[Path]:
    """Return a treebank's one file, or the files in its folder.

    In a folder, `.txt` files count only if there are no others: one may be a licence.
    """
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
    """Yield what `read_treebank` does, and a file's closing comments as a sentence of no words."""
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
    """Yield each sentence with its tree. An invalid one goes to `on_invalid`, or is raised."""
    return (pair for pair in read_everything(path, encoding, on_invalid) if pair[0].words)


def read_parsed(
    path: Path, encoding: str | None, on_invalid: OnInvalid, keep_subtypes: bool
) -> ParsedFile:
    """Read a whole file for scoring.

    A skipped sentence whose words could be read keeps them, with no arcs, so the texts agree.
    """
    if path.is_dir() or plain_suffix(path) == DOCBIN_SUFFIX:
        blocks: Any = (sentence for sentence, _ in read_treebank(path, encoding, on_invalid))
    else:
        blocks = read_blocks(path, encoding)
    sentences = []
    trees = []
    for block in blocks:
        tree = checked_tree(block, on_invalid)
        if tree is None:
            n = 0 if isinstance(block, InvalidSentence) else len(block.words)
            tree = Tree([MISSING] * n, [""] * n)
        if tree.heads:
            sentences.append(block)
            trees.append(tree)
    if not sentences:
        raise InputError(f"{display_name(path)}: there are no sentences to score.")
    return ParsedFile(display_name(path), sentences, trees, Analysis(trees, keep_subtypes))
