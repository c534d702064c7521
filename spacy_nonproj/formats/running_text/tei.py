"""TEI XML, as Perseus, ELTeC and EpiDoc write it: the reading text of the body."""

from collections.abc import Iterator
from html.entities import html5
from itertools import chain
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...errors import InputError
from ...files.input import TextFile
from .markup import root_name
from .paragraphs import Paragraphs
from .passages import Passage, TextOptions
from .tei_choices import (
    DIVISIONS,
    HAVE_CHOICES,
    Part,
    choose,
    drop_repeated_versions,
    is_note_mark,
    is_other_version,
    part_of,
)

DOCUMENTS = ("TEI", "TEI.2")
ROOTS = (*DOCUMENTS, "teiCorpus", "teiCorpus.2")
# Editions also cut these in the middle of a sentence.
PARTS = DIVISIONS | {"p", "ab", "lg"}
PARAGRAPHS = {
    *("head", "sp", "speaker", "stage", "label", "item", "cell", "body", "u", "epigraph"),
    *("opener", "closer", "dateline", "salute", "signed", "byline", "trailer"),
    *("row", "castItem", "person", "argument", "docAuthor"),
}
CITED = PARTS | {"l", "seg", "s"}
BREAKS = ("lb", "pb", "cb", "milestone")
# What the editor says about the text, what the editor rejects, and what is not words.
NOT_TEXT = {
    *("note", "bibl", "listBibl", "fw", "figDesc", "desc", "certainty", "index", "teiHeader"),
    *("del", "surplus", "am", "rdg", "wit", "witDetail", "listApp", "listWit", "gap"),
    *("formula", "math", "svg", "binaryObject", "graphic", "space"),
    *("fs", "fLib", "fvLib", "interp", "interpGrp", "spanGrp", "linkGrp"),
}
# Of those, these may stand within a word. The others part the words on either side.
WITHIN_WORDS = ("del", "surplus", "am", "rdg", "certainty")
# These begin with a new word, whether or not the file has a space before them.
START_WORDS = {
    *("w", "s", "q", "quote", "said", "cit", "foreign", "milestone", "title", "name", "persName"),
    *("placeName", "forename", "surname", "addName", "genName", "roleName"),
}
# What stands beside the body.
BESIDE_BODY = ("front", "back", "facsimile", "standOff")
# EpiDoc has divisions of these types beside its edition. The last two may also be a file's text.
NOT_TEXT_TYPES = ("apparatus", "bibliography", "notes")
BESIDE_EDITION = ("translation", "commentary")
# The `n` of a division of these types names the whole work.
WORK_TYPES = ("edition", *BESIDE_EDITION)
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


class _Open(NamedTuple):
    """An open element of the reading text.

    citation, n_added: those of the Paragraphs when it began.
    parts_read: what its divisions so far have given the text of.
    """

    tag: str
    attributes: dict[str, str]
    citation: str
    n_added: int
    parts_read: set[Part]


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
        # Whether what is gathered is all the rest of an element that is open.
        self._gathers_rest = False
        self._open: list[_Open] = []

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
        if self._gathered_at is None and self._n_bodies:
            # Whether another version is to be read depends on the divisions that follow it.
            self._gathers_rest = is_other_version(tag, attributes)
            if self._gathers_rest or tag in HAVE_CHOICES:
                self._gathered_at = self._depth - self._gathers_rest
                self._gathered = TreeBuilder()
            if self._gathers_rest:
                self._gathered.start(self._parent, {})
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
                if self._gathers_rest:
                    self._read_content(element)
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
        if self._may_be_text:
            raise InputError(
                f"some of the text is in {system_id}, an external entity, which is never fetched. "
                "If you trust the file, put it together first: xmllint --noent FILE"
            )
        return True

    @property
    def _is_reading(self) -> bool:
        return self._n_bodies > 0 and self._skipped_at is None

    @property
    def _parent(self) -> str:
        """The tag of the innermost open element, if there is one."""
        return self._open[-1].tag if self._open else ""

    @property
    def _may_be_text(self) -> bool:
        """Whether another file may bring text here. At the top of a document it is the header."""
        return self._skipped_at is None and self._parent not in ("", *DOCUMENTS)

    def _read_element(self, element: Element) -> None:
        """Read an element that has been gathered whole, with only the chosen of its readings."""
        choose(element)
        if is_note_mark(element, self.paragraphs.touches_word):
            self.paragraphs.part_words()
        elif self._enter(element.tag, element.attrib):
            self._read_content(element)

    def _read_content(self, element: Element) -> None:
        """Read what has been gathered of the innermost open element, and leave that."""
        drop_repeated_versions(element, self._open[-1].parts_read)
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
        return tag in NOT_TEXT or (tag in BESIDE_BODY and not self._n_bodies)

    def _is_paragraph(self, tag: str) -> bool:
        """Whether an element is a paragraph, as a child of the innermost one that is open."""
        return tag in PARAGRAPHS or (tag == "seg" and self._parent == "u")

    def _starts_word(self, attributes: dict[str, str]) -> bool:
        """Whether one of START_WORDS does so: it is not within a word, nor a later part of one."""
        return self._parent != "w" and attributes.get("part") not in ("M", "F")

    def _enter(self, tag: str, attributes: dict[str, str]) -> bool:
        """Do what the start of an element calls for. Return False if it is to be passed over."""
        paragraphs = self.paragraphs
        paragraphs.line = self.line
        if self._is_not_text(tag, attributes):
            if tag in ("gap", "space"):
                paragraphs.add(" ")
            elif tag not in WITHIN_WORDS:
                paragraphs.part_words()
            return False
        if tag == "include" and self._may_be_text:
            raise InputError(
                f"some of the text is in {attributes.get('href')}, by an XInclude, which is never "
                "followed. If you trust the file, put it together first: xmllint --xinclude FILE"
            )
        kind = attributes.get("type")
        if tag in DOCUMENTS:
            paragraphs.start_document(attributes.get("xml:id", ""))
            self._has_edition = False
        elif self._is_paragraph(tag):
            paragraphs.end_paragraph()
        elif tag in PARTS:
            paragraphs.end_part(is_verse=False)
        elif tag in BREAKS and attributes.get("break") == "no":
            paragraphs.join(drops_hyphen=True)
        elif tag in ("lb", "l"):
            paragraphs.end_line()
        elif attributes.get("join") in ("left", "both"):
            paragraphs.join()
        elif tag in START_WORDS and self._starts_word(attributes):
            paragraphs.part_words()
        self._open.append(_Open(tag, attributes, paragraphs.citation, paragraphs.n_added, set()))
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
        _, attributes, paragraphs.citation, n_added, _ = self._open.pop()
        if paragraphs.n_added > n_added and self._open and (part := part_of(tag, attributes)):
            self._open[-1].parts_read.add(part)
        paragraphs.n_raised -= attributes.get("rend") in RAISING
        self._n_bodies -= tag == "body"
        if self._is_paragraph(tag):
            paragraphs.end_paragraph()
        elif tag in PARTS:
            paragraphs.end_part(is_verse=tag == "lg")
        elif tag == "l":
            paragraphs.end_line()
        elif attributes.get("join") in ("right", "both"):
            paragraphs.join()
