"""HTML: the text that a browser would show, less a page's menus and controls."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from turbohtml import Document, Element, Node, Text, parse

from ...errors import InputError
from ...files.input import TextFile, is_utf_8, wrong_encoding
from ...files.output import plain_suffix
from .markup import root_name
from .paragraphs import Paragraphs
from .passages import Passage, TextOptions

# In bytes. A page is held in memory whole.
LONGEST_PAGE = 2**26
LISTS = {"ul", "ol", "menu", "dir", "li"}
PREFORMATTED = {"pre", "listing", "xmp", "plaintext"}
PARAGRAPHS = {
    *("p", "div", "h1", "h2", "h3", "h4", "h5", "h6", "hgroup", "dl", "dt", "dd", "blockquote"),
    *("table", "tr", "td", "th", "caption", "figure", "figcaption", "details", "summary", "hr"),
    *("body", "main", "article", "section", "header", "footer", "aside", "center", "address"),
    *("nav", "search", "form", "fieldset", "legend", "dialog", *LISTS, *PREFORMATTED),
}
# A browser shows nothing of these.
UNSEEN = {
    *("head", "title", "script", "style", "noscript", "template", "noembed", "noframes"),
    *("datalist", "rp", "rt", "rtc"),
}
# It shows these, so they part the words on either side, but they are no running text.
NOT_TEXT = {
    *("nav", "label", "legend", "input", "button", "select", "textarea", "progress", "meter"),
    *("img", "svg", "math", "iframe", "embed", "video", "audio", "canvas"),
}
NO_DISPLAY = re.compile(r"(?:^|;)\s*display\s*:\s*none", re.IGNORECASE)
# XHTML may close an element in its start tag. With no end tag, HTML would run on to the page's end.
SELF_CLOSED = re.compile(
    rb"<(title|script|style|noscript|template|textarea|iframe|select|video|audio|canvas)\b"
    rb"[^<>]*/>(?!(?:(?!<\1\b).)*?</\1)",
    re.IGNORECASE | re.DOTALL,
)
REPLACEMENT = "\ufffd"
SUFFIXES = (".html", ".htm", ".xhtml")
# A part of a page may begin with one of these.
ROOTS = {"html", "head", "meta", "title", *PARAGRAPHS}


def is_in_format(file: TextFile) -> bool:
    """Whether the file's first element is one of HTML's blocks, or any in a file named as HTML."""
    if plain_suffix(file.path) in SUFFIXES and file.beginning.lstrip().startswith("<"):
        return True
    return (root_name(file) or "").lower() in ROOTS


def read(file: TextFile, options: TextOptions) -> Iterator[Passage]:
    """Yield the page's paragraphs."""
    page, may_be_garbled = _parse(file)
    for passage in _passages(page):
        if may_be_garbled and REPLACEMENT in passage.text and not file.is_lenient:
            raise wrong_encoding(file.name, passage.line, str(page.encoding))
        yield passage


def _parse(file: TextFile) -> tuple[Document, bool]:
    """Return the page's tree, and whether a REPLACEMENT in it stands for bytes that are no text.

    What the page declares counts unless the user has named another, or it was saved as UTF-8 since.
    """
    data = file.whole(LONGEST_PAGE)
    if data is None:
        raise InputError(f"{file.name}: this page of HTML is over 64 MB. Split it.")
    # The standard knows no UTF-32, and takes it for UTF-16.
    if not file.named_encoding and file.encoding not in ("utf-16", "utf-32"):
        page = _tree(data, "utf-8" if is_utf_8(data) else None)
        if page.encoding_confidence == "certain":
            return page, not data.isascii() and REPLACEMENT.encode() not in data
    return _tree("".join(file.pieces()).encode(), "utf-8"), False


def _tree(data: bytes, encoding: str | None) -> Document:
    data = SELF_CLOSED.sub(rb"<\1></\1>", data)
    return parse(data, encoding=encoding, scripting=True, source_locations=True)


def _passages(page: Document) -> Iterator[Passage]:
    """Walk the tree, and yield each passage as soon as it is finished."""
    paragraphs = Paragraphs()
    n_preformatted = 0
    # Each open element's tag, with the children that are still to be read.
    open_elements: list[tuple[str, Iterator[Node]]] = [("", iter(page.children))]
    while open_elements:
        node = next(open_elements[-1][1], None)
        if isinstance(node, Text):
            _add_text(paragraphs, node.data, n_preformatted > 0)
            continue
        if node is None:
            tag, _ = open_elements.pop()
            step = -1
        elif isinstance(node, Element) and not _is_unseen(node):
            tag = node.tag
            step = 1
            open_elements.append((tag, iter(_children_to_read(node))))
            paragraphs.line = node.source_line or paragraphs.line
        else:
            continue
        n_preformatted += step * (tag in PREFORMATTED)
        paragraphs.n_raised += step * (tag == "sup")
        if tag in PARAGRAPHS:
            paragraphs.end_paragraph()
        elif tag in NOT_TEXT:
            paragraphs.part_words()
        elif tag == "br" and node is not None:
            paragraphs.break_line()
        yield from paragraphs.take()
    paragraphs.end_paragraph()
    yield from paragraphs.take()


def _is_unseen(element: Element) -> bool:
    """Whether a browser shows nothing of an element. A hidden page is shown later by its script."""
    if element.tag in UNSEEN or element.tag in ("html", "body"):
        return element.tag in UNSEEN
    attributes = element.attrs
    return (
        attributes.get("hidden", "until-found") != "until-found"
        or NO_DISPLAY.search(str(attributes.get("style", ""))) is not None
        or (element.tag == "dialog" and "open" not in attributes)
    )


def _children_to_read(element: Element) -> Sequence[Node]:
    """Return an element's children, or none if it is NOT_TEXT.

    Such a one that was never closed has taken in what follows it, from its first block of prose on.
    """
    if element.tag not in NOT_TEXT:
        return element.children
    if element.source_location is None or element.source_location.end_tag:
        return ()
    return list(dropwhile(lambda node: not _is_prose(node), element.children))


def _is_prose(node: Node) -> bool:
    """Whether a node is a block, and neither a list nor mostly links."""
    if not isinstance(node, Element) or node.tag not in PARAGRAPHS or node.tag in LISTS:
        return False
    n_linked = sum(len(link.text.split()) for link in node.find_all("a"))
    return 2 * n_linked < len(node.text.split()) or node.find("p") is not None


def _add_text(paragraphs: Paragraphs, text: str, is_preformatted: bool) -> None:
    """Add the text of a node. If it `is_preformatted`, its line ends count."""
    first, *later = text.split("\n") if is_preformatted else [text]
    paragraphs.add(first)
    for line in later:
        paragraphs.break_line()
        paragraphs.add(line)
