"""The public functions. Everything else in the package may change; see docs/api.md."""

from .display.docs import render
from .errors import InputError
from .pipeline.extensions import register_extensions
from .trees.pseudo_projective import deprojectivize, projectivize
from .trees.structure import crossing_arcs
from .words.doc_arcs import restore_sentences
from .words.files import read_docs, write_docs

__all__ = [
    "InputError",
    "crossing_arcs",
    "deprojectivize",
    "projectivize",
    "read_docs",
    "render",
    "restore_sentences",
    "write_docs",
]

register_extensions()
