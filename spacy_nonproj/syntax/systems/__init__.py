"""The transition systems, one file each."""

from collections.abc import Callable
from typing import Any

from ...errors import InputError
from .attardi import Attardi
from .covington import Covington
from .pseudo_projective import PseudoProjective
from .swap import Swap
from .system import System
from .three_step import ThreeStep

SYSTEMS: dict[str, Callable[..., System]] = {
    "swap": Swap,
    "three_step": ThreeStep,
    "pseudo_projective": PseudoProjective,
    "attardi": Attardi,
    "covington": Covington,
}


def make_system(name: str, **options: Any) -> System:
    """Return the system of this name, made with its own options."""
    if name not in SYSTEMS:
        raise InputError(f"Unknown system {name!r}. Choose from: {', '.join(SYSTEMS)}.")
    try:
        return SYSTEMS[name](**options)
    except TypeError:
        raise InputError(f"The system {name!r} does not take the settings {options}.") from None
