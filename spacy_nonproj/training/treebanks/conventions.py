"""Cutting another treebank's annotation down to what the main treebank has, or a parser knows."""

from functools import lru_cache

from ...formats.conll.sentence import Sentence
from ...formats.conll.tag_columns import BUNDLES_CACHED, feats_string
from ...model.parser import Parser
from ...model.scorers.labels import Role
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
        self._cut_feats = lru_cache(maxsize=BUNDLES_CACHED)(self._feats)
        self._cut_label = lru_cache(maxsize=BUNDLES_CACHED)(self._label)

    def note(self, pair: Pair) -> Pair:
        """Add what a sentence of the main treebank has, and return the sentence."""
        sentence, tree = pair
        self.labels.update((label, head == 0) for head, label in zip(tree.heads, tree.labels))
        self.tags.update(sentence.column("UPOS"))
        self.features.update("|".join(sentence.column("FEATS")).split("|"))
        self.has_further_roots |= tree.heads.count(0) > 1
        self._cut_feats.cache_clear()
        self._cut_label.cache_clear()
        return pair

    def note_parser(self, parser: Parser) -> None:
        """Add what a trained parser knows, which is what its own treebank had."""
        roles = [label.role for label in parser.labels.items]
        is_root = (role is not Role.DEPENDENT for role in roles)
        self.labels.update(zip(parser.labels.deprels, is_root))
        self.has_further_roots |= Role.FURTHER_ROOT in roles
        for answer in parser.tags.answers:
            feature, _, value = answer.partition("=")
            if not feature:
                self.tags.add(value)
            elif value:
                self.features.add(feats_string(answer))

    def impose(self, pair: Pair) -> Pair | None:
        """Return another treebank's sentence with all that was not noted masked.

        Lemmas and fine tags are always masked, since two treebanks seldom agree on those. A
        sentence that cannot be made to fit gives None.
        """
        sentence, tree = pair
        if tree.heads.count(0) > 1 and not self.has_further_roots:
            return None
        tags = [tag if tag in self.tags else "_" for tag in sentence.column("UPOS")]
        feats = list(map(self._cut_feats, tags, sentence.column("FEATS")))
        sentence.set_column("UPOS", tags)
        sentence.set_column("FEATS", feats)
        for name in ("LEMMA", "XPOS"):
            sentence.set_column(name, ["_"] * len(tags))
        is_root = [head == 0 for head in tree.heads]
        return sentence, Tree(tree.heads, list(map(self._cut_label, tree.labels, is_root)))

    def _feats(self, tag: str, feats: str) -> str:
        """Return FEATS with only the features that are known, and with none if the tag is not."""
        known = filter(self.features.__contains__, feats.split("|")) if tag != "_" else ()
        return "|".join(known) or "_"

    def _label(self, label: str, is_root: bool) -> str:
        """Return the label if it is known, else its main type if that is, else nothing."""
        known = (
            name for name in (label, label.partition(":")[0]) if (name, is_root) in self.labels
        )
        return next(known, "")
