"""Adding to what a parser can predict, and making room for that in its network."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy

from ...errors import InputError
from ...syntax.trees.tree import MISSING
from ..encoder.embed import SubwordEmbedding
from ..gold import GoldBatch
from ..parser import Parser
from ..scorers.labels import ArcLabel, LabelledTree, Labels, encode
from ..tasks import TASKS, Tags

# For each sentence, the trees that the system should build, or None if it has no arcs.
Targets = list[list[LabelledTree] | None]


def start_afresh(parser: Parser, gold: GoldBatch, label_data: dict[str, Any] | None) -> None:
    """Give a parser the labels of a training set, empty word tasks, and random weights.

    `label_data` is another parser's, whose labels and tags are then taken first.
    """
    parser.is_trained = False
    parser.tasks = {name: TASKS[name]() for name in parser.tasks}
    if label_data:
        add_labels(parser, map(ArcLabel.from_string, label_data["labels"]))
        if "tag_head" in parser.tasks:
            parser.tasks["tag_head"] = Tags(Tags.state_from_label_data(label_data["tags"]))
    make_targets(parser, gold)
    if not len(parser.labels):
        lack = "a label" if has_arcs(gold) else "a head, or a head that the tokenizer keeps whole"
        raise InputError(f"The training data has no usable arc: no word has {lack}.")
    add_labels(parser, parser.labels.lacking())
    parser.network.start(gold.words, parser.system, len(parser.labels))
    parser.is_trained = True


def has_arcs(gold: GoldBatch) -> bool:
    """Whether any word has a gold head."""
    return any(head != MISSING for tree, _ in gold.sentences for head in tree.heads)


def make_targets(parser: Parser, gold: GoldBatch) -> Targets:
    """Return the gold trees as the system should build them, and add any labels that are new."""
    targets = [encode(parser.system, sentence) for sentence in gold.sentences]
    add_labels(parser, (x for trees in targets for tree in trees or () for x in tree.labels))
    return targets


def add_labels(parser: Parser, labels: Iterable[ArcLabel]) -> None:
    """Add those of the labels that the parser lacks."""
    new = sorted(label for label in set(labels) - parser.labels.numbers.keys() if label.name)
    if new:
        parser.labels = Labels(parser.system, parser.labels.items + new)
        for network in parser.network.members if parser.is_trained else ():
            network.part("scorer").resize_labels(len(parser.labels))


def extend_tasks(parser: Parser, gold: GoldBatch, is_whole_set: bool) -> None:
    """Add to each word task's inventory, and widen its head to match."""
    for name, task in parser.tasks.items():
        task.extend(gold, is_whole_set)
        for network in parser.network.members:
            head = network.part(name)
            if len(task) > head.n_outputs:
                head.resize(network.width(gold.words), len(task))


def add_words(parser: Parser, counts: Mapping[str, int]) -> None:
    """Give the free rows of the embeddings to the commonest new features of a streamed corpus.

    Otherwise they would go to those that come first in it.
    """
    forms = [parser.spelling.read(word).form for word in counts]
    for node in parser.network.walk():
        if isinstance(node, SubwordEmbedding):
            node.count_forms(forms, numpy.fromiter(counts.values(), float))
