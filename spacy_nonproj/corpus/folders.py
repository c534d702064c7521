"""Which output file each input file gets, when a folder or several files are parsed."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..formats.folders import CONLL_SUFFIXES, is_parsable, visible_files
from ..formats.output import PACKERS, plain_suffix


def mirror(inputs: Sequence[Path], folder: Path) -> tuple[dict[Path, Path], list[Path]]:
    """Return each input file's output in `folder`, and the files that are neither CoNLL nor text.

    An output lies in `folder` as its input lies in the deepest folder that holds all the inputs.
    """
    if any(str(path) == "-" for path in inputs):
        raise InputError("Standard input cannot be parsed together with files.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: several inputs need an output folder, and this is a file.")
    roots = [Path(os.path.abspath(path if path.is_dir() else path.parent)) for path in inputs]
    base = Path(os.path.commonpath(roots))
    target = folder.resolve()
    if target == base.resolve():
        raise InputError(f"{folder}: the output folder must not be the input folder.")
    files: dict[Path, Path] = {}
    left_out = []
    for path in inputs:
        for file in _files_in(path, target):
            if file == path or is_parsable(file):
                files.setdefault(Path(os.path.abspath(file)).relative_to(base), file)
            else:
                left_out.append(file)
    if not files:
        raise InputError(f"{inputs[0]}: there is no CoNLL or .txt file here.")
    taken = set(files)
    return {file: folder / _output_name(name, taken) for name, file in files.items()}, left_out


def _files_in(path: Path, output_folder: Path) -> list[Path]:
    """Return a file itself, or a folder's files without those of an output folder inside it."""
    if not path.is_dir():
        return [path]
    files = visible_files(path)
    if output_folder.is_relative_to(path.resolve()):
        return [file for file in files if not file.resolve().is_relative_to(output_folder)]
    return files


def _output_name(name: Path, taken: set[Path]) -> Path:
    """Return a CoNLL file's own name, or for plain text a new one, which is added to `taken`."""
    if plain_suffix(name) in CONLL_SUFFIXES:
        return name
    packing = name.suffix if name.suffix.lower() in PACKERS else ""
    plain = name.with_name(name.name.removesuffix(packing))
    name = plain.with_name(f"{plain.stem}.conllu{packing}")
    while name in taken:
        name = name.with_name(f"{name.name.removesuffix(packing)}.conllu{packing}")
    taken.add(name)
    return name
