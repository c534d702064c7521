"""The Token extensions. Those that are worked out from the heads suit any parser's Doc."""

from spacy.attrs import IDS
from spacy.tokens import Doc, Span, Token

from ..formats.annotated import CONFIDENCE
from ..model.tasks import task_fields
from ..syntax.trees.deps import USUAL_ROOT_LABEL
from ..syntax.trees.subtrees import Piece
from .docs.multiword_tokens import get_words, set_words
from .docs.sentence_tree import SentenceTree, tree_at
from .docs.user_data import ROOT_LABEL, UNSEEN, WORDS, data_key, value_within


def is_nonprojective(token: Token) -> bool:
    """Whether the arc from the token's head is a crossing arc."""
    if abs(token.head.i - token.i) < 2 or token.is_space:
        return False
    tree = tree_at(token.doc, token.i, "crossing")
    return token.i - tree.start in tree.crossing


def subtree_spans(token: Token) -> list[Span]:
    """The token's subtree, as a list of the Spans that it is made of, in order."""
    tree = tree_at(token.doc, token.i, "subtree")
    return _spans(token.doc, tree, tree.phrases.pieces[token.i - tree.start])


def phrase_spans(token: Token) -> list[Span]:
    """A noun with all that modifies it, as a list of the Spans that this is made of, in order."""
    tree = tree_at(token.doc, token.i, "phrase")
    return _spans(token.doc, tree, tree.phrases.phrase(token.i - tree.start, tree.is_space))


def _spans(doc: Doc, tree: SentenceTree, pieces: list[Piece]) -> list[Span]:
    return [Span(doc, tree.start + start, tree.start + end) for start, end in pieces]


def root_label(token: Token) -> str | None:
    """The treebank's label for a token that it would attach to the root, or else None."""
    if token.has_head() and token.head == token:
        return value_within(token, ROOT_LABEL) or USUAL_ROOT_LABEL
    return token.doc.user_data.get(data_key(ROOT_LABEL, token.idx)) or None


def is_parsed(token: Token) -> bool:
    """Whether the token has an arc, and the model saw it. Whitespace and apparatus are unseen."""
    is_unseen = token.doc.user_data.get(data_key(UNSEEN, token.idx)) == token.text
    return token.has_dep() and not token.is_space and not is_unseen


def register_extensions() -> None:
    """Register the extensions that docs/reference/api.md lists."""
    for getter in (is_nonprojective, subtree_spans, phrase_spans, root_label, is_parsed):
        Token.set_extension(getter.__name__, getter=getter, force=True)
    Token.set_extension(CONFIDENCE, default=None, force=True)
    Token.set_extension(WORDS, getter=get_words, setter=set_words, force=True)


def register_task_extensions() -> None:
    """Register the extension of each word task that has one."""
    for field in task_fields():
        if field.attribute not in IDS and not Token.has_extension(field.attribute):
            Token.set_extension(field.attribute, default=None)
