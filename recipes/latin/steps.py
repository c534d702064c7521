"""The steps of project.yml. spaCy's own assets can name a branch, but not a commit."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from spacy_nonproj.files.output import open_output

UD_LATIN = "UD_Latin-"
Source = dict[str, str]


def call(*command: str | Path) -> None:
    if status := subprocess.call(list(map(str, command))):
        sys.exit(status)


def folder_of(source: Source) -> Path:
    return Path("assets", source["repository"].rpartition("/")[2])


def fetch(sources: list[Source], repositories: str) -> None:
    if not shutil.which("git"):
        sys.exit("Error: downloading needs git.")
    for source in sources:
        folder = folder_of(source)
        print(f"{source['repository']} at {source['commit']}: {source['license']}", flush=True)
        if not folder.exists():
            address = f"{repositories}/{source['repository']}"
            call("git", "clone", "--quiet", "--filter=blob:none", "--no-checkout", address, folder)
        call("git", "-C", folder, "checkout", "--quiet", "--force", "--detach", source["commit"])


def arguments_for(sources: list[Source]) -> list[str | Path]:
    """Return the command that learns from the sources, as `fetch` has checked them out."""
    folders = {folder_of(source): source["role"] for source in sources}
    if stale := sorted(set(Path("assets").glob("UD_*")) - folders.keys()):
        sys.exit(f"Error: {stale[0]} is not among the sources. Delete it, or it would be learned.")
    main = next((folder for folder, role in folders.items() if role == "treebank"), Path())
    # `build` finds the siblings of a treebank from UD by itself. Any other must go to `train`.
    is_ud = main.name.startswith(UD_LATIN)
    arguments: list[str | Path] = ["train"]
    if is_ud:
        arguments = ["build", main.name, "--ud-source", "assets", "--release", "HEAD"]
        arguments += [] if "text" in folders.values() else ["--no-text"]
    for folder, role in folders.items():
        treebanks = sorted(folder.glob("*-train.conllu"))
        if not folder.is_dir() or (role != "text" and not treebanks):
            sys.exit(f"Error: {folder} has nothing to train on. Run the step `fetch` first.")
        if role == "text":
            arguments += ["--text", folder]
        elif folder == main and not is_ud:
            arguments += [treebanks[0], *(f"--exclude={x}" for x in folder.glob("*-test.conllu"))]
        elif not (is_ud and folder.name.startswith(UD_LATIN)):
            arguments += ["--also", treebanks[0]]
    return arguments


def train(sources: list[Source], *options: str) -> None:
    dashed = [f"--{option}" if re.match(r"\w[\w.]*=", option) else option for option in options]
    arguments = [*arguments_for(sources), "--lang", "la", "-o", "training", *dashed]
    call(sys.executable, "-m", "spacy_nonproj", *arguments)
    path = Path("training/model-best/meta.json")
    meta = json.loads(path.read_text(encoding="utf-8"))
    meta["sources"] = [{"name": source["repository"], **source} for source in sources]
    meta["license"] = "; ".join(sorted({source["license"] for source in sources}))
    with open_output(path) as file:
        file.write(json.dumps(meta, indent=2).encode())


if __name__ == "__main__":
    # On Windows, spaCy leaves the quotes of project.yml on an argument.
    step, listing, *rest = (re.sub(r"^'(.*)'$", r"\1", argument) for argument in sys.argv[1:])
    listed = json.loads(Path(listing).read_text(encoding="utf-8"))
    fetch(listed, *rest) if step == "fetch" else train(listed, *rest)
