"""The ways from each older format to the current one. No other module knows of older formats."""

import json
from typing import Any

from thinc.api import Model

from ..network import Network
from . import format_1
from .container import Stored, unpack


def read_any_version(
    header: dict[str, Any], data: bytes | None, network: Network, place: str
) -> Stored:
    """Check a parser's header and weights, and return them as the current format has them."""
    version = header["format_version"]
    if version == 1:
        content, arrays = format_1.read_parser(header, data, network, place)
    else:
        content, arrays = unpack(header, data, place)
    if version < 3 and content["settings"]["system"] == "covington":
        # These bonuses were stored but had no effect on this system, so they were never tuned.
        content["tuning"] |= {"crossing_bias": 0.0, "arc_bonus": 0.0}
    return content, arrays


def older_encoder_description(text: bytes) -> dict[str, Any] | None:
    """Return a pretrained encoder's description if it is a whole one from before format 3.

    Such a one has neither a format version nor checksums.
    """
    try:
        described = json.loads(text)
        is_whole = (
            described.keys() >= {"digest", "lang"}
            and isinstance(described["encoder"]["embed"]["rows"], int)
            and isinstance(described["sources"], list)
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return described if is_whole else None


def upgrade_shared_embedding(embedding: Model) -> None:
    """Bring up to date an embedding that thinc has loaded, as part of another component."""
    format_1.upgrade_attrs(embedding.attrs)
