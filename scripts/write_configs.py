"""Writes the files in configs/ that come from the presets. A test checks that they are current."""

from pathlib import Path

from spacy_nonproj.syntax.systems import SYSTEMS
from spacy_nonproj.training.presets import PRESETS, config_text, make_config

NOTE = "# Made by `make configs` from spacy_nonproj/training/presets.py. Copy it to change it.\n\n"


def config_files() -> dict[str, str]:
    configs = {preset: make_config(preset=preset) for preset in PRESETS}
    configs |= {system: make_config(system) for system in SYSTEMS if system != "swap"}
    return {f"{name}.cfg": NOTE + config_text(config) for name, config in configs.items()}


if __name__ == "__main__":
    for name, text in config_files().items():
        (Path(__file__).parent.parent / "configs" / name).write_bytes(text.encode())
