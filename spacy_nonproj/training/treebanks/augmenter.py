"""The augmenter `spacy_nonproj.projectivize.v1`: the pseudo-projective transform for any parser."""

from collections.abc import Callable, Iterator
from functools import partial

from spacy.language import Language
from spacy.training import Example

from ...pipeline.docs.doc_arcs import transform_arcs
from ...syntax.trees.projectivization import check_scheme, projectivize


def create_projectivizer(scheme: str = "head") -> Callable[[Language, Example], Iterator[Example]]:
    """Return an augmenter that lifts the crossing arcs of gold trees, and marks their labels.

    scheme: how the labels record a lift: `head`, `head+path`, `path`, or `baseline` for not at all.
    """
    return partial(projectivize_example, scheme=check_scheme(scheme))


def projectivize_example(nlp: Language, example: Example, scheme: str) -> Iterator[Example]:
    """Yield the example with a projective copy of its reference."""
    reference = example.reference.copy()
    transform_arcs(reference, partial(projectivize, scheme=scheme))
    yield Example(example.predicted, reference)
