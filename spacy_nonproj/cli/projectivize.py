"""The commands `projectivize` and `deprojectivize`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..files.output import open_output
from ..files.terminal import progress_bar, say
from ..formats.conll.reader import read_trees, unless_all_skipped
from ..formats.conll.sentence import InvalidSentence
from ..syntax.trees import projectivization
from .options import Encoding, Output, Scheme, SkipInvalid, Source, warn_if_empty


def projectivize(
    source: Source,
    scheme: Scheme = "head",
    output: Output = None,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Lift crossing arcs, and mark the lifts in the labels."""
    _rewrite(projectivization.projectivize, source, scheme, output, encoding, skip_invalid)


def deprojectivize(
    source: Source,
    scheme: Scheme = "head",
    output: Output = None,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Lower the arcs that are marked as lifted, and remove the marks."""
    _rewrite(projectivization.deprojectivize, source, scheme, output, encoding, skip_invalid)


def _rewrite(
    transform: Callable[[list[int], list[str], str], tuple[list[int], list[str]]],
    source: Path,
    scheme: str,
    output: Path | None,
    encoding: str | None,
    skip_invalid: bool,
) -> None:
    """Copy a treebank, with `transform` applied to the heads and labels of each tree."""
    projectivization.check_scheme(scheme)
    with open_output(output) as file:

        def pass_through(error: InvalidSentence) -> None:
            if not skip_invalid:
                raise error
            say(f"Skipped {error}")
            file.write(error.text.encode())

        trees = unless_all_skipped(partial(read_trees, source, encoding), pass_through, source)
        with progress_bar(warn_if_empty(trees, source), "sentences") as pairs:
            for sentence, tree in pairs:
                try:
                    heads, labels = transform(tree.heads, tree.labels, scheme)
                except InputError as error:
                    marked = map(projectivization.is_marked, tree.labels)
                    word = next((i for i, is_marked in enumerate(marked, 1) if is_marked), 1)
                    pass_through(sentence.fault(word, str(error).rstrip(".")))
                    continue
                if (heads, labels) != tree[:2]:
                    sentence.set_tree(heads, labels)
                file.write(str(sentence).encode())
