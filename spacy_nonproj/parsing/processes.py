"""Workers in processes of their own.

The standard pools share one pipe among their workers, and hang if a worker dies while writing to
it. Here each has its own, so a death is always seen, and the chunk goes to a new worker.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, cast

from ..errors import InputError
from .parse_options import ParseOptions
from .worker import Result, Task, Worker

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A chunk that so many workers die on is taken to be the cause.
ATTEMPTS = 3
# How many chunks a worker may run ahead of the slowest, which bounds the memory.
LEAD = 4


def _serve(connection: Connection, options: ParseOptions) -> None:
    """Load the pipeline, and answer each task that comes down the connection with its result."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):  # the command has ended
        try:
            worker = Worker(options)
        except InputError as error:
            connection.recv()
            connection.send(error)
            return
        while True:
            connection.send(worker(connection.recv()))


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Keep signals from a block that starts a process, since a half-started one cannot be stopped.

    Ctrl-C is ignored, so that the process ignores it too, even while it imports spaCy. Any other
    signal that has a handler is put off until the block ends.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    put_off: list[int] = []
    handlers: dict[int, Any] = {signal.SIGINT: signal.signal(signal.SIGINT, signal.SIG_IGN)}
    try:
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda sent, _: put_off.append(sent))
        yield
    finally:
        for handled, handler in handlers.items():
            signal.signal(handled, handler)
        for sent in put_off:
            signal.raise_signal(sent)


class Pool:
    """Worker processes, each with a connection of its own.

    busy: for each connection, the number of its task, the task, and which attempt at it this is.
    """

    def __init__(self, options: ParseOptions, size: int) -> None:
        self.options = options
        self.size = size
        self.processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self.idle: list[Connection] = []
        self.busy: dict[Connection, tuple[int, Task, int]] = {}

    def start_worker(self) -> Connection:
        """Start a process, and return the connection to it."""
        ours, theirs = multiprocessing.Pipe()
        context = multiprocessing.get_context("spawn")
        process = context.Process(target=_serve, args=(theirs, self.options), daemon=True)
        with _undisturbed():
            process.start()
            self.processes[ours] = process
        theirs.close()
        return ours

    def stop_worker(self, connection: Connection) -> None:
        """Kill a process, and close the connection to it."""
        process = self.processes.pop(connection)
        process.kill()
        process.join()
        connection.close()

    def send(self, connection: Connection, number: int, task: Task, attempt: int) -> None:
        """Give a worker a task, and note that it is busy."""
        self.busy[connection] = (number, task, attempt)
        with suppress(OSError):  # a dead worker is dealt with when its answer is awaited
            connection.send(task)

    def receive(self) -> Iterator[tuple[int, Result]]:
        """Wait for results, and yield each with its task's number. A dead worker is replaced."""
        for connection in cast(list[Connection], wait(list(self.busy))):
            number, task, attempt = self.busy.pop(connection)
            try:
                answer = connection.recv()
            except (EOFError, OSError):
                self.stop_worker(connection)
                connection = self.start_worker()
                if attempt < ATTEMPTS:
                    self.send(connection, number, task, attempt + 1)
                    continue
                place = (
                    f"{task.chunk.source}, from line {task.chunk.first_line}: "
                    if task.chunk
                    else ""
                )
                answer = Result(task.file, 0, error=f"{place}{ATTEMPTS} workers died here in turn.")
            if isinstance(answer, InputError):
                raise answer
            self.idle.append(connection)
            yield number, answer

    def map(self, tasks: Iterable[Task]) -> Iterator[Result]:
        """Yield the results of the tasks, in the tasks' order."""
        os.environ.update(ONE_THREAD)
        waiting = enumerate(tasks)
        done = dict[int, Result]()
        following = 0
        self.idle = [self.start_worker() for _ in range(self.size)]
        upcoming = next(waiting, None)
        while upcoming or self.busy or done:
            while self.idle and upcoming and upcoming[0] < following + LEAD * self.size:
                self.send(self.idle.pop(), *upcoming, 1)
                upcoming = next(waiting, None)
            if following in done:
                yield done.pop(following)
                following += 1
            else:
                done.update(self.receive())

    def close(self) -> None:
        """Stop all the workers."""
        for connection in list(self.processes):
            self.stop_worker(connection)
