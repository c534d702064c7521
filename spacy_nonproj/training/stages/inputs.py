"""All that a run's stages read. If any of it changes, they are done again."""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from ...pipeline.loading import pipeline_checksum
from ..treebanks.data import treebank_checksum
from .request import Request

# A logger's files are written, and not read.
NOT_READ = "training.logger"


def describe_inputs(request: Request) -> list[Any]:
    """Return checksums of the treebanks, the text, the pipeline to go on from, and other files.

    A preset names no file. So any that the config reads, such as vectors, a transformer or a
    sourced component, is a path or a package among the user's overrides.
    """
    overrides = [value for key, value in request.overrides.items() if not key.startswith(NOT_READ)]
    return [
        request.treebanks.checksum,
        [treebank_checksum(path) for path in request.treebanks.also],
        request.text and request.text.checksum,
        request.start and sha256(request.start.to_bytes()).hexdigest(),
        {name: checksum for name in _strings(overrides) if (checksum := pipeline_checksum(name))},
    ]


def _strings(value: Any) -> Iterator[str]:
    """Yield the strings that are not empty, at any depth in a value from a config."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
    elif isinstance(value, str) and value:
        yield value
