"""Fetches the public treebanks and cases that the tests read, each at a fixed commit.

Usage: python scripts/fetch_test_data.py FOLDER [REPOSITORIES]

REPOSITORIES is the address under which the repositories lie, if that is not GitHub. The data keeps
its own licences, which are fetched with it.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

GITHUB = "https://github.com"
# Where a treebank has no dev set of its own, one sentence in so many becomes that.
DEV_INTERVAL = 10
BOSQUE_IDS = "not-to-release/pt_bosque-ud-train.txt"
BOSQUE_DOCUMENTS = "not-to-release/documents"
CASES = "udtools/tests/test-cases"
# The validator's invalid cases that are about the format and the tree, by their level.
INVALID = {
    1: [
        *("duplicate-id", "empty-head", "empty-sentence", "extra-empty-line", "id-starting-from-2"),
        *("invalid-line", "invalid-word-id", "missing-final-line", "nan-id", "non-unix-newline"),
        *("nonsequential-id", "out-of-bounds-range", "overlapping-multiword", "pseudo-empty-line"),
        *("reversed-word-interval", "trailing-tab"),
    ],
    2: ["extra-field", "invalid-head", "multiple-roots", "self-cycle-head"],
}
SWEDISH = "examples/data/swemalt-mini"


class Source(NamedTuple):
    """A repository at one commit, and what the tests take from it.

    copies: for each file or folder in the repository, its place in the test data.
    finish: what is then done to the test data's folder, to make the files that are not copies.
    """

    repository: str
    commit: str
    copies: dict[str, str]
    finish: Callable[[Path], None] | None = None


def sentences_in(path: Path) -> list[bytes]:
    """Return a CoNLL-U file's sentences, each with its blank line."""
    return [block + b"\n\n" for block in path.read_bytes().strip(b"\n").split(b"\n\n")]


def hold_out_dev(name: str, part: str, data: Path) -> None:
    """Divide one part of a treebank into its training set and its dev set."""
    folder = data / "treebanks" / name
    numbered = list(enumerate(sentences_in(folder / f"{name}-ud-{part}.conllu"), 1))
    train = [sentence for number, sentence in numbered if number % DEV_INTERVAL]
    dev = [sentence for number, sentence in numbered if not number % DEV_INTERVAL]
    (folder / f"{name}-ud-train.conllu").write_bytes(b"".join(train))
    (folder / f"{name}-ud-dev.conllu").write_bytes(b"".join(dev))


def assemble_bosque(data: Path) -> None:
    """Make Bosque's training set from its documents, as it was made for our figures."""
    folder = data / "treebanks/pt_bosque"
    by_id = {}
    for path in folder.glob("documents/*.conllu"):
        for sentence in sentences_in(path):
            by_id[re.findall(rb"# sent_id = (\S+)", sentence)[0]] = sentence
    ids = (folder / "ids.txt").read_bytes().split()
    (folder / "pt_bosque-ud-train.conllu").write_bytes(b"".join(by_id[name] for name in ids))
    shutil.rmtree(folder / "documents")
    (folder / "ids.txt").unlink()


def treebank_copies(name: str, *parts: str) -> dict[str, str]:
    """Return the `copies` of a treebank's licence and of some of its parts, by default all."""
    files = [f"{name}-ud-{part}.conllu" for part in parts or ("train", "dev", "test")]
    return {file: f"treebanks/{name}/{file}" for file in ("LICENSE.txt", *files)}


SOURCES = [
    Source(
        "UniversalDependencies/UD_Latin-Perseus",
        "ab43a1406659e2cff73605e7aa6eb81aeebd6f5e",
        treebank_copies("la_perseus", "train", "test"),
        partial(hold_out_dev, "la_perseus", "train"),
    ),
    Source(
        "UniversalDependencies/UD_Latin-CIRCSE",
        "285bb71c9071df7a416e29b8292bfaa32f62de2a",
        treebank_copies("la_circse"),
    ),
    Source(
        "UniversalDependencies/UD_Gothic-PROIEL",
        "bb0d4ec0dc75a0a2a68ccc30816349d1d8cdbb49",
        treebank_copies("got_proiel"),
    ),
    Source(
        "UniversalDependencies/UD_Hungarian-Szeged",
        "8f08ba648e6f6345212a721b7cb1ad78c5924f0e",
        treebank_copies("hu_szeged"),
    ),
    Source(
        "UniversalDependencies/UD_Portuguese-Bosque",
        "5de7ac34028ff6d1718031a4b0ae895717ed8dbe",
        treebank_copies("pt_bosque", "dev", "test")
        | {BOSQUE_IDS: "treebanks/pt_bosque/ids.txt"}
        | {BOSQUE_DOCUMENTS: "treebanks/pt_bosque/documents"},
        assemble_bosque,
    ),
    Source(
        "UniversalDependencies/UD_Vietnamese-VTB",
        "e8fa54835582fb5d0c767f19f0992675726fa084",
        treebank_copies("vi_vtb"),
    ),
    Source(
        "UniversalDependencies/UD_Chinese-GSDSimp",
        "eb3aed31ebb170897405ee5cd1db83a1a0b11864",
        treebank_copies("zh_gsdsimp", "dev", "test"),
        partial(hold_out_dev, "zh_gsdsimp", "dev"),
    ),
    Source(
        "UniversalDependencies/tools",
        "446bd969636069ec01e16be89da44af5454363af",
        {
            "LICENSE.txt": "conll-cases/LICENSE-tools.txt",
            f"{CASES}/valid": "conll-cases/valid",
            f"{CASES}/eval/cs_pud-gold.conllu": "conll-cases/scoring/cs_pud-gold.conllu",
            f"{CASES}/eval/cs_pud-udpipe-pdtc-ud-2.17-251125.conllu": (
                "conll-cases/scoring/cs_pud-udpipe.conllu"
            ),
            **{
                f"{CASES}/invalid-level{level}/{name}.conllu": f"conll-cases/invalid/{name}.conllu"
                for level, names in INVALID.items()
                for name in names
            },
        },
    ),
    Source(
        "jhamalt/maltparser",
        "1453fd85f45f8dd97455570ab485c365d1c30d95",
        {"LICENSE": "conll-cases/LICENSE-maltparser.txt"}
        | {
            f"{SWEDISH}/{folder}/{name}": f"conll-cases/conllx/{name}"
            for folder, name in (
                ("gold", "sv-stb-dep-mini-train.conll"),
                ("gold", "sv-stb-dep-mini-test.conll"),
                ("input", "sv-stb-dep-mini-test-blind.conll"),
            )
        },
    ),
]


def fetch(source: Source, repositories: str, data: Path) -> None:
    """Download only the files that are wanted of one source, and put them in their places."""
    address = f"{repositories}/{source.repository}"
    with TemporaryDirectory() as checkout:
        for command in (
            ["init"],
            ["remote", "add", "origin", address],
            ["fetch", "--depth=1", "--filter=blob:none", "origin", source.commit],
            ["sparse-checkout", "set", "--no-cone", *(f"/{path}" for path in source.copies)],
            # Some cases are about line ends, which git must leave as they are.
            ["-c", "core.autocrlf=false", "checkout", source.commit],
        ):
            done = subprocess.run(["git", *command], cwd=checkout, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"Error: cannot fetch {address} at {source.commit}:\n{done.stderr}")
        for path, place in source.copies.items():
            (data / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(Path(checkout, path), data / place)
    if source.finish:
        source.finish(data)


def fetch_all(sources: Sequence[Source], folder: Path, repositories: str = GITHUB) -> None:
    """Make the folder of test data, whole or not at all."""
    if folder.exists():
        print(f"{folder} is already there. Remove it to fetch it again.")
        return
    if not shutil.which("git"):
        sys.exit("Error: fetching the test data needs git.")
    with TemporaryDirectory(prefix=f"{folder.name}-", dir=folder.parent) as scratch:
        data = Path(scratch, "data")
        for source in sources:
            print(f"Fetching {source.repository}", flush=True)
            fetch(source, repositories, data)
        data.rename(folder)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    fetch_all(SOURCES, Path(sys.argv[1]), *sys.argv[2:])
