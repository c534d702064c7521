"""Workers as Ray tasks. Ray places them, and runs again those whose process died."""

import logging
import os
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from spacy.util import minibatch

from ..errors import InputError
from .annotator import ParseOptions, load_pipeline
from .job import Mapper
from .processes import ATTEMPTS, ONE_THREAD
from .treebank import visible_files
from .worker import Result, Task, Worker

LOOPBACK_ONLY = {
    # Ray reads these as it is imported. Without the first it binds the outward address.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
}
# Ray spends as long on a call as we do on a tenth of a chunk, so a call takes several.
CHUNKS_PER_CALL, CALLS_PER_CPU = 8, 2
TESTED_VERSION, API_SERVER = "2.61", "start_api_server"
OBJECT_STORE = 2**28
OBJECT_STORE_PER_CPU = 2**23
_worker: dict[str, Worker] = {}


def _work(options: ParseOptions, model: list[Any], tasks: list[Task]) -> list[Result]:
    """`model` holds a reference, in a list so that Ray does not fetch it for every call."""
    import ray

    name = model[0].hex()
    if name not in _worker:
        _worker.clear()
        with TemporaryDirectory() as folder:
            files = ray.get(model[0])
            for path, data in files.items():
                Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, path).write_bytes(data)
            _worker[name] = Worker(options, folder if files else None)
    return [_worker[name](task) for task in tasks]


@contextmanager
def _without_api_server(ray: Any) -> Iterator[None]:
    """Even with the dashboard and usage reports off, Ray starts a server that asks the cloud
    metadata services where it is. No setting stops that, so a private method is replaced.
    """
    node = getattr(sys.modules.get("ray._private.node"), "Node", None)
    caller = getattr(getattr(node, "start_head_processes", None), "__code__", None)
    start = getattr(node, API_SERVER, None)
    if not start or not caller or API_SERVER not in caller.co_names:
        raise InputError(
            f"Ray {ray.__version__} starts in a way that we cannot keep to loopback. Install Ray "
            f"{TESTED_VERSION}, which was tested, or use --n-process alone."
        )

    def no_api_server(node: Any, **settings: Any) -> None:
        node._webui_url = ""

    setattr(node, API_SERVER, no_api_server)
    try:
        yield
    finally:
        setattr(node, API_SERVER, start)


def _start_local(ray: Any, n_cpus: int | None, model_size: int) -> None:
    room = OBJECT_STORE + 2 * model_size + OBJECT_STORE_PER_CPU * (n_cpus or os.cpu_count() or 1)
    with _without_api_server(ray):
        ray.init(
            address="local",
            num_cpus=n_cpus,
            num_gpus=0,
            resources={"TPU": 0},  # looking for one also asks a metadata service
            object_store_memory=room,
            include_dashboard=False,
            log_to_driver=False,
            logging_level=logging.ERROR,
        )


@contextmanager
def ray_mapper(options: ParseOptions, address: str, n_process: int) -> Iterator[Mapper]:
    """A model in a folder is sent to the workers. A package must be installed on each."""
    if not find_spec("ray"):
        raise InputError("--ray needs an extra: pip install 'spacy-nonproj[ray]'.")
    folder = Path(options.model)
    if not folder.is_dir():
        load_pipeline(options.model)
    files = {f.relative_to(folder).as_posix(): f.read_bytes() for f in visible_files(folder)}
    os.environ.update(ONE_THREAD | (LOOPBACK_ONLY if address == "local" else {}))
    import ray

    def results(tasks: Iterable[Task]) -> Iterator[Result]:
        work, model = ray.remote(max_retries=ATTEMPTS)(_work), [ray.put(files)]
        pending: deque[Any] = deque()
        for batch in minibatch(tasks, CHUNKS_PER_CALL):
            pending.append(work.remote(options, model, batch))
            if len(pending) >= CALLS_PER_CPU * max(1, ray.cluster_resources().get("CPU", 1)):
                yield from ray.get(pending.popleft())
        while pending:
            yield from ray.get(pending.popleft())

    try:
        with _output_to_stderr():
            if address == "local":
                size = sum(map(len, files.values()))
                _start_local(ray, n_process if n_process > 1 else None, size)
            else:
                _connect(ray, address)
        yield results
    except ray.exceptions.RayError as error:
        cause = getattr(error, "cause", error)
        raise InputError(
            cause if isinstance(cause, InputError) else f"Ray failed: {cause}"
        ) from None
    finally:
        ray.shutdown()


@contextmanager
def _output_to_stderr() -> Iterator[None]:
    """Ray's compiled parts log to standard output as they start, where the parse may be going."""
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _connect(ray: Any, address: str) -> None:
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot reach Ray at {address}: {error}") from None
