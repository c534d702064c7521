"""Callbacks for the training config."""

from collections.abc import Callable

from spacy.language import Language
from spacy.training import Example
from spacy.util import resolve_dot_names

from ..errors import InputError
from ..pipeline.component import NonprojParser

# Tuning runs each time that a model is scored, so it reads only so much of the dev set.
TUNING_WORDS = 12_000


def make_tune_on_dev() -> Callable[[Language], Language]:
    """Return a callback for `training.before_to_disk`, which tunes the parser on the dev set.

    It chooses the bonus for crossing arcs and how readily to start a sentence, and calibrates
    confidence. A frozen parser is left alone.
    """
    examples: list[Example] = []

    def tune_on_dev(nlp: Language) -> Language:
        frozen = nlp.config["training"]["frozen_components"]
        if not examples:
            config = nlp.config.interpolate()
            n_words = 0
            (corpus,) = resolve_dot_names(config, [config["training"]["dev_corpus"]])
            for example in corpus(nlp):
                examples.append(example)
                n_words += len(example)
                if n_words >= TUNING_WORDS:
                    break
        for i, (name, parser) in enumerate(nlp.pipeline):
            if isinstance(parser, NonprojParser) and name not in frozen:
                docs = nlp.pipe((e.predicted.copy() for e in examples), disable=nlp.pipe_names[i:])
                parser.tune([Example(doc, e.reference) for doc, e in zip(docs, examples)])
        return nlp

    return tune_on_dev


def make_freeze_embeddings() -> Callable[[Language], Language]:
    """Return a callback for `initialize.after_init`, which freezes a transformer's embeddings."""

    def freeze_embeddings(nlp: Language) -> Language:
        for _, component in nlp.components:  # a sourced one is disabled at this point
            for node in component.model.walk() if hasattr(component, "model") else ():
                if hasattr(node, "transformer"):
                    node.transformer.get_input_embeddings().requires_grad_(False)
        return nlp

    return freeze_embeddings


def make_freeze(parts: list[str]) -> Callable[[Language], Language]:
    """Return a callback for `initialize.after_init`, which keeps parts of a teacher from learning.

    parts: any of `transformer`, and `beside` for the whole network beside it.
    """
    for part in parts:
        if part not in ("transformer", "beside"):
            raise InputError(f"A part to freeze is transformer or beside, not {part!r}.")

    def freeze(nlp: Language) -> Language:
        for _, component in nlp.components:
            if not isinstance(component, NonprojParser):
                continue
            network = component.model
            if "transformer" in parts and network.has_transformer:
                network.part("tok2vec").embed.freeze()
            if "beside" in parts:
                network.freeze_beside()
        return nlp

    return freeze
