"""Tag columns to token attributes and back. CoNLL-X tag sets need not be universal."""

import re
from functools import lru_cache

from spacy.parts_of_speech import IDS
from spacy.vocab import Vocab

from .sentence import UNIVERSAL_TAGS, Sentence

TAG_ATTRS = ["LEMMA", "POS", "TAG", "MORPH"]
# A feature with no name, as in `PRS|AKT`, is named by its position.
POSITIONAL = re.compile(r"Feat(\d+)=(.*)")


def tag_values(vocab: Vocab, sentence: Sentence) -> list[tuple[int, int, int, int]]:
    """Each word's TAG_ATTRS, with 0 for what is missing.

    A coarse tag that is not universal cannot be `token.pos`, so it is `token.tag`.
    """
    add, values = vocab.strings.add, []
    universal = UNIVERSAL_TAGS if sentence.has_universal_tags else ()
    for lemma, coarse, fine, feats in zip(
        *map(sentence.column, ("LEMMA", "UPOS", "XPOS", "FEATS"))
    ):
        tag = fine if coarse in universal or coarse == "_" else coarse
        has_morph = feats != "_" or coarse != "_"
        values.append(
            (
                0 if lemma == "_" else add(lemma),
                IDS[coarse] if coarse in universal else 0,
                0 if tag == "_" else add(tag),
                vocab.morphology.add(morph_string(feats)) if has_morph else 0,
            )
        )
    return values


@lru_cache(maxsize=10_000)
def morph_string(feats: str) -> str:
    parts = feats.split("|")
    if feats == "_" or all(part.count("=") == 1 for part in parts):
        return feats
    return "|".join(
        part if part.count("=") == 1 else f"Feat{i}={part.replace('=', ':')}"
        for i, part in enumerate(parts, 1)
    )


@lru_cache(maxsize=10_000)
def feats_string(morph: str) -> str:
    """In the order that CoNLL-U asks for, which ignores case."""

    def order(part: str) -> tuple[int, str]:
        match = POSITIONAL.fullmatch(part)
        return int(match[1]) if match else 0, part.lower()

    def with_sorted_values(part: str) -> str:
        name, equals, values = part.partition("=")
        is_own = POSITIONAL.fullmatch(part)
        return (
            part if is_own else name + equals + ",".join(sorted(values.split(","), key=str.lower))
        )

    parts = sorted(map(with_sorted_values, morph.split("|")), key=order)
    return "|".join(POSITIONAL.sub(r"\2", part) for part in parts) or "_"
