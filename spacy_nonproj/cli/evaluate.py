"""The command `evaluate`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument

from ..display.report import Scored, html_report
from ..display.tables import detail_tables, summary_tables
from ..errors import InputError
from ..evaluation.parsed_files import ParsedFile, compare_files, score_files
from ..files.locks import own_file
from ..files.terminal import say
from ..sources.treebank import read_parsed
from ..text.tokens import common_prefix
from .options import (
    AsJson,
    Gold,
    GoldEncoding,
    Html,
    NoPunct,
    SkipInvalid,
    Subtypes,
    protect_treebanks,
    reporter,
    write_results,
    write_text,
)

# No tagger gets so many words all right, so a column without a mistake was copied from the gold.
FEWEST_WORDS_TO_SUSPECT = 1000


def evaluate(
    gold: Gold,
    predicted: Annotated[Path, Argument(metavar="PRED", help="A parse of the same text.")],
    as_json: AsJson = False,
    html: Html = None,
    no_punct: NoPunct = False,
    subtypes: Subtypes = False,
    encoding: GoldEncoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Score any parser's output against gold trees."""
    protect_treebanks(html, [gold, predicted])
    with own_file(html):
        gold_file, parses = score([gold, predicted], no_punct, subtypes, encoding, skip_invalid)
        file, _, scores = parses[0]
        tables = summary_tables([(file.name, scores)])
        if html:
            write_text(html_report(gold_file, parses, tables), html)
    write_results(scores, tables + detail_tables(scores), as_json)


def score(
    paths: Sequence[Path], no_punct: bool, subtypes: bool, encoding: str | None, skip_invalid: bool
) -> tuple[ParsedFile, list[Scored]]:
    """Read the files, and score each later one against the first. Return that, and the scores."""
    if [str(path) for path in paths].count("-") > 1:
        raise InputError("Only one of the files can be standard input.")
    gold = read_parsed(paths[0], encoding, reporter(skip_invalid), subtypes)
    files = [read_parsed(path, None, reporter(skip_invalid), subtypes) for path in paths[1:]]
    # Long paths would crowd the tables, so the folders that they share are left out.
    shared = common_prefix(*(file.name for file in files)).rfind(os.sep) + 1
    for file in files:
        file.name = file.name[shared:]
    comparisons = [compare_files(gold, file, punctuation=not no_punct) for file in files]
    for file in files:
        if copied := _copied_columns(gold, file):
            say(
                f"Note: {file.name} has just the gold {', '.join(copied)}. If they were copied "
                "through, their scores mean nothing: parse with --columns all."
            )
    return gold, [Scored(f, c, score_files(gold, f, c)) for f, c in zip(files, comparisons)]


def _copied_columns(gold: ParsedFile, file: ParsedFile) -> list[str]:
    """Return the tag and lemma columns that are just the gold ones, and so were not predicted."""
    if not FEWEST_WORDS_TO_SUSPECT <= len(gold.analysis) == len(file.analysis):
        return []
    columns = {name: gold.column(name) for name in ("LEMMA", "UPOS", "XPOS", "FEATS")}
    return [n for n, own in columns.items() if (own == file.column(n)).all() and (own != "_").any()]
