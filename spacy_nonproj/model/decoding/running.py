"""Running the model on a batch: in one compiled call where that can be done, or step by step.

The call takes one network with the neural scorer, which neither keeps arcs nor tags jointly. Any
other takes the same steps one by one, with Python between them. An encoder that reads more than
forms runs before the call.
"""

from collections.abc import Iterator
from functools import partial

import numpy

from ...formats.annotated import CONFIDENCE
from ...syntax.search.decoder import Search
from ...syntax.trees.arcs import lengths_of
from ..batch import TokenBatch
from ..encoder.bilstm import Encoder
from ..layers.affine import Affine
from ..lexicon.lexicon import Matches
from ..network import Network
from ..parser import Parser
from ..scorers.neural_scorer import NeuralScorer
from ..tasks.choosers import Chooser
from ..tasks.heads import Head
from ..tasks.lemmas import Lemmas
from ..tasks.task import ChoosingTask, Column, WordTask
from ..words import Words
from .batch_call import BatchCall
from .confidence import head_confidence
from .encoding import Encoded, check_presets, enclosures_of, encode_words, read_words
from .prediction import (
    Prediction,
    make_decoder,
    make_search,
    predict_trees,
    slices_of,
    undo_transforms,
    uses_arc_scorer,
)

# A rule attaches the marks that the model does not see, so there is no doubt to report.
MARK_CONFIDENCE = 1.0


def run_model(parser: Parser, batch: TokenBatch) -> tuple[Encoded, Prediction, list[Column]]:
    """Return a batch's sentences, its trees, and all else that is predicted of each word."""
    words, given = read_words(parser, batch)
    lexicon = parser.lexicon
    matches = lexicon.look_up(words) if lexicon and len(batch) else None
    tasks = list(_tasks(parser, words, matches)) if len(batch) else []
    choosers = {}
    if len(words) and (call := OneCall.of(parser)):
        for name, task, own in tasks:
            if isinstance(task, ChoosingTask):
                choosers[name] = task.chooser(parser.part(name), own)
        heads = [(call.heads[name], chooser) for name, chooser in choosers.items()]
        encoded, prediction = call.parse(parser, words, heads)
    else:
        encoded = encode_words(parser, words, given)
        prediction = predict_trees(parser, encoded)
    columns = []
    for name, task, own in tasks:
        if name in choosers and isinstance(task, ChoosingTask):
            columns += task.columns_from(choosers[name], own)
        else:
            columns += task.predict(parser.part(name), encoded.rows, own)
    if columns and parser.tags_jointly:
        # The search has the last word on the coarse tag, which is the first column.
        columns[0].which[:] = parser.tags.coarse_columns[prediction.tags]
    if lexicon and matches:
        tag_head = parser.part("tag_head") if len(parser.tags) else None
        lexicon.apply(matches, columns, encoded.rows, tag_head)
    if parser.settings.confidence and encoded.lengths:
        values = head_confidence(parser, prediction.evidence, encoded.lengths).tolist()
        columns.append(Column(CONFIDENCE, values, numpy.arange(len(values)), mark=MARK_CONFIDENCE))
    return encoded, prediction, columns


def _tasks(
    parser: Parser, words: Words, matches: Matches | None
) -> Iterator[tuple[str, WordTask, Words]]:
    """Yield each task that has something to do, with its name and the words to do it on."""
    for name, task in parser.tasks.items():
        if not len(task):
            continue
        if not matches or not isinstance(task, Lemmas):
            yield name, task, words
        elif matches.open_types:  # Sparing the listed words saves the time that the lexicon takes.
            yield name, task, matches.open_words()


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
