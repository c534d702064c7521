"""A trained pipeline keeps its tokenizer and its parser when a user adds to it."""

import copy

import pytest
import spacy
from spacy.cli._util import app
from spacy.tokens import DocBin
from spacy.training import Example
from typer.testing import CliRunner

from ..pipelines import TEST, examples, parse_of

TEXT = "The price ofthe boat is planned nurda harbour."
CONFIG = """
[paths]
train = "{data}"
dev = "{data}"

[nlp]
lang = "en"
pipeline = ["nonproj_parser", "ner"]

[nlp.tokenizer]
@tokenizers = "spacy_nonproj.Tokenizer.v1"

[components]

[components.nonproj_parser]
source = "{model}"

[components.ner]
factory = "ner"

[training]
seed = 0
gpu_allocator = null
max_steps = 2
frozen_components = ["nonproj_parser"]

[initialize]
"""
BRING_TOKENIZER = """
[initialize.before_init]
@callbacks = "spacy.copy_from_base_model.v1"
tokenizer = "{model}"
"""


def analysis(nlp):
    doc = nlp(TEXT)
    return [(token.text, token._.words) for token in doc], parse_of(doc)


def entity_examples(nlp):
    doc = spacy.blank("xx").make_doc("Tom sold the boat")
    doc.ents = [doc.char_span(0, 3, "PERSON")]
    return [Example(nlp.make_doc(doc.text), doc)]


def spacy_command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("has_examples", [True, False])
def test_training_a_new_component_changes_neither_words_nor_trees(
    full_model, tmp_path, has_examples
):
    nlp = spacy.load(full_model)
    expected, data = analysis(nlp), entity_examples(nlp)
    nlp.add_pipe("ner")
    with nlp.select_pipes(enable="ner"):
        optimizer = nlp.initialize((lambda: data) if has_examples else None)
        for _ in range(15):
            nlp.update(data, sgd=optimizer)
    nlp.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    assert analysis(nlp) == expected
    assert [entity.text for entity in nlp("Tom sold the boat").ents] == ["Tom"]


@pytest.mark.parametrize("command", ["train", "assemble"])
@pytest.mark.parametrize("brings_tokenizer", [True, False])
def test_a_config_brings_the_tokenizer_along_or_gets_a_warning(
    full_model, write, tmp_path, caplog, command, brings_tokenizer
):
    nlp, data, output = spacy.load(full_model), tmp_path / "entities.spacy", tmp_path / "out"
    DocBin(docs=[example.reference for example in entity_examples(nlp)]).to_disk(data)
    text = CONFIG + BRING_TOKENIZER * brings_tokenizer
    config = write(text.format(model=full_model.as_posix(), data=data.as_posix()), "config.cfg")
    spacy_command(command, config, *["-o"] * (command == "train"), output)
    made = spacy.load(output / "model-last" if command == "train" else output)
    assert (analysis(made) == analysis(nlp)) == brings_tokenizer
    assert ("copy_from_base_model" in caplog.text) != brings_tokenizer


def test_the_tokenizer_is_learned_again_on_request_and_only_once(full_model, tmp_path):
    nlp = spacy.load(full_model, config={"initialize.tokenizer.relearn": True})
    trained = nlp.tokenizer.to_bytes()
    with nlp.select_pipes(disable="nonproj_parser"):
        nlp.initialize(lambda: examples(nlp, TEST))
    nlp.to_disk(tmp_path)
    nlp, relearned = spacy.load(tmp_path, disable=["nonproj_parser"]), nlp.tokenizer.to_bytes()
    nlp.initialize(lambda: entity_examples(nlp))
    assert nlp.tokenizer.to_bytes() == relearned != trained
    nlp.tokenizer.initialize(lambda: entity_examples(nlp))
    assert nlp.tokenizer.to_bytes() != relearned


def test_spacys_dummy_example_does_not_count_as_training():
    config = {"nlp": {"tokenizer": {"@tokenizers": "spacy_nonproj.Tokenizer.v1"}}}
    nlp, direct = (spacy.blank("xx", config=config) for _ in range(2))
    nlp.initialize()
    for pipeline in (nlp, direct):
        pipeline.initialize(lambda: examples(nlp, TEST))
    assert nlp.tokenizer.to_bytes() == direct.tokenizer.to_bytes()


def test_what_else_spacy_calls_on_a_component_leaves_it_parsing_as_it_did(full_model):
    nlp = spacy.load(full_model)
    expected, parser, data = analysis(nlp), nlp.get_pipe("nonproj_parser"), examples(nlp, TEST)
    optimizer = nlp.resume_training()
    nlp.rehearse(data, sgd=optimizer)
    assert not nlp.analyze_pipes()["problems"]["nonproj_parser"]
    assert "las" in nlp.evaluate(data, per_component=True)["nonproj_parser"]
    zeros = {
        (node.id, name): node.get_param(name) * 0
        for node in parser.model.walk()
        for name in node.param_names
    }
    with nlp.use_params(zeros):
        assert analysis(nlp) != expected
    assert analysis(nlp) == analysis(copy.deepcopy(nlp)) == expected
    assert analysis(spacy.load(full_model).from_bytes(nlp.to_bytes())) == expected
    nlp.rename_pipe("nonproj_parser", "parser")
    nlp.add_pipe("sentencizer", first=True)
    assert analysis(nlp) == expected
    assert sum(nlp.update(data, sgd=parser.create_optimizer()).values()) > 0
