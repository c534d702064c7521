"""Setting a pipeline's tokenizer to read through layout and apparatus, or not to."""

from spacy.language import Language
from spacy.tokenizer import Tokenizer as SpacyTokenizer

from .parser import NonprojParser
from .rules_tokenizer import RulesTokenizer
from .tokenizer import Tokenizer


def set_reading(nlp: Language, parser: NonprojParser, as_written: bool) -> None:
    """Pass a parser's setting `as_written` on to the tokenizer, if that is ours or spaCy's own."""
    tokenizer = nlp.tokenizer
    if isinstance(tokenizer, Tokenizer):
        tokenizer.core.as_written = as_written
    elif isinstance(tokenizer, RulesTokenizer):
        nlp.tokenizer = RulesTokenizer(tokenizer.wrapped, parser, as_written)
    elif type(tokenizer) is SpacyTokenizer:
        nlp.tokenizer = RulesTokenizer(tokenizer, parser, as_written)
