"""Trees as SVG. Crossing arcs are thick and coloured, and wrong arcs are dashed.

displaCy cannot style one arc apart from the others, and gives each word the same width.
"""

import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from html import escape
from itertools import accumulate
from typing import NamedTuple

from ..evaluation.comparison import crossing_words
from ..files.terminal import printable
from ..syntax.trees.tree import MISSING, Tree
from .tables import text_width

INK = "#333"
CROSSING_INK = "#c2410c"
# These are in pixels: between two levels of arcs, around the picture, and an arc's rounding.
LEVEL = 22
MARGIN = 14
CORNER = 6
# The sizes of the fonts, and the room on each side of a word and around a label.
WORD_SIZE = 16
LABEL_SIZE = 11
WORD_PADDING = 7
LABEL_PADDING = 26
# SVG cannot measure text, so we take a character to be so many times as wide as its font size.
CHARACTER_WIDTH = 0.62
# An arc over fewer gaps than this may be too short for its label, and moves its words apart.
SHORT_ARC = 4
TEXTS_CACHED = 10_000


class Drawing(NamedTuple):
    """A sentence to draw. The arcs into the words that are numbered in `wrong` are dashed."""

    forms: Sequence[str]
    tree: Tree
    wrong: Collection[int] = ()


class Picture(str):
    """SVG text that a notebook shows inline."""

    def _repr_html_(self) -> str:
        return f'<div style="overflow-x:auto">{self}</div>'


def draw(drawings: Sequence[Drawing], columns: Sequence[int] | None = None) -> Picture:
    """Return an SVG picture of the trees, one below the other.

    columns: the words' places, from `word_columns`, so that two parses of one sentence line up.
    """
    parts = []
    width = 1
    height = 0
    for drawing in drawings:
        xs = columns or word_columns(drawing.forms, [drawing.tree])
        body, own_height = _draw_tree(drawing, xs[:-1])
        parts.append(f'<g transform="translate(0 {height})">{body}</g>')
        width = max(width, xs[-1])
        height += own_height
    return Picture(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="sans-serif" '
        f'text-anchor="middle" fill="{INK}" style="max-width:none">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(parts)}</svg>'
    )


def word_columns(forms: Sequence[str], trees: Sequence[Tree]) -> list[int]:
    """Return the x of each word's middle, then the whole width. Right-to-left text is mirrored."""
    halves = [CHARACTER_WIDTH / 2 * WORD_SIZE * text_width(form) + WORD_PADDING for form in forms]
    gaps = [a + b for a, b in zip([MARGIN, *halves], [*halves, MARGIN])]
    for tree in trees:
        for word, (head, label) in enumerate(zip(tree.heads, tree.labels), 1):
            if head != MISSING:
                needed = CHARACTER_WIDTH * LABEL_SIZE * text_width(label) + LABEL_PADDING
                low, high = sorted((word, head)) if head else (word - 1, word + 1)
                if high - low < SHORT_ARC:
                    for gap in range(low, high):
                        gaps[gap] = max(gaps[gap], needed / (high - low))
    xs = list(map(round, accumulate(gaps)))
    directions = list(map(unicodedata.bidirectional, "".join(forms)))
    if directions.count("R") + directions.count("AL") > directions.count("L"):
        return [*(xs[-1] - x for x in xs[:-1]), xs[-1]]
    return xs


def _levels(heads: Sequence[int]) -> dict[int, int]:
    """Return the height of each word's arc: above the shorter arcs that it overlaps.

    Arcs from the root are highest.
    """
    skyline = [0] * (len(heads) + 1)
    levels = {}
    arcs = [(word, head) for word, head in enumerate(heads, 1) if head > 0]
    for word, head in sorted(arcs, key=lambda arc: abs(arc[0] - arc[1])):
        low, high = (word, head) if word < head else (head, word)
        levels[word] = max(skyline[low:high], default=0) + 1
        skyline[low:high] = [levels[word]] * (high - low)
    top = max(skyline) + 1
    return levels | {word: top for word, head in enumerate(heads, 1) if head == 0}


def _draw_tree(drawing: Drawing, xs: Sequence[int]) -> tuple[str, int]:
    """Return the SVG elements of a tree whose words stand at `xs`, and its height."""
    heads, labels, _ = drawing.tree
    levels = _levels(heads)
    crossing = set(crossing_words(heads))
    floor = MARGIN + LEVEL * max(levels.values(), default=0) + 4
    lines = []
    texts = []
    for word in sorted(levels, key=crossing.__contains__):
        x = xs[word - 1]
        y = floor - LEVEL * levels[word]
        head = heads[word - 1]
        middle = x
        path = f"M{x} {y + 6}V{floor - 6}"
        if head:
            step = CORNER if x > xs[head - 1] else -CORNER
            start = xs[head - 1] + step
            # Upright lines stand only over words, so a label goes between two.
            left = (word + head) // 2 - 1
            middle = (xs[left] + xs[left + 1]) // 2
            path = (
                f"M{start} {floor}V{y + CORNER}q0 -{CORNER} {step} -{CORNER}"
                f"H{x - step}q{step} 0 {step} {CORNER}V{floor - 6}"
            )
        ink = CROSSING_INK if word in crossing else INK
        style = ' class="crossing" stroke-width="3"' if word in crossing else ""
        style += ' stroke-dasharray="5 3"' if word in drawing.wrong else ""
        lines.append(
            f'<path d="{path}" fill="none" stroke="{ink}"{style}/>'
            f'<path d="M{x} {floor}l-4 -8h8z" fill="{ink}"/>'
        )
        bold = f' fill="{ink}" font-weight="bold"' if word in crossing else ""
        texts.append(
            f'<text x="{middle}" y="{y - 4 if head else y}"{bold}>{_text(labels[word - 1])}</text>'
        )
    words = "".join(
        f'<text x="{x}" y="{floor + WORD_SIZE + 2}">{_text(form)}</text>'
        for x, form in zip(xs, drawing.forms)
    )
    halo = 'stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'
    return (
        f'{"".join(lines)}<g font-size="{LABEL_SIZE}" {halo}>{"".join(texts)}</g>'
        f'<g font-size="{WORD_SIZE}" fill="#000">{words}</g>'
    ), floor + WORD_SIZE + MARGIN


@lru_cache(maxsize=TEXTS_CACHED)
def _text(text: str) -> str:
    """Return a user's text as SVG content."""
    return escape(printable(text))
