"""Progress on standard error. Short work shows none."""

import sys
from collections.abc import Sequence
from io import StringIO
from itertools import accumulate
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..display.tables import printable


class _LogLines(StringIO):
    """Where there is no terminal to redraw on, each state of a bar gets a line of its own."""

    def write(self, text: str) -> int:
        if text.strip():
            sys.stderr.write(text.strip() + "\n")
        return len(text)


def progress_bar(items: Any = None, unit: str = "words", **options: Any) -> tqdm:
    is_terminal = sys.stderr.isatty()
    return tqdm(
        items,
        unit=f" {unit}",
        unit_scale=True,
        delay=2 if is_terminal else 5,
        mininterval=0.2 if is_terminal else 30,
        maxinterval=30,
        smoothing=0.05,
        file=sys.stderr if is_terminal else _LogLines(),
        **options,
    )


def say(message: str) -> None:
    write_above_bar("\n".join(map(printable, message.split("\n"))) + "\n")


def write_above_bar(text: str) -> None:
    if sys.stderr.isatty():
        tqdm.write(text, file=sys.stderr, end="")
    else:
        sys.stderr.write(text)


class Progress:
    """Counts words, and guesses their total from the share of the bytes that has been read."""

    def __init__(self, files: Sequence[Path]) -> None:
        sizes = (file.stat().st_size if file.is_file() else 0 for file in files)
        self.starts = list(accumulate(sizes, initial=0))
        self.bar, self.n_words = progress_bar(), 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        self.bar.close()

    def advance(self, file: int, bytes_read: int, n_words: int) -> None:
        self.n_words += n_words
        if self.starts[-1] and (done := self.starts[file] + bytes_read):
            self.bar.total = max(self.n_words, self.n_words * self.starts[-1] // done)
        self.bar.update(n_words)
