"""Which output file each input gets, and which of those are already finished."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from spacy.util import get_package_path, is_package

from ..errors import InputError
from ..formats.chunks import CONLL_SUFFIXES
from ..formats.output import PACKERS, open_output, plain_suffix, remove_partial
from .annotator import ParseOptions
from .treebank import visible_files

LEDGER = ".nonproj"


def is_parsable(file: Path) -> bool:
    """Whether a file that is found in a folder is taken for CoNLL or text."""
    return plain_suffix(file) in (*CONLL_SUFFIXES, ".txt", "")


def mirror(inputs: Sequence[Path], folder: Path) -> tuple[dict[Path, Path], list[Path]]:
    """Each input file's output, and the files in input folders that are neither CoNLL nor text."""
    if any(str(path) == "-" for path in inputs):
        raise InputError("Standard input cannot be parsed together with files.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: several inputs need an output folder, and this is a file.")
    roots = [Path(os.path.abspath(path if path.is_dir() else path.parent)) for path in inputs]
    base, target = Path(os.path.commonpath(roots)), folder.resolve()
    if target == base.resolve():
        raise InputError(f"{folder}: the output folder must not be the input folder.")
    names: dict[Path, Path] = {}
    left_out = []
    for path in inputs:
        for file in visible_files(path) if path.is_dir() else [path]:
            if (
                file != path
                and target.is_relative_to(path.resolve())
                and file.resolve().is_relative_to(target)
            ):
                continue
            if file == path or is_parsable(file):
                names.setdefault(Path(os.path.abspath(file)).relative_to(base), file)
            else:
                left_out.append(file)
    if not names:
        raise InputError(f"{inputs[0]}: there is no CoNLL or .txt file here.")
    taken, outputs = set(names), {}
    for name, file in names.items():
        if plain_suffix(name) not in CONLL_SUFFIXES:
            packing = name.suffix if name.suffix.lower() in PACKERS else ""
            plain = name.with_name(name.name.removesuffix(packing))
            name = plain.with_name(f"{plain.stem}.conllu{packing}")
            while name in taken:
                name = name.with_name(f"{name.name.removesuffix(packing)}.conllu{packing}")
            taken.add(name)
        outputs[file] = folder / name
    return outputs, left_out


def model_digest(model: str) -> str:
    folder = get_package_path(model) if is_package(model) else Path(model)
    files = [file for file in visible_files(folder) if file.suffix != ".pyc"]
    return hashlib.sha256(str([file_digest(file) for file in files]).encode()).hexdigest()


def file_digest(path: Path) -> str | None:
    digest = hashlib.sha256()
    try:
        if not path.is_file():
            return None
        with open(path, "rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    except OSError:
        return None
    return digest.hexdigest()


def describe_recipe(options: ParseOptions, reading: Sequence[str | None]) -> str:
    """All that an output depends on, apart from its input."""
    made_by = {"model": model_digest(options.model), "version": version("spacy-nonproj")}
    return json.dumps(asdict(options) | made_by | {"reading": list(reading)})


class Ledger:
    """A note for each finished file, of what made it. Files are known by content."""

    def __init__(self, folder: Path, recipe: str) -> None:
        self.folder, self.recipe = folder, recipe
        self.inputs: dict[Path, str | None] = {}

    def _note(self, output: Path) -> tuple[Path, bytes]:
        note = {"recipe": self.recipe, "input": self.inputs[output], "output": file_digest(output)}
        name = hashlib.sha256(os.fsencode(output.relative_to(self.folder))).hexdigest()[:32]
        return self.folder / LEDGER / f"{name}.json", json.dumps(note).encode()

    def is_finished(self, source: Path, output: Path) -> bool:
        """Also clears away what a killed run left."""
        self.inputs[output] = file_digest(source)
        path, note = self._note(output)
        if self.inputs[output] and path.is_file() and path.read_bytes() == note:
            return True
        remove_partial(output)
        return False

    def record(self, output: Path) -> None:
        path, note = self._note(output)
        with open_output(path) as file:
            file.write(note)
