"""Loading a pipeline for a command, with one clear message for whatever goes wrong."""

import os
import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy
import spacy
import srsly
from spacy.language import Language
from thinc.api import require_gpu

from ..errors import InputError
from ..files.bookmarks import content_checksum
from ..files.terminal import without_colours
from ..model.storage.container import damaged

# spaCy's messages can run to pages. So many characters of one are shown.
LONGEST_CAUSE = 400
# The files that spaCy keeps in any pipeline, and what reads each.
READERS: dict[str, Callable[[Path], Any]] = {
    "meta.json": spacy.util.load_meta,
    "config.cfg": spacy.util.load_config,
    "tokenizer": srsly.read_msgpack,
    "vocab/strings.json": srsly.read_json,
    "vocab/vectors": numpy.load,
    "vocab/vectors.cfg": srsly.read_json,
    "vocab/key2row": srsly.read_msgpack,
    "vocab/lookups.bin": srsly.read_msgpack,
}


def load_pipeline(model: str, overrides: dict[str, Any] | None = None) -> Language:
    """Load a pipeline from a folder, or by the name of its package."""
    try:
        return spacy.load(model, config=overrides or {})
    except InputError:
        raise
    except Exception as error:  # spaCy raises many kinds for a folder that is not a whole pipeline
        if file := _damaged_file(Path(model)):
            raise damaged(str(file)) from None
        cause = re.sub(r"\s+", " ", without_colours(str(error))).strip()[:LONGEST_CAUSE]
        raise InputError(f"{model}: cannot load this pipeline: {cause}") from None


def _damaged_file(folder: Path) -> Path | None:
    """Return a file of spaCy's own in a pipeline that cannot be read. Its errors name none."""
    for name, read in READERS.items():
        if os.path.isfile(folder / name):
            try:
                read(folder / name)
            except OSError:
                return None
            except Exception:  # Each reader has errors of its own.
                return folder / name
    return None


def pipeline_checksum(model: str) -> str | None:
    """Return a checksum of the files of a package, or else of a path. None if it is neither."""
    package = find_spec(model) if model.isidentifier() and spacy.util.is_package(model) else None
    folders = package.submodule_search_locations if package else None
    return content_checksum(Path(folders[0] if folders else model))


def use_gpu(gpu_id: int) -> None:
    """Put the layers that are made from now on onto a GPU, unless `gpu_id` is negative."""
    if gpu_id >= 0:
        try:
            require_gpu(gpu_id)
        except (ValueError, RuntimeError) as error:
            raise InputError(
                f"Cannot use GPU {gpu_id}, which needs CuPy and CUDA: {error}"
            ) from None
