"""Cutting another treebank's annotation down to what the main treebank has."""

from ...formats.conll.sentence import Sentence
from ...syntax.trees.tree import Tree

Pair = tuple[Sentence, Tree]


class Conventions:
    """The labels, coarse tags and features of the sentences that it has been shown.

    labels: each label, with whether it was seen on a root.
    """

    def __init__(self) -> None:
        self.labels: set[tuple[str, bool]] = set()
        self.tags: set[str] = set()
        self.features: set[str] = set()
        self.has_further_roots = False

    def note(self, pair: Pair) -> Pair:
        """Add what a sentence of the main treebank has, and return the sentence."""
        sentence, tree = pair
        self.labels.update((label, head == 0) for head, label in zip(tree.heads, tree.labels))
        self.tags.update(sentence.column("UPOS"))
        self.features.update("|".join(sentence.column("FEATS")).split("|"))
        self.has_further_roots |= tree.heads.count(0) > 1
        return pair

    def impose(self, pair: Pair) -> Pair | None:
        """Return another treebank's sentence with all that was not noted masked.

        Lemmas and fine tags are always masked, since two treebanks seldom agree on those. A
        sentence that cannot be made to fit gives None.
        """
        sentence, tree = pair
        if tree.heads.count(0) > 1 and not self.has_further_roots:
            return None
        tags = [tag if tag in self.tags else "_" for tag in sentence.column("UPOS")]
        feats = [
            "|".join(filter(self.features.__contains__, text.split("|"))) if tag != "_" else ""
            for tag, text in zip(tags, sentence.column("FEATS"))
        ]
        sentence.set_column("UPOS", tags)
        sentence.set_column("FEATS", [text or "_" for text in feats])
        for name in ("LEMMA", "XPOS"):
            sentence.set_column(name, ["_"] * len(tags))
        return sentence, Tree(tree.heads, list(map(self._label, tree.heads, tree.labels)))

    def _label(self, head: int, label: str) -> str:
        """Return the label if it is known, else its main type if that is, else nothing."""
        known = (
            name for name in (label, label.partition(":")[0]) if (name, head == 0) in self.labels
        )
        return next(known, "")
