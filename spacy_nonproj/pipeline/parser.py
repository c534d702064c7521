"""The component `nonproj_parser`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import srsly
from numpy import ndarray
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.util import logger
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from ..errors import InputError
from ..inference.alternatives import Alternative, best_trees
from ..inference.annotations import annotate
from ..inference.decoding import Inference, Predictions
from ..inference.model import initialize_parser
from ..inference.settings import Settings, Tuning, check_beam_width
from ..scorers.labels import FIRST_ROOT, Labels
from ..storage import format as storage
from ..systems import make_system
from ..tasks.tagset import TAG, Tagset, columns_for
from ..training.learner import Learner
from ..training.tuning import tune
from ..trees.tree import MISSING, Tree
from ..words.doc_data import ROOT, USUAL_ROOT_LABEL
from ..words.gold import GoldBatch, encode
from .extensions import register_extensions

WORDS_PER_BATCH = 4096
UNTRAINED = (
    "The nonproj_parser has not been trained. Train one with `python -m spacy_nonproj train "
    "TRAIN.conllu --output DIR`, and load it with spacy.load('DIR/model-best'), or add it to "
    "this pipeline with nlp.add_pipe('nonproj_parser', source=spacy.load('DIR/model-best'))."
)

register_extensions()


class NonprojParser(TrainablePipe):
    cfg: dict[str, Any]
    arc_labels: Labels
    tagset: Tagset

    def __init__(
        self, vocab: Vocab, model: Model, name: str, settings: Settings, scorer: Callable | None
    ) -> None:
        self.vocab, self.model, self.name, self.cfg = vocab, model, name, {}
        self.settings, self.scorer = settings, scorer
        self.system = make_system(settings.system, **settings.system_options)
        self._restore({"labels": [], "tags": [], "tuning": {}, "initialized": False})

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (self.vocab, self.model, self.name, self.settings, self.scorer)
        return type(self), arguments, (self._header(), self.get_error_handler())

    def __setstate__(self, state: tuple[dict[str, Any], Callable]) -> None:
        self._restore(state[0])
        self.set_error_handler(state[1])

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.arc_labels.deps)))

    @property
    def label_data(self) -> dict[str, Any]:
        return {"labels": self.arc_labels.names, "tags": self.tagset.columns}

    def add_label(self, label: str) -> int:
        if not isinstance(label, str) or not label or "\t" in label:
            raise InputError(f"A label is a string with no tab in it, not {label!r}.")
        if label in self.labels:
            return 0
        self.system.encode(Tree([0], [label]))  # refuses a label that it would take for marked
        self._add_labels([FIRST_ROOT + USUAL_ROOT_LABEL if label == ROOT else label])
        return 1

    def _add_labels(self, names: Iterable[str]) -> None:
        if new := sorted(set(names) - self.arc_labels.numbers.keys() - {""}):
            self.arc_labels = Labels(self.system, self.arc_labels.names + new)
            self._resize("scorer", len(self.arc_labels))
            for label in self.arc_labels.deps:
                self.vocab.strings.add(label, allow_transient=False)

    def _add_tags(self, columns: Iterable[tuple[str, str]]) -> None:
        if new := sorted(set(columns) - self.tagset.numbers.keys()):
            self.tagset = Tagset(self.tagset.columns + new)
            self._resize("tag_head", len(self.tagset))

    def _resize(self, part: str, size: int) -> None:
        layer = self.model.maybe_get_ref(part)
        if self.initialized and layer and "resize_output" in layer.attrs:
            layer.attrs["resize_output"](layer, size)

    def _learn_inventory(self, gold: GoldBatch) -> list[list[Tree] | None]:
        """Adds the labels that a batch needs, and gives its encoded trees."""
        encoded = [encode(self.system, tree) for tree in gold.trees]
        self._add_labels(name for trees in encoded for t in trees or () for name in t.labels)
        return encoded

    def _gold_tags(self, gold: GoldBatch) -> ndarray | None:
        """Adds any tags that are new."""
        if not self.model.has_ref("tag_head"):
            return None
        if (columns := self.tagset.gold_columns(self.vocab, gold.tags)) is None:
            self._add_tags(columns_for(self.vocab, gold.tags, TAG in self.tagset.names))
            columns = self.tagset.gold_columns(self.vocab, gold.tags)
        return columns if len(self.tagset) else None

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict[str, Any] | None = None,
    ) -> None:
        examples = list(get_examples())
        validate_examples(examples, "NonprojParser.initialize")
        if not examples:
            raise InputError("The training data has no usable arc: it has no sentences.")
        gold = GoldBatch(examples)
        self.initialized = False
        if labels:
            self._add_labels(labels["labels"])
            self._add_tags(map(tuple, labels["tags"]))
        self._learn_inventory(gold)
        has_arcs = any(head != MISSING for tree in gold.trees for head in tree.heads)
        if not len(self.arc_labels):
            lack = "a label" if has_arcs else "a head, or a head that the tokenizer keeps whole"
            raise InputError(f"The training data has no usable arc: no word has {lack}.")
        self._add_labels(self.arc_labels.lacking())
        if self.model.has_ref("tag_head"):
            # `token.tag` is learned only from a treebank whose tags are mostly not universal.
            with_tag = 2 * (gold.tags[:, 0] != 0).sum() < gold.tags[:, :2].any(axis=1).sum()
            self._add_tags(columns_for(self.vocab, gold.tags, bool(with_tag)))
        if has_arcs and (masked := gold.describe_masked(with_tags=bool(self.tagset.coarse))):
            logger.warning("%s: %s", self.name, masked)
        docs = [example.predicted for example in examples]
        initialize_parser(self.model, docs, self.system, len(self.arc_labels), len(self.tagset))
        self.initialized = True

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        validate_examples(examples, "NonprojParser.update")
        if not self.initialized:
            raise InputError("Call nlp.initialize(get_examples) before nlp.update.")
        gold = GoldBatch(examples)
        if not gold.trees:
            return losses
        encoded, tags = self._learn_inventory(gold), self._gold_tags(gold)
        set_dropout_rate(self.model, drop)
        settings = self.settings
        learner = Learner(
            self.model,
            self.system,
            self.arc_labels,
            self.tagset,
            loss=settings.learner,
            exploration=settings.exploration,
            global_beam=settings.beam_width if settings.training == "global" else 0,
            joint_tagging=settings.joint_tags > 0,
        )
        docs = [example.predicted for example in examples]
        losses[self.name] += learner.learn(docs, gold, encoded, tags)
        if sgd not in (None, False):
            self.finish_update(sgd)
        return losses

    def tune(self, examples: Iterable[Example]) -> None:
        """Chooses the crossing bias, and calibrates confidence, on held-out examples."""
        self.tuning = tune(self.inference(), list(examples))

    def inference(self) -> Inference:
        if not self.initialized:
            raise InputError(UNTRAINED)
        parts = self.model, self.system, self.arc_labels, self.tagset
        return Inference(*parts, self.settings, self.tuning)

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """A batch also ends at a few thousand words, so that long Docs do not pile up."""
        for docs in _batches(stream, batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Predictions:
        inference = self.inference()
        return inference.parse(inference.encode(list(docs)))

    def set_annotations(self, docs: Iterable[Doc], predictions: Predictions) -> None:
        annotate(list(docs), predictions, self.arc_labels, self.tagset, self.settings.overwrite)

    def n_best(self, doc: Doc, n: int) -> list[list[Alternative]]:
        """For each sentence that has words, its `n` best distinct trees. The Doc is unchanged."""
        inference = self.inference()
        return best_trees(inference, inference.encode([doc]), check_beam_width(n))

    def _header(self) -> dict[str, Any]:
        return self.label_data | {
            "settings": self.settings.fixed_by_training(),
            "tuning": asdict(self.tuning),
            "initialized": self.initialized,
        }

    def _restore(self, header: dict[str, Any]) -> None:
        self.arc_labels = Labels(self.system, header["labels"])
        self.tagset = Tagset(header["tags"])
        self.tuning = Tuning(**header["tuning"])
        self.initialized = header["initialized"]

    def _load(self, header: bytes, weights: bytes | None, place: str) -> None:
        settings = self.settings.fixed_by_training()
        try:
            self._restore(storage.load(header, weights, self.model, settings, place))
        except (KeyError, TypeError):
            raise storage.damaged(place) from None
        self.initialized &= weights is not None

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        parts = dict(zip(("cfg", "model"), storage.dump(self._header(), self.model)))
        if "vocab" not in exclude:
            parts["vocab"] = self.vocab.to_bytes(exclude=exclude)
        return srsly.msgpack_dumps({k: v for k, v in parts.items() if k not in exclude})

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "NonprojParser":
        try:
            parts: Any = srsly.msgpack_loads(bytes_data)
            header, weights = parts["cfg"], None if "model" in exclude else parts["model"]
        except (ValueError, KeyError, TypeError):
            raise storage.damaged(self.name) from None
        if "vocab" in parts and "vocab" not in exclude:
            self.vocab.from_bytes(parts["vocab"], exclude=exclude)
        self._load(header, weights, self.name)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        path = Path(path)
        path.mkdir(parents=True, exist_ok=True)
        for name, data in zip(("cfg", "model"), storage.dump(self._header(), self.model)):
            if name not in exclude:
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
        self._load(header, weights, str(path))
        return self


def _batches(docs: Iterable[Doc], max_docs: int) -> Iterator[list[Doc]]:
    batch, n_words = [], 0
    for doc in docs:
        batch.append(doc)
        n_words += len(doc)
        if len(batch) >= max_docs or n_words >= WORDS_PER_BATCH:
            yield batch
            batch, n_words = [], 0
    if batch:
        yield batch
