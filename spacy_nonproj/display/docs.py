import numpy
from spacy.tokens import Doc, Span

from ..pipeline.docs.arcs import read_arcs
from ..pipeline.docs.from_doc import sentence_tree
from ..syntax.trees.tree import MISSING
from .picture import Drawing, Picture, draw


def render(parsed: Doc | Span) -> Picture:
    """The sentences of a parsed Doc, one below the other."""
    doc, drawings = parsed.doc if isinstance(parsed, Span) else parsed, []
    arcs, span = read_arcs(doc), parsed[:]
    edges = [i for i in numpy.flatnonzero(arcs.starts).tolist() if span.start < i < span.end]
    for first, end in zip([span.start, *edges], [*edges, span.end]):
        if tokens := [token for token in doc[first:end] if not token.is_space]:
            tree = sentence_tree(tokens, arcs)
            for i, token in enumerate(tokens):
                if not first <= token.head.i < end:
                    tree.heads[i] = MISSING
            drawings.append(Drawing([token.text for token in tokens], tree))
    return draw(drawings)
