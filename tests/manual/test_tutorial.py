"""The README and the tutorial, word for word, with small stand-ins for what they download."""

import csv
from itertools import permutations, product
from pathlib import Path

import pytest

from spacy_nonproj.sources.ud import choice

from ..repositories import make_repository, make_treebank, serve_archive
from .blocks import Block, blocks_of, commands_of, missing_line, run_block

ACCUSATIVE = "Case=Acc|Gender=Fem|Number=Sing"
ADJECTIVES = {"magnam": "magnus", "altam": "altus", "novam": "novus"}
OBJECTS = {"potentiam": "potentia", "silvam": "silva", "viam": "via"}
SUBJECTS = ("rex", "pastor")
VERBS = {"habet": "habeo", "videt": "video"}
EDITION = """\
<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body>
<div n="1">
  <l n="3">Altam pastor videt silvam.</l>
  <l n="4">Rex novam viam habet.<note>Novam rex habet viam.</note></l>
</div>
<div n="2">
  <l n="7">Potentiam rex</l>
  <l n="8">habet magnam.</l>
</div>
</body></text></TEI>
"""
RAW_FILES = "https://raw.githubusercontent.com"
EDITION_PATH = (
    "/PerseusDL/canonical-latinLit/422896d/data/phi0690/phi001/phi0690.phi001.perseus-lat2.xml"
)


def sentences():
    """Yield the text and the rows of each model-labelled sentence: four words, in every order."""
    for adjective, noun, subject, verb in product(ADJECTIVES, OBJECTS, SUBJECTS, VERBS):
        analyses = {
            adjective: (ADJECTIVES[adjective], "ADJ", ACCUSATIVE, noun, "amod"),
            noun: (OBJECTS[noun], "NOUN", ACCUSATIVE, verb, "obj"),
            subject: (subject, "NOUN", "Case=Nom|Gender=Masc|Number=Sing", verb, "nsubj"),
            verb: (VERBS[verb], "VERB", "_", None, "root"),
        }
        for words in permutations(analyses):
            numbers = {None: 0} | {word: number for number, word in enumerate(words, 1)}
            forms = [words[0].capitalize(), *words[1:]]
            rows = []
            for word, form in zip(words, forms):
                lemma, pos, features, head, label = analyses[word]
                misc = "SpaceAfter=No" if word == words[-1] else "_"
                cells = (form, lemma, pos, "_", features, numbers[head], label, "_", misc)
                rows.append("\t".join(map(str, (numbers[word], *cells))))
            rows.append(f"5\t.\t.\tPUNCT\t_\t_\t{numbers[verb]}\tpunct\t_\t_")
            yield " ".join(forms) + ".", "\n".join(rows)


@pytest.fixture
def stand_ins(server, cut_training_short, tmp_path, monkeypatch):
    """Serves the treebank and the edition on loopback, and has git clone the text from a folder."""
    texts, trees = zip(*sentences())
    sets = {"train": trees[1::5], "test": trees[::100]}
    sets = {part: "\n\n".join(chosen) + "\n\n" for part, chosen in sets.items()}
    serve_archive(server, make_treebank(tmp_path / "ud", "UD_Latin-Perseus", "la_perseus", sets))
    monkeypatch.setattr(choice, "GITHUB", server.url)
    server.files[EDITION_PATH] = EDITION.encode()

    library = tmp_path / "github/cltk/lat_text_latin_library"
    library.mkdir(parents=True)
    (library / "text.txt").write_text("\n\n".join(texts))
    make_repository(library)
    monkeypatch.setenv("GIT_CONFIG_COUNT", "1")
    monkeypatch.setenv("GIT_CONFIG_KEY_0", f"url.{(tmp_path / 'github').as_uri()}/.insteadOf")
    monkeypatch.setenv("GIT_CONFIG_VALUE_0", "https://github.com/")

    cut_training_short(max_steps=100)
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    return server


def follow(page, server):
    """Yield each block of a page with what it prints. The tests' set-up stands for pip and make."""
    names = {}
    for block in blocks_of(page):
        code = block.code.replace(RAW_FILES, server.url)
        if block.language == "sh":
            lines = commands_of(Block("sh", code))
            code = "\n".join(line for line in lines if not line.startswith(("pip ", "make ")))
        yield block, run_block(Block(block.language, code), names)


@pytest.mark.linux
def test_the_readme_builds_a_parser_that_prints_what_is_shown(stand_ins):
    (python,) = [(b, printed) for b, printed in follow("README.md", stand_ins) if b.output]
    assert python[0].output == python[1]


@pytest.mark.linux
@pytest.mark.slow
def test_the_tutorial_ends_with_a_table_of_the_adjectives_that_stand_apart(stand_ins):
    (build, built), *steps = follow("docs/tutorial.md", stand_ins)
    assert missing_line(build.output, built, with_numbers=False) is None, built
    assert all(printed for block, printed in steps if block.output)
    with open("hyperbata.csv", encoding="utf-8") as file:
        assert list(csv.reader(file)) == [
            ["citation", "adjective", "noun", "passage"],
            ["1.3", "Altam", "silvam", "Altam pastor videt silvam"],
            ["2.7", "magnam", "Potentiam", "Potentiam rex habet magnam"],
        ]
    assert "Altam" in Path("tree.svg").read_text(encoding="utf-8")
