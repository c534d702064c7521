"""spaCy's own tokenizer, made to read through layout and apparatus for our parser."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from spacy.attrs import IDX, IS_SPACE, LENGTH
from spacy.language import Language
from spacy.tokenizer import Tokenizer as SpacyTokenizer
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..text.apparatus.edited_text import EditedText, edit_passages
from ..text.spans import WordSpan
from ..text.tokenizer.split_text import SplitText, split_text
from ..text.tokenizer.whole_tokens import keep_whole, may_have_whole_tokens
from .batches import DOCS_PER_BATCH
from .component import NonprojParser
from .docs.read_as import doc_of
from .tokenizer import Tokenizer

# spaCy's tokenizer takes quadratic time on an unbroken run of punctuation. So a run of 1,000
# characters or more is given to it in parts.
SHORTEST_LONG_RUN = 1000
LONG_RUN = re.compile(rf"(?<!\S)\S{{{SHORTEST_LONG_RUN},}}")
PART_LENGTH = 100


class RulesTokenizer:
    """Stands in for spaCy's tokenizer, which still does the splitting and is what gets saved.

    All its other attributes are those of that tokenizer. So a program can still add special cases,
    or change the rules, through either of the two.
    """

    __slots__ = ("wrapped", "parser", "as_written")
    wrapped: SpacyTokenizer
    parser: NonprojParser
    as_written: bool

    def __init__(self, wrapped: SpacyTokenizer, parser: NonprojParser, as_written: bool) -> None:
        """`parser` tells the treebank's habits."""
        self.wrapped = wrapped
        self.parser = parser
        self.as_written = as_written

    def __getattr__(self, name: str) -> Any:
        return getattr(self.wrapped, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__slots__:
            object.__setattr__(self, name, value)
        else:
            setattr(self.wrapped, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return RulesTokenizer, (self.wrapped, self.parser, self.as_written)

    def __call__(self, text: str) -> Doc:
        """Return a Doc of the text. For clean text it is the one that spaCy's tokenizer makes."""
        (doc,) = self.tokenize_passages([text])
        return doc

    def pipe(self, texts: Iterable[str], batch_size: int = DOCS_PER_BATCH) -> Iterator[Doc]:
        """Yield a Doc for each text. `batch_size` is there for spaCy, and has no effect."""
        return map(self, texts)

    def tokenize_passages(self, passages: Sequence[str]) -> Iterator[Doc]:
        """Yield a Doc for each of a document's passages."""
        for edited, doc in self._tokenize_edited(passages):
            if edited.rounds or may_have_whole_tokens(edited.text):
                spans = _spans(doc)
                kept = keep_whole(edited.text, spans, self.parser.core.habits)
                if edited.rounds or kept != spans:
                    doc = _recut(doc, kept, split_text(edited, kept, {}))
            yield doc

    def split_passages(self, passages: Sequence[str]) -> Iterator[SplitText]:
        """Yield the tokens of each of a document's passages."""
        for edited, doc in self._tokenize_edited(passages):
            spans = keep_whole(edited.text, _spans(doc), self.parser.core.habits)
            yield split_text(edited, spans, {})

    def _tokenize_edited(self, passages: Sequence[str]) -> Iterator[tuple[EditedText, Doc]]:
        """Yield each passage as the model reads it, with the Doc that spaCy makes of that."""
        rules: Any = self.wrapped
        habits = self.parser.core.habits
        for edited in edit_passages(passages, habits, rules.rules or (), self.as_written):
            yield edited, tokenize_in_parts(rules, rules.vocab, edited.text)


def tokenize_in_parts(tokenizer: Callable[[str], Doc], vocab: Vocab, text: str) -> Doc:
    """Run a tokenizer on a text, and cut any very long run of characters before it gets there."""
    runs = LONG_RUN.finditer(text) if len(text) >= SHORTEST_LONG_RUN else ()
    cuts = [cut for run in runs for cut in range(run.start(), run.end(), PART_LENGTH)]
    if not cuts:
        return tokenizer(text)
    tokens = [t for a, b in zip([0, *cuts], [*cuts, len(text)]) for t in tokenizer(text[a:b])]
    return Doc(vocab, [t.text for t in tokens], [bool(t.whitespace_) for t in tokens])


def _spans(doc: Doc) -> list[WordSpan]:
    """Return the spans of a Doc's tokens that are not whitespace."""
    rows = doc.to_array([IDX, LENGTH, IS_SPACE])
    starts, lengths, _ = rows[rows[:, 2] == 0].T
    return list(map(WordSpan, starts.tolist(), (starts + lengths).tolist()))


def _recut(edited: Doc, spans: list[WordSpan], split: SplitText) -> Doc:
    """Return a Doc of the `split` text, with any NORM that spaCy's special cases have set.

    edited: spaCy's Doc of the edited text.
    spans: where the words are in that text.
    """
    doc = doc_of(edited.vocab, split)
    norms = {(t.idx, t.idx + len(t)): t.norm_ for t in edited if t.norm != t.lex.norm}
    if norms:
        for i, span in zip(split.words(), spans):
            if (span.start, span.end) in norms:
                doc[i].norm_ = norms[span.start, span.end]
    return doc


def set_reading(nlp: Language, parser: NonprojParser, as_written: bool) -> None:
    """Pass a parser's setting `as_written` on to the tokenizer, if that is ours or spaCy's own."""
    tokenizer = nlp.tokenizer
    if isinstance(tokenizer, Tokenizer):
        tokenizer.core.as_written = as_written
    elif isinstance(tokenizer, RulesTokenizer):
        nlp.tokenizer = RulesTokenizer(tokenizer.wrapped, parser, as_written)
    elif type(tokenizer) is SpacyTokenizer:
        nlp.tokenizer = RulesTokenizer(tokenizer, parser, as_written)
