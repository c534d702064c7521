"""Trees as SVG. Crossing arcs are thick and coloured, and wrong arcs are dashed.

displaCy cannot style one arc apart from the others, and gives each word the same width.
"""

import unicodedata
from collections.abc import Collection, Sequence
from html import escape
from typing import NamedTuple

import numpy

from ..evaluation.comparison import crossing_words
from ..formats.terminal import printable
from ..syntax.trees.tree import MISSING, Tree
from .tables import text_width

INK, CROSSING_INK = "#333", "#c2410c"
LEVEL, MARGIN, CORNER = 22, 14, 6
WORD_SIZE, LABEL_SIZE = 16, 11


class Drawing(NamedTuple):
    forms: Sequence[str]
    tree: Tree
    wrong: Collection[int] = ()


class Picture(str):
    """SVG text that a notebook shows inline."""

    def _repr_html_(self) -> str:
        return f'<div style="overflow-x:auto">{self}</div>'


def draw(drawings: Sequence[Drawing], columns: Sequence[int] | None = None) -> Picture:
    """`columns` sets the words' places, so that two parses of one sentence line up."""
    parts, width, height = [], 1, 0
    for drawing in drawings:
        xs = columns or word_columns(drawing.forms, [drawing.tree])
        body, own_height = _draw_tree(drawing, xs[:-1])
        parts.append(f'<g transform="translate(0 {height})">{body}</g>')
        width, height = max(width, xs[-1]), height + own_height
    return Picture(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="sans-serif" '
        f'text-anchor="middle" fill="{INK}" style="max-width:none">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(parts)}</svg>'
    )


def word_columns(forms: Sequence[str], trees: Sequence[Tree]) -> list[int]:
    """The x of each word's middle, then the whole width. Right-to-left text is mirrored."""
    halves = [0.31 * WORD_SIZE * text_width(form) + 7 for form in forms]
    gaps = [a + b for a, b in zip([MARGIN, *halves], [*halves, MARGIN])]
    for tree in trees:
        for word, (head, label) in enumerate(zip(tree.heads, tree.labels), 1):
            if head != MISSING:
                needed = 0.62 * LABEL_SIZE * text_width(label) + 26
                low, high = sorted((word, head)) if head else (word - 1, word + 1)
                if high - low < 4:
                    for gap in range(low, high):
                        gaps[gap] = max(gaps[gap], needed / (high - low))
    xs = numpy.cumsum(gaps).round().astype(int).tolist()
    directions = [unicodedata.bidirectional(c) for form in forms for c in form]
    if directions.count("R") + directions.count("AL") > directions.count("L"):
        return [*(xs[-1] - x for x in xs[:-1]), xs[-1]]
    return xs


def _levels(heads: Sequence[int]) -> dict[int, int]:
    """Each arc passes above the shorter ones that it overlaps. Root arcs are highest."""
    skyline, levels = numpy.zeros(len(heads) + 1, dtype=int), {}
    arcs = [(word, head) for word, head in enumerate(heads, 1) if head > 0]
    for word, head in sorted(arcs, key=lambda arc: abs(arc[0] - arc[1])):
        under = skyline[min(word, head) : max(word, head)]
        under[:] = levels[word] = int(under.max(initial=0)) + 1
    top = int(skyline.max()) + 1
    return levels | {word: top for word, head in enumerate(heads, 1) if head == 0}


def _draw_tree(drawing: Drawing, xs: Sequence[int]) -> tuple[str, int]:
    heads, labels, _ = drawing.tree
    levels, crossing = _levels(heads), set(crossing_words(heads))
    floor = MARGIN + LEVEL * max(levels.values(), default=0) + 4
    lines, texts = [], []
    for word in sorted(levels, key=crossing.__contains__):
        x, y, head = xs[word - 1], floor - LEVEL * levels[word], heads[word - 1]
        middle, path = x, f"M{x} {y + 6}V{floor - 6}"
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


def _text(text: str) -> str:
    return escape(printable(text))
