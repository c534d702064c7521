from typing import Annotated

from spacy.util import get_lang_class
from thinc.api import Config
from typer import Option

from ..errors import InputError
from ..pipeline.presets import COMPONENT, PRESETS, load_preset
from ..systems import make_system
from .options import SystemName, write_text

Preset = Annotated[str, Option(help=f"One of: {', '.join(PRESETS)}.")]
Lang = Annotated[str, Option(help="spaCy's code for the language, which picks the tokenizer.")]


def config(system: SystemName = None, preset: Preset = "efficiency", lang: Lang = "xx") -> None:
    """Print a training config, to edit and give to `spacy train`."""
    write_text(make_config(system, preset, lang).to_str(interpolate=False) + "\n")


def make_config(system: str | None, preset: str, lang: str) -> Config:
    made = load_preset(preset)
    try:
        get_lang_class(lang)
    except (ImportError, ValueError):
        raise InputError(f"spaCy has no language {lang!r}. Use xx for any language.") from None
    made["nlp"]["lang"] = lang
    if system is not None:
        make_system(system)
        parser = made["components"][COMPONENT]
        parser["system"] = system
        if system == "three_step" and "templates" in parser["model"]["scorer"]:
            parser["model"]["scorer"]["templates"] += ["three_step", "valency_pairs"]
    return made
