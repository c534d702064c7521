"""TEI XML, as Perseus, ELTeC and EpiDoc write it: the reading text of the body."""

from collections.abc import Iterator
from html.entities import html5
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...errors import InputError
from ..input import TextFile
from .markup import root_name
from .paragraphs import Paragraphs
from .passages import Passage, TextOptions
from .tei_choices import HAVE_CHOICES, choose

DOCUMENTS = ("TEI", "TEI.2")
ROOTS = (*DOCUMENTS, "teiCorpus", "teiCorpus.2")
DIVISIONS = {"div", *(f"div{level}" for level in range(8))}
# Editions also cut these in the middle of a sentence.
PARTS = DIVISIONS | {"p", "ab", "lg"}
PARAGRAPHS = {
    *("head", "sp", "speaker", "stage", "label", "item", "cell", "body", "u", "epigraph"),
    *("opener", "closer", "dateline", "salute", "signed", "byline", "trailer"),
}
CITED = PARTS | {"l", "seg", "s"}
BREAKS = ("lb", "pb", "cb", "milestone")
# What the editor says about the text, and what the editor rejects.
NOT_TEXT = {
    *("note", "bibl", "listBibl", "fw", "figDesc", "desc", "certainty", "index", "teiHeader"),
    *("del", "surplus", "am", "rdg", "wit", "witDetail", "listApp", "listWit", "gap"),
}
# EpiDoc has divisions of these types beside its edition. The last two may also be a file's text.
NOT_TEXT_TYPES = ("apparatus", "bibliography", "notes")
BESIDE_EDITION = ("translation", "commentary")
# The `n` of a division of these types names the whole work.
WORK_TYPES = ("edition", *BESIDE_EDITION)
# A corpus may give an inscription again, letter by letter or as a list of words. Such a version
# has one of these in its subtype, and is read only if the document has no other text.
OTHER_VERSIONS = ("diplomatic", "segmented", "lemmati", "tokeni", "transliterat")
RAISING = ("sup", "superscript")
DEEPEST = 256
# From this version on, Expat itself refuses entities that expand out of all proportion.
SAFE_EXPAT = (2, 4)


def is_in_format(file: TextFile) -> bool:
    """Whether the file's root element is one of TEI's."""
    return root_name(file) in ROOTS


def read(file: TextFile, options: TextOptions) -> Iterator[Passage]:
    """Yield the paragraphs of the reading text. Nothing outside the file is ever opened."""
    reader = _Reader(Paragraphs())
    parser = _parser(reader)
    is_first = True
    for piece in chain(file.pieces(), [None]):
        if is_first and piece:  # Expat allows nothing before the declaration.
            reader.n_blank_lines += piece.count("\n", 0, len(piece) - len(piece.lstrip()))
            piece = piece.lstrip()
            is_first = not piece
        cause = _feed(parser, reader, piece)
        yield from reader.paragraphs.take()
        if cause:
            error = InputError(f"{file.name}, line {reader.line}: {cause}")
            # Training goes on with what it could read, as it does with any damaged text.
            if not file.is_lenient or options.on_invalid is None:
                raise error
            options.on_invalid(error)
            return


def _parser(reader: "_Reader") -> Any:
    parser = reader.parser = expat.ParserCreate()
    parser.buffer_text = True
    # Older files use entities such as &mdash; from a DTD. This makes that no error.
    parser.UseForeignDTD(True)
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.add_text
    parser.SkippedEntityHandler = lambda name, _: reader.add_entity(name)
    parser.ExternalEntityRefHandler = reader.add_external_entity
    if expat.version_info < SAFE_EXPAT:
        parser.EntityDeclHandler = _refuse_entities
    return parser


def _refuse_entities(*_: Any) -> None:
    raise InputError("it declares entities, which this Python's Expat is too old to expand safely.")


def _feed(parser: Any, reader: "_Reader", piece: str | None) -> str | None:
    """Parse the next piece of a file, or with None finish it. Return the cause of any failure."""
    try:
        parser.Parse(piece or "", piece is None)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        cause = "its entities expand too far" if "amplification" in cause else cause
        return f"this XML cannot be read: {cause}."
    except InputError as error:
        return str(error)
    return "there is no TEI <body> here." if piece is None and not reader.has_body else None


def _is_other_version(tag: str, attributes: dict[str, str]) -> bool:
    subtype = attributes.get("subtype", "") if tag in DIVISIONS else ""
    return bool(subtype) and any(map(subtype.__contains__, OTHER_VERSIONS))


class _Reader:
    """Takes an XML parser's events, and passes the reading text on."""

    parser: Any

    def __init__(self, paragraphs: Paragraphs) -> None:
        self.paragraphs = paragraphs
        self.n_blank_lines = 0
        self.has_body = False
        self._has_edition = False
        self._n_bodies = 0
        self._depth = 0
        # The depth of the element that is being passed over, or gathered for a later choice.
        self._skipped_at: int | None = None
        self._gathered_at: int | None = None
        self._gathered = TreeBuilder()
        self._other_versions: list[Element] = []
        # Each open element of the reading text: its attributes, and the citation before it.
        self._open: list[tuple[dict[str, str], str]] = []

    @property
    def line(self) -> int:
        """The line that is being read."""
        return self.parser.CurrentLineNumber + self.n_blank_lines

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Take a start tag."""
        tag = name.rpartition(":")[2]
        self._depth += 1
        if self._depth > DEEPEST:
            raise InputError(f"elements are nested more than {DEEPEST} deep.")
        if self._skipped_at is not None:
            return
        is_chosen_later = tag in HAVE_CHOICES or _is_other_version(tag, attributes)
        if self._gathered_at is None and is_chosen_later and self._n_bodies:
            self._gathered_at = self._depth
            self._gathered = TreeBuilder()
        if self._gathered_at is not None:
            self._gathered.start(tag, attributes)
        elif not self._enter(tag, attributes):
            self._skipped_at = self._depth

    def end(self, name: str) -> None:
        """Take an end tag."""
        tag = name.rpartition(":")[2]
        if self._skipped_at == self._depth:
            self._skipped_at = None
        elif self._gathered_at is not None:
            element = self._gathered.end(tag)
            if self._gathered_at == self._depth:
                self._gathered_at = None
                if _is_other_version(tag, element.attrib):
                    self._has_edition = True
                    self._other_versions.append(element)
                else:
                    self._read_element(element)
        elif self._skipped_at is None:
            self._leave(tag)
        self._depth -= 1

    def add_text(self, text: str) -> None:
        """Take character data."""
        if self._gathered_at is not None:
            self._gathered.data(text)
        elif self._is_reading:
            self.paragraphs.add(text)

    def add_entity(self, name: str) -> None:
        """Take an entity that the file does not declare. HTML has the usual ones."""
        if f"{name};" in html5:
            self.add_text(html5[f"{name};"])
        elif self._is_reading:
            raise InputError(f"the entity &{name}; is not declared in this file.")

    def add_external_entity(self, context: Any, base: Any, system_id: Any, public_id: Any) -> int:
        """Refuse text that is in another file, and pass over anything else that is."""
        if self._is_reading:
            raise InputError(
                "some of the text is in an external entity, which is never fetched. If you trust "
                "the file, put it together first: xmllint --noent FILE"
            )
        return True

    @property
    def _is_reading(self) -> bool:
        return self._n_bodies > 0 and self._skipped_at is None

    def _read_element(self, element: Element) -> None:
        """Read an element that has been gathered whole, with only the chosen of its readings."""
        choose(element)
        if self._enter(element.tag, element.attrib):
            self.paragraphs.add(element.text or "")
            for child in element:
                self._read_element(child)
                self.paragraphs.add(child.tail or "")
            self._leave(element.tag)

    def _is_not_text(self, tag: str, attributes: dict[str, str]) -> bool:
        kind = attributes.get("type")
        if tag in DIVISIONS:
            return kind in NOT_TEXT_TYPES or (kind in BESIDE_EDITION and self._has_edition)
        if tag == "del":  # What was chiselled out of an inscription is still its text.
            return attributes.get("rend") != "erasure"
        if tag == "ref":
            return kind in ("note", "noteAnchor") or attributes.get("target", "").startswith("#")
        return tag in NOT_TEXT

    def _enter(self, tag: str, attributes: dict[str, str]) -> bool:
        """Do what the start of an element calls for. Return False if it is to be passed over."""
        paragraphs = self.paragraphs
        paragraphs.line = self.line
        if self._is_not_text(tag, attributes):
            if tag == "gap":
                paragraphs.add(" ")
            return False
        self._open.append((attributes, paragraphs.citation))
        kind = attributes.get("type")
        if tag in DOCUMENTS:
            paragraphs.start_document(attributes.get("xml:id", ""))
            self._has_edition = False
        elif tag in PARAGRAPHS:
            paragraphs.end_paragraph()
        elif tag in PARTS:
            paragraphs.end_part(is_verse=False)
        elif tag in BREAKS and attributes.get("break") == "no":
            paragraphs.join(drops_hyphen=True)
        elif tag in ("lb", "l"):
            paragraphs.end_line()
        elif attributes.get("join") in ("left", "both"):
            paragraphs.join()
        self._n_bodies += tag == "body"
        self.has_body |= tag == "body"
        self._has_edition |= tag in DIVISIONS and kind == "edition"
        paragraphs.n_raised += attributes.get("rend") in RAISING
        number = " ".join(attributes.get("n", "").split())
        if number and tag in CITED and kind not in WORK_TYPES and not number.startswith("urn:"):
            paragraphs.citation = f"{paragraphs.citation}.{number}".removeprefix(".")
        return True

    def _leave(self, tag: str) -> None:
        """Do what the end of an element calls for."""
        paragraphs = self.paragraphs
        while tag == "body" and self._other_versions:
            version = self._other_versions.pop(0)
            if paragraphs.is_document_empty:
                self._read_element(version)
        attributes, paragraphs.citation = self._open.pop()
        paragraphs.n_raised -= attributes.get("rend") in RAISING
        self._n_bodies -= tag == "body"
        if tag in PARAGRAPHS:
            paragraphs.end_paragraph()
        elif tag in PARTS:
            paragraphs.end_part(is_verse=tag == "lg")
        elif tag == "l":
            paragraphs.end_line()
        elif attributes.get("join") in ("right", "both"):
            paragraphs.join()
