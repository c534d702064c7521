"""Confidence and alternatives, as CoNLL-U holds them."""

import re
from collections.abc import Sequence

from ..formats.conll.sentence import Sentence
from ..model.decoding.alternatives import Alternative

CONFIDENCE = "HeadConfidence="
RANK, SCORE = "# parse_rank", "# parse_score"
OPENING = re.compile(r"#\s*(global\.|newdoc|newpar|parallel_id)")


def add_confidence(sentence: Sentence, values: Sequence[float | None]) -> None:
    if values:
        column = []
        for misc, value in zip(sentence.column("MISC"), values):
            parts = [p for p in misc.split("|") if p != "_" and not p.startswith(CONFIDENCE)]
            parts += [] if value is None else [f"{CONFIDENCE}{value:.3f}"]
            column.append("|".join(parts) or "_")
        sentence.set_column("MISC", column)


def format_alternatives(
    sentence: Sentence, trees: Sequence[Alternative], confidence: Sequence[float | None]
) -> str:
    """The sentence once for each tree. A word has a confidence where it has the parse's head."""
    parsed, texts = sentence.column("HEAD"), []
    sentence.require("HEAD", "DEPREL", *(["MISC"] if confidence else []))
    comments = [x for x in sentence.lines if isinstance(x, str) and not x.startswith((RANK, SCORE))]
    rows = [line for line in sentence.lines if not isinstance(line, str)]
    for rank, tree in enumerate(trees, 1):
        sentence.lines = [
            *_for_rank(comments, rank),
            f"{RANK} = {rank}",
            f"{SCORE} = {tree.score:.3f}",
            *rows,
        ]
        sentence.set_tree(tree.heads, tree.labels)
        heads = zip(parsed, tree.heads, confidence)
        add_confidence(sentence, [value if a == str(b) else None for a, b, value in heads])
        texts.append(str(sentence))
    return "".join(texts)


def _for_rank(comments: list[str], rank: int) -> list[str]:
    """A later tree opens no file, document or paragraph, and has a sent_id of its own."""
    if rank == 1:
        return comments
    kept = (comment for comment in comments if not OPENING.match(comment))
    return [f"{c.rstrip()}-rank{rank}" if re.match(r"#\s*sent_id\s*=", c) else c for c in kept]
