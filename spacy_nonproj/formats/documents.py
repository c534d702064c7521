"""Files that hold text but are not text files. They are told by their first bytes, and refused."""

import re

from ..errors import InputError

EXPORT = "Save it as plain text"
PANDOC = f"{EXPORT}, or convert it: pandoc FILE -t plain -o FILE.txt"
ZIP = rb"PK\x03\x04"
PARQUET = rb"PAR1[\x00-\x08\x15-\x19]"
# What each kind begins with, its name, and what to do. The first that matches counts.
KINDS = [
    (rb"\s*%PDF-\d", "a PDF file", "Take its text out first: pdftotext FILE"),
    (rb"(\xef\xbb\xbf)?\s*\{\\rtf", "an RTF document", PANDOC),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old Word or Office document", EXPORT),
    (ZIP + rb".*mimetype.{0,64}application/epub\+zip", "an EPUB book", PANDOC),
    (
        ZIP + rb".*mimetype.{0,64}application/vnd\.oasis\.opendocument\.text",
        "an ODT document",
        PANDOC,
    ),
    (ZIP + rb".*word/(document\.xml|_rels/)", "a Word document", PANDOC),
    (ZIP + rb"|PK\x05\x06", "a zip archive", "Unpack it, and give the folder"),
    (PARQUET, "a Parquet file", "It is read only as running text, with no --input-format"),
    (rb"x\x9c", "a DocBin", "Make it CoNLL-U first, with `convert`"),
]


def refuse_document(beginning: bytes, name: str) -> None:
    """Raise an InputError that says what a file is and what to do, if it is one of the KINDS."""
    for pattern, kind, advice in KINDS:
        if re.match(pattern, beginning, re.DOTALL):
            raise InputError(f"{name}: this is {kind}, which cannot be read. {advice}.")
