"""Messages on standard error, and text that is safe to show."""

import re
import sys
import unicodedata

from tqdm import tqdm

# Control characters, surrogates, unassigned code points, and line and paragraph separators.
UNPRINTABLE_CATEGORIES = ("Cc", "Cs", "Cn", "Zl", "Zp")
# What sets a colour, or moves the cursor.
ESCAPE_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")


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
