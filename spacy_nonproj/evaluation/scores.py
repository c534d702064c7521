"""Scores of arcs, tags and lemmas, in percent. Those of CoNLL 2018 are as it defines them."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy
from numpy import ndarray

from .comparison import UNALIGNED, Analysis, Comparison

# The relations that CLAS counts.
CONTENT_RELATIONS = {
    *("acl", "advcl", "advmod", "amod", "appos", "ccomp", "compound", "conj", "csubj", "dep"),
    *("discourse", "dislocated", "expl", "fixed", "flat", "goeswith", "iobj", "list", "nmod"),
    *("nsubj", "nummod", "obj", "obl", "orphan", "parataxis", "reparandum", "root", "vocative"),
    "xcomp",
}
# The bins of the table by arc length, each with its shortest and longest length.
LENGTHS = {"1": (1, 1), "2": (2, 2), "3": (3, 3), "4": (4, 4), "5-6": (5, 6), "7-9": (7, 9)}
LENGTHS |= {"10-14": (10, 14), "15+": (15, 10**9)}
N_CONFUSIONS = 20
Selection = Callable[[Analysis], Any]
FUNCTION_RELATIONS = {"aux", "case", "cc", "clf", "cop", "det", "mark"}
UNIVERSAL_FEATURES = {
    *("Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"),
    *("Mood", "NumType", "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"),
    *("Tense", "VerbForm", "Voice"),
}


def percent(part: float, whole: float) -> float:
    """Return a share in percent, which is 0 if the whole is empty."""
    return 100 * part / whole if whole else 0.0


def precision_recall(
    comparison: Comparison, select: Selection = lambda _: True, test: str = "both"
) -> dict[str, float]:
    """Return `p`, `r` and `f`, with the numbers of `gold` and `predicted` arcs that they are over.

    select: gives a mask of the arcs to score in each analysis.
    test: what must agree for an arc to be right: `head`, `label` or `both`.
    """
    scores: dict[str, float] = {}
    for name, share, side in (
        ("predicted", "p", comparison.predicted),
        ("gold", "r", comparison.gold),
    ):
        chosen = side.counted & select(side.analysis)
        scores[name] = int(chosen.sum())
        scores[share] = percent(int(getattr(side, test)[chosen].sum()), scores[name])
    p = scores["p"]
    r = scores["r"]
    return scores | {"f": 2 * p * r / (p + r) if p + r else 0.0}


def main_scores(comparison: Comparison) -> dict[str, float]:
    """Return LAS, UAS and label accuracy, and the scores of the crossing arcs."""
    scores = {
        name: precision_recall(comparison, test=test)["f"]
        for name, test in (("las", "both"), ("uas", "head"), ("la", "label"))
    }
    for prefix, test in (("nonproj_", "both"), ("nonproj_u", "head")):
        crossing = precision_recall(comparison, lambda analysis: analysis.crossing, test)
        scores |= {prefix + key: crossing[key] for key in "prf"}
    return scores | {"nonproj_gold": crossing["gold"], "nonproj_predicted": crossing["predicted"]}


def all_scores(comparison: Comparison) -> dict[str, Any]:
    """Return all that `evaluate --json` prints about arcs."""
    gold = comparison.gold
    predicted = comparison.predicted
    labels = {*gold.analysis.labels[gold.counted], *predicted.analysis.labels[predicted.counted]}
    return {
        "sentences": len(gold.analysis.starts) - 1,
        "words": int(gold.counted.sum()),
        **main_scores(comparison),
        "clas": precision_recall(comparison, _is_content)["f"],
        "uem": _exact_match(comparison, gold.head),
        "lem": _exact_match(comparison, gold.both),
        "by_kind": _by_kind(comparison),
        "by_label": {
            label: precision_recall(comparison, _has_label(label)) for label in sorted(labels)
        },
        "by_length": {
            name: precision_recall(comparison, _has_length(*span)) for name, span in LENGTHS.items()
        },
        "confusions": _confusions(comparison),
    }


def _is_content(analysis: Analysis) -> ndarray:
    is_content = [label.partition(":")[0] in CONTENT_RELATIONS for label in analysis.labels]
    return numpy.array(is_content, dtype=bool)


def _has_label(label: str) -> Selection:
    return lambda analysis: analysis.labels == label


def _has_length(low: int, high: int) -> Selection:
    return lambda analysis: (abs(analysis.offsets) >= low) & (abs(analysis.offsets) <= high)


def _exact_match(comparison: Comparison, right: ndarray) -> float:
    """Return the percentage of sentences in which each scored word is `right`."""
    gold = comparison.gold
    scored = len(numpy.unique(gold.analysis.sentence[gold.counted]))
    wrong = len(numpy.unique(gold.analysis.sentence[gold.counted & ~right]))
    return percent(scored - wrong, scored)


def _by_kind(comparison: Comparison) -> dict[str, dict[str, float]]:
    """Score the gold arcs, projective and crossing. A left arc's dependent precedes its head."""
    gold = comparison.gold
    rows = {}
    crossing = gold.analysis.crossing
    offsets = gold.analysis.offsets
    for kind, of_kind in (("projective", ~crossing), ("crossing", crossing)):
        for side, on_side in (("", True), ("_left", offsets > 0), ("_right", offsets < 0)):
            chosen = gold.counted & of_kind & on_side
            rows[kind + side] = {"gold": int(chosen.sum())} | {
                name: percent(int(right[chosen].sum()), int(chosen.sum()))
                for name, right in (("la", gold.label), ("uas", gold.head), ("las", gold.both))
            }
    return rows


def _confusions(comparison: Comparison) -> list[dict[str, Any]]:
    """Return the commonest pairs of a gold label and a wrong one that was given for it."""
    gold = comparison.gold
    wrong = gold.counted & (gold.partner != UNALIGNED) & ~gold.label
    pairs = zip(
        gold.analysis.labels[wrong], comparison.predicted.analysis.labels[gold.partner[wrong]]
    )
    return [
        {"gold": wanted, "predicted": given, "count": count}
        for (wanted, given), count in Counter(pairs).most_common(N_CONFUSIONS)
    ]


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
