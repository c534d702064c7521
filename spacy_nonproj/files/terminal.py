"""Messages and progress bars on standard error, and text that is safe to show."""

import re
import sys
import unicodedata
from collections.abc import Sequence
from io import StringIO
from itertools import accumulate
from pathlib import Path
from typing import Any

from tqdm import tqdm

# Control characters, surrogates, unassigned code points, and line and paragraph separators.
UNPRINTABLE_CATEGORIES = ("Cc", "Cs", "Cn", "Zl", "Zp")
# What sets a colour, or moves the cursor.
ESCAPE_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
# In seconds: the wait before a bar first shows, and between its updates. A log keeps every update.
ON_TERMINAL = {"delay": 2, "mininterval": 0.2, "maxinterval": 30}
IN_LOG = {"delay": 5, "mininterval": 30, "maxinterval": 30}
# The weight of the latest update in the rate that is shown. It is low, since work comes in bursts.
SMOOTHING = 0.05


def printable(text: str) -> str:
    """Return the text with U+FFFD for each character that acts on a terminal, or that XML bars."""
    if text.isprintable():
        return text
    return "".join(
        "\ufffd" if unicodedata.category(c) in UNPRINTABLE_CATEGORIES else c for c in text
    )


def without_colours(text: str) -> str:
    """Return a library's text without the codes that only a terminal can show."""
    return ESCAPE_CODE.sub("", text)


def say(message: str) -> None:
    """Print a message for the user, which may quote the user's own text."""
    write_above_bar("\n".join(map(printable, message.split("\n"))) + "\n")


def write_above_bar(text: str) -> None:
    """Write to standard error, without breaking up a progress bar that is shown there."""
    if sys.stderr.isatty():
        tqdm.write(text, file=sys.stderr, end="")
    else:
        sys.stderr.write(without_colours(text))


class _LogLines(StringIO):
    """Gives each state of a bar a line of its own, where there is no terminal to redraw on."""

    def write(self, text: str) -> int:
        if line := without_colours(text).strip():
            sys.stderr.write(line + "\n")
        return len(text)


def progress_bar(items: Any = None, unit: str = "words", **options: Any) -> tqdm:
    """Return a bar that counts `items` as they are taken, or else what its `update` is told."""
    is_terminal = sys.stderr.isatty()
    return tqdm(
        items,
        unit=f" {unit}",
        unit_scale=True,
        smoothing=SMOOTHING,
        file=sys.stderr if is_terminal else _LogLines(),
        **(ON_TERMINAL if is_terminal else IN_LOG) | options,
    )


class Progress:
    """A bar that counts the words of some files, and guesses their total from the bytes read."""

    def __init__(self, files: Sequence[Path]) -> None:
        sizes = (file.stat().st_size if file.is_file() else 0 for file in files)
        self.bytes_before = list(accumulate(sizes, initial=0))
        self.bar = progress_bar()
        self.n_words = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        self.bar.close()

    def advance(self, file: int, bytes_read: int, n_words: int) -> None:
        """Count `n_words` more, with which `bytes_read` of file number `file` are done."""
        self.n_words += n_words
        done = self.bytes_before[file] + bytes_read
        if self.bytes_before[-1] and done:
            self.bar.total = max(self.n_words, self.n_words * self.bytes_before[-1] // done)
        self.bar.update(n_words)
