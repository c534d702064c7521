"""The command `stats`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..display.tables import statistics_tables
from ..evaluation.statistics import treebank_statistics
from ..files.terminal import progress_bar
from ..sources.treebank import read_treebank
from .options import AsJson, Encoding, SkipInvalid, reporter, write_results


def stats(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="CoNLL files, counted together.")
    ],
    as_json: AsJson = False,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Count a treebank's crossing arcs, and see how many each system can reach."""
    trees = (pair for f in files for pair in read_treebank(f, encoding, reporter(skip_invalid)))
    with progress_bar(trees, "sentences") as counted:
        statistics = treebank_statistics(counted)
    write_results(statistics, statistics_tables(statistics), as_json)
