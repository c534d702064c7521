"""`doc.noun_chunks` and `token._.phrase_spans`, for any language and for trees that cross."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

import numpy
from spacy.attrs import DEP, HEAD, IS_SPACE, POS
from spacy.errors import Errors
from spacy.tokens import Doc, Span
from spacy.util import get_lang_class
from spacy.vocab import Vocab

from ..syntax.trees.noun_phrases import NounPhrases, Piece, is_universal
from ..syntax.trees.structure import crossing_arcs
from .docs.offsets import heads_of_offsets

# spaCy's rules for these languages look for other labels than UD's, and miss even the objects.
RULES_FOR_OTHER_LABELS = ("de", "en", "fa", "ja")
# A chunk as spaCy takes it: its first token, its end, and the hash of its label.
Chunk = tuple[int, int, int]
Rules = Callable[[Doc | Span], Iterable[Chunk]]


def offer_noun_chunks(vocab: Vocab) -> None:
    """Give `noun_chunks` to the Docs that are made with a Vocab, unless it has a user's rules."""
    if vocab.get_noun_chunks in (None, _language_rules(vocab.lang)):
        vocab.get_noun_chunks = noun_chunks


def offer_noun_chunks_to(doc: Doc) -> None:
    """Do the same for a Doc and its Vocab, which a parser from another pipeline has not met."""
    rules = doc.noun_chunks_iterator
    if rules is not noun_chunks and rules in (None, _language_rules(doc.vocab.lang)):
        doc.noun_chunks_iterator = noun_chunks
        offer_noun_chunks(doc.vocab)


@cache
def _language_rules(lang: str | None) -> Rules | None:
    """Return spaCy's own rules for a language, if it has any."""
    try:
        return get_lang_class(lang or "xx").Defaults.syntax_iterators.get("noun_chunks")
    except (ImportError, ValueError):
        return None


def phrases_of(tokens: Doc | Span) -> NounPhrases:
    """Return the noun phrases of a Doc, or of a Span that holds whole trees."""
    attrs: list[Any] = [HEAD, DEP, POS]
    offsets, *columns = tokens.to_array(attrs).reshape(-1, len(attrs)).T
    strings = tokens.vocab.strings
    labels, tags = ([strings[key] for key in column.tolist()] for column in columns)
    return NounPhrases(heads_of_offsets(offsets).tolist(), labels, tags)


def phrase_pieces(tokens: Doc | Span, index: int) -> list[Piece]:
    """Return the pieces of the phrase of one of some tokens."""
    is_space = tokens.to_array([IS_SPACE]).ravel().astype(bool).tolist()
    return phrases_of(tokens).phrase(index, is_space)


def noun_chunks(tokens: Doc | Span) -> Iterator[Chunk]:
    """Yield the noun chunks within a Doc or a Span, in order. No two overlap.

    Where the language has rules that suit the labels, the chunks are theirs. Those rules take a
    subtree for one span, so in a tree that crosses, any that are wrong or lacking are made anew.
    """
    doc = tokens.doc
    if not doc.has_annotation("DEP"):
        raise ValueError(Errors.E029)
    phrases = phrases_of(doc)
    rules = _language_rules(doc.vocab.lang)
    if doc.vocab.lang in RULES_FOR_OTHER_LABELS and all(map(is_universal, set(phrases.labels))):
        rules = None
    pieces = _mended(rules(doc), phrases) if rules else phrases.chunks([True] * len(doc))
    first, last = (tokens.start, tokens.end) if isinstance(tokens, Span) else (0, len(doc))
    label = doc.vocab.strings.add("NP")
    return ((start, end, label) for start, end in pieces if first <= start and end <= last)


def _mended(chunks: Iterable[Chunk], phrases: NounPhrases) -> list[Piece]:
    """Return those of a language's chunks that are sound, and our own for what crossing spoils."""
    parents = phrases.parents
    root_of = numpy.arange(len(parents))
    for word in phrases.order:
        if parents[word] >= 0:
            root_of[word] = root_of[parents[word]]
    crossing = numpy.array(crossing_arcs([parent + 1 for parent in parents]), dtype=int) - 1
    is_in_crossing_tree = numpy.isin(root_of, root_of[crossing])
    is_taken = numpy.zeros(len(parents), dtype=bool)
    kept = []
    for start, end, _ in chunks:
        n_tops = sum(not start <= parent < end for parent in parents[start:end])
        is_sound = n_tops == 1 or (n_tops > 1 and not is_in_crossing_tree[start])
        if is_sound and not is_taken[start:end].any():
            is_taken[start:end] = True
            kept.append((start, end))
    return sorted(kept + phrases.chunks((is_in_crossing_tree & ~is_taken).tolist()))
