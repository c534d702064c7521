"""The options that several commands have."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..display.tables import Table
from ..errors import InputError
from ..files.locks import refuse_replacing
from ..files.output import open_output
from ..files.terminal import say
from ..formats.conll.reader import warn_of_no_words
from ..formats.conll.sentence import Sentence
from ..sources.treebank import treebank_files
from ..syntax.systems import SYSTEMS
from ..syntax.trees.projectivization import SCHEMES
from ..syntax.trees.tree import Tree

Source = Annotated[Path, Argument(metavar="INPUT", help="A CoNLL file, or - for standard input.")]
Gold = Annotated[Path, Argument(metavar="GOLD", help="The treebank with the right trees.")]
Encoding = Annotated[str | None, Option(help="The input's encoding, if it is not UTF-8.")]
GoldEncoding = Annotated[str | None, Option(help="The encoding of GOLD, if it is not UTF-8.")]
TextEncoding = Annotated[str | None, Option(help="Your raw text's encoding, if it is not UTF-8.")]
SkipInvalid = Annotated[
    bool, Option("--skip-invalid", help="Report invalid sentences and go on without them.")
]
AsWritten = Annotated[
    bool,
    Option("--as-written", help="Let the model see line-end hyphens, brackets and line numbers."),
]
TextKey = Annotated[
    str, Option(metavar="KEY", help="The field of JSON Lines, or column of Parquet, with the text.")
]
Output = Annotated[
    Path | None, Option("--output", "-o", help="Where to write. Default: standard output.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON instead of tables.")]
Html = Annotated[Path | None, Option(help="Also write a report with plots and trees to this file.")]
NoPunct = Annotated[bool, Option("--no-punct", help="Leave punctuation out, as the papers do.")]
Subtypes = Annotated[bool, Option("--subtypes", help="Tell nmod:poss from nmod, and so on.")]
SystemName = Annotated[str | None, Option(help=f"The transition system: {', '.join(SYSTEMS)}.")]
Scheme = Annotated[str, Option(help=f"How labels mark a lifted arc: {', '.join(SCHEMES)}.")]
GpuId = Annotated[int, Option(help="The GPU for a transformer, or -1 for none.")]
Dev = Annotated[
    Path | None, Option(help="The dev set. Default: a tenth of the treebank, held out.")
]
Exclude = Annotated[
    list[Path] | None,
    Option(help="A treebank, such as the test set, whose sentences are not learned. Repeatable."),
]
Lexicon = Annotated[
    Path | None,
    Option(metavar="FILE", help="A table of form, lemma and, if wanted, UPOS and features."),
]
Which = Annotated[
    str | None, Option("--sentence", help="A sent_id, or a number from 1. Default: the first.")
]


def reporter(skip_invalid: bool) -> Callable[[InputError], None] | None:
    """Return what a reader is to do with an invalid sentence: report it, or with None, fail."""
    return (lambda error: say(f"Skipped {error}")) if skip_invalid else None


def warn_if_empty(
    pairs: Iterable[tuple[Sentence, Tree]], source: Path
) -> Iterator[tuple[Sentence, Tree]]:
    """Yield the sentences of a file with their trees, and warn at the end if it had no words."""
    has_words = False
    for sentence, tree in pairs:
        has_words |= bool(sentence.words)
        yield sentence, tree
    if not has_words:
        warn_of_no_words(source)


def protect_treebanks(output: Path | None, treebanks: Iterable[Path]) -> None:
    """Refuse an output that is one of some treebanks, or one of the files of such a folder."""
    if output and output.is_file():
        refuse_replacing(output, (file for path in treebanks for file in treebank_files(path)))


def write_text(text: str, path: Path | None = None) -> None:
    """Write text as UTF-8 to a file, whole or not at all, or else to standard output."""
    with open_output(path) as output:
        output.write(text.encode(errors="replace"))


def write_results(data: Any, tables: Sequence[Table], as_json: bool) -> None:
    """Print a command's results: `data` as JSON, or the `tables` that show it."""
    write_text(json.dumps(data, indent=2) + "\n" if as_json else "\n".join(map(str, tables)))
