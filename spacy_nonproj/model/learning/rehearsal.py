"""Keeping what a trained parser knows while it learns from a few sentences.

The treebank that it was trained on may be gone. So it rehearses made-up input (Robins, 1995): its
own words in a random order, on which the encoder must go on giving what it gave at first.

    loss = WEIGHT / 2 * sum of (rows - first rows)^2

The layers above the encoder have no such check, so they take only a small share of each step.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, cycle

import numpy
from numpy import ndarray
from thinc.api import Model, set_dropout_rate

from ...text.characters import STOPS
from ...text.spelling import Spelling
from ..batch import OPEN, TokenBatch
from ..encoder.bilstm import Encoder
from ..network import Network
from ..words import Words

WEIGHT = 2.0
UPPER_SHARE = 0.05
# So many batches are made up, and then used in turn. Their first rows take 30 MB.
N_BATCHES = 100
# The bounds of a made-up sentence's length.
SHORTEST = 4
LONGEST = 25


def can_rehearse(network: Network) -> bool:
    """Whether a network's encoder is ours, and needs no input but words."""
    is_ours = isinstance(network.part("tok2vec"), Encoder) and network.has_own_encoder
    return is_ours and (network.has_transformer or network.part("tok2vec").reads_only_forms)


class Rehearsal:
    """Holds a network to what it was when this was made. Call `step` before each update."""

    def __init__(self, network: Network, batches: Sequence[Words]) -> None:
        self.network = network
        network.prepare_update(batches[0])
        self._batches = cycle([(x, network.run_encoder(x, is_train=False)[0]) for x in batches])
        upper = (
            x for name, x in network.named_layers().items() if name not in ("tok2vec", "beside")
        )
        self._upper = [
            _SlowWeights(node, name)
            for layer in upper
            for node in layer.walk()
            for name in node.param_names
            if node.has_param(name)
        ]

    def step(self) -> None:
        """Take back most of the upper layers' last step, and add to the encoder's gradients."""
        for weights in self._upper:
            weights.hold_back()
        words, first_rows = next(self._batches)
        set_dropout_rate(self.network, 0.0)
        rows, backprop = self.network.run_encoder(words, is_train=True)
        backprop(WEIGHT * (rows - first_rows))


class _SlowWeights:
    """One parameter of a layer. Its weights of 0 are those of new outputs, and are not slowed."""

    def __init__(self, layer: Model, name: str) -> None:
        self.layer = layer
        self.name = name
        self.last: ndarray = layer.get_param(name).copy()
        self.shares = numpy.where(self.last == 0, 1, UPPER_SHARE).astype("float32")

    def hold_back(self) -> None:
        """Leave the weights only their share of the change since the last call."""
        weights = self.layer.get_param(self.name)
        self.last += self.shares * (weights - self.last)
        weights[...] = self.last


def made_up_batches(counts: Mapping[str, int], spelling: Spelling, size: int) -> list[Words]:
    """Return batches of about `size` words, drawn from those that a parser knows."""
    sentences = _made_up_sentences(counts)
    batches = []
    for _ in range(N_BATCHES):
        batch: list[list[str]] = []
        while sum(map(len, batch)) < size:
            batch.append(next(sentences))
        batches.append(_as_words(batch, spelling))
    return batches


def _as_words(sentences: Sequence[Sequence[str]], spelling: Spelling) -> Words:
    """Return some sentences as a batch, of which training hides no feature and counts none."""
    texts = [word for sentence in sentences for word in sentence]
    batch = TokenBatch(
        texts=texts,
        types=numpy.arange(len(texts), dtype=numpy.intc),
        is_space=numpy.zeros(len(texts), dtype=bool),
        has_space=numpy.ones(len(texts), dtype=bool),
        presets=numpy.full(len(texts), OPEN),
        passage_starts=list(accumulate(map(len, sentences), initial=0)),
        contractions={},
    )
    words = Words(batch, spelling)
    words.has_dropout = False
    words.sources = numpy.zeros(len(words), dtype=int)
    return words


def _made_up_sentences(counts: Mapping[str, int]) -> Iterator[list[str]]:
    """Yield runs of words, which end in a full stop if the treebank has one."""
    chance = random.Random(0)
    stop = [mark for mark in STOPS if mark in counts][:1]
    forms = list(counts)
    bounds = list(accumulate(counts.values()))
    while True:
        length = chance.randint(SHORTEST, LONGEST)
        first, *rest = chance.choices(forms, cum_weights=bounds, k=length)
        yield [chance.choice([first, first.capitalize()]), *rest, *stop]
