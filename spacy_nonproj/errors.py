"""The error for a user's mistake, and help in wording it."""

import math
from importlib.metadata import requires
from pathlib import Path

# A message quotes at most so many characters of the user's text.
QUOTED_LENGTH = 40


class InputError(ValueError):
    """A fault in the user's files, Docs or settings. The message says where, and what to do."""


def check_range(name: str, value: float, least: float, most: float = math.inf) -> None:
    """Raise an InputError that names the setting, if its value is outside the range."""
    if not least <= value <= most:
        allowed = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be {allowed}, not {value}.")


def cannot_write(path: Path, error: OSError) -> InputError:
    """Return the error to show the user when writing a file or a folder has failed."""
    return InputError(f"{path}: cannot be written: {error.strerror or error}.")


def first_line(error: Exception) -> str:
    """Return the first line of another library's message, which may run to pages."""
    return str(error).strip().partition("\n")[0] or type(error).__name__


def quoted(text: str) -> str:
    """Return the beginning of the user's text in quotes, for a message."""
    return repr(text[:QUOTED_LENGTH])


def needs_extra(what: str, extra: str) -> InputError:
    """Return the error for a feature whose extra is not installed. We are on no package index."""
    wanted = f'extra == "{extra}"'
    lines = (line.partition(";") for line in requires("spacy-nonproj") or ())
    packages = " ".join(f'"{package}"' for package, _, marker in lines if wanted in marker)
    return InputError(f"{what} needs the extra `{extra}`: pip install {packages}")
