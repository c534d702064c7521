"""The scorer `spacy_nonproj.parser_scorer.v1`: spaCy's usual scores, and ours, from 0 to 1."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy
from spacy.pipeline.dep_parser import parser_score
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from ..evaluation.comparison import Analysis, Comparison
from ..evaluation.scores import main_scores
from ..syntax.trees.tree import Tree
from .docs.alignment import align
from .docs.arcs import read_arcs
from .docs.from_doc import sentence_tree
from .docs.user_data import ROOT

OUR_SCORES = ("las", "uas", "nonproj_p", "nonproj_r", "nonproj_f")


def make_scorer() -> Callable[..., dict[str, Any]]:
    return score_parses


def score_parses(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    examples = list(examples)
    scores = parser_score(examples, **kwargs) | dict.fromkeys(OUR_SCORES)
    if any(example.reference.has_annotation("DEP") for example in examples):
        ours = main_scores(compare_examples(examples))
        scores |= {name: ours[name] / 100 for name in OUR_SCORES}
    getters = {"pos": getattr, "morph": lambda t, _: t.morph.key, "tag": getattr, "lemma": getattr}
    for attr, getter in getters.items():
        if any(example.predicted.has_annotation(attr.upper()) for example in examples):
            scores |= Scorer.score_token_attr(examples, attr, getter=getter)
    return scores


def compare_examples(examples: list[Example]) -> Comparison:
    gold: list[Tree] = []
    predicted: list[Tree] = []
    pairs: list[tuple[int, int]] = []
    n_gold = n_predicted = 0
    for example in examples:
        gold_word = _add_trees(example.reference, gold, n_gold)
        predicted_word = _add_trees(example.predicted, predicted, n_predicted)
        aligned = align(example).tolist()
        pairs += [
            (gold_word[aligned[i]], word)
            for i, word in predicted_word.items()
            if aligned[i] in gold_word
        ]
        n_gold, n_predicted = n_gold + len(gold_word), n_predicted + len(predicted_word)
    return Comparison(Analysis(gold), Analysis(predicted), numpy.array(pairs, int).reshape(-1, 2))


def _add_trees(doc: Doc, trees: list[Tree], first_word: int) -> dict[int, int]:
    """Gives the number of each token that is a word. Roots are labelled alike, as in the Doc."""
    arcs, numbers = read_arcs(doc), dict[int, int]()
    edges = [*numpy.flatnonzero(arcs.starts).tolist(), len(doc)]
    for first, end in zip(edges, edges[1:]):
        if tokens := [token for token in doc[first:end] if not token.is_space]:
            heads, labels, _ = sentence_tree(tokens, arcs)
            trees.append(Tree(heads, [label if h else ROOT for h, label in zip(heads, labels)]))
            for token in tokens:
                numbers[token.i] = first_word + len(numbers)
    return numbers
