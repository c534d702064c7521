"""The command `compare`."""

from itertools import combinations
from pathlib import Path
from typing import Annotated

from typer import Argument

from ..display.report import html_report
from ..display.tables import significance_tables, summary_tables
from ..errors import InputError
from ..evaluation.significance import paired_tests
from ..files.locks import own_file
from .evaluate import score
from .options import (
    AsJson,
    Gold,
    GoldEncoding,
    Html,
    NoPunct,
    SkipInvalid,
    Subtypes,
    protect_treebanks,
    write_results,
    write_text,
)


def compare(
    gold: Gold,
    predicted: Annotated[
        list[Path], Argument(metavar="PRED PRED...", help="Two or more parses of its text.")
    ],
    as_json: AsJson = False,
    html: Html = None,
    no_punct: NoPunct = False,
    subtypes: Subtypes = False,
    encoding: GoldEncoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Set several parses side by side, and test their differences."""
    if len(predicted) < 2:
        raise InputError("Give two or more parses to compare. For one, use evaluate.")
    protect_treebanks(html, [gold, *predicted])
    with own_file(html):
        gold_file, parses = score([gold, *predicted], no_punct, subtypes, encoding, skip_invalid)
        pairs = [
            {
                "first": a.file.name,
                "second": b.file.name,
                **paired_tests(a.comparison, b.comparison),
            }
            for a, b in combinations(parses, 2)
        ]
        named = [(parse.file.name, parse.scores) for parse in parses]
        tables = summary_tables(named) + significance_tables(pairs)
        if html:
            write_text(html_report(gold_file, parses, tables), html)
    data = {"parses": [{"file": name, **scores} for name, scores in named], "pairs": pairs}
    write_results(data, tables, as_json)
