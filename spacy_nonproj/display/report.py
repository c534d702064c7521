"""The HTML report: one file, which loads nothing."""

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy
from jinja2 import Environment, PackageLoader

from ..evaluation.comparison import UNALIGNED, Comparison, Side
from ..evaluation.parsed_files import ParsedFile
from ..evaluation.scores import LENGTHS
from ..files.terminal import printable
from .picture import Drawing, draw, word_columns
from .tables import Scores, Table, detail_tables

# A plot's lines are told apart by dash and marker, as well as by colour.
COLOURS = ("#1d4ed8", "#c2410c", "#047857", "#7e22ce", "#333333")
DASHES = ("none", "8 4", "2 4", "10 4 2 4")
MARKERS = (
    "m-4 -4h8v8h-8z",
    "m0 -6l5 10h-10z",
    "m0 -6l6 6l-6 6l-6 -6z",
    "m0 6l5 -10h-10z",
    "m-6 -2h12v4h-12z",
)


class Scored(NamedTuple):
    """A parsed file, how it compares with the gold one, and its scores."""

    file: ParsedFile
    comparison: Comparison
    scores: Scores


def html_report(gold: ParsedFile, parses: Sequence[Scored], tables: list[Table]) -> str:
    """Return a page with the tables, plots of the scores, and each sentence's trees."""
    # The trees are packed, and only a page of them is ever in the document.
    sentences = [_sentence(gold, parses, number) for number in range(len(gold.sentences))]
    packed = gzip.compress(json.dumps(sentences).encode(), compresslevel=6, mtime=0)
    environment = Environment(loader=PackageLoader("spacy_nonproj.display", "."), autoescape=True)
    return environment.get_template("report.html").render(
        gold=printable(gold.name),
        tables=tables,
        parses=[
            {
                "name": printable(parse.file.name),
                "tables": detail_tables(parse.scores),
                "colour": COLOURS[i % len(COLOURS)],
                "dash": DASHES[i % len(DASHES)],
                "marker": MARKERS[i % len(MARKERS)],
                "points": {share: _points(parse.scores, share) for share in "rp"},
            }
            for i, parse in enumerate(parses)
        ],
        lengths=list(LENGTHS),
        labels=sorted({label for parse in parses for label in parse.scores["by_label"]} - {""}),
        sentences=base64.b64encode(packed).decode(),
    )


def _points(scores: Scores, share: str) -> list[tuple[int, float]]:
    """Return a line of the plot by arc length. `share` is `p` for precision, `r` for recall."""
    count = "gold" if share == "r" else "predicted"
    return [(i, row[share]) for i, row in enumerate(scores["by_length"].values()) if row[count]]


def _sentence(gold: ParsedFile, parses: Sequence[Scored], number: int) -> dict[str, Any]:
    """Return what the page's script needs to show a gold sentence and each parse of it."""
    sentence = gold.sentences[number]
    tree = gold.trees[number]
    words = slice(*gold.analysis.starts[number : number + 2])
    views = [_view(parse, words) for parse in parses]
    forms = sentence.column("FORM")
    alike = [[drawing.forms for drawing in drawings] == [forms] for drawings, _ in views]
    trees = [tree, *(drawings[0].tree for (drawings, _), same in zip(views, alike) if same)]
    columns = word_columns(forms, trees)
    return {
        "name": sentence.comment("sent_id") or f"sentence {number + 1}",
        "gold": draw([Drawing(forms, tree)], columns),
        "parses": [
            {"picture": draw(drawings, columns if same else None), **errors}
            for (drawings, errors), same in zip(views, alike)
        ],
    }


def _view(parse: Scored, words: slice) -> tuple[list[Drawing], dict[str, list[str]]]:
    """Return drawings of the predicted sentences that overlap a gold one, and labels to filter by.

    The labels are those of all its arcs, of the wrong ones, and of the crossing arcs that were
    missed or are spurious.
    """
    gold = parse.comparison.gold
    predicted = parse.comparison.predicted
    partners = gold.partner[words]
    numbers = numpy.unique(predicted.analysis.sentence[partners[partners != UNALIGNED]]).tolist()
    drawings = []
    spurious = set()
    for number in numbers:
        own = slice(*predicted.analysis.starts[number : number + 2])
        wrong = numpy.flatnonzero(predicted.counted[own] & ~predicted.both[own]) + 1
        forms = parse.file.sentences[number].column("FORM")
        drawings.append(Drawing(forms, parse.file.trees[number], set(wrong.tolist())))
        spurious.update(_wrong_labels(predicted, own, crossing=True))
    return drawings, {
        "all": sorted(set(gold.analysis.labels[words])),
        "errors": _wrong_labels(gold, words, crossing=False),
        "missed": _wrong_labels(gold, words, crossing=True),
        "spurious": sorted(spurious),
    }


def _wrong_labels(side: Side, words: slice, crossing: bool) -> list[str]:
    """Return the labels of the wrong arcs among some words, or only of the crossing ones."""
    wrong = side.counted[words] & ~side.both[words]
    if crossing:
        wrong &= side.analysis.crossing[words]
    return sorted(set(side.analysis.labels[words][wrong]))
