"""Workers as Ray tasks. Ray places them, and runs again those whose process died.

A Ray that we start on this machine listens on and contacts nothing but loopback.
"""

import logging
import os
import socket
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from spacy.util import minibatch

from ..errors import InputError, needs_extra
from ..files.folders import visible_files
from ..files.terminal import without_colours
from ..pipeline.loading import load_pipeline
from .job import Mapper
from .parse_options import ParseOptions
from .processes import ATTEMPTS, ONE_THREAD
from .worker import Result, Task, Worker

# Ray spends as long on a call as we do on a tenth of a chunk, so a call takes several.
CHUNKS_PER_CALL = 8
# One call runs while the next waits, so that no worker is idle.
CALLS_PER_CPU = 2
STDOUT = 1
STDERR = 2
# In each of Ray's processes: its Worker, by the name of the model that it has loaded.
_worker: dict[str, Worker] = {}
VISIBLE_GPUS = "CUDA_VISIBLE_DEVICES"
LOOPBACK = "127.0.0.1"
# Ray reads these as it is imported. Without the first it binds the outward address.
LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
# In bytes. The object store holds the model twice and the chunks that are under way. Left to
# itself, Ray would reserve a third of the machine's memory.
OBJECT_STORE = 2**28
OBJECT_STORE_PER_CPU = 2**23


def _work(options: ParseOptions, model: list[Any], tasks: list[Task]) -> list[Result]:
    """Do some tasks in one of Ray's processes, loading the model if that has not been done there.

    model: a reference to the pipeline's files, in a list so that Ray does not fetch them each time.
    """
    import ray

    name = model[0].hex()
    if name not in _worker:
        _worker.clear()
        with TemporaryDirectory() as folder:
            files = ray.get(model[0])
            for path, data in files.items():
                Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, path).write_bytes(data)
            try:
                _worker[name] = Worker(options, folder if files else None)
            except InputError as error:
                raise InputError(str(error).replace(folder, options.model)) from None
    return [_worker[name](task) for task in tasks]


@contextmanager
def ray_mapper(options: ParseOptions, address: str, n_process: int) -> Iterator[Mapper]:
    """Connect to Ray, or start it if `address` is `local`, and give a Mapper that uses it.

    A model in a folder is sent to the workers. A package must be installed on each.
    """
    if not find_spec("ray"):
        raise needs_extra("--ray", "ray")
    folder = Path(options.model)
    if not folder.is_dir():
        load_pipeline(options.model)
    files = {f.relative_to(folder).as_posix(): f.read_bytes() for f in visible_files(folder)}
    os.environ.update(ONE_THREAD | (LOOPBACK_ONLY if address == "local" else {}))
    gpu_share = 0.0
    if options.gpu_id >= 0:
        gpu_share = 1 / n_process
        if address == "local":
            show_only_gpu(options.gpu_id)
        options = replace(options, gpu_id=0)  # Ray shows a worker only the GPU that it was given.
    import ray

    def results(tasks: Iterable[Task]) -> Iterator[Result]:
        # Without `max_calls`, a worker that has a GPU would end after each call.
        work = ray.remote(max_retries=ATTEMPTS, num_gpus=gpu_share, max_calls=0)(_work)
        model = [ray.put(files)]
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
                start_local(ray, n_process if n_process > 1 else None, size, bool(gpu_share))
            else:
                _connect(ray, address)
        if gpu_share and not ray.cluster_resources().get("GPU"):
            raise InputError(f"--gpu-id was given, but Ray at {address} has no GPU.")
        yield results
    except ray.exceptions.RayError as error:
        cause = getattr(error, "cause", error)
        raise InputError(
            cause if isinstance(cause, InputError) else without_colours(f"Ray failed: {cause}")
        ) from None
    finally:
        ray.shutdown()


@contextmanager
def _output_to_stderr() -> Iterator[None]:
    """Send standard output to standard error, since Ray's compiled parts log to it at start."""
    saved = os.dup(STDOUT)
    os.dup2(STDERR, STDOUT)
    try:
        yield
    finally:
        os.dup2(saved, STDOUT)
        os.close(saved)


def _connect(ray: Any, address: str) -> None:
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot reach Ray at {address}: {error}") from None


def show_only_gpu(gpu_id: int) -> None:
    """Hide all other GPUs from the Ray that is about to start."""
    visible = os.environ.get(VISIBLE_GPUS)
    own = visible.split(",")[gpu_id : gpu_id + 1] if visible is not None else [str(gpu_id)]
    if not any(own):
        raise InputError(f"Cannot use GPU {gpu_id}, since {VISIBLE_GPUS} is {visible!r}.")
    os.environ[VISIBLE_GPUS] = own[0]


def start_local(ray: Any, n_cpus: int | None, model_size: int, has_gpu: bool) -> None:
    """Start Ray with a worker for each of `n_cpus`, or by default for each CPU that there is.

    Even with the dashboard and usage reports off, Ray starts a server that asks the cloud metadata
    services where it is. It does without that server if the server's port is taken, so we take the
    port first. The same port, which refuses every call, is the HTTP proxy of Ray's processes, so
    that no such request could leave the machine even if a later Ray started the server anyway.
    """
    room = OBJECT_STORE + 2 * model_size + OBJECT_STORE_PER_CPU * (n_cpus or os.cpu_count() or 1)
    with socket.socket() as dead_end:
        dead_end.bind((LOOPBACK, 0))
        port = dead_end.getsockname()[1]
        with _environment(http_proxy=f"http://{LOOPBACK}:{port}", no_proxy=f"{LOOPBACK},localhost"):
            ray.init(
                address="local",
                num_cpus=n_cpus,
                num_gpus=int(has_gpu),
                resources={"TPU": 0},  # looking for one also asks a metadata service
                object_store_memory=room,
                include_dashboard=False,
                dashboard_host=LOOPBACK,
                dashboard_port=port,
                log_to_driver=False,
                logging_level=logging.CRITICAL,  # It logs the taken port as an error.
            )


@contextmanager
def _environment(**variables: str) -> Iterator[None]:
    """Set environment variables for the processes that are started within the block."""
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(before)
