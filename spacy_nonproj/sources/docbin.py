"""Reading a treebank from spaCy's binary format."""

from collections.abc import Iterator
from pathlib import Path

from spacy.lang.xx import MultiLanguage
from spacy.tokens import DocBin

from ..errors import InputError
from ..files.input import TextFile
from ..formats.conll.sentence import Sentence
from ..pipeline.docs.from_doc import from_doc
from ..pipeline.invisible import count_invisible_as_space
from ..syntax.trees.tree import Tree

# The key in user data of comments that follow a file's last sentence.
ENDING = "conll_ending"


def read_docbin(path: Path) -> Iterator[tuple[Sentence, Tree]]:
    """Yield the sentences of a `.spacy` file. Line numbers are those that CoNLL-U would have."""
    data = b"".join(TextFile(path).blocks())
    vocab = MultiLanguage().vocab
    count_invisible_as_space(vocab)
    line = 1
    try:
        docs = DocBin().from_bytes(data).get_docs(vocab)
        for number, doc in enumerate(docs, 1):
            for sentence in from_doc(doc, str(number)):
                sentence.source = f"{path} (as CoNLL-U)"
                sentence.first_line = line
                line += len(sentence.lines) + 1
                yield sentence, sentence.tree()
            if comments := doc.user_data.get(ENDING):
                yield Sentence(list(comments), []), Tree([], [])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception:  # spaCy checks nothing as it reads one, and so fails in many ways.
        raise InputError(f"{path}: this is not a DocBin, or it is damaged.") from None
