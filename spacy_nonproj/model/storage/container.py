"""Two blobs that hold no code: a header in JSON, and the arrays that it lists, end to end.

The header has a checksum of itself and one of the arrays, so any change to either is noticed.
"""

import hashlib
import json
import math
from typing import Any

import numpy
from numpy import ndarray

from ...errors import InputError

FORMAT_VERSION = 7
TYPES = ("float32", "int32", "uint8", "uint16", "uint32", "uint64")
# What JSON can hold, and the arrays by name.
Stored = tuple[dict[str, Any], dict[str, ndarray]]


def pack(content: dict[str, Any], arrays: dict[str, ndarray]) -> tuple[bytes, bytes]:
    """Return the header and the data that hold some content for JSON, and some arrays."""
    little = [array.astype(array.dtype.newbyteorder("<"), copy=False) for array in arrays.values()]
    data = b"".join(array.ravel().data for array in little)
    header = {
        "format_version": FORMAT_VERSION,
        **content,
        "arrays": [[name, array.dtype.name, array.shape] for name, array in arrays.items()],
        "arrays_checksum": hashlib.sha256(data).hexdigest(),
    }
    lines = [f"{json.dumps(key)}: {_dumps(value)}" for key, value in header.items()]
    lines.append(f'"checksum": "{_checksum(header)}"')
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(), data


def read_header(text: bytes, place: str) -> dict[str, Any]:
    """Parse a header of any format version that this release can read. It is not yet checked."""
    try:
        header = json.loads(text)
        version = header["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged(place) from None
    if not isinstance(version, int) or version < 1:
        raise damaged(place)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: this has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade spacy-nonproj."
        )
    return header


def unpack(header: dict[str, Any], data: bytes | None, place: str) -> Stored:
    """Check and return what was given to `pack`. The arrays are views of `data`, if given."""
    content = dict(header)
    if content.pop("checksum", None) != _checksum(content):
        raise damaged(place)
    listed = content.pop("arrays")
    checksum = content.pop("arrays_checksum")
    del content["format_version"]
    if data is None:
        return content, {}
    if hashlib.sha256(data).hexdigest() != checksum:
        raise damaged(place)
    arrays = {}
    offset = 0
    for name, kind, shape in listed:
        if kind not in TYPES:
            raise damaged(place)
        flat = numpy.frombuffer(data, numpy.dtype(kind).newbyteorder("<"), math.prod(shape), offset)
        arrays[name] = flat.astype(kind, copy=False).reshape(shape)
        offset += flat.nbytes
    return content, arrays


def damaged(place: str) -> InputError:
    """Return the error for stored files that cannot be read."""
    return InputError(f"{place}: this is damaged or cut short. Copy it again.")


def _dumps(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _checksum(header: dict[str, Any]) -> str:
    return hashlib.sha256(_dumps(header).encode()).hexdigest()
