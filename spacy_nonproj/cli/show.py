"""The command `show`."""

from pathlib import Path

from ..display.picture import Drawing, draw
from ..errors import InputError
from ..files.input import display_name
from ..files.locks import own_file
from ..formats.conll.sentence import Sentence
from ..sources.treebank import read_treebank
from ..syntax.trees.tree import Tree
from .options import (
    Encoding,
    Output,
    SkipInvalid,
    Source,
    Which,
    protect_treebanks,
    reporter,
    write_text,
)


def show(
    source: Source,
    which: Which = None,
    output: Output = None,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Draw a sentence as SVG, with its crossing arcs standing out."""
    protect_treebanks(output, [source])
    with own_file(output):
        sentence, tree = find_sentence(source, which, encoding, skip_invalid)
        write_text(draw([Drawing(sentence.column("FORM"), tree)]) + "\n", output)


def find_sentence(
    path: Path, which: str | None, encoding: str | None, skip_invalid: bool
) -> tuple[Sentence, Tree]:
    """Return the sentence whose sent_id is `which`, or else the one that has that number."""
    by_number = None
    count = 0
    for count, pair in enumerate(read_treebank(path, encoding, reporter(skip_invalid)), 1):
        if which is None or pair[0].comment("sent_id") == which:
            return pair
        if str(count) == which:
            by_number = pair
    if by_number is None:
        raise InputError(f"{display_name(path)}: no sentence {which or 1} among its {count:,}.")
    return by_number
