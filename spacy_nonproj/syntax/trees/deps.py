"""The arc labels that mean the same whatever the treebank.

A *label* is the treebank's name for an arc. A *dep* is the name that a spaCy user sees. They differ
only for words that the treebank attaches to the root.
"""

# The dep of each sentence's root.
ROOT = "ROOT"
# The label of a root, unless another is recorded for it.
USUAL_ROOT_LABEL = "root"
# The dep of whitespace, and of any other arc that has no better one.
FALLBACK = "dep"
PUNCTUATION_LABEL = "punct"
# The 37 relations of Universal Dependencies 2.
UNIVERSAL_LABELS = frozenset(
    """
    acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det discourse
    dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan parataxis
    punct reparandum root vocative xcomp
    """.split()  # noqa: SIM905
)


def further_root_dep(label: str) -> str:
    """Return the dep of a sentence's second or later root, which hangs on its first root."""
    return FALLBACK if label.upper() == ROOT else label
