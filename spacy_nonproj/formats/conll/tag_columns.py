"""Between CoNLL's tag columns and the attributes LEMMA, POS, TAG and MORPH, all as strings.

POS can only hold a universal tag. Where a treebank has other coarse tags, they go into TAG, and
its fine tags into FINE_TAG.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..annotated import FINE_TAG, AnnotatedText
from .sentence import UNIVERSAL_TAGS, Sentence
from .writing_loops import as_fields

TAG_ATTRIBUTES = ("LEMMA", "POS", "TAG", "MORPH")
TAG_COLUMNS = ("LEMMA", "UPOS", "XPOS", "FEATS")
# A feature with no name, as in `PRS|AKT`, is named by its position.
POSITIONAL = re.compile(r"Feat(\d+)=(.*)")
# The caches have room for the features of any treebank.
BUNDLES_CACHED = 10_000


def read_tags(sentence: Sentence) -> list[tuple[str, str, str, str]]:
    """Return each word's TAG_ATTRIBUTES, with the empty string for what the sentence lacks."""
    universal = UNIVERSAL_TAGS if sentence.has_universal_tags else ()
    values = []
    for lemma, coarse, fine, feats in zip(*map(sentence.column, TAG_COLUMNS)):
        tag = fine if coarse in universal or coarse == "_" else coarse
        # A tagged word with `_` for FEATS is known to have no features.
        has_morph = feats != "_" or coarse != "_"
        values.append(
            (
                "" if lemma == "_" else lemma,
                coarse if coarse in universal else "",
                "" if tag == "_" else tag,
                morph_string(feats) if has_morph else "",
            )
        )
    return values


def read_fine_tags(sentences: Sequence[Sentence]) -> list[str]:
    """Return FINE_TAG for each word. It is empty unless the coarse tags have taken TAG."""
    is_needed = not all(sentence.has_universal_tags for sentence in sentences)
    tags = (tag for sentence in sentences for tag in sentence.column("XPOS"))
    return [tag if is_needed and tag != "_" else "" for tag in tags]


def tag_columns(text: AnnotatedText, coarse_fallback: bool = False) -> dict[str, list[str]]:
    """Return the TAG_COLUMNS of a text, with a field for each token.

    TAG is taken for a coarse tag if there are fine tags beside it. With `coarse_fallback`, it is
    also the coarse tag of any token that has no POS.
    """
    unset = [""] * len(text.texts)
    lemmas, upos, xpos, fine = (
        as_fields(text.values.get(name, unset)) for name in ("LEMMA", "POS", "TAG", FINE_TAG)
    )
    if any(text.values.get(FINE_TAG, ())) or (coarse_fallback and set(upos) == {"_"}):
        upos = xpos
        xpos = fine
    elif coarse_fallback and "_" in upos:
        upos = [tag if pos == "_" else pos for pos, tag in zip(upos, xpos)]
    feats = list(map(feats_string, text.values.get("MORPH", unset)))
    return {"LEMMA": lemmas, "UPOS": upos, "XPOS": xpos, "FEATS": feats}


@lru_cache(maxsize=BUNDLES_CACHED)
def morph_string(feats: str) -> str:
    """Turn FEATS into MORPH, in which every feature has a name."""
    parts = feats.split("|")
    if feats == "_" or all(part.count("=") == 1 for part in parts):
        return feats
    return "|".join(
        part if part.count("=") == 1 else f"Feat{i}={part.replace('=', ':')}"
        for i, part in enumerate(parts, 1)
    )


@lru_cache(maxsize=BUNDLES_CACHED)
def feats_string(morph: str) -> str:
    """Turn MORPH into FEATS, in the order that CoNLL-U asks for, which ignores case."""
    if "," not in morph and "Feat" not in morph:  # the usual case, quickly
        return "|".join(sorted(morph.split("|"), key=str.lower)) or "_"

    def order(part: str) -> tuple[int, str]:
        match = POSITIONAL.fullmatch(part)
        return int(match[1]) if match else 0, part.lower()

    def with_sorted_values(part: str) -> str:
        if POSITIONAL.fullmatch(part):
            return part
        name, equals, values = part.partition("=")
        return name + equals + ",".join(sorted(values.split(","), key=str.lower))

    parts = sorted(map(with_sorted_values, morph.split("|")), key=order)
    return "|".join(POSITIONAL.sub(r"\2", part) for part in parts) or "_"
