"""The options that a command does not know, which override the config."""

import re
from collections.abc import Sequence
from typing import Any

from spacy.cli._util import parse_config_overrides

from ..errors import InputError


def parse_overrides(arguments: Sequence[str]) -> dict[str, Any]:
    """Return the values of options such as `--training.max_epochs 5`, by their dotted paths.

    spaCy reads them, and adds those in SPACY_CONFIG_OVERRIDES. Any other option is refused first.
    """
    may_be_value = False
    for argument in arguments:
        if may_be_value and not argument.startswith("--"):
            may_be_value = False
        elif re.match(r"--[\w-]+\.", argument):
            may_be_value = "=" not in argument
        else:
            raise InputError(
                f"Unknown option {argument}. An override is like --training.max_epochs 5."
            )
    return parse_config_overrides(list(arguments))
