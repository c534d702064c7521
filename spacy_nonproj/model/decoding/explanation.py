"""The transitions that a model makes, and the features or neighbours that decide them."""

import numpy
from spacy.tokens import Doc

from ...errors import InputError
from ...syntax.search.recording import RecordingBeam
from ...syntax.systems.configuration import Configuration
from ..scorers.linear_batch import LinearBatch
from ..scorers.memory import MemoryBatch
from ..scorers.templates import ARC_ATTRIBUTES, STATE_ATTRIBUTES
from .prediction import Inference

N_REASONS = 3


def explain(
    inference: Inference, doc: Doc, with_features: bool
) -> tuple[list[tuple[int, str | None]], list[str] | None]:
    """For a Doc of one sentence."""
    ((_, _, decoder),) = inference.decoders(inference.encode([doc]), inference.uses_arcs)
    steps = inference.beam(decoder, RecordingBeam).transitions()
    names = inference.labels.names
    transitions = [(move, names[label] if label >= 0 else None) for move, label in steps]
    if not with_features:
        return transitions, None
    if isinstance(decoder.scorer, MemoryBatch):
        return transitions, _neighbours(inference, decoder.scorer, steps)
    if not isinstance(decoder.scorer, LinearBatch):
        raise InputError("Only a linear or memory-based model has features to list.")
    return transitions, _reasons(inference, doc, decoder.scorer, steps, names)


def _neighbours(
    inference: Inference, scorer: MemoryBatch, steps: list[tuple[int, int]]
) -> list[str]:
    """The nearest stored decisions: the move, how often, how far, and which features differ."""
    names, base = inference.model.part("scorer").move_templates().names, scorer.move_base
    state, reasons = Configuration(inference.system, scorer.n_words), []
    for (move, label), (features, _) in zip(steps, scorer.explain(steps)):
        found, parts = base.neighbours(numpy.array(features, dtype=numpy.intc)), []
        for distance, row in found[:N_REASONS]:
            *values, stored = base.instances[row].tolist()
            other = ", ".join(name for name, a, b in zip(names, features, values) if a != b)
            parts.append(
                f"{inference.system.moves[stored]} x{base.counts[row]} at {distance:.3f} "
                f"({f'other {other}' if other else 'the same'})"
            )
        is_forced = len(state.valid()) == 1
        reasons.append(
            "the only valid move" if is_forced else f"{len(found)} neighbours: {'; '.join(parts)}"
        )
        state.apply(move, label)
    return reasons


def _reasons(
    inference: Inference,
    doc: Doc,
    scorer: LinearBatch,
    steps: list[tuple[int, int]],
    labels: list[str],
) -> list[str]:
    """The features that most favour each move over its best rival."""
    layer = inference.model.part("scorer")
    templates, weights = layer.move_templates(), layer.weights("E").reshape(-1)
    attributes = (*STATE_ATTRIBUTES, *ARC_ATTRIBUTES)
    for token in doc:
        doc.vocab.strings.add(inference.spelling.read(token.text).form.lower())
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
