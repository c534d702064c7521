"""The options that a command does not know, which override the config."""

import re
from collections.abc import Sequence
from typing import Any

from spacy.cli._util import parse_config_overrides

from ..errors import InputError


def parse_overrides(arguments: Sequence[str]) -> dict[str, Any]:
    """As spaCy reads them, which also takes SPACY_CONFIG_OVERRIDES from the environment."""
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
