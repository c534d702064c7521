"""How a command ends when something is wrong: one message, and no traceback."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from ..errors import InputError
from ..formats.conll.sentence import SKIP_HINT, InvalidSentence
from ..formats.terminal import say

# By the shells' convention, a process that a signal ends exits with this plus the signal's number.
SIGNALLED = 128


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command, wrapped so that a user's mistake or an interrupt ends it cleanly."""

    @wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        if threading.current_thread() is threading.main_thread():
            # Exiting by an exception lets partial output and workers be cleared away.
            signal.signal(signal.SIGTERM, lambda number, _: sys.exit(SIGNALLED + number))
        try:
            command(*args, **kwargs)
        except BrokenPipeError:
            _abandon_standard_output()
        except KeyboardInterrupt:
            raise typer.Exit(SIGNALLED + signal.SIGINT) from None
        except InputError as error:
            say(f"Error: {error}{SKIP_HINT if isinstance(error, InvalidSentence) else ''}")
            raise typer.Exit(1) from None
        except OSError as error:
            say(f"Error: {error.filename or 'the output'}: {error.strerror or error}.")
            _abandon_standard_output()
            raise typer.Exit(1) from None

    return run


def _abandon_standard_output() -> None:
    """Point standard output at nothing, so that Python does not fail to flush it at exit."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
