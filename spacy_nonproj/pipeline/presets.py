"""The shipped configs."""

from importlib.resources import files
from pathlib import Path

from thinc.api import Config

from ..errors import InputError

PRESETS = ("efficiency", "accuracy", "transformer", "linear")
COMPONENT = "nonproj_parser"


def load_preset(name: str) -> Config:
    if name not in PRESETS:
        raise InputError(f"Unknown preset {name!r}. Choose from: {', '.join(PRESETS)}.")
    # A wheel carries the folder inside the package. In a checkout it lies beside it.
    package = Path(str(files("spacy_nonproj")))
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return Config().from_disk(folder / f"{name}.cfg", interpolate=False)
