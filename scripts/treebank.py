"""The steps of project.yml that depend on which files a treebank has."""

import re
import subprocess
import sys
from pathlib import Path

from spacy_nonproj.errors import InputError
from spacy_nonproj.files.locks import own_folder
from spacy_nonproj.files.output import open_output
from spacy_nonproj.sources.treebank import read_treebank, treebank_files
from spacy_nonproj.syntax.systems import SYSTEMS

CORPUS, DOWNLOAD = Path("corpus"), Path("assets/treebank")


def _files_of(part: str, folder: Path) -> list[Path]:
    files = treebank_files(folder)
    files = [file for file in files if file.parent == folder] or files
    named = [file for file in files if re.search(rf"(?<![a-z]){part}", file.name.lower())]
    return [file for file in named if "blind" not in file.name]


def prepare(treebank: str) -> None:
    """Gathers the treebank's files into corpus/. A large training set may come in several."""
    folder = Path(treebank)
    if not folder.is_dir():
        folder, origin = DOWNLOAD, DOWNLOAD / ".git/config"
        if not origin.is_file() or f"/{treebank}\n" not in origin.read_text(encoding="utf-8"):
            raise InputError(
                f"{treebank} is not a folder. If it is a Universal Dependencies treebank, run "
                f"`spacy project assets . --vars.treebank {treebank}` first."
            )
    if folder.resolve() == CORPUS.resolve():
        raise InputError(f"{folder}: the project writes its own files here. Use another folder.")
    for part in ("train", "dev", "test"):
        target = CORPUS / f"{part}.conllu"
        if named := _files_of(part, folder):
            with open_output(target) as output:
                for file in named:
                    output.writelines(str(s).encode() for s, _ in read_treebank(file))
        elif part == "train":
            raise InputError(f"{folder} has no file with 'train' in its name.")
        else:
            target.unlink(missing_ok=True)


def run(*command: str | Path) -> None:
    if status := subprocess.call([sys.executable, "-m", "spacy_nonproj", *command]):
        sys.exit(status)


def arguments(given: list[str]) -> list[str]:
    """On Windows, spaCy leaves the quotes of project.yml on an argument."""
    return [re.sub(r"^'(.*)'$", r"\1", argument) for argument in given]


def learn(text: str, also: str, exclude: str, *options: str) -> None:
    """The first three are paths with commas between. A folder in `also` gives its train files."""
    texts, others, excluded = (filter(None, paths.split(",")) for paths in (text, also, exclude))
    files = [file for other in map(Path, others) for file in _files_of("train", other) or [other]]
    more = [f"--text={path}" for path in texts] + [f"--also={file}" for file in files]
    train(*more, *(f"--exclude={path}" for path in excluded), *options)


def train(*options: str) -> None:
    # Overrides come with no dashes, which `spacy project run` would take for its own options.
    dashed = [f"--{option}" if re.match(r"\w[\w.]*=", option) else option for option in options]
    dev = CORPUS / "dev.conllu"
    run("train", CORPUS / "train.conllu", *(("--dev", dev) if dev.exists() else ()), *dashed)


def systems(*options: str) -> None:
    for system in SYSTEMS:
        train("--output", f"training/{system}", "--system", system, *options)
        model, parsed = f"training/{system}/model-best", f"metrics/{system}.conllu"
        run("parse", model, CORPUS / "test.conllu", "--columns", "all", "--output", parsed)


if __name__ == "__main__":
    try:
        steps = {"prepare": prepare, "train": learn, "systems": systems}
        with own_folder(CORPUS):  # so that no other run changes it under one that reads it
            steps[sys.argv[1]](*arguments(sys.argv[2:]))
    except InputError as error:
        sys.exit(f"Error: {error}")
