"""Alternative trees, as CoNLL-U holds them."""

import re
from collections.abc import Sequence
from typing import Any

from ..formats.conll.confidence import add_confidence
from ..formats.conll.sentence import Sentence
from ..model.decoding.alternatives import Alternative

RANK = "# parse_rank"
SCORE = "# parse_score"
# A comment that opens a file, a document or a paragraph, or that must be unique.
OPENING = re.compile(r"#\s*(global\.|newdoc|newpar|parallel_id)")


def format_alternatives(
    sentence: Sentence, trees: Sequence[Alternative], confidence: Sequence[Any]
) -> str:
    """Return a parsed sentence once for each tree.

    A word has its confidence in the trees that give it the same head as the parse does.
    """
    parsed_heads = sentence.column("HEAD")
    sentence.require("HEAD", "DEPREL", *(["MISC"] if confidence else []))
    comments = [x for x in sentence.lines if isinstance(x, str) and not x.startswith((RANK, SCORE))]
    rows = [line for line in sentence.lines if not isinstance(line, str)]
    texts = []
    for rank, tree in enumerate(trees, 1):
        sentence.lines = [
            *_comments_for_rank(comments, rank),
            f"{RANK} = {rank}",
            f"{SCORE} = {tree.score:.3f}",
            *rows,
        ]
        sentence.set_tree(tree.heads, tree.labels)
        heads = zip(parsed_heads, tree.heads, confidence)
        add_confidence(sentence, [value if a == str(b) else None for a, b, value in heads])
        texts.append(str(sentence))
    return "".join(texts)


def _comments_for_rank(comments: list[str], rank: int) -> list[str]:
    """Return a tree's comments. A later tree opens nothing, and has a sent_id of its own."""
    if rank == 1:
        return comments
    kept = (comment for comment in comments if not OPENING.match(comment))
    return [f"{c.rstrip()}-rank{rank}" if re.match(r"#\s*sent_id\s*=", c) else c for c in kept]
