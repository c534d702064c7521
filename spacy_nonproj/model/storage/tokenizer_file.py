"""The learned tokenizer as one file."""

from typing import Any, NamedTuple

import srsly

from ...text.tokenizer.splitter import Splitter
from .container import damaged, pack, read_header
from .upgrades import read_tokenizer


class StoredTokenizer(NamedTuple):
    """All that is stored of a tokenizer.

    special_cases: each string's words.
    norms: for each special case that has any NORM, that of each word.
    """

    splitter: Splitter
    special_cases: dict[str, list[str]]
    norms: dict[str, list[str]]

    def to_bytes(self) -> bytes:
        """Return the file's content."""
        content, arrays = self.splitter.state()
        content["special_cases"] = self.special_cases
        content["norms"] = self.norms
        return srsly.msgpack_dumps(pack(content, arrays))

    @classmethod
    def from_bytes(cls, bytes_data: bytes, place: str) -> "StoredTokenizer":
        """Read a file's content. `place` names it in messages."""
        try:
            parts: Any = srsly.msgpack_loads(bytes_data)
            text, data = parts
        except (ValueError, TypeError):
            raise damaged(place) from None
        content, arrays = read_tokenizer(read_header(text, place), data, place)
        special_cases = content.pop("special_cases")
        norms = content.pop("norms")
        return cls(Splitter.restore(content, arrays), special_cases, norms)
