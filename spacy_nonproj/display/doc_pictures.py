"""Pictures of a Doc's trees."""

from spacy.tokens import Doc, Span

from ..pipeline.docs.doc_arcs import read_sentence_arcs
from ..pipeline.docs.sentence_tree import trees_in
from ..syntax.trees.arcs import part_of
from ..syntax.trees.tree import MISSING
from .picture import Drawing, Picture, draw


def render(parsed: Doc | Span) -> Picture:
    """Draw the sentences of a parsed Doc or Span, one below the other.

    The result is a string of SVG, which a notebook shows inline. Crossing arcs are thick and
    coloured.
    """
    span = parsed[:]
    doc = span.doc
    drawings = []
    for sentence in trees_in(span, "picture"):
        shown = range(max(sentence.start, span.start), min(sentence.end, span.end))
        own = [i - sentence.start for i in shown if not sentence.is_space[i - sentence.start]]
        if own:
            tree = part_of(read_sentence_arcs(doc, sentence).as_treebank(), own)
            for word, token in enumerate(own):
                if sentence.rows[token][0] not in shown:
                    tree.heads[word] = MISSING
            drawings.append(Drawing([sentence.texts[i] for i in own], tree))
    return draw(drawings)
