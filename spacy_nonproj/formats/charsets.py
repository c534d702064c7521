"""The encoding that the user names: its many spellings, and when it gives way to UTF-8."""

import codecs
import encodings
import pkgutil
import re
from collections.abc import Iterator
from encodings.aliases import aliases
from functools import cache
from itertools import chain

from ..errors import InputError

# An encoding's name may begin with this. A file that is UTF-8 is then read as that.
UTF_8_OR = "utf-8 or "
# A file is judged by so many bytes that are not ASCII, or by those in so many bytes from the first.
EVIDENCE = 1000
MOST_LOOKED_AHEAD = 2**24
# UTF-8 may have a few stray bytes, but old encodings look like it far more seldom than this.
LETTERS_PER_STRAY_BYTE = 10
# Names that Python lacks, as patterns on a name's letters and digits.
OTHER_NAMES = {
    r"^x|^iso(?=latin)": "",
    r"^(?:win|ansi|ms|dos|codepage|windows)(?:cp)?(?=\d)": "cp",
    r"^macos": "mac",
    r"^ucs2": "utf16",
    r"^ucs4": "utf32",
    r"^utf8(?:with)?bom$": "utf8",
}
ASCII = bytes(range(128))
DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']?([\w.:-]+)", re.IGNORECASE)


def for_several(encoding: str | None) -> str | None:
    """Return the encoding for an option that covers several files, of which some may be UTF-8."""
    return encoding and UTF_8_OR + encoding.removeprefix(UTF_8_OR)


def codec_name(name: str) -> str:
    """Return Python's name for an encoding, however it is spelled, or raise an InputError."""
    squeezed = _squeeze(name)
    for pattern, replacement in OTHER_NAMES.items():
        squeezed = re.sub(pattern, replacement, squeezed)
    for candidate in (name, _known_names().get(squeezed, name)):
        try:
            "".encode(candidate)
        except (LookupError, ValueError):
            continue
        return codecs.lookup(candidate).name
    raise InputError(f"Unknown encoding {name!r}. Try cp1252 or latin-2.")


def declared_encoding(beginning: bytes) -> str | None:
    """Return the old encoding that a file of XML declares, unless it is UTF-8 after all."""
    match = DECLARATION.match(beginning)
    if not match or is_utf_8(beginning):
        return None
    try:
        name = codec_name(match[1].decode())
        beginning.decode(name, "replace").encode()
    except (InputError, UnicodeError):  # It is unknown, or is no encoding of files, as IDNA is not.
        return None
    # The declaration was just read as ASCII, so it is wrong if it names UTF-16.
    return name if "<".encode(name) == b"<" and name != "ascii" else None


def _squeeze(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


@cache
def _known_names() -> dict[str, str]:
    """Return each of Python's codecs under all its names, with only their letters and digits."""
    modules = {module.name: module.name for module in pkgutil.iter_modules(encodings.__path__)}
    return {_squeeze(name): codec for name, codec in (aliases | modules).items()}


def utf_8_or(named: str, blocks: Iterator[bytes]) -> Iterator[tuple[bytes, str]]:
    """Yield each block of a file with its encoding: UTF-8 if the file is that, or else `named`."""
    is_like_ascii = "a".encode(named) == b"a"
    for block in blocks:
        if block.isascii():
            yield block, named if is_like_ascii or b"\0" in block else "utf-8"
            continue
        ahead = _with_evidence(block, blocks)
        encoding = "utf-8" if is_utf_8(b"".join(ahead)) else named
        yield from ((data, encoding) for data in chain(ahead, blocks))


def _with_evidence(first: bytes, rest: Iterator[bytes]) -> list[bytes]:
    """Return a block and as many after it as are needed to judge the file."""
    blocks = []
    evidence = size = 0
    for block in chain([first], rest):
        blocks.append(block)
        evidence += len(block.translate(None, ASCII))
        size += len(block)
        if evidence >= EVIDENCE or size >= MOST_LOOKED_AHEAD:
            break
    return blocks


def is_utf_8(data: bytes) -> bool:
    """Whether bytes that are not all ASCII are UTF-8. They may end in the middle of a letter."""
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(data)
    n_stray = len(re.findall("[\udc80-\udcff]", text))
    n_letters = len(text) - len(text.encode("ascii", "ignore")) - n_stray
    return n_letters > LETTERS_PER_STRAY_BYTE * n_stray
