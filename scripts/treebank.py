"""The steps of project.yml that depend on which files a treebank has."""

import re
import subprocess
import sys
from pathlib import Path

from spacy_nonproj.conll.output import open_output
from spacy_nonproj.errors import InputError
from spacy_nonproj.systems import SYSTEMS
from spacy_nonproj.words.treebank import read_treebank, treebank_files

CORPUS, DOWNLOAD = Path("corpus"), Path("assets/treebank")


def prepare(treebank: str) -> None:
    """Gathers the treebank's files into corpus/. A large training set may come in several."""
    folder = Path(treebank)
    if not folder.is_dir():
        folder, origin = DOWNLOAD, DOWNLOAD / ".git/config"
        if not origin.is_file() or f"/{treebank}\n" not in origin.read_text():
            raise InputError(
                f"{treebank} is not a folder. If it is a Universal Dependencies treebank, run "
                f"`spacy project assets . --vars.treebank {treebank}` first."
            )
    files = treebank_files(folder)
    files = [file for file in files if file.parent == folder] or files
    for part in ("train", "dev", "test"):
        target = CORPUS / f"{part}.conllu"
        named = [file for file in files if re.search(rf"(?<![a-z]){part}", file.name.lower())]
        if named:
            with open_output(target) as output:
                for file in [file for file in named if "blind" not in file.name]:
                    output.writelines(str(s).encode() for s, _ in read_treebank(file))
        elif part == "train":
            raise InputError(f"{folder} has no file with 'train' in its name.")
        else:
            target.unlink(missing_ok=True)


def run(*arguments: str | Path) -> None:
    if status := subprocess.call([sys.executable, "-m", "spacy_nonproj", *arguments]):
        sys.exit(status)


def train(*options: str) -> None:
    # Overrides come with no dashes, which `spacy project run` would take for its own options.
    dashed = [f"--{option}" if re.match(r"\w[\w.]*=", option) else option for option in options]
    dev = CORPUS / "dev.conllu"
    run("train", CORPUS / "train.conllu", *(("--dev", dev) if dev.exists() else ()), *dashed)


def systems(*options: str) -> None:
    for system in SYSTEMS:
        train("--output", f"training/{system}", "--system", system, *options)
        model, parsed = f"training/{system}/model-best", f"metrics/{system}.conllu"
        run("parse", model, CORPUS / "test.conllu", "--tag", "--output", parsed)


if __name__ == "__main__":
    try:
        {"prepare": prepare, "train": train, "systems": systems}[sys.argv[1]](*sys.argv[2:])
    except InputError as error:
        sys.exit(f"Error: {error}")
