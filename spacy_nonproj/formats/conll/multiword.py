"""A sentence with each multiword token taken as one word."""

from dataclasses import replace

from ...syntax.trees.tree import MISSING, Tree
from .sentence import Sentence


def merge_multiword_tokens(sentence: Sentence, tree: Tree) -> tuple[Sentence, Tree]:
    """Make each multiword token one word, with the arc and tags of its word nearest the root."""
    ranges = sentence.ranges()
    if not ranges:
        return sentence, tree

    def depth(word: int) -> int:
        steps = 0
        while word > 0:
            word = tree.heads[word - 1]
            steps += 1
        return steps

    numbers = {0: 0, MISSING: MISSING}
    kept = []
    rows = []
    for first in range(1, len(sentence.words) + 1):
        if first not in numbers:
            last, token = ranges.get(first, (first, sentence.words[first - 1]))
            parts = range(first, last + 1)
            kept.append(min(parts, key=depth) if last > first else first)
            numbers.update(dict.fromkeys(parts, len(kept)))
            fields = zip(sentence.columns, token, sentence.words[kept[-1] - 1])
            rows.append([own if name in ("FORM", "MISC") else part for name, own, part in fields])
    merged = replace(sentence, lines=list(rows), words=rows)
    heads = [numbers[tree.heads[word - 1]] for word in kept]
    return merged, Tree(heads, [tree.labels[word - 1] for word in kept])
