"""Sorts the crossing arcs of a gold file by kind, and counts those that a parse of it has missed.

A kind is a label, with the side that the dependent is on. The last column counts the missed arcs
whose two words agree in the gold file's case and number, but not in the parse's tags. So parse with
`--columns all`, or else the gold tags are copied through.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

from spacy_nonproj.corpus.treebank import read_treebank
from spacy_nonproj.display.tables import Table
from spacy_nonproj.syntax.trees.structure import crossing_arcs

COLUMNS = ("in gold", "missed", "wrong head", "and agreement lost")
N_KINDS = 10


def agree(first: str, second: str) -> bool:
    """Whether two values of FEATS have a case, and the same case and number."""
    own, other = (
        {feature for feature in text.split("|") if feature.startswith(("Case=", "Number="))}
        for text in (first, second)
    )
    return own == other and "Case=" in first


def main(gold: str, parsed: str) -> Table:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    pairs = zip(read_treebank(Path(gold)), read_treebank(Path(parsed)), strict=True)
    for (sentence, tree), (guess, found) in pairs:
        for i in (word - 1 for word in crossing_arcs(tree.heads)):
            head = tree.heads[i] - 1
            label = tree.labels[i].partition(":")[0]
            is_astray = found.heads[i] != tree.heads[i]
            is_missed = is_astray or found.labels[i].partition(":")[0] != label
            agreed, agrees = (
                agree(feats[i], feats[head])
                for feats in (s.column("FEATS") for s in (sentence, guess))
            )
            facts = (True, is_missed, is_astray, is_astray and agreed and not agrees)
            for kind in (f"{label}, {'before' if i < head else 'after'} its head", "all"):
                counts[kind].update(dict(zip(COLUMNS, map(int, facts))))
    kinds = sorted(counts, key=lambda kind: -counts[kind]["missed"])[: 1 + N_KINDS]
    rows = [[kind, *(counts[kind][name] for name in COLUMNS)] for kind in kinds]
    return Table(Path(gold).name, ["kind", *COLUMNS], rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
