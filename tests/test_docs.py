"""The manual's examples run, its links lead somewhere, and the folders are as it says."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from spacy.cli._util import app
from typer.testing import CliRunner

from .pipelines import DEV, REPOSITORY, TEST, TRAIN

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]
EXAMPLE = re.compile(r"```(python|sh)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_run(page, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPACY_CONFIG_OVERRIDES", "--training.max_steps 2")
    shutil.copytree(model, "training/model-best")
    shutil.copytree(TRAIN.parent, "corpus")
    for path in (TRAIN, DEV, TEST):
        shutil.copy(path, path.name.removeprefix("toy-"))
    names = {}
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, names)
        for line in code.splitlines() if language == "sh" else ():
            command, _, target = line.partition(" > ")
            result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
            assert result.exit_code == 0, (line, result.stderr)
            if target:
                Path(target).write_text(result.stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        text = (page.parent / path if path else page).read_text()
        headings = [re.sub(r"[^\w -]", "", line).strip() for line in re.findall("^#.*", text, re.M)]
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_a_folder_imports_only_from_those_above_it():
    order = re.findall(r"^  (\w+)/ ", (REPOSITORY / "docs/architecture.md").read_text(), re.M)
    package = REPOSITORY / "spacy_nonproj"
    assert set(order) == {path.parent.name for path in package.glob("*/__init__.py")}
    for i, folder in enumerate(order):
        source = "".join(path.read_text() for path in (package / folder).glob("*.p[yx]*"))
        assert set(re.findall(r"^from \.\.(\w+)", source, re.M)) <= {"errors", *order[:i]}
        assert not re.search(r"^from (spacy|thinc)\S* cimport", source, re.M)
        if folder in ("trees", "systems", "search"):
            assert not re.search(r"^(from|import) (spacy|thinc)", source, re.M)
