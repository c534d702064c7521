"""The tokenizer `spacy_nonproj.Tokenizer.v1`: spaCy's interface around a TextTokenizer."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import srsly
from spacy.attrs import ORTH
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..errors import InputError
from ..model.storage.container import damaged, pack, read_header, unpack
from ..text.splitter import Splitter
from ..text.tokenizer import TextTokenizer
from .batches import DOCS_PER_BATCH
from .docs.multiword import surface_tokens
from .docs.user_data import PIECES, WORDS, add_token_data
from .examples import main_examples
from .extensions import register_extensions

register_extensions()


def create_tokenizer() -> Callable[[Language], "Tokenizer"]:
    """Return the function that spaCy calls to make a pipeline's tokenizer."""
    return lambda nlp: Tokenizer(nlp.vocab)


class Tokenizer:
    """Splits text as the treebank that it was initialized on does. `doc.text` is always the input.

    Until then it splits at whitespace and around punctuation.

    core: the tokenizer itself, which knows nothing of Docs.
    """

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self.core = TextTokenizer(Splitter.learn([], "xx"))

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        pkuseg_model: str | None = None,
        pkuseg_user_dict: str | None = None,
    ) -> None:
        """Learn from the examples. spaCy passes the last two to any tokenizer of Chinese."""
        texts = [surface_tokens(example.reference) for example in main_examples(get_examples())]
        self.core.splitter = Splitter.learn(texts, self.vocab.lang or "xx")

    def add_special_case(self, string: str, substrings: Sequence[Mapping[Any, str]]) -> None:
        """Add a special case as for spaCy's tokenizer, with ORTH alone.

        Words that are not the string's own pieces make it a contraction. It applies wherever no
        letter or digit is next to the string.
        """
        words = [
            part.get(ORTH) or part.get("ORTH") or part.get("orth") or "" for part in substrings
        ]
        if not words or not all(text and text == text.strip() for text in (string, *words)):
            raise InputError(
                f"The special case {string!r} needs an ORTH for each word, and no outer spaces."
            )
        if len(words) == 1 and words != [string]:
            raise InputError(f"The special case {string!r} has one word, so that must be its text.")
        self.core.add_special_case(string, words)

    def __call__(self, text: str) -> Doc:
        """Return a Doc of the text, with its multiword tokens noted in user data."""
        texts, has_space, blanks, pieces, contractions = self.core.split(text)
        for blank in {texts[token] for token in blanks}:
            # Invisible characters between words count as whitespace.
            if not blank.isspace():
                self.vocab[blank].is_space = True
        try:
            doc = Doc(self.vocab, words=texts, spaces=has_space)
        except UnicodeEncodeError:
            raise InputError("The text has a lone surrogate, which a Doc cannot hold.") from None
        add_token_data(doc, PIECES, pieces)
        if contractions:
            records = {i: [{"form": word} for word in words] for i, words in contractions.items()}
            add_token_data(doc, WORDS, records)
        return doc

    def pipe(self, texts: Iterable[str], batch_size: int = DOCS_PER_BATCH) -> Iterator[Doc]:
        """Yield a Doc for each text. `batch_size` is there for spaCy, and has no effect."""
        return map(self, texts)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Return the tokenizer as bytes."""
        content, arrays = self.core.splitter.state()
        content["special_cases"] = self.core.special_cases
        return srsly.msgpack_dumps(pack(content, arrays))

    def from_bytes(
        self, bytes_data: bytes, *, exclude: Iterable[str] = (), place: str = "tokenizer"
    ) -> "Tokenizer":
        """Load what `to_bytes` returned. `place` names the bytes in messages."""
        try:
            parts: Any = srsly.msgpack_loads(bytes_data)
            text, data = parts
        except (ValueError, TypeError):
            raise damaged(place) from None
        content, arrays = unpack(read_header(text, place), data, place)
        special_cases = content.pop("special_cases")
        self.core = TextTokenizer(Splitter.restore(content, arrays), special_cases)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Save the tokenizer in one file."""
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Tokenizer":
        """Load what `to_disk` saved."""
        return self.from_bytes(Path(path).read_bytes(), place=str(path))
