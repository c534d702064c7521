"""The command `convert`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from typer import Argument

from ..errors import InputError
from ..files.folders import CONLL_SUFFIXES
from ..files.output import open_output, plain_suffix
from ..files.terminal import progress_bar, say
from ..formats.conll.dialects import Writer, as_conllu, as_conllx
from ..formats.conll.sentence import Sentence
from ..pipeline.docs.to_doc import to_doc
from ..sources.docbin import ENDING
from ..sources.treebank import DOCBIN_SUFFIX, read_everything
from ..syntax.trees.tree import Tree
from ..text.tokens import paragraphs_of
from .options import Encoding, SkipInvalid, protect_treebanks, reporter, warn_if_empty

CONLLX_LACKS = "CoNLL-X has no comments, ranges, empty nodes, DEPS, MISC or spaces in words."
CONLLU_LACKS = "CoNLL-U has no PHEAD or PDEPREL."


def convert(
    source: Annotated[
        Path, Argument(metavar="INPUT", help="A CoNLL or .spacy file, or - for standard input.")
    ],
    output: Annotated[
        Path, Argument(metavar="OUTPUT", help="The file to write, or - for standard output.")
    ],
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Convert a treebank to another format.

    The output's extension says which: .conllu, .conll or .conllx, .spacy, or .txt for its text.
    """
    suffix = ".conllu" if str(output) == "-" else plain_suffix(output)
    if suffix not in (*CONLL_SUFFIXES, DOCBIN_SUFFIX, ".txt"):
        raise InputError(f"{output}: name the output .conllu, .conll, .conllx, .spacy or .txt.")
    if suffix not in CONLL_SUFFIXES or skip_invalid or source.is_dir():
        protect_treebanks(output, [source])
    pairs = warn_if_empty(read_everything(source, encoding, reporter(skip_invalid)), source)
    is_conllx = suffix in (".conll", ".conllx")
    n_lossy = 0
    with open_output(output) as file, progress_bar(pairs, "sentences") as counted:
        if suffix == DOCBIN_SUFFIX:
            file.write(_as_docbin(counted))
        elif suffix == ".txt":
            file.writelines(
                text.encode() for text in paragraphs_of(s for s, _ in counted if s.words)
            )
        else:
            writer = Writer(file)
            for number, (sentence, _) in enumerate(counted, 1):
                sentence, is_lossy = (
                    as_conllx(sentence) if is_conllx else as_conllu(sentence, number)
                )
                n_lossy += is_lossy
                if sentence.lines:
                    writer.write(sentence)
            if n_lossy:
                protect_treebanks(output, [source])
    if n_lossy:
        lacks = CONLLX_LACKS if is_conllx else CONLLU_LACKS
        say(f"{lacks} They were left out of {n_lossy:,} sentences.")


def _as_docbin(pairs: Iterable[tuple[Sentence, Tree]]) -> bytes:
    """Return a DocBin with a Doc for each sentence, from which the file can be written again."""
    docs = DocBin(store_user_data=True)
    vocab = Vocab()
    for sentence, tree in pairs:
        if sentence.words:
            docs.add(to_doc(vocab, [(sentence, tree)], keep_source=True))
        else:
            docs.add(Doc(vocab, user_data={ENDING: sentence.lines}))
    return docs.to_bytes()
