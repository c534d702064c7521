"""The component `nonproj_parser`: spaCy's interface around the model's Parser."""

import math
import os
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.util import logger
from spacy.vocab import Vocab
from thinc.api import Optimizer

from ..errors import InputError
from ..formats.annotated import Alternative
from ..formats.lexicon_table import Entries, LexiconTable, lexicon_of, read_lexicon
from ..model.batch import TokenBatch
from ..model.decoding.alternatives import best_trees
from ..model.decoding.annotations import Annotations, annotate
from ..model.decoding.scripts import ScriptWatch
from ..model.encoder.bilstm import Encoder
from ..model.encoder.embed import WordEmbedding
from ..model.layers.threads import two_cores
from ..model.learning import inventory
from ..model.learning.learner import learn
from ..model.learning.optimizer import Adam
from ..model.network import Network
from ..model.parser import Parser
from ..model.scorers.labels import ArcLabel, Role
from ..model.settings import Settings, check_beam_width
from ..model.storage import parser_files
from ..model.storage.container import damaged
from ..model.storage.parser_files import Header
from ..syntax.trees.deps import ROOT, USUAL_ROOT_LABEL
from ..syntax.trees.tree import Tree
from ..text.spelling import TreebankSpelling
from .architectures import DocNetwork
from .batches import DOCS_PER_BATCH, in_batches, look_ahead
from .defaults import bring_up_to_date
from .docs.doc_annotations import write_annotations
from .docs.doc_batch import DocBatch
from .examples import ExampleBatch, main_examples, word_counts
from .extensions import register_extensions, register_task_extensions
from .lexemes import speed_up_lexemes
from .noun_chunks import offer_noun_chunks, offer_noun_chunks_to
from .tuning import tune

UNTRAINED = (
    "The nonproj_parser has not been trained. Make one with `spacy nonproj build LANGUAGE --output "
    "DIR`, or from your own treebank with `spacy nonproj train TRAIN.conllu --output DIR`. Then "
    "load it with spacy.load('DIR/model-best'), or add it to this pipeline with "
    "nlp.add_pipe('nonproj_parser', source=spacy.load('DIR/model-best'))."
)
# The method of spaCy's Language that takes a component from another pipeline.
SOURCING = "create_pipe_from_source"

register_extensions()


class NonprojParser(TrainablePipe):
    """Sets heads, labels and sentence starts, and with a neural model tags and lemmas too.

    docs/reference/api.md says what is public.

    core: the parser itself, which knows nothing of Docs.
    is_resuming: whether its weights were loaded, so that training goes on from them.
    """

    cfg: dict[str, Any]

    def __init__(
        self,
        vocab: Vocab,
        model: DocNetwork,
        name: str,
        settings: Settings,
        scorer: Callable | None,
        nlp: Language | None = None,
    ) -> None:
        """`nlp` is the pipeline that the component is made for."""
        register_task_extensions()
        offer_noun_chunks(vocab)
        speed_up_lexemes(vocab)
        self.vocab = vocab
        self.model = model
        self.name = name
        self.cfg = {}
        self.settings = settings
        self.scorer = scorer
        self.core = Parser.untrained(model, settings)
        self.is_resuming = False
        self._scripts = ScriptWatch(name)
        # The reference is weak, so that a sourced component does not keep its old pipeline alive.
        self._pipeline = weakref.ref(nlp) if nlp else None

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        # spaCy tells a component nothing of the pipeline that sources it, but does rename it.
        if name == "name" and (caller := sys._getframe(1)).f_code.co_name == SOURCING:
            from .sourcing import settle_in  # which imports this module

            settle_in(self, caller.f_locals["self"], caller.f_locals["source"])

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (self.vocab, self.model, self.name, self.settings, self.scorer)
        state = (Header.of(self.core), self.get_error_handler(), self.core.lexicon_table)
        return type(self), arguments, state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        header, error_handler, lexicon = state
        header.apply(self.core)
        self.core.set_lexicon(lexicon)
        self.is_resuming = header.is_trained
        self.set_error_handler(error_handler)

    @property
    def labels(self) -> tuple[str, ...]:
        """The values that `token.dep_` can get from the model."""
        return tuple(sorted(set(self.core.labels.deps)))

    @property
    def label_data(self) -> dict[str, Any]:
        """The labels and tags, in the form that `initialize` takes."""
        labels = [label.to_string() for label in self.core.labels.items]
        return {"labels": labels, "tags": self.core.tags.label_data()}

    def add_label(self, label: str) -> int:
        """Add an arc label. Return 1 if it was new, and otherwise 0."""
        if not isinstance(label, str) or not label or "\t" in label:
            raise InputError(f"A label is a string with no tab in it, not {label!r}.")
        if label in self.labels:
            return 0
        self.core.system.encode(Tree([0], [label]))  # refuses a label that looks marked
        root = ArcLabel(USUAL_ROOT_LABEL, Role.FIRST_ROOT)
        inventory.add_labels(self.core, [root if label == ROOT else ArcLabel(label)])
        self._store_label_strings()
        return 1

    def add_lexicon(self, entries: "str | os.PathLike[str] | Entries | LexiconTable") -> None:
        """Add forms with the lemmas and tags that they can have. They are saved with the parser.

        entries: the path of a table; or rows of form, lemma and, if wanted, UPOS and features; or a
            mapping from forms to lemmas. They replace any that were added for the same forms
            before.
        """
        if isinstance(entries, str | os.PathLike):
            entries = read_lexicon(Path(entries))
        table = entries if isinstance(entries, LexiconTable) else lexicon_of(entries)
        self.core.add_lexicon(table)

    def _store_label_strings(self) -> None:
        for label in self.core.labels.deps:
            self.vocab.strings.add(label, allow_transient=False)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict[str, Any] | None = None,
        lexicon: str | None = None,
    ) -> None:
        """Learn the spelling, the inventories and the vocabulary, and draw random weights.

        lexicon: the path of a table for `add_lexicon`.
        """
        examples = list(get_examples())
        validate_examples(examples, "NonprojParser.initialize")
        if not examples:
            raise InputError("The training data has no usable arc: it has no sentences.")
        if nlp:
            bring_up_to_date(nlp)
        core = self.core
        main = main_examples(examples) or examples
        core.spelling = TreebankSpelling.learn(word_counts(main), self.vocab.lang or "xx")
        gold = ExampleBatch(examples, core.spelling)
        self.is_resuming = False
        inventory.start_afresh(core, gold, labels)
        self._learn_from_whole_set(gold, nlp)
        if lexicon:
            self.add_lexicon(lexicon)
        main_gold = gold if len(main) == len(examples) else ExampleBatch(main, core.spelling)
        masked = main_gold.describe_masked(with_tags=core.tags.has_coarse)
        if masked and inventory.has_arcs(gold):
            logger.warning("%s: %s", self.name, masked)

    def prepare(self, examples: list[Example], nlp: Language) -> None:
        """Add what is new in a training set, before a trained parser learns from it."""
        self.core.spelling = self.core.spelling.with_words(word_counts(main_examples(examples)))
        gold = ExampleBatch(examples, self.core.spelling)
        inventory.make_targets(self.core, gold)
        self._learn_from_whole_set(gold, nlp)

    def _learn_from_whole_set(self, gold: ExampleBatch, nlp: Language | None) -> None:
        """Fill the word tasks' inventories and the encoder's vocabulary from a training set."""
        self._store_label_strings()
        inventory.extend_tasks(self.core, gold, is_whole_set=True)
        is_shared = self.model.listens
        models = [member.part("tok2vec") for member in self.model.members]
        if nlp and is_shared:
            # spaCy shows a shared encoder ten Docs only, which is too few to choose features from.
            pipes: list[Any] = [pipe for _, pipe in nlp.pipeline]
            models = [pipe.model for pipe in pipes if hasattr(pipe, "listener_map")]
        for encoder in models:
            if not isinstance(encoder, Encoder):
                continue
            if nlp and is_shared and not self.is_resuming:
                encoder.spelling = self.core.spelling
            for node in encoder.walk():
                if isinstance(node, WordEmbedding):
                    node.learn_vocabulary(gold.words)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from a batch. Labels, tags, lemmas and words that are new are added."""
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        validate_examples(examples, "NonprojParser.update")
        core = self.core
        if not core.is_trained:
            raise InputError("Call nlp.initialize(get_examples) before nlp.update.")
        labels_before = core.labels
        loss = sum(self._learn(network, examples, drop) for network in self.model.learners)
        if core.labels is not labels_before:
            self._store_label_strings()
        if not math.isfinite(loss):
            raise InputError("The loss is no longer a finite number. Lower the learning rate.")
        losses[self.name] += loss
        if sgd not in (None, False):
            self.finish_update(sgd)
        return losses

    def _learn(self, network: Network, examples: list[Example], drop: float) -> float:
        """Add a batch's gradients to those of one of the model's networks, and return the loss."""
        core = self.core
        drops_stops = network.learns_new_boundaries
        gold = ExampleBatch(examples, core.spelling, drops_stops)
        if len(gold.words.marks):  # Marks that the main treebank has are no longer to be hidden.
            core.spelling = core.spelling.with_words(word_counts(main_examples(examples)))
            gold = ExampleBatch(examples, core.spelling, drops_stops)
        if not gold.sentences:
            return 0.0
        with two_cores():
            return learn(core, network, gold, drop)

    def finish_update(self, sgd: Optimizer) -> None:
        """Spend the gradients on one step of the optimizer."""
        if isinstance(sgd, Adam):
            sgd.stand_in_for_schedule(self.is_resuming)
        if self.settings.learner == "winnow":
            self.model.part("scorer").winnow()
        self.model.finish_update(sgd)

    def tune(self, examples: Iterable[Example]) -> None:
        """Choose the bonus for crossing arcs, and calibrate confidence.

        `train` does this for each model that it scores. Call it after a training loop of your own.

        examples: Examples that the parser was not trained on.
        """
        core = self.trained_core()
        core.tuning = tune(core, ExampleBatch(list(examples), core.spelling))

    def trained_core(self) -> Parser:
        """Return `core`, or raise an error that says how to train it."""
        if not self.core.is_trained:
            raise InputError(UNTRAINED)
        return self.core

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = DOCS_PER_BATCH) -> Iterator[Doc]:
        """Parse a stream of Docs. With `n_threads`, later batches are parsed as this one is set."""
        batches = in_batches(stream, batch_size)
        for docs, get_annotations in look_ahead(self.predict, batches, self.settings.n_threads):
            try:
                self.set_annotations(docs, get_annotations())
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Annotations:
        """Parse a batch of Docs without changing them. The result is for `set_annotations`."""
        return self.annotate(DocBatch(list(docs)))

    def annotate(self, batch: TokenBatch) -> Annotations:
        """Parse tokens from any source, and warn once if they are in the wrong script."""
        annotations = annotate(self.trained_core(), batch)
        self._scripts.check(annotations.words)
        return annotations

    def set_annotations(self, docs: Iterable[Doc], predictions: Annotations) -> None:
        """Write what `predict` returned to the Docs that it was given."""
        docs = list(docs)
        write_annotations(docs, predictions, self.settings.overwrite)
        for doc in docs:
            offer_noun_chunks_to(doc)

    def n_best(self, doc: Doc, n: int) -> list[list[Alternative]]:
        """Return, for each sentence that has words, a list of its best distinct trees.

        Each is a named tuple of `score`, `heads` and `labels`. The Doc is not changed.

        doc: a Doc, parsed or not.
        n: the most trees to return for a sentence.
        """
        return best_trees(self.trained_core(), DocBatch([doc]), check_beam_width(n))

    def _files(self, exclude: Iterable[str]) -> dict[str, bytes]:
        files = zip(("cfg", "model"), parser_files.dump(self.core))
        return {name: data for name, data in files if name not in exclude}

    def _load(self, header: bytes, weights: bytes | None, place: str) -> "NonprojParser":
        parser_files.load(self.core, header, weights, place)
        self.is_resuming = self.core.is_trained
        # The pipeline gets its stored config after its components are made, and before they load.
        if self._pipeline and (nlp := self._pipeline()):
            bring_up_to_date(nlp)
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Return the parser as bytes. `exclude` may name `cfg`, `model` and `vocab`."""
        parts = self._files(exclude)
        if "vocab" not in exclude:
            parts["vocab"] = self.vocab.to_bytes(exclude=exclude)
        return srsly.msgpack_dumps(parts)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "NonprojParser":
        """Load what `to_bytes` returned."""
        try:
            parts: Any = srsly.msgpack_loads(bytes_data)
            header = parts["cfg"]
            weights = None if "model" in exclude else parts["model"]
        except (ValueError, KeyError, TypeError):
            raise damaged(self.name) from None
        if "vocab" in parts and "vocab" not in exclude:
            self.vocab.from_bytes(parts["vocab"], exclude=exclude)
        return self._load(header, weights, self.name)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Save the parser in a folder. `exclude` may name `cfg`, `model` and `vocab`."""
        path = Path(path)
        path.mkdir(parents=True, exist_ok=True)
        for name, data in self._files(exclude).items():
            (path / name).write_bytes(data)
        if "vocab" not in exclude:
            self.vocab.to_disk(path / "vocab", exclude=exclude)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "NonprojParser":
        """Load what `to_disk` saved."""
        path = Path(path)
        try:
            header = (path / "cfg").read_bytes()
            weights = None if "model" in exclude else (path / "model").read_bytes()
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None
        if "vocab" not in exclude and (path / "vocab").exists():
            self.vocab.from_disk(path / "vocab", exclude=exclude)
        return self._load(header, weights, str(path))
