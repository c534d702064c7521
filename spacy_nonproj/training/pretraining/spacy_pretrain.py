"""Our learning from raw text, as parts for a config: above all for its `[pretraining]` block."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import minibatch
from spacy.vocab import Vocab
from thinc.api import Model

from ...files.input import TextFile
from ...formats.running_text.passages import DEFAULT_TEXT_KEY
from ...text.tokenizer.word_counts import WordCounts
from ..raw_text.sentences import SentenceReader, TextReading
from ..raw_text.text_files import text_files
from ..tokenizers import teach_tokenizer
from ..treebanks.data import Treebanks
from .encoder import check_encoder
from .objective import Objective

SENTENCES_AT_ONCE = 20_000


class _Settings(NamedTuple):
    """What a config says about a text, apart from where it is."""

    treebank: Path
    dev: Path | None
    exclude: tuple[str, ...]
    text_key: str
    as_written: bool

    def treebanks(self) -> Treebanks:
        dev = self.dev and Path(self.dev)
        return Treebanks(Path(self.treebank), dev, exclude=list(map(Path, self.exclude)))

    def reader(self, treebanks: Treebanks, lang: str | None) -> SentenceReader:
        return SentenceReader(treebanks, lang or "xx", TextReading(self.text_key, self.as_written))


@lru_cache(maxsize=1)
def _reader(settings: _Settings, lang: str | None) -> SentenceReader:
    """Return the reader for a treebank. It is slow to make, so corpus and objective share it."""
    return settings.reader(settings.treebanks(), lang)


def _sentences(
    files: list[Path], reader: SentenceReader, counts: WordCounts | None = None
) -> Iterator[list[str]]:
    for file in files:
        yield from reader.read(TextFile(file, is_lenient=True), counts)


def create_text_corpus(
    path: Path,
    treebank: Path,
    dev: Path | None = None,
    exclude: Sequence[str] = (),
    text_key: str = DEFAULT_TEXT_KEY,
    as_written: bool = False,
) -> Callable[[Language], Iterator[Example]]:
    """Return a corpus of a raw text's usable sentences, for `spacy pretrain`.

    path: the raw text: a file or a folder.
    treebank: the training set. The text is split and spelled as this is.
    dev: the dev set, whose sentences are left out of the text. By default it is every tenth
        sentence of `treebank`.
    exclude: more treebanks whose sentences are left out.
    text_key: the field of JSON Lines, or the column of Parquet, that holds the text.
    as_written: whether to keep the text's layout and apparatus.
    """
    settings = _Settings(treebank, dev, tuple(exclude), text_key, as_written)
    files = cache(lambda: text_files([Path(path)]))  # so that what is left out is listed once

    def read(nlp: Language) -> Iterator[Example]:
        for words in _sentences(files(), _reader(settings, nlp.lang)):
            doc = Doc(nlp.vocab, words=words)
            yield Example(doc, doc)

    return read


def create_objective(
    path: Path,
    treebank: Path,
    dev: Path | None = None,
    exclude: Sequence[str] = (),
    text_key: str = DEFAULT_TEXT_KEY,
    as_written: bool = False,
) -> Callable[[Vocab, Model], Model]:
    """Return the objective for `spacy pretrain`: to restore hidden endings and words.

    It first reads the text, to choose its vocabulary.

    path, treebank, dev, exclude, text_key, as_written: as for `spacy_nonproj.TextCorpus.v1`.
    """
    settings = _Settings(treebank, dev, tuple(exclude), text_key, as_written)

    def create(vocab: Vocab, tok2vec: Model) -> Model:
        reader = _reader(settings, vocab.lang)
        objective = Objective(check_encoder(tok2vec), reader.spelling)
        objective.encoder.spelling = reader.spelling
        files = text_files([Path(path)], is_quiet=True)  # The corpus reports what is left out.
        objective.count(minibatch(_sentences(files, reader), SENTENCES_AT_ONCE))
        objective.attrs["loss"] = _pass_on_loss
        return objective

    return create


def make_teach_tokenizer(
    path: Path,
    treebank: Path,
    dev: Path | None = None,
    exclude: Sequence[str] = (),
    text_key: str = DEFAULT_TEXT_KEY,
    as_written: bool = False,
) -> Callable[[Language], Language]:
    """Return a callback for `initialize.after_init`, which teaches the tokenizer from raw text.

    path, treebank, dev, exclude, text_key, as_written: as for `spacy_nonproj.TextCorpus.v1`.
    """
    settings = _Settings(treebank, dev, tuple(exclude), text_key, as_written)

    def count_words(reader: SentenceReader) -> WordCounts:
        counts = WordCounts()
        for _ in _sentences(text_files([Path(path)]), reader, counts):
            pass
        return counts

    def teach(nlp: Language) -> Language:
        treebanks = settings.treebanks()
        teach_tokenizer(nlp, treebanks, lambda: count_words(settings.reader(treebanks, nlp.lang)))
        return nlp

    return teach


def _pass_on_loss(ops: Any, docs: list[Doc], loss: float) -> tuple[float, None]:
    """Stand in for spaCy's loss function. The objective has already worked out the loss."""
    return loss, None
