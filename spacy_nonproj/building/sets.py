"""A repository's files as the training, dev and test sets of a build."""

import shutil
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from math import ceil
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files.output import open_output, replacing_folder
from ..formats.conll.reader import OnInvalid
from ..sources.treebank import read_treebank
from ..sources.ud.catalogue import Treebank
from ..sources.ud.repositories import DATA_FILE, UdSource, describe, read_metadata
from ..training.treebanks.held_out import HELD_OUT_INTERVAL

# A set that is lacking is made of one sentence in HELD_OUT_INTERVAL, beginning at this index.
FIRST_HELD_OUT = {"dev": 1, "test": 2}
FEWEST_TO_DIVIDE = 3
# More than this of one sibling would crowd out the main treebank, and fill the memory.
SIBLING_TOKENS = 500_000


class Unpacked(NamedTuple):
    """A treebank on the disk.

    folder: it has a folder of files for each of the treebank's sets.
    treebank: the facts about these very files, which may be of another release than the table's.
    metadata: the fields of its README.
    """

    folder: Path
    treebank: Treebank
    metadata: dict[str, str]

    def path(self, part: str) -> Path:
        """Return the folder of one of its sets: train, dev or test."""
        return _set_folder(self.folder, self.treebank, part)


class Sets(NamedTuple):
    """The three sets of a build."""

    train: Path
    dev: Path
    test: Path


def _set_folder(folder: Path, treebank: Treebank, part: str) -> Path:
    return folder / f"{treebank.name}-ud-{part}"


def unpack(source: UdSource, treebank: Treebank, parent: Path) -> Unpacked:
    """Download a treebank if need be, and put its sets into a folder of its own in `parent`."""
    folder = parent / treebank.repository
    metadata: dict[str, str] = {}
    with replacing_folder(folder) as partial, ExitStack() as stack:
        for name, file in source.files(treebank.repository):
            if named := DATA_FILE.fullmatch(name):
                path = _set_folder(partial, treebank, named[2]) / name
                path.parent.mkdir(exist_ok=True)
                with open(path, "wb") as copy:
                    shutil.copyfileobj(file, copy)
            else:
                metadata |= read_metadata(file)
        paths = sorted(partial.glob("*/*"))
        files = ((path.name, stack.enter_context(open(path, "rb"))) for path in paths)
        found = describe(treebank.repository, files)
    licence = metadata.get("License") or treebank.licence
    return Unpacked(folder, replace(found, language=treebank.language, licence=licence), metadata)


def describe_division(treebank: Treebank) -> str:
    """Say how the sets that a treebank lacks are made, or nothing if it has all three."""
    if treebank.lacks_training_set:
        has = "only a sample for a training set" if treebank.train else "no training set"
        return (
            f"{treebank.name} has {has}, so all its sentences are divided afresh: a tenth for dev, "
            "a tenth for test, and the rest to train on. The scores cannot be compared with any on "
            "UD's own test set."
        )
    lacking = [part for part in FIRST_HELD_OUT if not getattr(treebank, part)]
    return " ".join(
        f"{treebank.name} has no {part} set, so a tenth of its training set is held out as that."
        for part in lacking
    )


def main_sets(unpacked: Unpacked, on_invalid: OnInvalid) -> Sets:
    """Return the main treebank's three sets. Those that it lacks are written beside the others."""
    treebank = unpacked.treebank
    paths = {part: unpacked.path(part) for part in ("train", *FIRST_HELD_OUT)}
    present = [part for part in paths if getattr(treebank, part)]
    divided = present if treebank.lacks_training_set else ["train"]
    made = [part for part in FIRST_HELD_OUT if treebank.lacks_training_set or part not in present]
    if made:
        if sum(getattr(treebank, part) for part in divided) < FEWEST_TO_DIVIDE:
            raise InputError(f"{treebank.name}: there are too few sentences to train and to test.")
        sentences = [
            str(s) for part in divided for s, _ in read_treebank(paths[part], None, on_invalid)
        ]
        part_at = {FIRST_HELD_OUT[part]: part for part in made}
        for part in ("train", *made):
            own = (
                s
                for i, s in enumerate(sentences)
                if part_at.get(i % HELD_OUT_INTERVAL, "train") == part
            )
            paths[part] = _write(unpacked.folder / f"{treebank.name}-{part}.conllu", own)
    return Sets(**paths)


def sibling_set(unpacked: Unpacked, on_invalid: OnInvalid) -> Path:
    """Return a sibling's training set, or if that is very large, an even sample of it."""
    treebank = unpacked.treebank
    step = ceil(treebank.tokens_in(treebank.train) / SIBLING_TOKENS)
    if step <= 1:
        return unpacked.path("train")
    pairs = islice(read_treebank(unpacked.path("train"), None, on_invalid), 0, None, step)
    return _write(unpacked.folder / f"{treebank.name}-sample.conllu", (str(s) for s, _ in pairs))


def _write(path: Path, sentences: Iterable[str]) -> Path:
    with open_output(path) as file:
        file.writelines(sentence.encode() for sentence in sentences)
    return path
