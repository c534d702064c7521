"""The commands say what is wrong before the slow work, and say truly how they ended."""

import re
import shutil

import pytest
import spacy

from ..pipelines import DEV, REPOSITORY, TEST, TRAIN
from ..training.runs import QUICK
from ..treebanks import raw_text


@pytest.mark.parametrize("content", ["", "\n \n"])
def test_an_empty_input_gets_a_warning(run, made, write, tmp_path, content):
    path = write(content, "empty.txt")
    for arguments in (
        ("parse", made("efficiency"), path),
        ("convert", path, tmp_path / "out.conllu"),
        ("projectivize", path),
    ):
        assert "empty.txt has no words" in run(*arguments).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda made: ("--teacher", made("linear")), "this teacher cannot parse raw text"),
        (lambda made: ("--paths.vectors", "nowhere"), "nowhere"),
        (lambda made: ("--training.optimizer.beta1", 2), "beta1"),
        (lambda made: ("--training.batcher.unknown", 2), "unknown"),
        (lambda made: ("--exclude", "missing.conllu"), "missing.conllu: cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_all_is_checked_before_the_first_stage(run, made, write, tmp_path, options, message):
    text, output = write(raw_text(14), "raw.txt"), tmp_path / "out"
    said = run("train", TEST, "-o", output, "--text", text, *QUICK, *options(made), status=1).stderr
    assert message in said and not output.exists()


def test_the_table_ends_with_the_final_scores_and_has_no_colours(run, tmp_path):
    result = run("train", TRAIN, "--dev", DEV, "-o", tmp_path, *QUICK, "--training.max_steps", 70)
    lines = result.stderr.splitlines()
    header = next(line for line in lines if "NONPROJ_F" in line).split()
    rows = [line.split() for line in lines if re.match(r" +\d+ +\d+ ", line)]
    shown = float(rows[-1][header.index("LAS") - len(header)])
    assert [row[1] for row in rows] == ["0", "70"] and "\x1b" not in result.stderr
    assert shown == pytest.approx(float(re.search(r"LAS ([\d.]+)%", result.stdout)[1]), abs=0.06)


def test_ctrl_c_in_the_last_scoring_names_the_best_model(run, tmp_path, monkeypatch):
    evaluate, calls = spacy.Language.evaluate, []

    def stop_the_second(*arguments, **options):
        calls.append(None)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return evaluate(*arguments, **options)

    monkeypatch.setattr(spacy.Language, "evaluate", stop_the_second)
    said = run("train", TEST, "-o", tmp_path, *QUICK, status=130).stderr
    assert "Ctrl-C" in said and spacy.load(re.search(r"so far is in (.*)\.\n", said)[1])


@pytest.mark.parametrize(
    "name", ["meta.json", "config.cfg", "tokenizer", "vocab/strings.json", "vocab/vectors"]
)
def test_a_damaged_file_of_a_pipeline_is_named(run, made, tmp_path, name):
    file = shutil.copytree(made("efficiency"), tmp_path / "model") / name
    file.write_bytes(file.read_bytes()[:40] + b"\xff")
    assert f"{file}: this is damaged" in run("parse", tmp_path / "model", TEST, status=1).stderr


def test_the_workflows_use_current_actions():
    text = "".join(path.read_text() for path in REPOSITORY.glob(".github/workflows/*.yml"))
    assert min(map(int, re.findall(r"uses: actions/\S+@v(\d+)", text))) >= 7
