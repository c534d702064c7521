"""Which files in a folder are input."""

import os
from collections import deque
from pathlib import Path

CONLL_SUFFIXES = (".conllu", ".conll", ".conllx", ".conllup")
HIDDEN = "its name begins with a dot"


def walk(folder: Path) -> tuple[list[Path], dict[Path, str]]:
    """Return the files at any depth in a folder, sorted, and what is passed over, with the cause.

    Links are followed, but no folder is entered twice, and none that holds the given one.
    """
    files = []
    passed = {}
    entered = set(folder.resolve().parents)
    waiting = deque([folder])
    while waiting:
        current = waiting.popleft()
        if current.resolve() in entered:
            passed[current] = "it links to a folder that is read already, or that holds this one"
            continue
        entered.add(current.resolve())
        try:
            entries = sorted(current.iterdir())
        except OSError as error:
            passed[current] = f"it cannot be read: {error.strerror}"
            continue
        for path in entries:
            if path.name.startswith("."):
                passed[path] = HIDDEN
            elif os.path.isfile(path):
                files.append(path)
            elif not os.path.isdir(path):
                passed[path] = "it is a broken link, or no ordinary file"
            elif path.is_symlink():  # Links come last, so that a folder keeps its own name.
                waiting.append(path)
            else:
                waiting.appendleft(path)
    return sorted(files), dict(sorted(passed.items()))


def visible_files(folder: Path) -> list[Path]:
    """Return the files that `walk` finds."""
    return walk(folder)[0]
