"""The component `nonproj_deprojectivizer`."""

from collections.abc import Callable
from functools import partial

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

from ..syntax.trees.projectivization import check_scheme, deprojectivize, is_marked
from .docs.doc_arcs import transform_arcs
from .extensions import register_extensions

register_extensions()


class Deprojectivizer(Pipe):
    """A component that lowers the arcs that a parser before it has marked as lifted."""

    def __init__(self, name: str, scheme: str, scorer: Callable | None) -> None:
        self.name = name
        self.scheme = check_scheme(scheme)
        self.scorer = scorer

    def __call__(self, doc: Doc) -> Doc:
        deps = set(doc.to_array("DEP").tolist())
        if any(is_marked(doc.vocab.strings[dep]) for dep in deps):
            transform_arcs(doc, partial(deprojectivize, scheme=self.scheme))
        return doc


@Language.factory(
    "nonproj_deprojectivizer",
    requires=["token.head", "token.dep"],
    assigns=["token.head", "token.dep"],
    default_config={"scheme": "head", "scorer": {"@scorers": "spacy_nonproj.parser_scorer.v1"}},
    default_score_weights={"nonproj_f": 0.0},
)
def make_deprojectivizer(
    nlp: Language, name: str, scheme: str, scorer: Callable | None
) -> Deprojectivizer:
    """Make a component that lowers the arcs which a parser before it has marked as lifted.

    scheme: the scheme by which that parser's training data was marked.
    scorer: the function that scores the component in evaluation.
    """
    return Deprojectivizer(name, scheme, scorer)
