"""`noun_chunks`, for any language and for trees that cross."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from spacy.errors import Errors
from spacy.tokens import Doc, Span
from spacy.util import get_lang_class
from spacy.vocab import Vocab

from ..syntax.trees.noun_phrases import is_universal
from ..syntax.trees.subtrees import Piece
from .docs.sentence_tree import SentenceTree, trees_in
from .docs.token_access import replace_attribute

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


def noun_chunks(tokens: Doc | Span) -> Iterator[Chunk]:
    """Yield the noun chunks within a Doc or a Span, in order. No two overlap.

    Where the language has rules that suit the labels, the chunks are theirs. Those rules take a
    subtree for one span, so in a tree that crosses, any that are wrong or lacking are made anew.
    """
    doc = tokens.doc
    if not doc.has_annotation("DEP"):
        raise ValueError(Errors.E029)
    span = tokens[:]
    label = doc.vocab.strings.add("NP")
    found = []
    for tree in trees_in(span, "chunks"):
        if tree.chunks is None:
            tree.chunks = [(tree.start + x, tree.start + y) for x, y in _chunks_of(doc, tree)]
        first, last = (bisect_left(tree.chunks, (edge,)) for edge in (span.start, span.end))
        found += [(start, end, label) for start, end in tree.chunks[first:last] if end <= span.end]
    return iter(found)


def _chunks_of(doc: Doc, tree: SentenceTree) -> list[Piece]:
    """Return those of a language's chunks that are sound, and our own for what crossing spoils."""
    phrases = tree.phrases
    parents = phrases.parents
    is_free = [True] * len(parents)
    lang = doc.vocab.lang
    rules = _language_rules(lang)
    if not rules or (lang in RULES_FOR_OTHER_LABELS and all(map(is_universal, phrases.labels))):
        return phrases.chunks(is_free)
    kept = []
    for first, last, _ in rules(doc[tree.start : tree.end]):
        start, end = first - tree.start, last - tree.start
        if not 0 <= start < end <= len(parents):
            continue
        n_tops = sum(not start <= parent < end for parent in parents[start:end])
        if (n_tops == 1 or not tree.crossing) and all(is_free[start:end]):
            is_free[start:end] = [False] * (end - start)
            kept.append((start, end))
    return sorted(kept + phrases.chunks(is_free) if tree.crossing else kept)


def _chunks_in_span(span: Span) -> Iterator[Span]:
    """Iterate over the noun chunks in the span."""
    if span.doc.noun_chunks_iterator is not noun_chunks:
        return SPACYS_CHUNKS_IN_SPAN.__get__(span)
    return iter([Span(span.doc, *chunk) for chunk in noun_chunks(span)])


# spaCy finds the chunks of the whole Doc for each Span, so a loop over the sentences takes
# quadratic time. It has no hook for that. Docs with other rules than ours go its way as before.
SPACYS_CHUNKS_IN_SPAN = Span.noun_chunks
replace_attribute(Span, "noun_chunks", property(_chunks_in_span))
