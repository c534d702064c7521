"""The scorer `spacy_nonproj.parser_scorer.v1`: spaCy's usual scores, and ours, from 0 to 1."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy
from spacy.attrs import IDS
from spacy.pipeline.dep_parser import parser_score
from spacy.scorer import Scorer
from spacy.tokens import Doc, Token
from spacy.training import Example

from ..evaluation.comparison import Analysis, Comparison
from ..evaluation.scores import main_scores
from ..formats.conll.tag_columns import TAG_ATTRIBUTES
from ..model.tasks import task_fields
from ..syntax.trees.arcs import part_of
from ..syntax.trees.deps import ROOT
from ..syntax.trees.tree import Tree
from .docs.attributes import read_values
from .docs.doc_arcs import read_arcs
from .docs.example_alignment import align
from .docs.user_data import data_key

OUR_SCORES = ("las", "uas", "nonproj_p", "nonproj_r", "nonproj_f")


def make_scorer() -> Callable[..., dict[str, Any]]:
    """Return the function that gives spaCy's usual scores for a parser, and ours."""
    return score_parses


def score_parses(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """Score the arcs, and each attribute of a word task that the predicted Docs have."""
    examples = list(examples)
    scores = parser_score(examples, **kwargs) | dict.fromkeys(OUR_SCORES)
    if any(example.reference.has_annotation("DEP") for example in examples):
        percentages = main_scores(compare_examples(examples))
        scores |= {name: percentages[name] / 100 for name in OUR_SCORES}
    predicted = [example.predicted for example in examples]
    for attribute in (*TAG_ATTRIBUTES, *(field.attribute for field in task_fields())):
        if any(read_values(predicted, attribute)):
            getter = _attribute if attribute in IDS else _extension
            scores |= Scorer.score_token_attr(examples, attribute.lower(), getter=getter)
    return scores


def _attribute(token: Token, name: str) -> int:
    return token.morph.key if name == "morph" else getattr(token, name)


def _extension(token: Token, name: str) -> Any:
    return token.doc.user_data.get(data_key(name, token.idx))


def compare_examples(examples: list[Example]) -> Comparison:
    """Set the predicted Docs' arcs against the references', word by word."""
    gold = _Words()
    predicted = _Words()
    pairs: list[tuple[int, int]] = []
    for example in examples:
        gold_words = gold.add(example.reference)
        aligned = align(example).tolist()
        for token, word in predicted.add(example.predicted).items():
            if aligned[token] in gold_words:
                pairs.append((gold_words[aligned[token]], word))
    pair_array = numpy.array(pairs, dtype=int).reshape(-1, 2)
    return Comparison(Analysis(gold.trees), Analysis(predicted.trees), pair_array)


class _Words:
    """Gathers the trees of Docs, without whitespace. Roots are labelled alike, as in a Doc."""

    def __init__(self) -> None:
        self.trees: list[Tree] = []
        self.count = 0

    def add(self, doc: Doc) -> dict[int, int]:
        """Add a Doc's trees. For each token that is a word, return its index among all words."""
        arcs = read_arcs(doc)
        whole = arcs.as_treebank()
        is_space = doc.to_array("IS_SPACE").tolist()
        words: dict[int, int] = {}
        for sentence in arcs.sentences():
            if tokens := [token for token in sentence if not is_space[token]]:
                heads, labels, _ = part_of(whole, tokens)
                labels = [label if head else ROOT for head, label in zip(heads, labels)]
                self.trees.append(Tree(heads, labels))
                words.update(zip(tokens, range(self.count, self.count + len(tokens))))
                self.count += len(tokens)
        return words
