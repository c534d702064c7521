"""The command `treebanks`."""

from typing import Annotated, Any

from typer import Argument

from ..display.tables import Table, rounded
from ..errors import InputError, quoted
from ..sources.ud.catalogue import Treebank, newest_release, search
from .options import AsJson, write_results

HEADER = ("treebank", "language", "sentences", "tokens", "training set", "licence")


def treebanks(
    query: Annotated[
        str, Argument(metavar="QUERY", help="A language's code, or a part of a name.")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """List the treebanks of Universal Dependencies.

    It needs no network. `build` takes the name of any treebank or language in the list.
    """
    found = search(query)
    if not found:
        raise InputError(
            f"No treebank has {quoted(query)} as its language's code or in its name. With no "
            "query, all are listed."
        )
    title = f"Universal Dependencies {newest_release()}. Tokens are estimates."
    table = Table(title, HEADER, list(map(_row, found)))
    write_results(list(map(_facts, found)), [table], as_json)


def _row(treebank: Treebank) -> list[Any]:
    training = "no" if not treebank.train else "a sample" if treebank.lacks_training_set else "yes"
    return [
        treebank.name,
        treebank.language.name,
        treebank.n_sentences,
        rounded(treebank.tokens_in(treebank.n_sentences)),
        training if treebank.has_text else "words withheld",
        treebank.licence,
    ]


def _facts(treebank: Treebank) -> dict[str, Any]:
    return {
        "name": treebank.name,
        "repository": treebank.repository,
        "language": treebank.language.name,
        "licence": treebank.licence,
        "has_text": treebank.has_text,
        "sentences": {"train": treebank.train, "dev": treebank.dev, "test": treebank.test},
        "estimated_tokens": rounded(treebank.tokens_in(treebank.n_sentences)),
    }
