"""Which files in a folder are input."""

from pathlib import Path

from .output import plain_suffix

CONLL_SUFFIXES = (".conllu", ".conll", ".conllx", ".conllup")


def visible_files(folder: Path) -> list[Path]:
    """Return the files at any depth in a folder, sorted, without those that are hidden by a dot."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )


def is_parsable(file: Path) -> bool:
    """Whether a file that is found in a folder is taken for CoNLL or plain text."""
    return plain_suffix(file) in (*CONLL_SUFFIXES, ".txt", "")
