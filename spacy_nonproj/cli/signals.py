"""How a command ends when it is told to stop: it clears up, and says why it has ended."""

import os
import signal
import threading
from collections.abc import Callable
from typing import Any

# By the shells' convention, a process that a signal ends exits with this plus the signal's number.
SIGNALLED = 128
STDERR = 2
# Windows has no SIGHUP.
STOPPING = [getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, x)]


class Stopped(SystemExit):
    """A signal, as an exception that lets partial output and workers be cleared away."""

    def __init__(self, number: int) -> None:
        super().__init__(SIGNALLED + number)
        self.number = number


def describe_stop(number: int) -> str:
    """Return the message for a command that a signal has stopped."""
    cause = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
    return f"Stopped by {cause} before the work was done."


def exit_on_signals() -> None:
    """End the process at once on a signal. That is for start-up, with nothing to clear away."""

    def stop(number: int, frame: Any) -> None:
        os.write(STDERR, f"{describe_stop(number)}\n".encode())
        os._exit(SIGNALLED + number)

    _handle_signals(stop)


def raise_on_signals() -> None:
    """Raise KeyboardInterrupt on Ctrl-C as Python does, and Stopped on the other signals."""

    def stop(number: int, frame: Any) -> None:
        raise KeyboardInterrupt if number == signal.SIGINT else Stopped(number)

    _handle_signals(stop)


def _handle_signals(handler: Callable[[int, Any], None]) -> None:
    """Set the handler, but leave a signal that is being ignored, as it is under `nohup`."""
    if threading.current_thread() is threading.main_thread():
        for number in STOPPING:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, handler)
