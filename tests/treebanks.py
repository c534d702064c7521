"""Variations on the toy treebank, with what it lacks."""

from .pipelines import TRAIN
from .small_trees import read_rows

# A contraction, and a token that is its words' own pieces.
JOINED = {("near", "the"): "nurda", ("of", "the"): "ofthe"}


def rewrite(path, change):
    """`change` edits a sentence's word rows in place."""
    sentences = read_rows(path.read_text(encoding="utf-8"))
    for rows in sentences:
        change(rows)
    return "".join("".join("\t".join(row) + "\n" for row in rows) + "\n" for rows in sentences)


def with_multiword_tokens(path=TRAIN):
    """And with fine tags and a feature."""

    def change(rows):
        for row in rows:
            row[4] = row[3].lower() + ("-ed" if row[1].endswith("ed") else "")
            row[5] = "Tense=Past" if row[1].endswith("ed") else "_"
        for i in reversed(range(len(rows) - 1)):
            if token := JOINED.get((rows[i][1], rows[i + 1][1])):
                rows.insert(i, [f"{i + 1}-{i + 2}", token, *"_" * 8])

    return rewrite(path, change)


def without_punctuation(path=TRAIN):
    def change(rows):
        kept = [row for row in rows if row[3] != "PUNCT"]
        numbers = {"0": "0"} | {row[0]: str(i) for i, row in enumerate(kept, 1)}
        rows[:] = [[numbers[r[0]], *r[1:6], numbers[r[6]], *r[7:9], "_"] for r in kept]

    return rewrite(path, change)


def raw_text(copies):
    lines = [
        line[9:]
        for line in TRAIN.read_text(encoding="utf-8").split("\n")
        if line.startswith("# text")
    ]
    return "\n".join(lines * copies) + "\n"
