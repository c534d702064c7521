import math


class InputError(ValueError):
    """A fault in the user's files, Docs or settings. The message says where, and what to do."""


def check_range(name: str, value: float, least: float, most: float = math.inf) -> None:
    if not least <= value <= most:
        allowed = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be {allowed}, not {value}.")
