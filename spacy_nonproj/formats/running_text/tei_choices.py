"""The places where TEI has more than one reading, and which of them is the text."""

import re
from collections.abc import Set
from xml.etree.ElementTree import Element

DIVISIONS = {"div", *(f"div{level}" for level in range(8))}
HAVE_CHOICES = ("choice", "app", "subst", "abbr", "expan", "ref")
# In a <choice>, these are the editor's, and the others are the source's.
PREFERRED = ("corr", "reg", "expan")
# An <app> with one of these stands apart from the text that it is about.
POINTERS = {"loc", "from", "to"}
# A corpus may give a text again, letter by letter or as a list of words. Such a version has one of
# these in its subtype.
OTHER_VERSIONS = ("diplomatic", "segmented", "lemmati", "tokeni", "transliterat")
# What shows that a word is cut short.
ABBREVIATION_MARKS = ".'’"
# The ids that notes usually have, such as n12, fn3 and note-a.
NOTE_TARGET = re.compile(r"#(.*(not[ae]|fn|ftn)|(.*[\W\d_])?n\W?\d)", re.IGNORECASE)
# The type and the number that the versions of one part of a text share.
Part = tuple[str | None, str | None]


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
    elif element.tag == "expan" and element.find("ex") is not None:
        if _repeats_abbreviation(element):
            _keep_only(element, element.findall("ex"))
        for short in element.findall("abbr"):
            short.text = (short.text or "").rstrip(ABBREVIATION_MARKS)


def is_note_mark(element: Element, touches_word: bool) -> bool:
    """Whether an element is a <ref> that only points to a note, and not words with a link."""
    text = "".join(element.itertext()).strip()
    target = element.get("target", "")
    if element.tag != "ref" or any(map(str.isalpha, text[1:])):
        return False
    if element.get("type") in ("note", "noteAnchor") or NOTE_TARGET.match(target):
        return True
    return target.startswith("#") and (touches_word or not text[:1].isalnum())


def is_other_version(tag: str, attributes: dict[str, str]) -> bool:
    """Whether an element is a division that has one of OTHER_VERSIONS."""
    subtype = attributes.get("subtype", "") if tag in DIVISIONS else ""
    return bool(subtype) and any(map(subtype.__contains__, OTHER_VERSIONS))


def part_of(tag: str, attributes: dict[str, str]) -> Part | None:
    """Return what a division is a version of, or None if it says nothing of itself."""
    is_described = tag in DIVISIONS and not attributes.keys().isdisjoint(("type", "subtype", "n"))
    return (attributes.get("type"), attributes.get("n")) if is_described else None


def drop_repeated_versions(element: Element, parts_read: Set[Part]) -> None:
    """Empty those of an element's other versions whose text is read in another division.

    That is an ordinary one if there is any, and else the first version. `parts_read` came before.
    """
    versions = [child for child in element if is_other_version(child.tag, child.attrib)]
    if not versions:
        return
    # For each part, the subtype to read. None stands for no other version.
    chosen: dict[Part | None, str | None] = dict.fromkeys(parts_read)
    for child in sorted(element, key=lambda x: is_other_version(x.tag, x.attrib)):
        if "".join(child.itertext()).strip():
            subtype = child.get("subtype") if is_other_version(child.tag, child.attrib) else None
            chosen.setdefault(part_of(child.tag, child.attrib), subtype)
    for version in versions:
        if chosen.get(part_of(version.tag, version.attrib)) != version.get("subtype"):
            _keep_only(version, [])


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
    letters = "".join(filter(str.isalpha, short)).lower()
    if not letters or len(expansion.findall("ex")) > 1:
        return False
    is_marked = not set(short).isdisjoint(ABBREVIATION_MARKS)
    begins_alike = full.lower().startswith(letters[:2] if is_marked else letters)
    has_capital = len(full) > 1 and full[:2].istitle()
    return has_capital or (begins_alike and (is_marked or len(letters) > 1))
