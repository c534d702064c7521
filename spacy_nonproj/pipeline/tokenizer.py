"""The tokenizer `spacy_nonproj.Tokenizer.v1`: spaCy's interface around a TextTokenizer."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from spacy.attrs import NORM, ORTH
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.util import get_lang_class, logger
from spacy.vocab import Vocab

from ..errors import InputError
from ..model.storage.tokenizer_file import StoredTokenizer
from ..text.tokenizer.split_text import SplitText
from ..text.tokenizer.splitter import Splitter
from ..text.tokenizer.text_tokenizer import TextTokenizer
from ..text.tokenizer.unseen_words import Exceptions
from .batches import DOCS_PER_BATCH
from .component import NonprojParser
from .docs.multiword_tokens import surface_tokens
from .docs.read_as import doc_of
from .examples import main_examples
from .extensions import register_extensions
from .invisible import count_invisible_as_space

ATTRIBUTE_NAMES = {ORTH: "ORTH", NORM: "NORM"}
# What `nlp.initialize` makes up when it is given no examples, as in `spacy assemble`.
DUMMY_WORDS = ["x", "y", "z"]
NOT_THE_PARSERS_TOKENIZER = (
    "This pipeline has a trained nonproj_parser but a new tokenizer, which may not split text as "
    "the parser expects. To bring the parser's own along, set [initialize.before_init] to "
    "spacy.copy_from_base_model.v1, with `tokenizer` as the pipeline that the parser is from."
)

register_extensions()


def create_tokenizer() -> Callable[[Language], "Tokenizer"]:
    """Return a maker of the tokenizer that learns from a treebank.

    The tokenizer has the methods `add_special_case` and `score`. Once it is trained, initializing
    the pipeline leaves it alone, unless `[initialize.tokenizer]` has `relearn = true`.
    """
    return lambda nlp: Tokenizer(nlp.vocab)


class Tokenizer:
    """Splits text as the treebank that it was initialized on does. `doc.text` is always the input.

    Until then it splits at whitespace and around punctuation.

    core: the tokenizer itself, which knows nothing of Docs.
    norms: for each special case that has any NORM, that of each word, or else the empty string.
    """

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self.norms: dict[str, list[str]] = {}
        self.core = TextTokenizer(Splitter.learn([], "xx"))
        count_invisible_as_space(vocab)

    def _use(self, splitter: Splitter, special_cases: dict[str, list[str]]) -> None:
        self.core = TextTokenizer(splitter, special_cases, self.core.as_written)
        count_invisible_as_space(self.vocab, splitter.spelling.written)

    @property
    def is_trained(self) -> bool:
        """Whether it has learned from any real text."""
        return self.core.splitter.words not in ([], DUMMY_WORDS)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        relearn: bool = False,
        pkuseg_model: str | None = None,
        pkuseg_user_dict: str | None = None,
    ) -> None:
        """Learn from the examples. spaCy passes the last two arguments to any tokenizer of Chinese.

        `nlp.initialize` calls this even when it is only to start a new component. So for that call,
        which passes `nlp`, a trained tokenizer stays as it is, unless it is told to `relearn`.
        """
        if nlp is not None:
            # If this were saved with the pipeline, each later `nlp.initialize` would use it too.
            nlp.config["initialize"]["tokenizer"].pop("relearn", None)
            if self.is_trained and not relearn:
                return
        references = [example.reference for example in main_examples(get_examples())]
        if nlp is not None and not relearn and _has_fixed_parser(nlp, references):
            logger.warning(NOT_THE_PARSERS_TOKENIZER)
        lang = self.vocab.lang or "xx"
        texts = list(map(surface_tokens, references))
        splitter = Splitter.learn(texts, lang, language_exceptions(lang))
        self._use(splitter, self.core.special_cases)

    def add_special_case(self, string: str, substrings: Iterable[Mapping[Any, str]]) -> None:
        """Add a special case as for spaCy's tokenizer, with an ORTH and maybe a NORM for each word.

        Words that are not the string's own pieces make it a contraction. It applies wherever no
        letter or digit is next to the string.
        """
        parts = [
            {ATTRIBUTE_NAMES.get(key, str(key).upper()): value for key, value in part.items()}
            for part in substrings
        ]
        words = [part.get("ORTH") or "" for part in parts]
        if not words or not all(text and text == text.strip() for text in (string, *words)):
            raise InputError(
                f"The special case {string!r} needs an ORTH for each word, and no outer spaces."
            )
        if len(words) == 1 and words != [string]:
            raise InputError(f"The special case {string!r} has one word, so that must be its text.")
        if others := sorted({name for part in parts for name in part} - {"ORTH", "NORM"}):
            logger.warning(
                "The special case %r can set only ORTH and NORM, not %s.", string, others
            )
        self.core.add_special_case(string, words)
        self.norms.pop(string, None)
        if any(norms := [part.get("NORM") or "" for part in parts]):
            self.norms[string] = norms

    def __call__(self, text: str) -> Doc:
        """Return a Doc of the text, with notes in user data on how its tokens are to be read."""
        (doc,) = self.tokenize_passages([text])
        return doc

    def split_passages(self, passages: Sequence[str]) -> Iterator[SplitText]:
        """Yield the tokens of each of a document's passages."""
        return self.core.split_passages(passages)

    def tokenize_passages(self, passages: Sequence[str]) -> Iterator[Doc]:
        """Yield a Doc for each of a document's passages."""
        for text, split in zip(passages, self.core.split_passages(passages)):
            for blank in {split.texts[token] for token in split.blanks}:
                # The vocabulary may have met these invisible characters before this tokenizer.
                if not blank.isspace():
                    self.vocab[blank].is_space = True
            doc = doc_of(self.vocab, split)
            if self.norms:
                self._set_norms(doc, text)
            yield doc

    def _set_norms(self, doc: Doc, text: str) -> None:
        """Give the special cases their NORM. A contraction gets those of its words, spaced."""
        for start, string in self.core.find_special_cases(text).items():
            if norms := self.norms.get(string):
                tokens = doc.char_span(start, start + len(string)) or ()
                if len(tokens) < len(norms):
                    words = self.core.special_cases[string]
                    norms = [" ".join(norm or word.lower() for norm, word in zip(norms, words))]
                for token, norm in zip(tokens, norms):
                    if norm:
                        token.norm_ = norm

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        """Return spaCy's scores for a tokenizer, such as `token_f`."""
        examples = list(examples)
        validate_examples(examples, "Tokenizer.score")
        return Scorer.score_tokenization(examples)

    def pipe(self, texts: Iterable[str], batch_size: int = DOCS_PER_BATCH) -> Iterator[Doc]:
        """Yield a Doc for each text. `batch_size` is there for spaCy, and has no effect."""
        return map(self, texts)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Return the tokenizer as bytes."""
        return StoredTokenizer(self.core.splitter, self.core.special_cases, self.norms).to_bytes()

    def from_bytes(
        self, bytes_data: bytes, *, exclude: Iterable[str] = (), place: str = "tokenizer"
    ) -> "Tokenizer":
        """Load what `to_bytes` returned. `place` names the bytes in messages."""
        splitter, special_cases, self.norms = StoredTokenizer.from_bytes(bytes_data, place)
        self._use(splitter, special_cases)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Save the tokenizer in one file."""
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Tokenizer":
        """Load what `to_disk` saved."""
        return self.from_bytes(Path(path).read_bytes(), place=str(path))


def _has_fixed_parser(nlp: Language, references: list[Doc]) -> bool:
    """Whether the pipeline has a trained parser of ours that will not learn from these Docs."""
    frozen = nlp.config["training"].get("frozen_components", ())
    has_trees = any(doc.has_annotation("DEP") for doc in references)
    return any(
        isinstance(pipe, NonprojParser)
        and pipe.core.is_trained
        and (name in frozen or not has_trees)
        for name, pipe in nlp.components
        if name in nlp.disabled
    )


def language_exceptions(lang: str) -> Exceptions:
    """Return each special case's pieces. A language that spaCy lacks has none."""
    try:
        cases = get_lang_class(lang).Defaults.tokenizer_exceptions
    except (ImportError, ValueError):
        return {}
    return {string: [part[ORTH] for part in parts] for string, parts in (cases or {}).items()}
