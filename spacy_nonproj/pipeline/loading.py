"""Loading a pipeline for a command, with one clear message for whatever goes wrong."""

import re
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.util import get_package_path, is_package
from thinc.api import require_gpu

from ..errors import InputError
from ..formats.checksums import content_checksum

# spaCy's messages can run to pages. So many characters of one are shown.
LONGEST_CAUSE = 400


def load_pipeline(model: str, overrides: dict[str, Any] | None = None) -> Language:
    """Load a pipeline from a folder, or by the name of its package."""
    try:
        return spacy.load(model, config=overrides or {})
    except InputError:
        raise
    except Exception as error:  # spaCy raises many kinds for a folder that is not a whole pipeline
        cause = re.sub(r"\s+", " ", str(error)).strip()[:LONGEST_CAUSE]
        raise InputError(f"{model}: cannot load this pipeline: {cause}") from None


def pipeline_checksum(model: str) -> str | None:
    """Return a checksum of the files of a pipeline's folder or package."""
    return content_checksum(get_package_path(model) if is_package(model) else Path(model))


def use_gpu(gpu_id: int) -> None:
    """Put the layers that are made from now on onto a GPU, unless `gpu_id` is negative."""
    if gpu_id >= 0:
        try:
            require_gpu(gpu_id)
        except (ValueError, RuntimeError) as error:
            raise InputError(
                f"Cannot use GPU {gpu_id}, which needs CuPy and CUDA: {error}"
            ) from None
