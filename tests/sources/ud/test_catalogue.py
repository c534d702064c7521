"""The table of treebanks, the script that writes it, and the command that lists it."""

import importlib.util
import json
import re

import pytest

from spacy_nonproj.errors import InputError
from spacy_nonproj.sources.ud import catalogue
from spacy_nonproj.sources.ud.choice import PREFERRED, choose, open_source
from spacy_nonproj.sources.ud.repositories import describe

from ...pipelines import REPOSITORY
from ...repositories import change_forms, make_treebank, toy
from ...treebanks import with_multiword_tokens

GITHUB = open_source(None, None)


def listed(run, *query):
    return [row["name"] for row in json.loads(run("treebanks", *query, "--json").stdout)]


def test_the_list_has_each_treebanks_size_training_set_and_licence(run):
    table = run("treebanks").stdout
    for row in (
        r"hu_szeged +Hungarian +1,800 +42,000 +yes +CC BY-NC-SA 3.0",
        r"kk_ktb .* a sample ",
        r"wbp_ufal .* no ",
        r"ar_nyuad .* words withheld ",
    ):
        assert re.search(f"^{row}", table, re.M)
    assert len(set(listed(run))) == 353 and len(catalogue.languages()) == 193


def test_a_query_is_a_code_or_a_part_of_a_name(run):
    latin = ["la_circse", "la_ittb", "la_llct", "la_perseus", "la_proiel", "la_udante"]
    assert listed(run, "la") == listed(run, "lat") == listed(run, "LATIN") == latin
    assert listed(run, "old irish") == listed(run, "Old_Irish") == ["sga_dipsgg", "sga_dipwbg"]
    assert listed(run, "Apurinã") == ["apu_ufpa"] and listed(run, "la_perseus") == ["la_perseus"]
    assert "No treebank has 'klingon'" in run("treebanks", "klingon", status=1).stderr


@pytest.mark.parametrize("name", ["hu_szeged", "got_proiel", "vi_vtb"])
def test_the_table_agrees_with_the_treebanks_themselves(name, treebank_path):
    (row,) = catalogue.search(name)
    paths = [treebank_path(name, part) for part in ("train", "dev", "test")]
    found = describe(row.repository, ((p.name, p.read_bytes().splitlines()) for p in paths))
    assert vars(found) == vars(row) | {"licence": "unknown"}


def test_every_treebank_can_be_named_and_every_language_gets_one_with_words():
    for treebank in catalogue.treebanks().values():
        assert treebank in catalogue.search(treebank.name)
    for language in catalogue.languages().values():
        choice = choose(language.name, GITHUB, with_siblings=True)
        assert choice.treebank.language == language and choice.treebank.has_text and choice.reason
        assert all(sibling.train and sibling.has_text for sibling in choice.siblings)
        assert choose(language.code, GITHUB, with_siblings=False).treebank == choice.treebank
    for name in PREFERRED:
        (treebank,) = catalogue.search(name)
        assert choose(treebank.language.name, GITHUB, False).treebank == treebank


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("Arabic", "ar_padt"),  # and not the larger one, which has no words
        ("greek", "el_gdt"),
        ("nn", "no_nynorsk"),
        ("hun", "hu_szeged"),
        ("UD_Latin-ITTB", "la_ittb"),
        ("latin-llct", "la_llct"),
    ],
)
def test_names(name, chosen):
    assert choose(name, GITHUB, with_siblings=True).treebank.name == chosen


def test_what_cannot_be_used_is_named_with_the_cause():
    left_out = choose("portuguese", GITHUB, with_siblings=True).left_out
    assert left_out == [
        "pt_cintil: its licence forbids sharing what is made from it.",
        "pt_pud: it has no training set.",
    ]
    with pytest.raises(InputError, match="withheld for copyright.*These have their words: ar_padt"):
        choose("ar_nyuad", GITHUB, with_siblings=True)
    with pytest.raises(InputError, match="Did you mean Hungarian"):
        choose("hungarain", GITHUB, with_siblings=True)


def test_the_script_writes_the_tables_from_the_repositories(tmp_path, write):
    sets = {"train-a": toy()["dev"], "train-b": toy()["dev"], "test": with_multiword_tokens()}
    make_treebank(tmp_path / "ud", "UD_Norwegian-Toy", "no_toy", sets, "CC BY 4.0", tag="r2.19")
    withheld = {"test": change_forms(toy()["test"], lambda form: "_")}
    make_treebank(tmp_path / "ud", "UD_Norwegian-Bare", "no_bare", withheld, tag="r2.19")
    releases = {"releases": {"2.19": {"treebanks": ["UD_Norwegian-Toy", "UD_Norwegian-Bare"]}}}
    write(json.dumps(releases), "valdan/releases.json")
    write("Norwegian:\n  lcode: 'no'\n  iso3: nor\n  scripts: [Latn]\n", "codes_and_flags.yaml")
    sizes = "subset,split,words\nnob_Latn,train,70\nnob_Latn,test,1\nnob_Cyrl,train,2\n"
    write(sizes, "fineweb2-language-distribution.csv")
    spec = importlib.util.spec_from_file_location("s", REPOSITORY / "scripts/write_catalogue.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    script.main("r2.19", tmp_path, tmp_path, str(tmp_path / "ud"), tmp_path)
    assert (tmp_path / "languages.tsv").read_text().endswith("Norwegian\tno\tnor\tnob_Latn=70\n")
    tag, _, bare, row = (tmp_path / "treebanks.tsv").read_text().splitlines()
    text = sets["test"]
    n_tokens = len(re.findall(r"^\d+\t", text, re.M)) - len(re.findall(r"^\d+-", text, re.M))
    n_sentences = text.count("\n\n")
    assert tag == "# r2.19" and bare.split("\t")[2] == "no"
    assert row == f"UD_Norwegian-Toy\tCC BY 4.0\tyes\t72\t0\t{n_sentences}\t{n_tokens}"
