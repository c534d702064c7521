"""The transitions that a model makes, and for a linear one the features that decide them."""

import numpy
from spacy.tokens import Doc

from ..errors import InputError
from ..layers.weights import param
from ..scorers.linear_batch import LinearBatch
from ..scorers.linear_scorer import tables
from ..scorers.templates import ARC_ATTRIBUTES, STATE_ATTRIBUTES
from ..search.recording import RecordingBeam
from ..systems.configuration import Configuration
from .decoding import Inference

N_REASONS = 3


def explain(
    inference: Inference, doc: Doc, with_features: bool
) -> tuple[list[tuple[int, str | None]], list[str] | None]:
    """For a Doc of one sentence."""
    ((_, _, decoder, _),) = inference.decoders(inference.encode([doc]), inference.uses_arcs)
    steps = inference.beam(decoder, RecordingBeam).transitions()
    names = [name.rpartition("\t")[2] for name in inference.labels.names]
    transitions = [(move, names[label] if label >= 0 else None) for move, label in steps]
    if not with_features:
        return transitions, None
    if not isinstance(decoder.scorer, LinearBatch):
        raise InputError("Only a linear model has features to list. Train with --preset linear.")
    return transitions, _reasons(inference, doc, decoder.scorer, steps, names)


def _reasons(
    inference: Inference,
    doc: Doc,
    scorer: LinearBatch,
    steps: list[tuple[int, int]],
    labels: list[str],
) -> list[str]:
    """The features that most favour each move over its best rival."""
    layer = inference.model.get_ref("scorer")
    settings, weights = layer.attrs["settings"], param(layer, "E").reshape(-1)
    templates = tables(settings["templates"], settings["label_templates"])[0]
    attributes = (*STATE_ATTRIBUTES, *ARC_ATTRIBUTES)
    for token in doc:
        for value in token.morph.to_dict().values():
            doc.vocab.strings.add(value)

    def describe(atom: int, value: int) -> str:
        kind = dict(enumerate(attributes)).get(templates.atoms[atom][1])
        if value < 2:
            return ("none", "ROOT")[value]
        if kind is None:
            return doc.vocab.strings[value] if value > 2 else "_"
        if kind in ("label", "valency", "previous"):
            choices = inference.system.moves if kind == "previous" else labels
            return choices[value - 3] if 2 < value < 3 + len(choices) else "_"
        if kind.endswith(("labels", "valencies")):
            return f"#{value - 2:x}"
        return f"class {value - 2}" if kind == "distance" else str(value - 2)

    state, reasons = Configuration(inference.system, scorer.n_words), []
    for (move, label), (features, values) in zip(steps, scorer.explain(steps)):
        places, reason = numpy.array(features), "the only valid move"
        if rivals := [other for other in state.valid() if other != move]:
            rival = max(rivals, key=lambda other: weights[places + other].sum())
            leads = weights[places + move] - weights[places + rival]
            reason = f"over {inference.system.moves[rival]}: " + "; ".join(
                f"{templates.names[i]} = "
                + " + ".join(describe(atom, values[atom]) for atom in templates.parts[i])
                + f" ({leads[i]:+.2f})"
                for i in numpy.argsort(-leads)[:N_REASONS]
            )
        reasons.append(reason)
        state.apply(move, label)
    return reasons
