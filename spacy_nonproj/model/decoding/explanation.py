"""The transitions that a parser makes, and the features or neighbours that decide them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy

from ...errors import InputError
from ...syntax.search.recording import RecordingBeam
from ...syntax.systems.configuration import Configuration
from ..parser import Parser
from ..scorers.linear_batch import LinearBatch
from ..scorers.memory import MemoryBatch
from ..scorers.templates import ARC_ATTRIBUTES, STATE_ATTRIBUTES, Templates
from .encoding import Encoded
from .prediction import make_beam, make_groups, uses_arc_scorer

N_REASONS = 3
# The value of a feature's atom is 0 for no word and 1 for the root. Others are raised by this much.
SPECIAL_VALUES = ("none", "ROOT")
# A move, and the number of its label or -1.
Step = tuple[int, int]


class Explanation(NamedTuple):
    """Each move with its label, if it takes one, and if they were asked for, the reasons."""

    transitions: list[tuple[int, str | None]]
    reasons: list[str] | None


def explain(parser: Parser, encoded: Encoded, with_features: bool) -> Explanation:
    """Return the best derivation of a batch of one sentence."""
    (group,) = make_groups(parser, encoded, uses_arc_scorer(parser))
    steps = make_beam(parser, group.decoder, RecordingBeam).transitions()
    names = parser.labels.names
    transitions = [(move, names[label] if label >= 0 else None) for move, label in steps]
    if not with_features:
        return Explanation(transitions, None)
    scorer = group.decoder.scorer
    if isinstance(scorer, MemoryBatch):
        reasons = _nearest_neighbours(parser, scorer, steps)
    elif isinstance(scorer, LinearBatch):
        strings = parser.network.part("tok2vec").strings(encoded.words)
        reasons = _strongest_features(parser, scorer, steps, strings)
    else:
        raise InputError("Only a linear or memory-based model has features to list.")
    return Explanation(transitions, list(reasons))


def _rivals(parser: Parser, n_words: int, steps: list[Step]) -> Iterator[list[int]]:
    """For each step, yield the other moves that were valid."""
    state = Configuration(parser.system, n_words)
    for move, label in steps:
        yield [other for other in state.valid() if other != move]
        state.apply(move, label)


def _nearest_neighbours(parser: Parser, scorer: MemoryBatch, steps: list[Step]) -> Iterator[str]:
    """Describe the stored decisions nearest to each step: move, count, distance and differences."""
    names = parser.network.part("scorer").move_templates().names
    base = scorer.move_base
    for (features, _), rivals in zip(scorer.explain(steps), _rivals(parser, scorer.n_words, steps)):
        found = base.neighbours(numpy.array(features, dtype=numpy.intc))
        parts = []
        for distance, row in found[:N_REASONS]:
            *values, stored_move = base.instances[row].tolist()
            other = ", ".join(name for name, a, b in zip(names, features, values) if a != b)
            parts.append(
                f"{parser.system.moves[stored_move]} x{base.counts[row]} at {distance:.3f} "
                f"({f'other {other}' if other else 'the same'})"
            )
        yield f"{len(found)} neighbours: {'; '.join(parts)}" if rivals else "the only valid move"


def _strongest_features(
    parser: Parser, scorer: LinearBatch, steps: list[Step], strings: dict[int, str]
) -> Iterator[str]:
    """Describe the features that most favour each move over its best rival."""
    layer = parser.network.part("scorer")
    templates = layer.move_templates()
    weights = layer.weights("E").reshape(-1)
    all_rivals = _rivals(parser, scorer.n_words, steps)
    for (move, _), (features, values), rivals in zip(steps, scorer.explain(steps), all_rivals):
        if not rivals:
            yield "the only valid move"
            continue
        places = numpy.array(features)
        rival = max(rivals, key=lambda other: weights[places + other].sum())
        leads = weights[places + move] - weights[places + rival]
        parts = []
        for i in numpy.argsort(-leads)[:N_REASONS]:
            atoms = (
                _describe(parser, templates, a, values[a], strings) for a in templates.parts[i]
            )
            parts.append(f"{templates.names[i]} = {' + '.join(atoms)} ({leads[i]:+.2f})")
        yield f"over {parser.system.moves[rival]}: {'; '.join(parts)}"


def _describe(
    parser: Parser, templates: Templates, atom: int, value: int, strings: dict[int, str]
) -> str:
    """Put the value of one atom of a template into words."""
    if value < len(SPECIAL_VALUES):
        return SPECIAL_VALUES[value]
    number = value - len(SPECIAL_VALUES)
    kind = dict(enumerate((*STATE_ATTRIBUTES, *ARC_ATTRIBUTES))).get(templates.atoms[atom][1])
    if kind is None:  # an attribute of the word itself
        return strings[value] if number else "_"
    if kind in ("label", "valency", "previous"):
        choices = parser.system.moves if kind == "previous" else parser.labels.names
        return choices[number - 1] if 0 < number <= len(choices) else "_"
    if kind.endswith(("labels", "valencies")):
        return f"#{number:x}"
    return f"class {number}" if kind == "distance" else str(number)
