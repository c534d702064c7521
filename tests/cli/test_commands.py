import json
import re

import pytest
import spacy
from thinc.api import Config

from spacy_nonproj.syntax.systems import SYSTEMS
from spacy_nonproj.training.presets import PRESETS

from ..formats.conll.test_reader import CLEAN
from ..pipeline.docs.test_docs import CONLLX
from ..pipelines import DEV, HEARING, HEARING_HEADS, REPOSITORY, TEST, TRAIN
from ..small_trees import conllu, crossing_by_definition, heads_in

SMALL = (
    *("--components.nonproj_parser.model.tok2vec.width", 48),
    *("--components.nonproj_parser.model.tok2vec.depth", 1),
    *("--components.nonproj_parser.model.tok2vec.embed.rows", 2000),
    *("--training.batcher.size", 80),
)


def test_a_short_run_with_no_dev_file_gives_a_trained_and_tuned_model(run, tmp_path):
    options = (*SMALL, "--training.max_epochs", 6, "--training.eval_frequency", 1000)
    result = run("train", "-", "-o", tmp_path, "--lang", "en", *options, input=TRAIN.read_bytes())
    assert "tenth" in result.stderr and "NONPROJ_F" in result.stderr
    assert re.search(r"on dev: LAS (9\d|100)\.\d%", result.stdout)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model-best", "model-last"]
    nlp = spacy.load(tmp_path / "model-best")
    assert [token.head.i for token in nlp(HEARING)] == HEARING_HEADS and nlp.lang == "en"
    assert nlp.get_pipe("nonproj_parser").core.tuning.calibration.keys() == {"greedy", "beam"}


@pytest.mark.parametrize(("preset", "system"), [("efficiency", "three_step"), ("linear", "swap")])
def test_conllx_with_several_roots_and_its_own_tags_trains_and_parses(
    run, write, tmp_path, preset, system
):
    path = write(CONLLX * 40, "train.conll")
    options = SMALL if preset == "efficiency" else ()
    run("train", path, "-o", tmp_path, "--preset", preset, "--system", system, *options)
    blind = "\n".join("\t".join(line.split("\t")[:6]) for line in CONLLX.split("\n"))
    parsed = run("parse", tmp_path / "model-best", write(blind), "--tag").stdout
    expected = [row.split("\t")[:8] for row in CONLLX.split("\n")]
    assert [row.split("\t")[:8] for row in parsed.split("\n")] == expected


def test_the_swedish_conllx_sample_trains_and_parses(run, data, tmp_path):
    train, test, blind = (
        data / f"conll-cases/conllx/sv-stb-dep-mini-{part}.conll"
        for part in ("train", "test", "test-blind")
    )
    run("train", train, "-o", tmp_path, "--preset", "linear", "--training.max_epochs", 3)
    run("parse", tmp_path / "model-best", blind, "-o", tmp_path / "parsed.conll")
    assert json.loads(run("evaluate", test, tmp_path / "parsed.conll", "--json").stdout)["las"] > 60


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("MODEL.scorer.hidden_width", 2000, "hidden_width must be from 1 to 1024, not 2000"),
        ("MODEL.scorer.label_width", 0, "label_width must be from 1 to 1024, not 0"),
        ("MODEL.arc_scorer.width", 0, "arc scorer's width must be at least 1"),
        ("MODEL.tok2vec.embed.width", 0, "embedding's width must be at least 1"),
        ("MODEL.tok2vec.embed.rows", 5, "rows must be at least 11"),
        ("MODEL.tok2vec.embed.suffixes", [-1], "suffix must be at least 1"),
        ("components.nonproj_parser.exploration", 2, "exploration must be from 0 to 1"),
        ("corpora.train.limit", -1, "limit must be at least 0"),
        ("corpora.train.max_sentences", 0, "max_sentences must be at least 1"),
        ("training.dropout", 1.5, "dropout must be from 0 to 1"),
        ("training.eval_frequency", 0, "eval_frequency must be at least 1"),
        ("training.accumulate_gradient", 0, "accumulate_gradient must be at least 1"),
        ("training.optimizer.beta1", 1.0, "beta1 and beta2 must be"),
    ],
)
def test_a_setting_out_of_range_is_named(run, tmp_path, key, value, message):
    option = "--" + key.replace("MODEL", "components.nonproj_parser.model")
    assert message in run("train", TEST, "-o", tmp_path, f"{option}={value}", status=1).stderr


def test_a_dropout_of_zero_needs_no_decimal_point(run, tmp_path):
    run("train", TEST, "-o", tmp_path, *SMALL, "--training.dropout", 0, "--training.max_steps", 1)
    assert spacy.load(tmp_path / "model-best").config["training"]["dropout"] == 0


def test_bad_gold_data_stops_training_and_spares_the_old_model(run, write, tmp_path):
    old, bad = write("old", "out/model-best/meta.json"), write(TEST.read_text() + conllu([2, 1]))
    for files in ((bad, "--dev", DEV), (TRAIN, "--dev", bad)):
        message = run("train", *files, "-o", tmp_path / "out", status=1).stderr
        assert re.fullmatch(r"Error: .*input.conllu, line \d+: .*cycle.*--skip-invalid.\n", message)
    assert old.read_text() == "old" and len(list(old.parent.parent.iterdir())) == 1
    options = ("--skip-invalid", "--training.max_steps", 1, *SMALL)
    run("train", bad, "--dev", DEV, "-o", tmp_path / "out", *options)


@pytest.mark.parametrize("preset", PRESETS)
def test_config_prints_the_preset(run, preset):
    printed = run("config", "--preset", preset, "--system", "attardi", "--lang", "la").stdout
    config = Config().from_str(printed)
    assert (config["nlp"]["lang"], config["components"]["nonproj_parser"]["system"]) == (
        "la",
        "attardi",
    )


def test_each_shipped_config_is_what_the_command_prints(run):
    choices = dict.fromkeys(PRESETS, "--preset") | dict.fromkeys(
        SYSTEMS.keys() - {"swap"}, "--system"
    )
    assert {path.stem for path in REPOSITORY.glob("configs/*")} == {*choices, "spacy_parser"}
    for name, option in choices.items():
        shipped = (REPOSITORY / f"configs/{name}.cfg").read_text().partition("\n\n")[2]
        assert shipped == run("config", option, name).stdout, "Run `make configs`."


def test_projectivize_and_back(run, write):
    lifted = run("projectivize", TEST, "--scheme", "head+path").stdout
    assert "nmod↑nsubj" in lifted and not any(map(crossing_by_definition, heads_in(lifted)))
    assert run("deprojectivize", write(lifted), "--scheme", "head+path").stdout == TEST.read_text()
    refused = run("projectivize", write(lifted), "--scheme", "head", status=1).stderr
    assert re.search(r"line \d+.*The label '.*[↑↓]", refused)
    assert run("projectivize", write(CLEAN), "--scheme", "path").stdout == CLEAN


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("swap", r"Swap +\[ROOT, .*\] +\[w"),
        ("three_step", r"PutValency\(↙dep\) .*\[w1 ↙dep\]"),
        ("pseudo_projective", r"Left-Arc\(dep↑dep\)"),
        ("attardi", r"Right2\(dep\) .*w3 → w1"),
        ("covington", r"Right-Arc\(dep\) .*\[w2\] +w2 → w3\nLeft-Arc\(dep\) .*\[w2, w1\] +w3 → w1"),
    ],
)
def test_trace_prints_an_oracles_derivation(run, write, system, expected):
    assert re.search(expected, run("trace", write(conllu([3, 0, 2])), "--system", system).stdout)


def test_trace_prints_a_models_derivation_and_a_linear_ones_reasons(
    run, model, linear_model, write
):
    path = write(run("parse", model, "-", input=HEARING).stdout)
    assert "hearing → issue" in run("trace", path, "--model", model).stdout
    reasons = run("trace", path, "--model", linear_model, "--features").stdout
    assert re.search(r"over \S+: .*pos.* = .*(NOUN|DET).*\(\+\d", reasons)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("parse", "nowhere", TEST), "nowhere: cannot load"),
        (("parse", "blank:en", TEST), "no parser"),
        (("parse", "MODEL", "missing.conllu"), "missing.conllu: cannot be read"),
        (("parse", "MODEL", TEST, "--encoding", "klingon"), "Unknown encoding"),
        (("parse", "MODEL", TEST, "-o", f"{TEST}/x"), "cannot be written"),
        (("parse", "MODEL", TEST, DEV), "output folder"),
        (("train", TEST, "-o", "OUT", "--system", "mst"), "Unknown system"),
        (("train", TEST, "-o", "OUT", "--preset", "big"), "Unknown preset"),
        (("train", TEST, "-o", "OUT", "--lang", "zzz"), "no language"),
        (("train", TEST, "-o", "OUT", "--epochs", 3), "Unknown option"),
        (("train", TEST, "-o", "OUT", "--training.max_epochs", "many"), "max_epochs"),
        (("train", TEST, "-o", "OUT", "--nothing.here", 3), "nothing -> here"),
        (("train", REPOSITORY / "README.md", "-o", "OUT"), "README.md, line"),
        (("projectivize", TEST, "--scheme", "tail"), "Unknown scheme"),
        (("convert", TEST, "out.json"), "name the output"),
        (("show", TEST, "--sentence", 99), "no sentence 99"),
        (("compare", TEST, TEST), "two or more"),
        (("trace", TEST, "--model", "MODEL", "--features"), "linear"),
        (("stats", REPOSITORY / "configs"), "holds no"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_a_mistake_gets_one_message(run, model, tmp_path, arguments, message):
    result = run(*({"MODEL": model, "OUT": tmp_path}.get(a, a) for a in arguments), status=1)
    assert message in result.stderr and result.stderr.count("Error: ") == 1
