"""An output folder of `parse`: which file each input gets, and whether that may be replaced.

It replaces only the files that it has written.
"""

import os
import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import closing
from pathlib import Path

from ..errors import InputError
from ..files.bookmarks import content_checksum, read_any_work
from ..files.folders import CONLL_SUFFIXES, HIDDEN, walk
from ..files.input import TextFile
from ..files.output import PACKERS, plain_suffix
from ..formats.running_text.readers import format_of

# In a folder, files with these suffixes are parsed. The second kind may hold anything, such as a
# corpus's metadata, so those are parsed only if their content shows a format.
PARSED = (*CONLL_SUFFIXES, ".txt", "", ".jsonl", ".ndjson", ".parquet", ".tei")
MAYBE_TEXT = (".xml", ".json", ".html", ".htm", ".xhtml")
WORD_LINE = re.compile(r"^\d+\t", re.MULTILINE)


def mirror(inputs: Sequence[Path], folder: Path) -> tuple[dict[Path, Path], dict[Path, str]]:
    """Return each input file's output in `folder`, and what is left out, with the cause.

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
    left_out: dict[Path, str] = {}
    for path in inputs:
        found, passed = walk(path) if path.is_dir() else ([path], {})
        left_out |= {other: cause for other, cause in passed.items() if cause != HIDDEN}
        for file in found:
            if _is_earlier_output(file, path, target):
                continue
            if file == path or _is_parsable(file):
                files.setdefault(Path(os.path.abspath(file)).relative_to(base), file)
            else:
                what = "content" if plain_suffix(file) in MAYBE_TEXT else "name"
                left_out[file] = f"its {what} is not that of a CoNLL or text file"
    if not files:
        raise InputError(f"{inputs[0]}: there is no CoNLL or .txt file here.")
    return {files[name]: folder / own for name, own in _output_names(files).items()}, left_out


def _is_parsable(file: Path) -> bool:
    """Whether `parse` takes a file that it finds in a folder."""
    suffix = plain_suffix(file)
    if suffix not in MAYBE_TEXT:
        return suffix in PARSED
    try:
        with closing(TextFile(file)) as opened:
            return format_of(opened) is not None
    except InputError:  # Parsing it will report the fault.
        return True


def _is_earlier_output(file: Path, given: Path, output_folder: Path) -> bool:
    """Whether a file that was found in the `given` folder lies in the output folder."""
    is_input_outside = output_folder not in given.resolve().parents
    return is_input_outside and file != given and file.resolve().is_relative_to(output_folder)


def _output_names(names: Collection[Path]) -> dict[Path, Path]:
    """Return the name of each input's output. Inputs that would share one keep their suffixes."""
    outputs = {name: _output_name(name, keeps_suffix=False) for name in names}
    # Many drives do not tell capitals from small letters.
    counts = Counter(str(output).lower() for output in outputs.values())
    sources: dict[Path, Path] = {}
    for name, output in outputs.items():
        if counts[str(output).lower()] > 1:
            output = _output_name(name, keeps_suffix=True)
        if (other := sources.setdefault(output, name)) != name:
            raise InputError(f"{other} and {name} would both become {output}. Rename one.")
    return {name: output for output, name in sources.items()}


def _output_name(name: Path, keeps_suffix: bool) -> Path:
    """Return a CoNLL file's own name, or for running text one that ends in .conllu."""
    if plain_suffix(name) in CONLL_SUFFIXES:
        return name
    packing = name.suffix if name.suffix.lower() in PACKERS else ""
    plain = name.with_name(name.name.removesuffix(packing))
    stem = plain.stem + ((plain.suffix or ".text") if keeps_suffix else "")
    return plain.with_name(f"{stem}.conllu{packing}")


class Claim:
    """What an output folder notes about one of its outputs.

    Once that is finished, its bookmark has its checksum. Until then a marker stands in for that.
    """

    def __init__(self, source: Path, output: Path, bookmark: Path) -> None:
        self.source = source
        self.output = output
        self.bookmark = bookmark
        self.marker = bookmark.with_suffix(".writing")

    def objection(self) -> str | None:
        """Return why the output must not be written, or None if it may be."""
        if not self.output.is_file() or self.marker.exists():
            return None
        note = read_any_work(self.bookmark)
        if "results" not in note:
            return "parse did not write it"
        if note.get("source", self.source.name) != self.source.name:
            return f"it is the parse of {note['source']}"
        is_unchanged = note["results"] == [content_checksum(self.output)]
        return (
            None if is_unchanged or not self._has_words() else "it was edited since it was parsed"
        )

    def _has_words(self) -> bool:
        try:
            with closing(TextFile(self.output)) as file:
                return bool(WORD_LINE.search(file.beginning))
        except InputError:
            return False

    def begin(self) -> None:
        """Note that the output is being written."""
        self.marker.parent.mkdir(parents=True, exist_ok=True)
        self.marker.touch()

    def end(self) -> None:
        """Take the marker away, if the bookmark has its place or there is no output to claim."""
        if not self.output.exists() or "results" in read_any_work(self.bookmark):
            self.marker.unlink(missing_ok=True)
