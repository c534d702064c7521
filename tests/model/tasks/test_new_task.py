"""A word task is one file and one name. This file is such a task, twice over."""

import json

import pytest
import spacy
from spacy.tokens import Token

from spacy_nonproj.api import read_docs, write_docs
from spacy_nonproj.model.tasks import TASKS
from spacy_nonproj.model.tasks.one_tag import OneTag
from spacy_nonproj.model.tasks.task import Field

from ...cli.test_commands import SMALL
from ...cli.test_parse import validate
from ...pipelines import HEARING, TEST, TRAIN, examples
from ...small_trees import read_rows
from ...treebanks import rewrite


class Size(OneTag):
    """Its values go into an extension."""

    field = Field("size", "Size")


class Norm(OneTag):
    """Its values go into one of spaCy's own attributes."""

    field = Field("NORM", "Norm")


def size_of(form):
    return "short" if len(form) < 4 else "long"


@pytest.fixture(params=[Size, Norm], ids=lambda task: task.field.name)
def field(request, monkeypatch):
    monkeypatch.setitem(TASKS, "new_head", request.param)
    yield request.param.field
    if Token.has_extension("size"):
        Token.remove_extension("size")


def test_it_is_trained_stored_scored_and_written(run, field, write, tmp_path):
    def add_values(rows):
        for row in rows:
            row[9] = f"{row[9]}|{field.misc_key}={size_of(row[1])}".removeprefix("_|")

    def share_right(text):
        rows = [row for sentence in read_rows(text) for row in sentence]
        right = [f"{field.misc_key}={size_of(row[1])}" in row[9].split("|") for row in rows]
        return sum(right) / len(right)

    train = write(rewrite(TRAIN, add_values), "train.conllu")
    test = write(rewrite(TEST, add_values), "test.conllu")
    run("train", train, "-o", tmp_path, *SMALL, "--training.max_epochs", 6)
    model = tmp_path / "model-best"

    nlp = spacy.load(model)
    doc = nlp(HEARING)
    values = [token._.size if field.name == "size" else token.norm_ for token in doc]
    assert values == [size_of(token.text) for token in doc]

    score = f"{field.name}_acc"
    assert json.loads((model / "meta.json").read_text())["performance"][score] > 0.95
    assert nlp.evaluate(examples(nlp, test))[score] > 0.95
    wrong = write(test.read_text().replace("=long", "=other"), "wrong.conllu")
    assert nlp.evaluate(examples(nlp, wrong))[score] < 0.6

    assert share_right(run("parse", model, TEST).stdout) == 0
    for columns in (field.name, "all"):
        assert share_right(run("parse", model, TEST, "--columns", columns).stdout) > 0.95
    from_text = run("parse", model, "-", input=HEARING).stdout
    assert share_right(from_text) == 1
    validate(write(from_text))
    write_docs([doc], tmp_path / "doc.conllu")
    assert share_right((tmp_path / "doc.conllu").read_text()) == 1
    write_docs(read_docs(nlp.vocab, test), tmp_path / "copy.conllu")
    assert (tmp_path / "copy.conllu").read_text() == test.read_text()


def test_a_treebank_without_its_values_trains_as_before(run, field, tmp_path):
    run("train", TEST, "-o", tmp_path, *SMALL, "--training.max_steps", 2)
    assert field.misc_key not in run("parse", tmp_path / "model-best", "-", input=HEARING).stdout


def test_a_model_from_before_the_task_still_loads_and_leaves_it_out(run, model, field):
    result = run("parse", model, TEST, "--columns", field.name)
    assert f"does not predict {field.name.upper()}" in result.stderr
    assert result.stdout == run("parse", model, TEST).stdout
    assert field.misc_key not in run("parse", model, "-", input=HEARING).stdout
