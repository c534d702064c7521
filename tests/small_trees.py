"""Trees to test on, and slow but plain definitions to test against."""

from functools import cache
from itertools import product


def ancestors(heads, word):
    found = []
    while word and len(found) <= len(heads):
        word = heads[word - 1]
        found.append(word)
    return found


def is_tree(heads):
    heads = list(heads)
    in_range = all(0 <= head <= len(heads) for head in heads)
    return (
        in_range
        and heads.count(0) == 1
        and all(ancestors(heads, word)[-1] == 0 for word in range(1, len(heads) + 1))
    )


@cache
def all_trees(size):
    return [list(heads) for heads in product(range(size + 1), repeat=size) if is_tree(heads)]


def random_tree(random, size):
    order = random.sample(range(1, size + 1), size)
    heads = [0] * size
    for i, word in enumerate(order[1:], 1):
        heads[word - 1] = random.choice(order[:i])
    return heads


def crossing_by_definition(heads):
    return [
        word
        for word, head in enumerate(heads, 1)
        if any(head not in ancestors(heads, w) for w in range(min(word, head) + 1, max(word, head)))
    ]


def distinct_labels(heads):
    return [f"l{word}" for word in range(len(heads))]


def conllu(heads, forms=None, labels=None):
    forms = forms or [f"w{word}" for word in range(1, len(heads) + 1)]
    labels = labels or ["dep" if head else "root" for head in heads]
    rows = enumerate(zip(forms, heads, labels), 1)
    return "".join(f"{i}\t{f}\t_\tX\t_\t_\t{h}\t{x}\t_\t_\n" for i, (f, h, x) in rows) + "\n"


def read_rows(text):
    """Each sentence's word lines, split by a reader that is not the one under test."""
    blocks = [block.split("\n") for block in text.split("\n\n") if block.strip()]
    rows = [[line.split("\t") for line in block] for block in blocks]
    return [[row for row in block if row[0].isdigit()] for block in rows]


def heads_in(text):
    return [[int(row[6]) for row in sentence] for sentence in read_rows(text)]
