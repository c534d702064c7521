"""The special cases of spaCy's tokenizer for a language, as evidence for the learned one."""

from spacy.attrs import ORTH
from spacy.util import get_lang_class

from ..text.unseen_words import Exceptions


def language_exceptions(lang: str) -> Exceptions:
    """Return each special case's pieces. A language that spaCy lacks has none."""
    try:
        cases = get_lang_class(lang).Defaults.tokenizer_exceptions
    except (ImportError, ValueError):
        return {}
    return {string: [part[ORTH] for part in parts] for string, parts in (cases or {}).items()}
