"""The one place where input is opened, unpacked and decoded.

Files that hold text but are not text files, such as PDF, are told by their first bytes and refused.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .zstandard import ZstdError, open_zstandard

# These are in bytes. A longer line is refused, so that no input can fill the memory.
MAX_LINE = 2**20
READ_SIZE = 2**16
LONGEST_CHARACTER = 4
# A packed file is known by its first bytes, of which so many are enough.
MAGIC_LENGTH = 8
UNPACKERS: dict[tuple[bytes, ...], Callable[[Any], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d%s" % (n, tag) for n in range(1, 10) for tag in (b"1AY", b"\x17rE")): bz2.open,
    (b"\xfd7zXZ",): lzma.open,
    (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"): open_zstandard,
}
BOMS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8",
}
XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']?([\w.:-]+)", re.IGNORECASE)
EXPORT = "Save it as plain text"
PANDOC = f"{EXPORT}, or convert it: pandoc FILE -t plain -o FILE.txt"
ZIP = rb"PK\x03\x04"
PARQUET = rb"PAR1[\x00-\x08\x15-\x19]"
# What each kind begins with, its name, and what to do. The first that matches counts.
NOT_TEXT = [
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


def display_name(path: Path) -> str:
    """Return a file's name for a message."""
    return "standard input" if str(path) == "-" else str(path)


def wrong_encoding(name: str, line: int, encoding: str) -> InputError:
    """Return the error for bytes that are no text in the encoding that they were read in."""
    return InputError(
        f"{name}, line {line}: this is not {encoding.upper()}. Save the file as UTF-8. Or, if it "
        "is one that --encoding applies to, name its encoding, as in --encoding cp1252."
    )


def codec_name(name: str) -> str:
    """Return Python's own name for an encoding of text, or raise an InputError."""
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {name!r}. Try cp1252 or iso-8859-2.") from None
    return codecs.lookup(name).name


def is_utf_8(data: bytes) -> bool:
    """Whether bytes are UTF-8, and not just ASCII. They may end in the middle of a letter."""
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(data).isascii()
    except UnicodeError:
        return False


class _Rewound(io.RawIOBase):
    """A stream whose first bytes were read to tell its kind. It counts the bytes that it gives."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.head = stream.read(MAGIC_LENGTH)
        self.position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.head[self.position :][: len(buffer)] or self.stream.read(len(buffer))
        buffer[: len(data)] = data
        self.position += len(data)
        return len(data)


class TextFile:
    """Iterates over a file's text in pieces of whole lines, which end in a line feed alone.

    `-` is standard input. Compression and a byte-order mark are known by content, not by name.
    If it `is_lenient`, what is not text becomes U+FFFD, and a line that is too long is cut.
    """

    def __init__(self, path: Path, encoding: str | None = None, is_lenient: bool = False) -> None:
        self.is_lenient = is_lenient
        self.path = path
        self.name = display_name(path)
        self.named_encoding = codec_name(encoding) if encoding else None
        self.bytes_read = 0
        self.line = 1
        self.unfinished = ""
        self._unread = self._read_bytes()
        self._read_ahead: list[bytes] = []

    @cached_property
    def first_bytes(self) -> bytes:
        """The first piece of the unpacked bytes. It is still there to be read afterwards."""
        return next(self._unread)

    @cached_property
    def encoding(self) -> str:
        """That of its byte-order mark, or else one that was named or declared, or else UTF-8."""
        for marks, encoding in BOMS.items():
            if self.first_bytes.startswith(marks):
                return encoding
        return self.named_encoding or _declared_encoding(self.first_bytes) or "utf-8"

    @cached_property
    def beginning(self) -> str:
        """The text of the `first_bytes`, with U+FFFD for what is not text."""
        try:
            return self.first_bytes.decode(self.encoding, "replace").removeprefix("\ufeff")
        except UnicodeError:  # A few codecs cannot replace. Reading the file will report any fault.
            return ""

    @property
    def has_more(self) -> bool:
        """Whether the file may go on after its `beginning`."""
        return len(self.first_bytes) == READ_SIZE

    def close(self) -> None:
        """Close a file that has not been read to its end."""
        self._unread.close()

    def blocks(self) -> Iterator[bytes]:
        """Yield the unpacked bytes in pieces, and last an empty piece. This uses the file up."""
        return chain([self.first_bytes], self._read_ahead, self._unread)

    def whole(self, limit: int) -> bytes | None:
        """Return the unpacked bytes, or None if they are over a limit. They stay to be read."""
        size = len(self.first_bytes)
        for block in self._unread:
            self._read_ahead.append(block)
            if (size := size + len(block)) > limit:
                return None
        return b"".join([self.first_bytes, *self._read_ahead])

    def pieces(self) -> Iterator[str]:
        """Yield the text in pieces that may end anywhere, for formats whose lines have no limit."""
        is_first = True
        for piece in self._decode():
            text = self.unfinished + (piece.removeprefix("\ufeff") if is_first else piece)
            is_first = False
            # A carriage return at the end may be half of a line end.
            held = min(2, len(text) - len(text.rstrip("\r"))) if piece else 0
            self.unfinished = text[len(text) - held :]
            text = _unify_line_ends(text[: len(text) - held])
            yield text
            self.line += text.count("\n")

    def __iter__(self) -> Iterator[str]:
        rest = ""
        for piece in self.pieces():
            text = rest + piece
            if self.is_lenient:
                text = _cut_long_line(text.replace("\0", "\ufffd"))
            else:
                self._check(text)
            end = text.rfind("\n") + 1
            rest = text[end:]
            if end:
                yield text[:end].removeprefix("\ufeff").replace("\n\ufeff", "\n")
        if rest:
            yield rest.removeprefix("\ufeff")

    def _check(self, text: str) -> None:
        """Refuse text whose first line is too long, or that has a NUL character in it."""
        first = text.partition("\n")[0]
        if (
            len(first) > MAX_LINE // LONGEST_CHARACTER
            and len(first.encode("utf-8", "replace")) > MAX_LINE
        ):
            raise InputError(f"{self.name}, line {self.line}: the line is over 1 MB. Split it.")
        if "\0" in text:
            line = self.line + text.count("\n", 0, text.index("\0"))
            raise InputError(
                f"{self.name}, line {line}: a NUL character, so this is not text. "
                "If it is, name its encoding with --encoding."
            )

    def _decode(self) -> Iterator[str]:
        """Yield the decoded text in pieces, and last an empty piece. A document is refused."""
        refuse_document(self.first_bytes, self.name)
        errors = "replace" if self.is_lenient else "strict"
        decoder = codecs.getincrementaldecoder(self.encoding)(errors)
        for data in self.blocks():
            state = decoder.getstate()
            try:
                text = decoder.decode(data, final=not data)
                text.encode()  # some codecs let lone surrogates through
            except UnicodeError as error:
                decoder.setstate(state)
                decoder.errors = "replace"
                start = max(0, getattr(error, "start", 0) - len(state[0]))
                before = _unify_line_ends(self.unfinished + decoder.decode(data[:start]))
                line = self.line + before.count("\n")
                raise wrong_encoding(self.name, line, self.encoding) from None
            if text or not data:
                yield text

    def _read_bytes(self) -> Generator[bytes, None, None]:
        try:
            with ExitStack() as stack:
                is_stdin = str(self.path) == "-"
                raw = _Rewound(
                    sys.stdin.buffer if is_stdin else stack.enter_context(open(self.path, "rb"))
                )
                stream = io.BufferedReader(raw)
                for magic, unpack in UNPACKERS.items():
                    if raw.head.startswith(magic):
                        stream = unpack(stream)
                while data := stream.read(READ_SIZE):
                    self.bytes_read = raw.position
                    yield data
                yield b""
        except (OSError, EOFError, zlib.error, lzma.LZMAError, ZstdError) as error:
            if cause := getattr(error, "strerror", None):
                raise InputError(f"{self.name}: cannot be read: {cause}.") from None
            raise InputError(
                f"{self.name}, line {self.line}: the compressed data is damaged or cut short."
            ) from None


def _cut_long_line(text: str) -> str:
    """Break a very long last line at a space, so that it cannot fill the memory."""
    if len(text) < READ_SIZE or "\n" in text[-READ_SIZE:]:
        return text
    end = text.rfind(" ", len(text) - READ_SIZE) + 1 or len(text)
    return f"{text[:end]}\n{text[end:]}"


def _unify_line_ends(text: str) -> str:
    """Turn each kind of line end into a line feed."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _declared_encoding(beginning: bytes) -> str | None:
    """Return the encoding that a file of XML declares, if that can be true.

    An editor that saves a file as UTF-8 leaves its old declaration. And a declaration that can be
    read as ASCII is wrong if it names UTF-16.
    """
    declaration = XML_DECLARATION.match(beginning)
    if declaration and not is_utf_8(beginning):
        with suppress(InputError, UnicodeError):
            name = codec_name(declaration[1].decode())
            if (
                name != "ascii"
                and declaration[0].decode(name, "replace") == declaration[0].decode()
            ):
                return name
    return None


def refuse_document(beginning: bytes, name: str) -> None:
    """Raise an InputError that says what a file is and what to do, if it is one of the NOT_TEXT."""
    for pattern, kind, advice in NOT_TEXT:
        if re.match(pattern, beginning, re.DOTALL):
            raise InputError(f"{name}: this is {kind}, which cannot be read. {advice}.")
