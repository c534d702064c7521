"""Training through spaCy's config system."""

from importlib.util import find_spec
from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train

from spacy_nonproj.training.presets import make_config

from ..pipelines import DEV, HEARING, HEARING_HEADS, REPOSITORY, TEST, TRAIN, las, parse_of
from ..small_trees import heads_in, is_tree
from ..tiny_transformers import save_transformer

PATHS = {"paths.train": str(TRAIN), "paths.dev": str(DEV)}


def train_with(config, folder, **overrides):
    config.to_disk(folder / "config.cfg", interpolate=False)
    train(folder / "config.cfg", folder, overrides=PATHS | overrides)
    return spacy.load(folder / "model-last")


@pytest.mark.parametrize("frozen", [True, False])
def test_a_sourced_parser_resumes_or_stays_frozen(model, nlp, tmp_path, frozen):
    config = make_config()
    config["nlp"].update(lang="en", pipeline=["nonproj_parser", "senter"])
    config["components"] = {
        "nonproj_parser": {"source": str(model)},
        "senter": {"factory": "senter"},
    }
    names = ["nonproj_parser"] if frozen else []
    config["training"].update(max_steps=3, frozen_components=names, annotating_components=names)
    trained = train_with(config, tmp_path)
    before, after = (
        n.get_pipe("nonproj_parser").to_bytes(exclude=["vocab"]) for n in (nlp, trained)
    )
    assert (before == after) == frozen and las(trained) > 0.9


def test_a_config_trains_the_same_model_from_the_same_seed(tmp_path):
    models = [
        train_with(make_config(), tmp_path, **{"training.max_steps": 3, "system.seed": seed})
        .get_pipe("nonproj_parser")
        .to_bytes(exclude=["vocab"])
        for seed in (1, 1, 2)
    ]
    assert models[0] == models[1] != models[2]


@pytest.mark.slow
def test_spacys_parser_inside_the_stage_gives_crossing_arcs(run, tmp_path):
    config = spacy.util.load_config(REPOSITORY / "configs/spacy_parser.cfg")
    quick = {
        "components.parser.model.hidden_width": 48,
        "components.tok2vec.model.encode.width": 48,
        "components.tok2vec.model.encode.depth": 2,
        "training.optimizer.learn_rate": 0.003,
        "training.batcher.size": 100,
        "training.max_epochs": 10,  # enough for the parse not to depend on the seed
    }
    nlp = train_with(config, tmp_path, **quick)
    assert "nmod↑nsubj:pass" in nlp.get_pipe("parser").labels
    doc = nlp(HEARING)
    assert [token.head.i for token in doc] == HEARING_HEADS and doc[6]._.is_nonprojective
    assert parse_of(nlp.get_pipe("nonproj_deprojectivizer")(doc.copy())) == parse_of(doc)
    parsed = run("parse", tmp_path / "model-last", TEST).stdout
    assert "↑" not in parsed and all(map(is_tree, heads_in(parsed)))


@pytest.mark.skipif(bool(find_spec("spacy_transformers")), reason="The extra is installed")
def test_a_preset_that_needs_an_extra_names_it(run, tmp_path):
    refused = run("train", TRAIN, "-o", tmp_path, "--preset", "transformer", status=1)
    assert 'pip install "spacy-transformers' in refused.stderr


def test_the_transformer_preset_on_a_small_encoder(made):
    nlp = spacy.load(made("transformer"))
    assert las(nlp) > 0.5
    assert [len(doc) for doc in nlp.pipe(["", "\n", f"{HEARING} \n" * 30])] == [0, 1, 300]


@pytest.mark.parametrize("preset", ["teacher", "transformer"])
def test_a_pipeline_does_not_store_its_transformers_folder(run, tmp_path, preset):
    pytest.importorskip("spacy_transformers")
    folder = save_transformer(tmp_path / "private" / "tiny")
    options = ("--preset", preset, "--transformer", folder, "--training.max_steps", 1)
    run("train", DEV, *options, "-o", tmp_path)
    files = filter(Path.is_file, tmp_path.glob("model-best/**/*"))
    assert not [file for file in files if b"/private/" in file.read_bytes()]
    assert spacy.load(tmp_path / "model-best")("Tom left.").has_annotation("DEP")
