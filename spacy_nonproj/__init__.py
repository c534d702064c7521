"""A spaCy parser for crossing dependencies. docs/reference/api.md says what is public."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path


def _pass_over_uncompiled_clone() -> None:
    """Use the installed package, if a clone hides it. Python looks in the current folder first."""
    package = Path(__file__).parent
    is_in_clone = (package.parent / "MANIFEST.in").exists()
    if not is_in_clone or PathFinder.find_spec("table", [str(package / "model/kernels")]):
        return
    elsewhere = [
        folder for folder in sys.path if Path(folder).resolve() != package.parent.resolve()
    ]
    installed = PathFinder.find_spec(__name__, elsewhere)
    if not (installed and installed.origin and installed.submodule_search_locations):
        raise ImportError(
            f"{package} is source code that has not been compiled. Leave the folder "
            f"{package.parent}, or run `pip install --editable .` in it.",
            name=__name__,
        )
    __path__[:] = installed.submodule_search_locations


_pass_over_uncompiled_clone()
