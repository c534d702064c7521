"""Adding to what a parser can predict, and making room for that in its model."""

from collections import Counter
from collections.abc import Iterable, Sequence

from spacy.tokens import Doc
from spacy.training import Example

from ...pipeline.docs.user_data import SOURCE, WORDS, token_data
from ...pipeline.examples import GoldBatch
from ..parser import Parser
from ..scorers.labels import ArcLabel, LabelledTree, Labels, encode


def add_labels(parser: Parser, labels: Iterable[ArcLabel], has_weights: bool) -> bool:
    """Whether any was new."""
    new = sorted(label for label in set(labels) - parser.labels.numbers.keys() if label.name)
    if new:
        parser.labels = Labels(parser.system, parser.labels.items + new)
        if has_weights:
            parser.model.part("scorer").resize_labels(len(parser.labels))
    return bool(new)


def encode_trees(parser: Parser, gold: GoldBatch) -> list[list[LabelledTree] | None]:
    return [encode(parser.system, sentence) for sentence in gold.sentences]


def labels_in(encoded: list[list[LabelledTree] | None]) -> set[ArcLabel]:
    return {label for trees in encoded for tree in trees or () for label in tree.labels}


def extend_tasks(parser: Parser, gold: GoldBatch, is_whole_set: bool) -> None:
    for name, task in parser.tasks.items():
        task.extend(gold, is_whole_set)
        head = parser.model.part(name)
        if len(task) > head.n_outputs:
            head.resize(parser.model.width(gold.words), len(task))


def main_examples(examples: Sequence[Example]) -> list[Example]:
    """Those of the treebank whose spelling and conventions the output keeps to."""
    return [example for example in examples if not example.reference.user_data.get(SOURCE)]


def word_counts(docs: Iterable[Doc]) -> Counter[str]:
    counts = Counter[str]()
    for doc in docs:
        counts.update(token.text for token in doc if not token.is_space)
        counts.update(word["form"] for words in token_data(doc, WORDS).values() for word in words)
    return counts
