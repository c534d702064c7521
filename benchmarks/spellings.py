"""A model's LAS on one test set, written in other ways. The words are the gold ones."""

import random
import re
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path

import spacy
from spacy.tokens import Doc

from spacy_nonproj.display.tables import Table
from spacy_nonproj.sources.treebank import read_treebank

TWINS = str.maketrans({"—": "–", "'": "’", "«": "“", "»": "”", '"': "”"})
LAST_VOWEL = re.compile(r"([aeiou])(?=[^aeiou]?$)")
SPELLINGS: dict[str, Callable[[str], str]] = {
    "as it is": str,
    "NFD": lambda word: unicodedata.normalize("NFD", word),
    "soft hyphens and zero-width spaces": lambda word: f"{word[:2]}\xad{word[2:]}\u200b",
    "macrons on the endings": lambda w: unicodedata.normalize(
        "NFC", LAST_VOWEL.sub("\\1\u0304", w)
    ),
    "other quotes and dashes": lambda word: word.translate(TWINS).replace("...", "…"),
    "capitals": str.upper,
    "capitals, V for U": lambda word: word.upper().replace("U", "V"),
}


def las(nlp: spacy.Language, pairs: list, spell: Callable[[str], str], marks: str = "") -> float:
    """`marks` are strewn among the words, and are not scored."""
    chance, docs, places = random.Random(0), [], []
    for sentence, _ in pairs:
        words, own = [], []
        for form in sentence.column("FORM"):
            own.append(len(words))
            words += [
                spell(form),
                *([chance.choice(marks)] if marks and chance.random() < 0.15 else []),
            ]
        docs.append(Doc(nlp.vocab, words, sent_starts=[True] + [False] * (len(words) - 1)))
        places.append(own)
    right = []
    for doc, own, (_, tree) in zip(nlp.pipe(docs), places, pairs):
        for place, head, label in zip(own, tree.heads, tree.labels):
            token = doc[place]
            has_label = token.dep_.lower().partition(":")[0] == label.partition(":")[0]
            right.append(has_label and token.head.i == (own[head - 1] if head else place))
    return 100 * sum(right) / len(right)


def main(model: str, path: str) -> Table:
    nlp, pairs = spacy.load(model), list(read_treebank(Path(path)))
    rows = [[name, las(nlp, pairs, spell)] for name, spell in SPELLINGS.items()]
    if not any("PUNCT" in sentence.column("UPOS") for sentence, _ in pairs):
        rows.append(["with punctuation", las(nlp, pairs, str, ",,,;:.")])
    return Table(Path(path).name, ["written", "LAS"], rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
