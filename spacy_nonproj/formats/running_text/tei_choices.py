"""The places where TEI has more than one reading, and which of them is the text."""

from xml.etree.ElementTree import Element

HAVE_CHOICES = ("choice", "app", "subst", "abbr", "expan", "ref")
# In a <choice>, these are the editor's, and the others are the source's.
PREFERRED = ("corr", "reg", "expan")
# An <app> with one of these stands apart from the text that it is about.
POINTERS = {"loc", "from", "to"}


def choose(element: Element) -> None:
    """Take out of an element all but the reading that the editor has chosen."""
    children = list(element)
    if element.tag == "choice":
        _keep_only(element, [child for child in children if child.tag in PREFERRED] or children)
    elif element.tag == "app":
        _keep_only(element, [] if POINTERS & element.attrib.keys() else _lemmas(element))
    elif element.tag == "subst":
        element.text = None
        for child in children:
            child.tail = None
    elif element.tag == "abbr" and (expansions := element.findall("expan")):
        _keep_only(element, expansions)
    elif element.tag == "expan" and _repeats_abbreviation(element):
        _keep_only(element, element.findall("ex"))
    elif element.tag == "ref" and any(map(str.isalpha, "".join(element.itertext())[1:])):
        element.attrib.clear()  # It is a word with a link on it, and not the mark of a note.


def _keep_only(element: Element, candidates: list[Element]) -> None:
    """Leave nothing in an element but the first of the candidates, if there is one."""
    element.text = None
    element[:] = candidates[:1]
    for child in element:
        child.tail = None


def _lemmas(entry: Element) -> list[Element]:
    """Return the accepted readings of an <app>. With no <lem>, that is the first of several."""
    if lemmas := entry.findall("lem") + entry.findall("rdgGrp/lem"):
        return lemmas
    readings = entry.findall("rdg") + entry.findall("rdgGrp/rdg")
    if len(readings) < 2:
        return []
    readings[0].tag = "lem"
    return readings


def _repeats_abbreviation(expansion: Element) -> bool:
    """Whether <ex> has the whole word, as Perseus writes it, and not only the missing letters."""
    short = (expansion.findtext("abbr") or "").strip()
    full = (expansion.findtext("ex") or "").strip()
    return short.endswith(".") and bool(full)
