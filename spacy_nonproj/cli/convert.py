from pathlib import Path
from typing import Annotated

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from typer import Argument

from ..conll.chunks import CONLL_SUFFIXES
from ..conll.dialects import as_conllu, as_conllx
from ..conll.output import open_output, plain_suffix
from ..errors import InputError
from ..jobs.progress import progress_bar, say
from ..words.docbin import ENDING
from ..words.to_doc import to_doc
from ..words.treebank import DOCBIN_SUFFIX, read_everything
from .options import Encoding, SkipInvalid, reporter


def convert(
    source: Annotated[Path, Argument(metavar="INPUT")],
    output: Path,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Convert between .conllu, .conll or .conllx, and .spacy, by extension."""
    suffix = ".conllu" if str(output) == "-" else plain_suffix(output)
    if suffix not in (*CONLL_SUFFIXES, DOCBIN_SUFFIX):
        raise InputError(f"{output}: name the output .conllu, .conll, .conllx or .spacy.")
    pairs = read_everything(source, encoding, reporter(skip_invalid))
    docs, vocab, n_lossy = DocBin(store_user_data=True), Vocab(), 0
    with open_output(output) as file, progress_bar(pairs, "sentences") as counted:
        for sentence, tree in counted:
            if suffix == DOCBIN_SUFFIX and sentence.words:
                docs.add(to_doc(vocab, [(sentence, tree)], keep_source=True))
            elif suffix == DOCBIN_SUFFIX:
                docs.add(Doc(vocab, user_data={ENDING: sentence.lines}))
            elif suffix in (".conll", ".conllx"):
                sentence, is_lossy = as_conllx(sentence)
                n_lossy += is_lossy
                file.write(str(sentence).encode() if sentence.words else b"")
            else:
                file.write(str(as_conllu(sentence)).encode())
        if suffix == DOCBIN_SUFFIX:
            file.write(docs.to_bytes())
    if n_lossy:
        say(
            "CoNLL-X has no comments, multiword ranges, empty nodes, DEPS or MISC. "
            f"They were left out of {n_lossy:,} sentences."
        )
