"""Opening the treebanks that the user has named, for `train` and `pretrain`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ...formats.conll.sentence import Sentence
from ...formats.input import TextFile
from .data import Treebanks


@contextmanager
def checked_treebanks(
    train: Path,
    dev: Path | None,
    *,
    also: Sequence[Path],
    exclude: Sequence[Path],
    encoding: str | None,
    skip_invalid: bool,
    tell_corrections: Callable[[list[Sentence]], bool] | None = None,
) -> Iterator[Treebanks]:
    """Give the treebanks of a run, once they have been read through without a fault."""
    with ExitStack() as stack:
        treebanks = Treebanks(
            train=_rereadable(train, stack),
            dev=dev and _rereadable(dev, stack),
            also=[_rereadable(path, stack) for path in also],
            encoding=encoding,
            skip_invalid=skip_invalid,
            exclude=[_rereadable(path, stack) for path in exclude],
            tell_corrections=tell_corrections,
        )
        treebanks.check()
        yield treebanks


def _rereadable(path: Path, stack: ExitStack) -> Path:
    """Return a path that can be read several times: a pipe is copied to a temporary file."""
    if str(path) != "-" and not path.is_fifo():
        return path
    copy = Path(stack.enter_context(TemporaryDirectory()), "treebank")
    with open(copy, "wb") as file:
        file.writelines(TextFile(path).blocks())
    return copy
