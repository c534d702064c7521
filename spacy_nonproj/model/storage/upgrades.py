"""The ways from each older format to the current one. No other module knows of older formats."""

from collections.abc import Callable
from typing import Any

from thinc.api import Model

from ..network import Network
from . import format_1
from .container import FORMAT_VERSION, Stored, unpack

# By format version, what reads a parser's two files and gives their content in the current format.
UPGRADES: dict[int, Callable[[dict[str, Any], bytes | None, Network, str], Stored]] = {
    1: format_1.read_parser,
}


def read_any_version(
    header: dict[str, Any], data: bytes | None, network: Network, place: str
) -> Stored:
    """Check a parser's header and weights, and return them as the current format has them."""
    version = header["format_version"]
    if version == FORMAT_VERSION:
        return unpack(header, data, place)
    return UPGRADES[version](header, data, network, place)


def upgrade_shared_embedding(embedding: Model) -> None:
    """Bring up to date an embedding that thinc has loaded, as part of another component."""
    format_1.upgrade_attrs(embedding.attrs)
