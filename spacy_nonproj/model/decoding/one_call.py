"""Parsing a batch in one compiled call, for the usual kind of model.

That is one network with the neural scorer, which neither keeps arcs nor tags jointly. Any other
takes the same steps one by one, with Python between them. An encoder that reads more than forms
runs before the call.
"""

from functools import partial

import numpy

from ...syntax.search.decoder import Search
from ...syntax.trees.arcs import lengths_of
from ..encoder.bilstm import Encoder
from ..layers.affine import Affine
from ..network import Network
from ..parser import Parser
from ..scorers.neural_scorer import NeuralScorer
from ..tasks.choosers import Chooser
from ..tasks.heads import Head
from ..words import Words
from .batch_call import BatchCall
from .boundaries import check_presets, enclosures_of
from .encoding import Encoded
from .prediction import (
    Prediction,
    make_decoder,
    make_search,
    slices_of,
    undo_transforms,
    uses_arc_scorer,
)


class OneCall:
    """A network's compiled parts, as its weights now are.

    stack, forms: the encoder's, unless that runs before the call.
    heads: by name, those of the word tasks that have weights.
    idle: calls that no thread is using, each with the settings that it was made for.
    """

    def __init__(self, network: Network) -> None:
        encoder = network.part("tok2vec")
        self.stack = self.forms = None
        if isinstance(encoder, Encoder) and encoder.reads_only_forms:
            self.stack, self.forms = encoder.compiled()
        self.reader = network.part("scorer").children[0].children[0].packed("W")
        self.heads = {
            name: layer.compiled()
            for name, layer in network.named_layers().items()
            if isinstance(layer, Head) and layer.n_outputs
        }
        self.idle: list[tuple[tuple, BatchCall]] = []

    @classmethod
    def of(cls, parser: Parser) -> "OneCall | None":
        """Return the one for a parser, or None if the parser cannot have one."""
        network = parser.network
        if parser.settings.keep_arcs or parser.tags_jointly or network.part("beside") is not None:
            return None
        if not isinstance(network.part("scorer"), NeuralScorer):
            return None
        return network.derive_from_all("one call", lambda: cls(network))

    def parse(
        self, parser: Parser, words: Words, tasks: list[tuple[Affine, Chooser]]
    ) -> tuple[Encoded, Prediction]:
        """Find the sentences and trees of some words, and give each chooser its head's scores."""
        check_presets(words, words.presets)
        has_open = numpy.count_nonzero(words.presets) < len(words)
        arguments = (
            self.forms.look_up(words.forms) if self.forms else None,
            None if self.forms else parser.network.rows_for_parsing(words),
            words.types,
            words.presets.astype("int8"),
            enclosures_of(words) if has_open else None,
            tasks,
            partial(_make_search, parser),
        )
        settings = (
            parser.labels,
            parser.settings.beam_width,
            parser.settings.training,
            *vars(parser.tuning).values(),
        )
        call = self._take(settings, parser.tuning.start_bias)
        rows, starts, heads, labels, evidence = call.run(*arguments)
        self.idle.append((settings, call))
        lengths = lengths_of(starts)
        undo_transforms(parser, slices_of(lengths), heads, labels)
        return Encoded(words, rows, lengths), Prediction(heads, labels, None, evidence)

    def _take(self, settings: tuple, start_bias: float) -> BatchCall:
        """Return a call for this thread alone: an idle one, or else a new one."""
        try:
            made_for, call = self.idle.pop()
            if made_for == settings:
                return call
        except IndexError:
            pass
        return BatchCall(self.stack, self.reader, self.heads.get("boundary_head"), start_bias)


def _make_search(parser: Parser, n_words: int) -> Search:
    """Return a search whose scorers have room for so many words."""
    scorer = parser.part("scorer").with_room(parser.system, n_words)
    arc_scorer = parser.part("arc_scorer") if uses_arc_scorer(parser) else None
    arcs = arc_scorer.with_room(parser.system, n_words) if arc_scorer else None
    return make_search(parser, make_decoder(parser, scorer, arcs, [n_words]))
