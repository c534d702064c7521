"""Scores as tables, which the terminal and the HTML report both show."""

import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..files.terminal import printable

Scores = dict[str, Any]
HEADLINE = {
    "LAS": "las",
    "UAS": "uas",
    "LA": "la",
    "CLAS": "clas",
    "LEM": "lem",
    "UEM": "uem",
    "MLAS": "mlas",
    "BLEX": "blex",
}
WORD_SCORES = {
    "tokens": "tokens_f",
    "words": "words_f",
    "sentences": "sentences_f",
    "UPOS": "upos",
    "XPOS": "xpos",
    "FEATS": "feats",
    "UFeats": "ufeats",
    "AllTags": "alltags",
    "lemmas": "lemmas",
}


class Table(NamedTuple):
    """Rows of values under a header. `str` gives it as aligned text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def cells(self) -> list[list[str]]:
        """Return the rows with each value as text."""
        return [[_cell(value) for value in row] for row in self.rows]

    def is_numeric(self) -> list[bool]:
        """Return for each column whether it holds numbers, which are set to the right."""
        first = self.rows[0] if self.rows else self.header
        return [not isinstance(value, str) for value in first]

    def __str__(self) -> str:
        rows = [[_cell(name) for name in self.header], *self.cells()]
        widths = [max(map(text_width, column)) for column in zip(*rows)]
        rows.insert(1, ["-" * width for width in widths])
        lines = [self.title] if self.title else []
        for row in rows:
            gaps = [" " * (width - text_width(cell)) for cell, width in zip(row, widths)]
            cells = zip(row, gaps, self.is_numeric())
            lines.append("  ".join(g + c if right else c + g for c, g, right in cells).rstrip())
        return "\n".join(lines) + "\n"


def rounded(estimate: int) -> int:
    """Return an estimate with two significant digits, so that it looks no more exact than it is."""
    return round(estimate, 2 - len(str(estimate)))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    return f"{value:,}" if isinstance(value, int) else printable(value)


def text_width(text: str) -> int:
    """Return how many columns of a terminal the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def summary_tables(parses: Sequence[tuple[str, Scores]]) -> list[Table]:
    """Return the tables of the main scores, with a row for each named parse."""
    crossing = ("gold", "predicted", "p", "r", "f", "up", "ur", "uf")
    return [
        Table(
            "All arcs, in percent",
            ["parse", *HEADLINE],
            [[name, *(scores[key] for key in HEADLINE.values())] for name, scores in parses],
        ),
        Table(
            "Crossing arcs, labelled and unlabelled (U)",
            ["parse", "gold", "predicted", "P", "R", "F", "UP", "UR", "UF"],
            [[name, *(scores[f"nonproj_{key}"] for key in crossing)] for name, scores in parses],
        ),
        Table(
            "Splitting, tags and lemmas: F",
            ["parse", *WORD_SCORES],
            [[name, *(scores[key] for key in WORD_SCORES.values())] for name, scores in parses],
        ),
    ]


def detail_tables(scores: Scores) -> list[Table]:
    """Return one parse's scores by kind of arc, length and label, and its commonest confusions."""

    def rows(group: str, keys: Sequence[str]) -> list[list[Any]]:
        return [[name, *(row[key] for key in keys)] for name, row in scores[group].items()]

    kinds = [[n.replace("_", ", "), *r] for n, *r in rows("by_kind", ("gold", "la", "uas", "las"))]
    keys = ("gold", "predicted", "p", "r", "f")
    header = ("gold", "predicted", "P", "R", "F")
    confusions = [list(row.values()) for row in scores["confusions"]]
    return [
        Table("By kind of gold arc", ["arcs", "gold", "LA", "UAS", "LAS"], kinds),
        Table("By arc length", ["length", *header], rows("by_length", keys)),
        Table("By label", ["label", *header], rows("by_label", keys)),
        Table("Commonest confusions", ["gold", "predicted", "count"], confusions),
    ]


def significance_tables(pairs: Sequence[Scores]) -> list[Table]:
    """Return tables of the results of `paired_tests`, with a row for each pair of parses."""
    header = ["first", "second", "gold", "only first", "only second", "difference", "95% interval"]
    return [
        Table(
            f"{title}: second minus first, and the arcs that only one has right",
            [*header, "McNemar p"],
            [[pair["first"], pair["second"], *_test_cells(pair[kind])] for pair in pairs],
        )
        for kind, title in (("all", "LAS"), ("crossing", "Crossing-arc F"))
    ]


def _test_cells(test: Scores) -> list[Any]:
    interval = "{:+.2f} to {:+.2f}".format(*test["interval"])
    counts = (test[key] for key in ("arcs", "only_first", "only_second", "difference"))
    return [*counts, interval, f"{test['mcnemar_p']:.2g}"]


def statistics_tables(stats: Scores) -> list[Table]:
    """Return tables of the result of `treebank_statistics`."""
    totals = {
        "sentences": "sentences",
        "words": "words",
        "crossing sentences": "nonproj_sentences",
        "crossing arcs": "nonproj_arcs",
        "lifted arcs": "lifted_arcs",
    }
    reach = [
        [row["system"], ", ".join(f"{k} = {v}" for k, v in row["options"].items()).lower()]
        + [row[key] for key in ("trees", "nonproj_arcs", "lifted_arcs", "labels")]
        for row in stats["reach"]
    ]
    return [
        Table("Counts", list(totals), [[stats[key] for key in totals.values()]]),
        Table("Lifted arcs by number of lifts", ["lifts", "arcs"], list(stats["by_lifts"].items())),
        Table(
            "Crossing arcs by direction",
            ["dependent is to the", "arcs"],
            list(stats["by_direction"].items()),
        ),
        Table("Crossing arcs by label", ["label", "arcs"], list(stats["by_label"].items())),
        Table(
            "What each system can reach, in percent, and the labels that it needs",
            ["system", "settings", "trees", "crossing arcs", "lifted arcs", "labels"],
            reach,
        ),
    ]
