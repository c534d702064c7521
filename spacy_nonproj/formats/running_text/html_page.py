"""HTML: the text that a browser would show, less a page's menus and forms."""

from collections.abc import Iterator
from html.parser import HTMLParser
from itertools import chain

from ...errors import InputError
from ..chunks import MAX_BLOCK
from ..input import TextFile
from .markup import root_name
from .paragraphs import Paragraphs
from .passages import Passage, TextOptions

PARAGRAPHS = {
    *("p", "div", "h1", "h2", "h3", "h4", "h5", "h6", "li", "dt", "dd", "td", "th", "caption"),
    *("blockquote", "pre", "address", "figcaption", "summary", "hr", "ul", "ol", "dl", "table"),
    *("body", "main", "article", "section", "header", "footer", "aside", "center"),
}
NOT_TEXT = {
    *("title", "script", "style", "noscript", "template", "svg", "math", "nav", "select"),
    *("button", "textarea", "iframe"),
}
# A part of a page may begin with one of these.
ROOTS = ("html", "head", "body", "p", "div", "h1", "h2", "article", "section", "main")


def is_in_format(file: TextFile) -> bool:
    """Whether the file's first element is one of HTML's."""
    return (root_name(file) or "").lower() in ROOTS


def read(file: TextFile, options: TextOptions) -> Iterator[Passage]:
    """Yield the page's paragraphs."""
    reader = _Reader()
    # The last piece makes the parser give up any text that it is holding back.
    for piece in chain(file.pieces(), ["<p>"]):
        try:
            reader.feed(piece)
        except AssertionError:  # That is how it refuses a damaged <![...]>.
            raise InputError(f"{file.name}, line {reader.getpos()[0]}: damaged HTML.") from None
        if len(reader.rawdata) > MAX_BLOCK:
            raise InputError(f"{file.name}, line {reader.getpos()[0]}: a tag runs on for 16 MB.")
        yield from reader.paragraphs.take()
    reader.paragraphs.end_paragraph()
    yield from reader.paragraphs.take()


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.paragraphs = Paragraphs()
        # The element that is being passed over, and how many of its name are open.
        self._skipped = ""
        self._n_open = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._n_open:
            self._n_open += tag == self._skipped
        elif tag in NOT_TEXT:
            self._skipped = tag
            self._n_open = 1
        elif tag in PARAGRAPHS:
            self.paragraphs.end_paragraph()
            self.paragraphs.n_raised = 0
        elif tag == "br":
            self.paragraphs.end_line()
        elif tag == "sup":
            self.paragraphs.n_raised = 1

    def handle_endtag(self, tag: str) -> None:
        if self._n_open:
            self._n_open -= tag == self._skipped
        elif tag in PARAGRAPHS:
            self.paragraphs.end_paragraph()
        elif tag == "sup":
            self.paragraphs.n_raised = 0

    def handle_data(self, data: str) -> None:
        if not self._n_open:
            self.paragraphs.line = self.getpos()[0]
            self.paragraphs.add(data.replace("\0", "\ufffd"))
