"""How a command ends when something is wrong: one message, and no traceback."""

import os
import signal
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from ..errors import InputError
from ..files.terminal import say
from ..formats.conll.sentence import SKIP_HINT, InvalidSentence
from .signals import SIGNALLED, Stopped, describe_stop, raise_on_signals


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command, wrapped so that a user's mistake or an interrupt ends it cleanly."""

    @wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            raise_on_signals()
            command(*args, **kwargs)
        except BrokenPipeError:
            _abandon_standard_output()
        except (KeyboardInterrupt, Stopped) as stop:
            number = stop.number if isinstance(stop, Stopped) else signal.SIGINT
            say(describe_stop(number))
            raise typer.Exit(SIGNALLED + number) from None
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
