"""What spaCy promises of any pipeline, on those that `train` makes from each preset."""

import json

import numpy
import pytest
import spacy
from spacy.cli._util import app
from spacy.tokens import Doc
from thinc.api import Model
from typer.testing import CliRunner

from spacy_nonproj.training.presets import PRESETS, make_config

from ..pipelines import DEV, HEARING, MODELS, TEST, TRAIN, examples, fit, las, make_nlp, parse_of
from ..treebanks import with_multiword_tokens


def kind_of(preset):
    return "linear" if preset in ("linear", "memory") else "neural"


@pytest.mark.parametrize("preset", PRESETS)
def test_it_trains_further_at_a_rate_that_does_no_harm(made, preset):
    nlp, kind = spacy.load(made(preset)), kind_of(preset)
    before, batch = las(nlp, kind), examples(nlp, DEV, kind, limit=1)
    nlp.update(batch)
    optimizer = nlp.resume_training()
    for _ in range(9):
        nlp.update(batch, sgd=optimizer)
    assert 0 < optimizer.learn_rate <= (0.005 if kind == "linear" else 0.0004)
    assert las(nlp, kind) > before - 0.03


@pytest.mark.parametrize("preset", PRESETS)
def test_spacys_own_commands_take_it(made, preset, run, tmp_path):
    def spacy_command(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    config = made(preset) / "config.cfg"
    assert "checks passed" in spacy_command("debug", "data", config, "--no-format")
    assert "ended analysis" in spacy_command("debug", "model", config, "nonproj_parser")
    if kind_of(preset) == "neural":
        run("convert", TEST, tmp_path / "test.spacy")
        spacy_command(
            "evaluate", made(preset), tmp_path / "test.spacy", "-o", tmp_path / "scores.json"
        )
        assert json.loads((tmp_path / "scores.json").read_text())["las"] > 0.5


@pytest.mark.parametrize(
    ("preset", "requires"),
    [("efficiency", []), ("linear", ["token.pos"]), ("memory", ["token.pos"])],
)
def test_it_declares_whether_it_needs_tags_or_sets_them(made, preset, requires):
    meta = spacy.load(made(preset)).get_pipe_meta("nonproj_parser")
    assert meta.requires == requires and ("token.pos" in meta.assigns) != bool(requires)


def test_a_sourced_parser_learns_from_examples_of_another_vocabulary(made, write):
    nlp = spacy.blank("en")
    nlp.add_pipe("nonproj_parser", source=spacy.load(made("efficiency")))
    data = examples(spacy.blank("en"), write(with_multiword_tokens(TRAIN)), limit=80)
    fit(
        nlp,
        data,
        3,
        spacy.registry.get("optimizers", "spacy_nonproj.Adam.v1")(0.005),
        initialize=False,
    )
    assert str(nlp(HEARING)[3].morph) == "Tense=Past"


def test_a_sourced_transformers_word_pieces_are_frozen(made):
    config = make_config(preset="transformer", lang="en")
    config["components"]["nonproj_parser"] = {"source": str(made("transformer"))}
    config["paths"].update(train=str(TRAIN), dev=str(DEV))
    model = spacy.training.initialize.init_nlp(config).get_pipe("nonproj_parser").model
    (node,) = (node for node in model.walk() if hasattr(node, "transformer"))
    assert not node.transformer.get_input_embeddings().weight.requires_grad


def stand_in_encoder(name, forward, **attrs):
    spacy.registry.architectures.register(
        name, func=lambda: Model(name, forward, dims={"nO": 4}, attrs=attrs)
    )
    nlp = make_nlp(model=MODELS["neural"] | {"tok2vec": {"@architectures": name}})
    nlp.initialize(lambda: examples(nlp, limit=5))
    return nlp


def test_a_listener_that_names_its_upstream_in_attrs_gets_the_very_docs():
    """As those of spacy-curated-transformers do."""
    seen = []

    def forward(model, docs, is_train):
        seen[:] = docs
        return [numpy.ones((len(doc), 4), "f") for doc in docs], None

    nlp = stand_in_encoder("test_listener", forward, _upstream_name="*")
    docs = list(nlp.pipe(["Tom\nleft.", HEARING]))
    assert all(a is b for a, b in zip(docs, seen, strict=True))


def test_hiding_whitespace_keeps_the_attributes_that_an_encoder_may_read():
    seen = []

    def forward(model, docs, is_train):
        seen[:] = [
            [(t.text, t.ent_type_, t.ent_iob_, t.norm_, t.ent_kb_id_) for t in doc] for doc in docs
        ]
        return [numpy.ones((len(doc), 4), "f") for doc in docs], None

    nlp = stand_in_encoder("test_reader_of_entities", forward)
    docs = [
        Doc(nlp.vocab, words, ents=["B-PERSON"] + ["O"] * (len(words) - 1))
        for words in (["Tom", "\n", "left"], ["Tom", "left"])
    ]
    spaced, plain = map(parse_of, nlp.pipe(docs))
    assert seen[0] == seen[1] and seen[0][0][1] == "PERSON" and spaced[0][1] == plain[0][1]
