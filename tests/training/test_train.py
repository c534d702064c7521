"""The stages of `train`, and how it ends."""

import gzip
import json
import re
import shutil

import pytest
import spacy
from spacy.cli.pretrain import pretrain as spacy_pretrain
from spacy.training.initialize import init_nlp

from spacy_nonproj.pipeline.parser import NonprojParser
from spacy_nonproj.training.presets import change, make_config
from spacy_nonproj.training.pretraining import trainer as pretraining
from spacy_nonproj.training.raw_text import shards

from ..cli.test_commands import SMALL
from ..pipelines import DEV, HEARING, HEARING_HEADS, TEST, TRAIN, examples, las
from ..treebanks import raw_text, rewrite

QUICK = (*SMALL, "--training.max_epochs", 6, "--training.dropout", 0.1)
PRETRAIN = ("--treebank", TRAIN, "--dev", DEV, *SMALL, "--pretraining.max_epochs", 1)
GERMAN = (
    "Über allen Gipfeln zwitschern jetzt fröhlich zwölf Vögel, während Jürgen Brötchen kauft.\n"
)


def weights(folder):
    return (folder / "model-best/nonproj_parser/model").read_bytes()


@pytest.fixture
def text(write):
    return write(raw_text(14), "raw.txt")


def test_all_stages_run_in_order_and_only_once(run, made, text, write, tmp_path):
    def foreign(rows):
        for row in rows:
            row[2:6] = "other", row[3].replace("ADV", "INTJ"), "other", "Other=Yes"
            row[7] = {"det": "det:other", "obj": "other"}.get(row[7], row[7])

    options = [
        "--text",
        text,
        "--also",
        write(rewrite(TEST, foreign)),
        "--teacher",
        made("efficiency"),
    ]
    command = [
        "train",
        TRAIN,
        "--dev",
        DEV,
        "-o",
        tmp_path / "out",
        *options,
        *QUICK,
        "--pretraining.max_epochs",
        1,
    ]
    said = run(*command).stderr
    assert re.search(
        r"1\. Pretrain.*\n2\. Learn from the teacher.*\n3\. Train on 2 .*\n4\. .*minute", said
    )
    assert "model-labelled" in said and "already" not in said
    nlp, plain = spacy.load(tmp_path / "out/model-best"), spacy.load(made("efficiency"))
    assert [token.head.i for token in nlp(HEARING)] == HEARING_HEADS
    ours, theirs = (n.get_pipe("nonproj_parser") for n in (nlp, plain))
    assert ours.labels == theirs.labels and ours.label_data["tags"] == theirs.label_data["tags"]
    assert not any(token.tag_ or token.lemma_ == "other" for token in nlp(HEARING))
    assert [source["role"] for source in nlp.meta["sources"]] == [
        "treebank",
        "other treebank",
        "text",
        "teacher",
    ]
    assert b"model-labelled" in gzip.decompress(
        (tmp_path / "out/stages/model-labelled/trees.conllu.gz").read_bytes()
    )

    first = weights(tmp_path / "out")
    assert run(*command).stderr.count("already") == 4
    shutil.rmtree(tmp_path / "out/model-best")
    assert run(*command).stderr.count("already") == 3 and weights(tmp_path / "out") == first
    assert run(*command, "--training.dropout", 0.2).stderr.count("already") == 1


def test_text_in_one_step_is_text_in_two(run, text, tmp_path):
    run("pretrain", text, *PRETRAIN, "-o", tmp_path / "pretrained")
    files = ("train", TRAIN, "--dev", DEV, *SMALL, "--training.max_steps", 20)
    run(*files, "-o", tmp_path / "two", "--pretrained", tmp_path / "pretrained")
    run(*files, "-o", tmp_path / "one", "--text", text, "--pretraining.max_epochs", 1)
    run(*files, "-o", tmp_path / "none")
    assert weights(tmp_path / "one") == weights(tmp_path / "two") != weights(tmp_path / "none")
    for options, message in (
        (("--preset", "accuracy"), "other sizes"),
        (("--lang", "la"), "--lang xx"),
    ):
        assert (
            message
            in run(
                *files, "-o", tmp_path, "--pretrained", tmp_path / "pretrained", *options, status=1
            ).stderr
        )


def test_pretraining_that_was_cut_off_goes_on_to_the_same_weights(run, text, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SHARD_WORDS", 500)
    monkeypatch.setattr(pretraining, "CHECKPOINT_SECONDS", 0)
    run("pretrain", text, *PRETRAIN, "-o", tmp_path / "whole")
    with monkeypatch.context() as patch:
        save = pretraining._Trainer.save

        def save_and_stop(self, path):
            save(self, path)
            if self.n_groups == 2:
                raise KeyboardInterrupt

        patch.setattr(pretraining._Trainer, "save", save_and_stop)
        run("pretrain", text, *PRETRAIN, "-o", tmp_path / "cut", status=130)
    assert "Going on after" in run("pretrain", text, *PRETRAIN, "-o", tmp_path / "cut").stderr
    assert (tmp_path / "cut/encoder.bin").read_bytes() == (
        tmp_path / "whole/encoder.bin"
    ).read_bytes()


def test_dirty_text_and_dev_sentences_are_passed_over_and_counted(run, write, tmp_path):
    dev_sentence = re.search("# text = (.{40,})", DEV.read_text())[1]
    dirt = '12 34 56 7.\n<a href="x">The man left</a>.\nThe man\0 left.\n'
    dirt += f"{GERMAN}{dev_sentence.upper()}\n"
    write(
        raw_text(14).encode() + dirt.encode() + b"The \xff\xfe man.\n" + b"x" * 1_200_000,
        "text/a.txt",
    )
    write(gzip.compress(TEST.read_bytes()), "text/b.conllu.gz")
    said = run(
        "train",
        TRAIN,
        "--dev",
        DEV,
        "-o",
        tmp_path,
        "--text",
        tmp_path / "text",
        *SMALL,
        "--training.max_steps",
        1,
        "--pretraining.max_epochs",
        0.1,
    ).stderr
    assert all(
        re.search(rf"\d {cause}", said)
        for cause in ("not running text", "in another language", "in the dev set")
    )
    kept = "\n".join(path.read_text() for path in tmp_path.glob("stages/text/shards/*.tsv"))
    assert "The\t" in kept and not re.search("href|\ufffd|Gipfeln|12|xxx|[A-Z]{3}", kept)


def test_text_in_another_language_gets_a_warning_and_changes_nothing(run, write, tmp_path):
    files = ("train", TRAIN, "--dev", DEV, *SMALL, "--training.max_steps", 20)
    said = run(*files, "-o", tmp_path / "text", "--text", write(GERMAN * 3000, "de.txt")).stderr
    run(*files, "-o", tmp_path / "none")
    assert "Warning: most of the text does not look like" in said
    assert weights(tmp_path / "text") == weights(tmp_path / "none")


def test_several_teachers_vote_and_can_teach_a_linear_model(
    run, made, model, full_model, write, tmp_path
):
    teachers = [f"--teacher={path}" for path in (made("efficiency"), model, full_model)]
    options = ("--preset", "linear", "--components.nonproj_parser.model.scorer.hash_bits", 18)
    run(
        "train",
        TEST,
        "--dev",
        DEV,
        "-o",
        tmp_path,
        "--text",
        write(raw_text(3), "raw.txt"),
        *teachers,
        *options,
    )
    assert las(spacy.load(tmp_path / "model-best"), "linear", TRAIN) > 0.95


def test_spacy_pretrain_and_init_tok2vec(text, write, tmp_path):
    config, parts = make_config(), {"path": str(text), "treebank": str(TEST)}
    defaults = spacy.util.load_config(spacy.language.DEFAULT_CONFIG_PRETRAIN_PATH)["pretraining"]
    block = {"component": "nonproj_parser", "layer": "tok2vec", "max_epochs": 1}
    block["objective"] = {"@architectures": "spacy_nonproj.PretrainEndings.v1", **parts}
    changes = {
        "pretraining": defaults | block,
        "corpora.pretrain": {"@readers": "spacy_nonproj.TextCorpus.v1", **parts},
    }
    change(config, changes | {"components.nonproj_parser.model.tok2vec.width": 48})
    spacy_pretrain(config.interpolate(), tmp_path)
    treebank = write(TEST.read_text().replace("the", "zebra"))
    config["paths"].update(train=str(treebank), dev=str(DEV))
    config["initialize"]["init_tok2vec"] = str(tmp_path / "model-last.bin")
    nlp = init_nlp(config)
    nlp.update(examples(nlp, treebank, limit=1))
    embed = nlp.get_pipe("nonproj_parser").model.get_ref("tok2vec").embed
    forms = [
        *{token.text for example in examples(nlp, treebank) for token in example.predicted},
        "neighbour",
        "postponed",
    ]
    assert embed.vocabulary.rows(embed.features.form_keys(forms))[:, 0].all()


@pytest.mark.parametrize("preset", ["efficiency", "linear", "transformer"])
def test_from_goes_on_with_what_a_pipeline_knows(run, made, write, tmp_path, preset):
    treebank = write(TEST.read_text().replace("\tobj\t", "\tobj:new\t"))
    steps = (
        "--training.max_steps",
        12 if preset == "transformer" else 40,
        "--training.max_epochs",
        0,
    )
    run("train", treebank, "--dev", treebank, "-o", tmp_path, "--from", made(preset), *steps)
    nlp = spacy.load(tmp_path / "model-best")
    assert "obj:new" in nlp.get_pipe("nonproj_parser").labels
    assert las(nlp, "linear" if preset == "linear" else "neural", TRAIN) > (
        0.5 if preset == "transformer" else 0.9
    )


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt, 130), (OSError(28, "Disk full"), 1)]
)
def test_a_run_that_stops_keeps_its_best_checkpoint_and_the_old_model(
    run, write, tmp_path, monkeypatch, error, status
):
    old, update, calls = write("old", "model-best/meta.json"), NonprojParser.update, []

    def fail_later(*arguments, **options):
        calls.append(None)
        if len(calls) > 130:
            raise error
        return update(*arguments, **options)

    monkeypatch.setattr(NonprojParser, "update", fail_later)
    said = run(
        "train", TRAIN, "-o", tmp_path, *QUICK, "--training.eval_frequency", 60, status=status
    ).stderr
    kept = re.search(r"best model so far is in (.*)\.\n", said)[1]
    assert las(spacy.load(kept)) > 0.7 and old.read_text() == "old"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("rate", "message"), [(-0.1, "must be positive"), (0.0, "must be positive"), (1e30, "finite")]
)
def test_a_bad_learning_rate_stops_training(run, tmp_path, rate, message):
    result = run(
        "train",
        TEST,
        "-o",
        tmp_path,
        *SMALL,
        "--training.optimizer.learn_rate.rate",
        rate,
        status=1,
    )
    assert message in result.stderr and not (tmp_path / "model-best").exists()


def test_a_dollar_sign_in_a_files_name(run, write, tmp_path):
    path = write(TEST.read_text(), "a$b${c}.conllu")
    run(
        "train",
        path,
        "--dev",
        path,
        "--also",
        path,
        "-o",
        tmp_path / "$out",
        *SMALL,
        "--training.max_steps",
        1,
    )
    assert (
        json.loads((tmp_path / "$out/model-best/meta.json").read_text())["sources"][0]["name"]
        == path.name
    )


@pytest.mark.parametrize(
    ("choice", "expected"), [("rules", "ChineseTokenizer"), ("auto", "Tokenizer")]
)
def test_a_language_gets_its_own_rules_or_the_better_tokenizer(
    run, write, tmp_path, choice, expected
):
    rows = [
        "1\t我们\t_\tX\t_\t_\t2\tnsubj\t_\tSpaceAfter=No",
        "2\t学习\t_\tX\t_\t_\t0\troot\t_\tSpaceAfter=No",
    ]
    path = write(("\n".join(rows) + "\n\n") * 30)
    run(
        "train",
        path,
        "-o",
        tmp_path,
        "--lang",
        "zh",
        "--tokenizer",
        choice,
        *SMALL,
        "--training.max_steps",
        1,
    )
    nlp = spacy.load(tmp_path / "model-best")
    assert type(nlp.tokenizer).__name__ == expected and len(nlp("我们学习")) == (
        2 if choice == "auto" else 4
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--training.max_steps", 1, "--epochs", 3), "Unknown option --epochs"),
        (("--training.max_steps=1", "stray"), "Unknown option stray"),
        (("--teacher", "x"), "needs --text"),
        (("--text", "missing.txt"), "missing.txt: cannot be read"),
        (("--text", TEST, "--preset", "linear"), "Only our own encoder"),
        (("--text", TEST, "--teacher", "nowhere"), "nowhere: cannot load"),
        (("--also", "missing.conllu"), "missing.conllu: cannot be read"),
        (("--pretrained", "nowhere"), "not the finished output"),
        (("--from", "blank:en"), "no nonproj_parser"),
        (("--tokenizer", "bpe"), "Unknown tokenizer"),
        (("--gpu-id", 99), "CuPy"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_gets_one_message_before_any_training(run, tmp_path, options, message):
    said = run("train", TEST, "-o", tmp_path, *options, status=1).stderr
    assert message in said and said.count("Error: ") == 1 and "LOSS" not in said
