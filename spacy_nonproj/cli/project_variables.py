r"""Windows paths in the variables of our `project.yml` files.

spaCy pastes a variable into a project's commands while they are JSON. There the backslash of
`C:\data` is an error, and that of `C:\new` a line end. No project file can mend that, so the
backslashes are doubled before spaCy reads its command line, for the projects that ask for it.
"""

import os
import re
from collections.abc import Sequence
from typing import Any

import srsly

# A project asks by setting this among its `vars`.
ASKING = "escape_backslashes"
BACKSLASH = "\\"


def escape_backslashes(arguments: Sequence[str]) -> list[str]:
    """Return spaCy's command-line arguments, with the values of such a project's variables escaped.

    A value whose backslashes are all doubled already stays as it is.
    """
    escaped = list(arguments)
    if escaped[:2] not in (["project", "run"], ["project", "assets"]):
        return escaped
    first = next((i for i, x in enumerate(escaped) if x.startswith("--vars.")), len(escaped))
    folder = next(filter(_has_project, reversed(escaped[2:first])), ".")
    for i, argument in enumerate(escaped[first:], first):
        is_value = argument.startswith("--vars.") or re.fullmatch(r"--vars\.\w+", escaped[i - 1])
        if is_value and BACKSLASH in argument.replace(2 * BACKSLASH, "") and _asks(folder):
            escaped[i] = argument.replace(BACKSLASH, 2 * BACKSLASH)
    return escaped


def _has_project(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "project.yml"))


def _asks(folder: str) -> bool:
    try:
        project: Any = srsly.read_yaml(os.path.join(folder, "project.yml"))
        return project["vars"][ASKING] is True
    except (OSError, ValueError, KeyError, TypeError):  # spaCy will report a file that is wrong.
        return False
