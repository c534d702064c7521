"""What a trained parser sees to when `add_pipe(source=...)` puts it into another pipeline."""

from typing import Any

from spacy.language import Language
from spacy.util import logger, registry

from ..errors import quoted
from .component import NonprojParser
from .docs.multiword_tokens import surface_tokens
from .rules_tokenizer import set_reading
from .tokenizer import Tokenizer

# The tokenizers are compared on so many of the strings that the treebank treats in its own way.
STRINGS_TRIED = 300


def settle_in(parser: NonprojParser, nlp: Language, source: Language) -> None:
    """See that a pipeline's tokenizer suits the parser that it is taking from `source`."""
    if nlp.tokenizer is not source.tokenizer:
        _warn_of_other_tokens(nlp, source, parser.name)
    elif nlp.vocab is not source.vocab:
        _copy_tokenizer(nlp, source)
        name = next(name for name, pipe in source.components if pipe is parser)
        set_reading(nlp, parser, source.get_pipe_config(name).get("as_written", False))


def _copy_tokenizer(nlp: Language, source: Language) -> None:
    """Give a pipeline that was handed its source's very tokenizer a copy of that.

    The original makes Docs with the source's Vocab, which lacks the other components' labels.
    """
    block = source.config["nlp"]["tokenizer"]
    tokenizer = registry.resolve({"tokenizer": block})["tokenizer"](nlp)
    original: Any = source.tokenizer
    tokenizer.from_bytes(original.to_bytes(exclude=["vocab"]), exclude=["vocab"])
    nlp.tokenizer = tokenizer
    nlp.config["nlp"]["tokenizer"] = block


def _warn_of_other_tokens(nlp: Language, source: Language, name: str) -> None:
    """Warn if a pipeline's tokenizer splits otherwise than the one that a parser learned with."""
    if isinstance(nlp.tokenizer, Tokenizer) and not nlp.tokenizer.is_trained:
        return  # A config fills it in later, and it warns for itself if that is not done.
    for text in _telling_strings(source):
        expected, found = (_words(pipeline, text) for pipeline in (source, nlp))
        if expected != found:
            logger.warning(
                "%s: this pipeline's tokenizer splits %s as %s, but the parser expects %s. It will "
                "parse such words badly. To use its own tokenizer, set nlp.tokenizer = "
                "source.tokenizer before add_pipe.",
                *(name, quoted(text), found, expected),
            )
            return


def _telling_strings(source: Language) -> list[str]:
    """Return the strings that a tokenizer splits though they are all letters, or has a rule for."""
    if not isinstance(source.tokenizer, Tokenizer):
        return list(getattr(source.tokenizer, "rules", None) or ())[:STRINGS_TRIED]
    splitter = source.tokenizer.core.splitter
    with_marks = [word for word in splitter.words if len(word) > 1 and not word.isalnum()]
    kinds = (splitter.split_words, list(splitter.contractions.whole), with_marks)
    return [text for kind in kinds for text in kind[: STRINGS_TRIED // len(kinds)]]


def _words(nlp: Language, text: str) -> list[str]:
    """Return the words of a text, by the pipeline's tokenizer without what we wrap around it."""
    doc = getattr(nlp.tokenizer, "wrapped", nlp.tokenizer)(text)
    return [word for token in surface_tokens(doc) for word in token.words]
