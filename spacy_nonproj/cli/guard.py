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


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        if threading.current_thread() is threading.main_thread():
            # So that partial output and workers are cleared away.
            signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            command(*args, **kwargs)
        except BrokenPipeError:
            _abandon_standard_output()
        except KeyboardInterrupt:
            raise typer.Exit(130) from None
        except InputError as error:
            say(f"Error: {error}{SKIP_HINT if isinstance(error, InvalidSentence) else ''}")
            raise typer.Exit(1) from None
        except OSError as error:
            say(f"Error: {error.filename or 'the output'}: {error.strerror or error}.")
            _abandon_standard_output()
            raise typer.Exit(1) from None

    return run


def _abandon_standard_output() -> None:
    """Python would try again to flush it at exit, and complain."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
