"""Trees from wherever they are kept: a CoNLL file, a DocBin, or a folder of either."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.lang.xx import MultiLanguage
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from ..errors import InputError
from ..trees.tree import Tree
from .chunks import CONLL_SUFFIXES
from .from_doc import from_doc
from .output import open_output, plain_suffix
from .reader import OnInvalid, read_trees
from .sentence import Sentence
from .text import TextFile
from .to_doc import to_doc

DOCBIN_SUFFIX = ".spacy"
# The key in user data of comments that follow a file's last sentence.
ENDING = "conll_ending"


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
    for file in treebank_files(path):
        if plain_suffix(file) == DOCBIN_SUFFIX:
            yield from _read_docbin(file)
        else:
            yield from read_trees(file, encoding, on_invalid)


def read_treebank(
    path: Path, encoding: str | None = None, on_invalid: OnInvalid = None
) -> Iterator[tuple[Sentence, Tree]]:
    return (pair for pair in read_everything(path, encoding, on_invalid) if pair[0].words)


def _read_docbin(path: Path) -> Iterator[tuple[Sentence, Tree]]:
    data, line = b"".join(TextFile(path).read_bytes()), 1
    try:
        docs = DocBin().from_bytes(data).get_docs(MultiLanguage().vocab)
        for number, doc in enumerate(docs, 1):
            for sentence in from_doc(doc, str(number)):
                sentence.source, sentence.first_line = f"{path} (as CoNLL-U)", line
                line += len(sentence.lines) + 1
                yield sentence, sentence.tree()
            if comments := doc.user_data.get(ENDING):
                yield Sentence(list(comments), []), Tree([], [])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, TypeError, IndexError):
        raise InputError(f"{path}: this is not a DocBin, or it is damaged.") from None


def read_docs(vocab: Vocab, path: str | Path, *, encoding: str | None = None) -> Iterator[Doc]:
    """A Doc for each sentence, which keeps its comments, ranges and empty nodes in user data."""
    for pair in read_treebank(Path(path), encoding):
        yield to_doc(vocab, [pair], keep_source=True)


def write_docs(docs: Iterable[Doc], path: str | Path) -> None:
    """As CoNLL-U, or in the columns that a Doc was read from."""
    with open_output(Path(path)) as output:
        for number, doc in enumerate(docs, 1):
            output.write("".join(map(str, from_doc(doc, str(number)))).encode())
