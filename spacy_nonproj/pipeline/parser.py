"""The component `nonproj_parser`."""

import math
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
from thinc.api import Optimizer, set_dropout_rate

from ..errors import InputError
from ..model.decoding.alternatives import Alternative, best_trees
from ..model.decoding.annotations import annotate
from ..model.decoding.prediction import Inference, Predictions
from ..model.encoder.bilstm import Encoder
from ..model.layers.threads import two_cores
from ..model.learning import inventory
from ..model.learning.learner import Learner
from ..model.learning.optimizer import Adam
from ..model.network import ParserModel, embeddings_in
from ..model.scorers.labels import ArcLabel, Labels, Role
from ..model.settings import Settings, Tuning, check_beam_width
from ..model.storage import parser_files
from ..model.storage.container import damaged
from ..model.storage.header import Header
from ..model.tasks import TASKS, Tags
from ..model.words import Words
from ..syntax.systems import make_system
from ..syntax.trees.tree import MISSING, Tree
from ..text.spelling import Spelling, TreebankSpelling
from .batches import in_batches, look_ahead
from .docs.user_data import ROOT, USUAL_ROOT_LABEL
from .examples import GoldBatch
from .extensions import register_extensions
from .tuning import tune

UNTRAINED = (
    "The nonproj_parser has not been trained. Train one with `python -m spacy_nonproj train "
    "TRAIN.conllu --output DIR`, and load it with spacy.load('DIR/model-best'), or add it to "
    "this pipeline with nlp.add_pipe('nonproj_parser', source=spacy.load('DIR/model-best'))."
)
FEWEST_FOREIGN_WORDS = 3

register_extensions()


class NonprojParser(TrainablePipe):
    """Sets heads, labels and sentence starts, and with a neural model tags and lemmas too.

    docs/api.md says what is public. `core` is the parser itself.
    """

    cfg: dict[str, Any]

    def __init__(
        self,
        vocab: Vocab,
        model: ParserModel,
        name: str,
        settings: Settings,
        scorer: Callable | None,
    ) -> None:
        self.vocab, self.model, self.name, self.cfg = vocab, model, name, {}
        self.settings, self.scorer = settings, scorer
        system = make_system(settings.system, **settings.system_options)
        self.core = Inference(model, system, settings, Labels(system, []), {}, Spelling(), Tuning())
        Header().apply(self.core)
        self.initialized = self.is_resuming = self.has_warned = False

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (self.vocab, self.model, self.name, self.settings, self.scorer)
        header = Header.of(self.core, self.initialized)
        return type(self), arguments, (header, self.get_error_handler())

    def __setstate__(self, state: tuple[Header, Callable]) -> None:
        state[0].apply(self.core)
        self.initialized = self.is_resuming = state[0].is_trained
        self.set_error_handler(state[1])

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.core.labels.deps)))

    @property
    def label_data(self) -> dict[str, Any]:
        labels = [label.to_string() for label in self.core.labels.items]
        return {"labels": labels, "tags": self.core.tags.label_data()}

    def add_label(self, label: str) -> int:
        if not isinstance(label, str) or not label or "\t" in label:
            raise InputError(f"A label is a string with no tab in it, not {label!r}.")
        if label in self.labels:
            return 0
        self.core.system.encode(Tree([0], [label]))  # refuses a label that looks marked
        root = ArcLabel(USUAL_ROOT_LABEL, Role.FIRST_ROOT)
        self._add_labels([root if label == ROOT else ArcLabel(label)])
        return 1

    def _add_labels(self, labels: Iterable[ArcLabel]) -> None:
        if inventory.add_labels(self.core, labels, has_weights=self.initialized):
            for label in self.core.labels.deps:
                self.vocab.strings.add(label, allow_transient=False)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict[str, Any] | None = None,
    ) -> None:
        """Learns the spelling, the inventories and the vocabulary, and draws random weights."""
        examples, core = list(get_examples()), self.core
        validate_examples(examples, "NonprojParser.initialize")
        if not examples:
            raise InputError("The training data has no usable arc: it has no sentences.")
        main = inventory.main_examples(examples) or examples
        counts = inventory.word_counts(example.reference for example in main)
        core.spelling = TreebankSpelling.learn(counts, self.vocab.lang or "xx")
        gold = GoldBatch(examples, core.spelling)
        self.initialized = self.is_resuming = False
        core.tasks = {name: TASKS[name]() for name in core.tasks}
        if labels:
            self._add_labels(map(ArcLabel.from_string, labels["labels"]))
            if "tag_head" in core.tasks:
                core.tasks["tag_head"] = Tags(Tags.state_from_label_data(labels["tags"]))
        self._add_labels(inventory.labels_in(inventory.encode_trees(core, gold)))
        has_arcs = any(head != MISSING for tree, _ in gold.sentences for head in tree.heads)
        if not len(core.labels):
            lack = "a label" if has_arcs else "a head, or a head that the tokenizer keeps whole"
            raise InputError(f"The training data has no usable arc: no word has {lack}.")
        self._add_labels(core.labels.lacking())
        self.model.start(gold.words, core.system, len(core.labels))
        self.initialized = True
        self._learn_from_whole_set(gold, nlp)
        own = gold if len(main) == len(examples) else GoldBatch(main, core.spelling)
        if has_arcs and (masked := own.describe_masked(with_tags=core.tags.has_coarse)):
            logger.warning("%s: %s", self.name, masked)

    def prepare(self, examples: list[Example], nlp: Language) -> None:
        """Before a trained parser learns from a new training set: adds what is new in it."""
        counts = inventory.word_counts(e.reference for e in inventory.main_examples(examples))
        self.core.spelling = self.core.spelling.with_words(counts)
        gold = GoldBatch(examples, self.core.spelling)
        self._add_labels(inventory.labels_in(inventory.encode_trees(self.core, gold)))
        self._learn_from_whole_set(gold, nlp)

    def _learn_from_whole_set(self, gold: GoldBatch, nlp: Language | None) -> None:
        inventory.extend_tasks(self.core, gold, is_whole_set=True)
        encoders = [self.model.part("tok2vec")]
        if nlp and self.model.listens:
            # spaCy shows a shared encoder ten Docs only, which is too few to choose features from.
            pipes: Iterable[Any] = (
                pipe for _, pipe in nlp.pipeline if hasattr(pipe, "listener_map")
            )
            encoders = [pipe.model for pipe in pipes]
            for encoder in encoders:
                if isinstance(encoder, Encoder) and not self.is_resuming:
                    encoder.spelling = self.core.spelling
        for encoder in encoders:
            if isinstance(encoder, Encoder):
                for embedding in embeddings_in(encoder):
                    embedding.learn_vocabulary(gold.words)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Labels, tags, lemmas and words that are new are added as they are met."""
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples, core = list(examples), self.core
        validate_examples(examples, "NonprojParser.update")
        if not self.initialized:
            raise InputError("Call nlp.initialize(get_examples) before nlp.update.")
        gold = GoldBatch(examples, core.spelling)
        if len(gold.words.marks):
            counts = inventory.word_counts(e.reference for e in inventory.main_examples(examples))
            core.spelling = core.spelling.with_words(counts)
            gold = GoldBatch(examples, core.spelling)
        if not gold.sentences:
            return losses
        encoded = inventory.encode_trees(core, gold)
        self._add_labels(inventory.labels_in(encoded))
        inventory.extend_tasks(core, gold, is_whole_set=False)
        set_dropout_rate(self.model, drop)
        with two_cores():
            loss = Learner(**vars(core)).learn(gold, encoded)
        if not math.isfinite(loss):
            raise InputError("The loss is no longer a finite number. Lower the learning rate.")
        losses[self.name] += loss
        if sgd not in (None, False):
            self.finish_update(sgd)
        return losses

    def finish_update(self, sgd: Optimizer) -> None:
        if isinstance(sgd, Adam):
            sgd.stand_in_for_schedule(self.is_resuming)
        if self.settings.learner == "winnow":
            self.model.part("scorer").winnow()
        self.model.finish_update(sgd)

    def tune(self, examples: Iterable[Example]) -> None:
        """Chooses the bonus for crossing arcs, and calibrates confidence, on held-out examples."""
        self.core.tuning = tune(self.inference(), list(examples))

    def inference(self) -> Inference:
        if not self.initialized:
            raise InputError(UNTRAINED)
        return self.core

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """With `n_threads`, later batches are parsed while this thread writes earlier ones."""
        batches = in_batches(stream, batch_size)
        for docs, predictions in look_ahead(self.predict, batches, self.settings.n_threads):
            try:
                self.set_annotations(docs, predictions())
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Predictions:
        predictions = self.inference().predict(list(docs))
        if not self.has_warned:
            self._warn_if_foreign(predictions.encoded.words)
        return predictions

    def _warn_if_foreign(self, words: Words) -> None:
        foreign = [reading.clean for reading in words.readings if reading.is_foreign]
        if len(foreign) < FEWEST_FOREIGN_WORDS:
            return
        if 2 * len(foreign) > sum(reading.clean[:1].isalpha() for reading in words.readings):
            self.has_warned = True
            logger.warning(
                "%s: most of this text, such as %r, is in a script that it was not trained on. "
                "The parse will mean little.",
                *(self.name, foreign[0][:40]),
            )

    def set_annotations(self, docs: Iterable[Doc], predictions: Predictions) -> None:
        annotate(list(docs), predictions, self.core)

    def n_best(self, doc: Doc, n: int) -> list[list[Alternative]]:
        """For each sentence that has words, its `n` best distinct trees. The Doc is unchanged."""
        inference = self.inference()
        return best_trees(inference, inference.encode([doc]), check_beam_width(n))

    def _files(self, exclude: Iterable[str]) -> dict[str, bytes]:
        files = zip(("cfg", "model"), parser_files.dump(self.core, self.initialized))
        return {name: data for name, data in files if name not in exclude}

    def _load(self, header: bytes, weights: bytes | None, place: str) -> "NonprojParser":
        self.initialized = self.is_resuming = parser_files.load(self.core, header, weights, place)
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        parts = self._files(exclude)
        if "vocab" not in exclude:
            parts["vocab"] = self.vocab.to_bytes(exclude=exclude)
        return srsly.msgpack_dumps(parts)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "NonprojParser":
        try:
            parts: Any = srsly.msgpack_loads(bytes_data)
            header, weights = parts["cfg"], None if "model" in exclude else parts["model"]
        except (ValueError, KeyError, TypeError):
            raise damaged(self.name) from None
        if "vocab" in parts and "vocab" not in exclude:
            self.vocab.from_bytes(parts["vocab"], exclude=exclude)
        return self._load(header, weights, self.name)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        path = Path(path)
        path.mkdir(parents=True, exist_ok=True)
        for name, data in self._files(exclude).items():
            (path / name).write_bytes(data)
        if "vocab" not in exclude:
            self.vocab.to_disk(path / "vocab", exclude=exclude)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "NonprojParser":
        path = Path(path)
        try:
            header = (path / "cfg").read_bytes()
            weights = None if "model" in exclude else (path / "model").read_bytes()
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None
        if "vocab" not in exclude and (path / "vocab").exists():
            self.vocab.from_disk(path / "vocab", exclude=exclude)
        return self._load(header, weights, str(path))
