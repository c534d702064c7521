"""The CoNLL 2018 scores that take in lemmas and universal features, in percent."""

from collections.abc import Callable
from typing import NamedTuple

from numpy import ndarray

from .comparison import UNALIGNED, Analysis, Comparison
from .scores import CONTENT_RELATIONS, percent

FUNCTION_RELATIONS = {"aux", "case", "cc", "clf", "cop", "det", "mark"}
UNIVERSAL_FEATURES = {
    *("Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"),
    *("Mood", "NumType", "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"),
    *("Tense", "VerbForm", "Voice"),
}


class Word(NamedTuple):
    """What is scored of a word. `function_words` has the indices of those that depend on it."""

    lemma: str
    upos: str
    xpos: str
    features: list[str]
    relation: str
    function_words: list[int]


def annotated_words(column: Callable[[str], ndarray], analysis: Analysis) -> list[Word]:
    """Return a file's words, given a function that returns its columns."""
    words = [
        Word(lemma, upos, xpos, _universal(feats), label.partition(":")[0], [])
        for lemma, upos, xpos, feats, label in zip(
            *map(column, ("LEMMA", "UPOS", "XPOS", "FEATS")), analysis.labels
        )
    ]
    for i, head in enumerate(analysis.heads.tolist()):
        if head > 0 and words[i].relation in FUNCTION_RELATIONS:
            words[head - 1].function_words.append(i)
    return words


def _universal(feats: str) -> list[str]:
    """Return the universal features of a FEATS value, in order."""
    return sorted(part for part in feats.split("|") if part.partition("=")[0] in UNIVERSAL_FEATURES)


def morphology_scores(
    gold: list[Word], predicted: list[Word], comparison: Comparison
) -> dict[str, float]:
    """Return F for lemmas, UFeats, AllTags, MLAS and BLEX (Zeman et al., 2018).

    MLAS and BLEX count the content words whose arcs are right. For MLAS the word's tags, and its
    function words with theirs, must be right too. For BLEX its lemma must.
    """
    partners = comparison.gold.partner.tolist()
    right = dict.fromkeys(("lemmas", "ufeats", "alltags", "mlas", "blex"), 0)

    def has_tags_and_label(a: Word, b: Word) -> bool:
        return (a.upos, a.features, a.relation) == (b.upos, b.features, b.relation)

    for a, partner, has_head in zip(gold, partners, comparison.gold.head.tolist()):
        if partner == UNALIGNED:
            continue
        b = predicted[partner]
        has_lemma = a.lemma in ("_", b.lemma)
        right["lemmas"] += has_lemma
        right["ufeats"] += a.features == b.features
        right["alltags"] += (a.upos, a.xpos, a.features) == (b.upos, b.xpos, b.features)
        if has_head and a.relation == b.relation and a.relation in CONTENT_RELATIONS:
            right["blex"] += has_lemma
            right["mlas"] += (
                has_tags_and_label(a, b)
                and [partners[i] for i in a.function_words] == b.function_words
                and all(
                    has_tags_and_label(gold[i], predicted[partners[i]]) for i in a.function_words
                )
            )
    n_content = sum(word.relation in CONTENT_RELATIONS for word in (*gold, *predicted))
    totals = {"mlas": n_content, "blex": n_content}
    return {
        name: percent(2 * n, totals.get(name, len(gold) + len(predicted)))
        for name, n in right.items()
    }
