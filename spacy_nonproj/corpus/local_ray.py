"""Starting a Ray instance on this machine that listens on and contacts nothing but loopback."""

import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError

VISIBLE_GPUS = "CUDA_VISIBLE_DEVICES"
LOOPBACK = "127.0.0.1"
# Ray reads these as it is imported. Without the first it binds the outward address.
LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
# In bytes. The object store holds the model twice and the chunks that are under way. Left to
# itself, Ray would reserve a third of the machine's memory.
OBJECT_STORE = 2**28
OBJECT_STORE_PER_CPU = 2**23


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
