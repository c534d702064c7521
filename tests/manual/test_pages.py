"""The manual's links lead somewhere, and it names the commands and folders that exist."""

import re
import runpy
from collections import Counter

import pytest

from spacy_nonproj.cli.commands import COMMANDS

from ..pipelines import REPOSITORY
from .blocks import PAGES, page_name


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.is_file()
        text = target.read_text(encoding="utf-8") if anchor else ""
        headings = [re.sub(r"[^\w -]", "", line).strip() for line in re.findall("^#.*", text, re.M)]
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_each_command_has_a_page_with_its_options_and_what_it_gives():
    folder = REPOSITORY / "docs/reference/commands"
    assert {page.stem for page in folder.glob("*.md")} == {*COMMANDS, "index"}
    for name in COMMANDS:
        text = (folder / f"{name}.md").read_text(encoding="utf-8")
        assert f'[[[cog options("{name}") ]]]' in text
        assert "```output" in text or "![" in text


def test_no_cell_of_the_figures_is_empty():
    text = (REPOSITORY / "docs/reference/figures.md").read_text(encoding="utf-8")
    rows = [line.split("|")[1:-1] for line in text.splitlines() if line.startswith("|")]
    assert len(rows) > 50
    assert [row for row in rows if any(cell.strip() in ("", "not run") for cell in row)] == []


def test_the_plot_has_the_scores_of_the_figures(tmp_path):
    draw = runpy.run_path(REPOSITORY / "scripts/speed_plot.py")["draw_speed_plot"]
    draw(tmp_path / "speed.svg")
    drawn, kept = (
        re.findall(r">([^<]+: [\d.]+)</text>", (folder / "speed.svg").read_text(encoding="utf-8"))
        for folder in (tmp_path, REPOSITORY / "docs/pictures")
    )
    assert drawn == kept and len(kept) == 7


def test_no_two_modules_have_one_name():
    files = (REPOSITORY / "spacy_nonproj").rglob("[!_]*.py*")
    names = Counter(path.stem for path in files if path.suffix in (".py", ".pyx"))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


def test_a_folder_imports_only_from_those_above_it():
    order = re.findall(
        r"^  (\w+)/ ", (REPOSITORY / "docs/explanation/architecture.md").read_text("utf-8"), re.M
    )
    package = REPOSITORY / "spacy_nonproj"
    assert set(order) == {path.parent.name for path in package.glob("*/__init__.py")}
    for i, folder in enumerate(order):
        for path in (package / folder).rglob("*.p[yx]*"):
            source = "" if path.suffix == ".pyc" else path.read_text(encoding="utf-8")
            to_top = re.escape("." * len(path.relative_to(package).parts))
            imported = set(re.findall(rf"^ *from {to_top}(\w+)", source, re.M))
            assert imported <= {"errors", *order[:i]}, path
            assert not re.search(r"^from (spacy|thinc)\S* cimport", source, re.M)
            if i < order.index("pipeline"):
                # The model takes spaCy's hash of a string, and nothing else of spaCy's.
                allowed = {"spacy.strings", "thinc.api", "thinc.model"} if folder == "model" else ()
                used = re.findall(r"^ *(?:from|import) ((?:spacy|thinc)\S*)", source, re.M)
                assert set(used) <= set(allowed), path
