"""The files of a run's raw text. In a folder they are told by their content, not their names."""

import re
import uuid
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...errors import InputError
from ...files.bookmarks import checksum_of, content_checksum
from ...files.folders import walk
from ...files.input import TextFile
from ...files.terminal import say
from ...formats.running_text import parquet
from ..treebanks.data import Treebanks
from .sentences import SentenceReader, TextReading

# A file is not text if it begins with such a share of control characters, or of undecodable bytes.
CONTROL_SHARE = 0.05
UNDECODABLE_SHARE = 0.3
CONTROL = re.compile(r"[\x01-\x08\x0e-\x1f\x7f]")
# What `train` and `pretrain` leave in their output folder, which may lie within the text's.
OUR_OUTPUT = re.compile(
    r"stages|model-best|model-last|unfinished-\d+|encoder\.bin|pretraining\.json|checkpoint\.npz"
)


@dataclass
class RawText:
    """Files and folders of text, to be split as the `treebanks` are.

    output: the run's output folder, which is no part of the text.
    """

    paths: Sequence[Path]
    treebanks: Treebanks
    lang: str
    output: Path
    reading: TextReading

    def __post_init__(self) -> None:
        self.files = text_files(self.paths, self.reading.encoding, self.output)

    @cached_property
    def checksum(self) -> str:
        """A checksum of all that the shards depend on."""
        # A pipe cannot be told from the last one, so it always counts as new.
        contents = [content_checksum(file) or uuid.uuid4().hex for file in self.files]
        return checksum_of(contents, self.treebanks.checksum, self.lang, self.reading)

    @cached_property
    def reader(self) -> SentenceReader:
        """What splits and sifts the text."""
        return SentenceReader(self.treebanks, self.lang, self.reading)

    def sources(self) -> list[dict[str, str]]:
        """Return the entries for the list of sources in a pipeline's meta.json."""
        return [{"name": path.resolve().name, "role": "text"} for path in self.paths]


def text_files(
    paths: Sequence[Path],
    encoding: str | None = None,
    output: Path | None = None,
    is_quiet: bool = False,
) -> list[Path]:
    """Return the files of raw text among some files and folders. Say what is left out, and why.

    A file that is named itself, and cannot be read, is an error. `output` is the run's own folder.
    `is_quiet` is for a run that looks at the same files twice, and should report only once.
    """
    files = []
    for path in paths:
        if path.is_dir():
            files += _text_in_folder(path, encoding, output, is_quiet)
            continue
        if str(path) != "-" and (path.is_file() or not path.exists()):  # A pipe is read only once.
            _beginning(path, encoding)
        files.append(path)
    return files


def _text_in_folder(
    folder: Path, encoding: str | None, output: Path | None, is_quiet: bool
) -> list[Path]:
    found, left_out = walk(folder)
    files = []
    notes = []
    for file in found:
        if output and _is_our_output(file, output):
            continue
        try:
            _check_is_text(file, encoding)
        except InputError as error:
            notes.append(f"Left out {error}")
        else:
            files.append(file)
    for path, cause in left_out.items():
        if not (output and path.resolve().is_relative_to(output.resolve()) and path.name[0] == "."):
            notes.append(f"Left out {path}: {cause}.")
    if notes and not (is_quiet and files):
        say("\n".join(notes))
    if not files:
        raise InputError(f"{folder}: there is no file of text here.")
    return files


def _is_our_output(file: Path, output: Path) -> bool:
    file = file.resolve()
    output = output.resolve()
    return output in file.parents and bool(OUR_OUTPUT.fullmatch(file.relative_to(output).parts[0]))


def _beginning(file: Path, encoding: str | None) -> str:
    """Return the first lines of a file, or raise an InputError if it is a document or damaged."""
    with closing(TextFile(file, encoding, is_lenient=True)) as opened:
        return "" if parquet.is_in_format(opened) else next(iter(opened), "")


def _check_is_text(file: Path, encoding: str | None) -> None:
    text = _beginning(file, encoding)
    if len(CONTROL.findall(text)) > CONTROL_SHARE * len(text):
        raise InputError(f"{file}: this is not text.")
    if text.count("\ufffd") > UNDECODABLE_SHARE * len(text):
        raise InputError(f"{file}: this is not text, or it needs --encoding.")
