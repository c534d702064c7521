"""No command destroys a file that it did not write."""

import os
import shutil
import subprocess

import pytest
import spacy

from ..conftest import COMMAND
from ..formats.running_text.test_markup import tei
from ..pipelines import HEARING, TEST
from ..training.runs import QUICK

TEXTS = {"a.txt": "Tom left.", "a.jsonl": '{"text": "Tom slept."}', "a.xml": tei("<p>Tom ran.</p>")}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_parse_does_not_replace_running_text_under_any_name(run, model, write, name, link):
    source = output = write(TEXTS[name], name)
    if link:
        link(source, output := source.with_name("link.conllu"))
    assert "this is an input" in run("parse", model, source, "-o", output, status=1).stderr
    assert source.read_text() == TEXTS[name]


def test_parse_does_not_replace_what_standard_input_is_read_from(model, write):
    source = write(HEARING, "a.txt")
    with open(source) as file:
        result = subprocess.run([*COMMAND, "parse", model, "-", "-o", source], stdin=file)
    assert result.returncode == 1 and source.read_text() == HEARING


def test_parse_does_not_replace_its_lexicon_or_its_pipeline(run, model, write, tmp_path):
    lexicon = write("left\tleave\n", "lexicon.tsv")
    copy = shutil.copytree(model, tmp_path / "model")
    for output in (lexicon, copy / "config.cfg", copy / "nonproj_parser/model"):
        before = output.read_bytes()
        run("parse", copy, TEST, "--lexicon", lexicon, "-o", output, status=1)
        assert output.read_bytes() == before


def test_conll_may_be_rewritten_in_place(run, model, write):
    path = write(TEST.read_text())
    run("parse", model, path, "-o", path)
    assert path.read_text() == run("parse", model, TEST).stdout
    run("convert", path, path)
    run("projectivize", path, "-o", path)
    assert "↑" in path.read_text()


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("a.conllu", "evaluate {file} {other} --html {file}"),
        ("a.conllu", "evaluate {other} {file} --html {file}"),
        ("a.conllu", "evaluate {folder} {other} --html {file}"),
        ("a.conllu", "compare {other} {other} {file} --html {file}"),
        ("a.conllu", "show {file} -o {file}"),
        ("a.conllu", "parse {model} {file} --input-format text -o {file}"),
        ("a.conllu", "convert {file} {file} --skip-invalid"),
        ("a.conllu", "convert {folder} {file}"),
        ("a.txt", "convert {file} {file}"),
        ("a.conll", "convert {file} {file}"),
    ],
)
def test_a_treebank_is_not_replaced_with_less(run, model, write, name, command):
    file = write(TEST.read_text(), f"gold/{name}")
    paths = {"file": file, "folder": file.parent, "other": TEST, "model": model}
    said = run(*(word.format(**paths) for word in command.split()), status=1).stderr
    assert f"{file}: this is an input" in said and file.read_text() == TEST.read_text()


def test_an_output_folder_keeps_what_parse_did_not_write(run, model, write, tmp_path):
    write("Tom left.", "raw/a.txt")
    write("Tom ran.", "raw/b.txt")
    gold = write(TEST.read_text(), "gold/a.conllu")
    said = run("parse", model, tmp_path / "raw", "-o", gold.parent, status=1).stderr
    assert "parse did not write it" in said and "1 parsed, 0 skipped as finished, 1 failed" in said
    assert gold.read_text() == TEST.read_text()


def test_an_output_folder_keeps_a_corrected_parse_and_that_of_another_input(
    run, model, write, tmp_path
):
    (tmp_path / "out").mkdir()
    options = ("-o", tmp_path / "out")
    run("parse", model, text := write("Tom left.", "a.txt"), *options)
    other = write(TEXTS["a.xml"], "a.xml")
    assert "the parse of a.txt" in run("parse", model, other, *options, status=1).stderr
    output = tmp_path / "out/a.conllu"
    output.write_text(corrected := output.read_text().replace("nsubj", "obj"))
    assert "it was edited" in run("parse", model, text, *options, status=1).stderr
    assert output.read_text() == corrected


def test_inputs_with_one_stem_keep_their_suffixes(run, model, write, tmp_path):
    for name, text in TEXTS.items():
        write(text, f"raw/{name}")
    run("parse", model, tmp_path / "raw", "-o", tmp_path / "out")
    found = {path.name: path.read_text() for path in tmp_path.glob("out/*.conllu")}
    verbs = {"a.txt.conllu": "left", "a.jsonl.conllu": "slept", "a.xml.conllu": "ran"}
    assert found.keys() == verbs.keys() and all(verbs[name] in found[name] for name in verbs)


def test_train_keeps_anothers_model_and_the_files_that_a_user_adds_to_ours(run, tmp_path):
    arguments = ("train", TEST, "-o", tmp_path, *QUICK, "--training.max_steps", 1)
    best = tmp_path / "model-best"
    spacy.blank("xx").to_disk(best)
    assert "not one of our pipelines" in run(*arguments, status=1).stderr
    assert not spacy.load(best).pipe_names
    shutil.rmtree(best)
    run(*arguments)
    (best / "LICENSE").write_text("Mine")
    run(*arguments)
    assert (best / "LICENSE").read_text() == "Mine"
