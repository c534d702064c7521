"""The preset `teacher`, and `--teacher auto`."""

import gzip
import pickle
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import pytest
import spacy
from spacy.cli.train import train as spacy_train

from spacy_nonproj.errors import InputError
from spacy_nonproj.model.encoder.transformer.embedding import FACTORS, backbone_class
from spacy_nonproj.training import presets
from spacy_nonproj.training.callbacks import make_freeze
from spacy_nonproj.training.stages import sentence_choice, teaching

from ...pipelines import DEV, HEARING, HEARING_HEADS, TEST, TRAIN, examples, fit, las, parse_of
from ...tiny_transformers import TINY_TEACHER, save_transformer
from ...treebanks import raw_text
from ..runs import QUICK

TINY = [word for key, value in TINY_TEACHER.items() for word in (f"--{key}", value)]


def embedding(folder):
    return spacy.load(folder).get_pipe("nonproj_parser").model.part("tok2vec").embed


def has_pretrained_encoder(folder):
    """It has then counted far more words than the treebank has."""
    encoder = spacy.load(folder).get_pipe("nonproj_parser").model.part("beside").part("tok2vec")
    return encoder.embed.vocabulary.counts.max() > 5 * len(raw_text(1).split())


@pytest.fixture
def transformer(tmp_path):
    return save_transformer(tmp_path / "transformer")


def test_a_teacher_on_a_transformer_from_the_hub_is_an_ordinary_pipeline(made):
    nlp = spacy.load(made("teacher"))
    assert las(nlp) > 0.9 and [token.head.i for token in nlp(HEARING)] == HEARING_HEADS
    texts = ["", "\n", f"{HEARING} \n" * 60]
    assert [len(doc) for doc in nlp.pipe(texts)] == [0, 1, 600]
    assert parse_of(pickle.loads(pickle.dumps(nlp))(HEARING)) == parse_of(nlp(HEARING))


def test_a_transformer_that_has_run_on_threads_does_not_hang_a_child_process(made):
    code = (
        "import spacy, torch; torch.set_num_threads(2)\n"
        f"nlp = spacy.load({str(made('teacher'))!r})\n"
        f"texts = [{HEARING * 9!r}] * 8; nlp(texts[0])\n"
        "print(len(list(nlp.pipe(texts, n_process=2, batch_size=2))))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=200)
    assert done.stdout.strip() == "8", done.stderr


def test_a_transformer_is_first_fixed_and_then_tuned_and_is_kept_in_the_pipeline(
    run, transformer, text, tmp_path
):
    inputs = (TEST, "--dev", DEV, "--also", TRAIN, "--text", text, "--transformer", transformer)
    options = ("--preset", "teacher", *TINY, "--pretraining.max_epochs", 0.1)
    said = run("train", *inputs, *options, "-o", tmp_path / "out").stderr
    stages = ("Read", "Pretrain", ".* 2 .*without", ".*without", ".*fixed", "Tune .* 2 ", "Tune")
    assert re.search("".join(rf"{i}\. {name}.*\n" for i, name in enumerate(stages, 1)), said)
    shutil.rmtree(transformer)
    frozen = embedding(tmp_path / "out/stages/frozen/model-last")
    tuned = embedding(tmp_path / "out/model-best")
    assert not frozen.weights(FACTORS[1]).any() and tuned.weights(FACTORS[1]).any()
    assert frozen.weights("mean").any() and (frozen.weights("mean") == tuned.weights("mean")).all()
    assert has_pretrained_encoder(tmp_path / "out/model-best")
    assert las(spacy.load(tmp_path / "out/model-best"), path=DEV) > 0.8
    further = ("--from", tmp_path / "out/model-best", "--training.max_steps", 2)
    run("train", TEST, *further, "-o", tmp_path / "further")
    assert las(spacy.load(tmp_path / "further/model-best"), path=DEV) > 0.8


def test_a_teacher_that_ignores_its_transformer_parses_as_the_default_model(
    run, transformer, tmp_path
):
    options = ("--preset", "teacher", "--transformer", transformer, *TINY)
    run("train", TEST, "--dev", DEV, *options, "-o", tmp_path / "out")
    teacher = spacy.load(tmp_path / "out/model-best")
    alone = spacy.load(tmp_path / "out/stages/beside/model-best")
    tuning = alone.get_pipe("nonproj_parser").core.tuning
    teacher.get_pipe("nonproj_parser").core.tuning = replace(tuning, beside_share=1.0)
    # Words in reverse are hard to parse, so that only the same weights give the same trees.
    texts = [" ".join(line.split()[::-1]) for line in raw_text(1).splitlines()[:30]]
    assert [parse_of(teacher(text)) for text in texts] == [parse_of(alone(text)) for text in texts]


def test_a_part_that_cannot_be_frozen_is_refused():
    with pytest.raises(InputError, match="transformer or beside, not 'scorer'"):
        make_freeze(["scorer"])


def test_a_fixed_transformer_reads_each_sentence_once(transformer, monkeypatch):
    config = presets.make_config(preset="teacher")
    presets.change(config, TINY_TEACHER | {presets.TRANSFORMER_NAMES["teacher"]: str(transformer)})
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    data = examples(nlp, TEST, also=[str(DEV)])
    nlp.initialize(lambda: data)
    make_freeze(["transformer"])(nlp)
    fit(nlp, data, epochs=1, initialize=False)
    monkeypatch.setattr(backbone_class(), "_run", lambda *_: pytest.fail("It was run again."))
    fit(nlp, data, epochs=2, initialize=False)


def test_spacy_train_can_train_a_teacher_on_a_transformer(transformer, tmp_path):
    config = presets.make_config(preset="teacher")
    presets.change(config, TINY_TEACHER | {presets.TRANSFORMER_NAMES["teacher"]: str(transformer)})
    config.to_disk(tmp_path / "config.cfg", interpolate=False)
    paths = {"paths.train": str(TRAIN), "paths.dev": str(DEV), "training.max_steps": 400}
    spacy_train(tmp_path / "config.cfg", tmp_path, overrides=paths)
    assert las(spacy.load(tmp_path / "model-last")) > 0.7


def test_auto_trains_a_transformer_once_and_the_student_needs_none(
    run, transformer, write, tmp_path, monkeypatch
):
    teacher = presets.PRESETS["teacher"] | TINY_TEACHER
    monkeypatch.setitem(presets.PRESETS, "teacher", teacher)
    output = tmp_path / "out"
    # The teacher is sure of the sentences that it was trained on, so only others get rivals.
    lines = map(str.split, raw_text(1).splitlines()[:10])
    jumbled = "".join(" ".join([w[0], *w[-2:0:-1], w[-1]]) + "\n" for w in lines)
    text = write(raw_text(14) + jumbled, "raw.txt")
    inputs = (TRAIN, "--dev", DEV, "--text", text, "-o", output)
    options = ("--teacher", "auto", "--transformer", transformer, "--pretraining.max_epochs", 0.1)
    said = run("train", *inputs, *options, *QUICK).stderr
    stages = ("Read", "Pre", *["For the teacher"] * 3, "Train a draft", "Have", "Learn", "Train")
    assert re.search("".join(rf"{i}\. {name}.*\n" for i, name in enumerate(stages, 1)), said)
    assert has_pretrained_encoder(output / "stages/teacher/model-best")
    trees = gzip.decompress((output / "stages/model-labelled/trees.conllu.gz").read_bytes())
    assert re.search(rb'# rivals = {"heads":\[\[\d', trees)
    assert run("train", *inputs, *options, *QUICK).stderr.count("already") == len(stages)

    code = (
        "import sys; sys.modules.update(torch=None, transformers=None, spacy_transformers=None)\n"
        "from spacy_nonproj.pipeline import factory; from spacy_nonproj.training import callbacks\n"
        "assert not any(name.endswith('.backbone') for name in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    assert (
        "transformer"
        not in (output / "model-best/config.cfg").read_text().replace(str(tmp_path), "").lower()
    )
    assert las(spacy.load(output / "model-best")) > 0.8

    # An override is for the student, so the teacher and its trees are kept.
    said = run("train", *inputs, *options, *QUICK, "--training.max_steps", 40).stderr
    assert said.count("already") == len(stages) - 3


def test_without_bfloat16_a_transformer_labels_less_unless_it_is_already_trained(
    run, transformer, write, tmp_path, monkeypatch
):
    monkeypatch.setitem(presets.PRESETS, "teacher", presets.PRESETS["teacher"] | TINY_TEACHER)
    monkeypatch.setattr(teaching, "SLOW_WORDS", 400)
    monkeypatch.setattr(teaching, "SLOW_DEVICE_WORDS", 200)
    output = tmp_path / "out"
    inputs = (TEST, "--dev", DEV, "--text", write(raw_text(1), "raw.txt"), "-o", output)

    def words_labelled(has_bfloat16, *teacher):
        monkeypatch.setattr("torch.cpu._is_avx512_bf16_supported", lambda: has_bfloat16)
        said = run("train", *inputs, *teacher, *QUICK, "--training.max_steps", 2).stderr
        return int(re.search(r"has (\d+) words in model-labelled", said)[1])

    auto = ("--teacher", "auto", "--transformer", transformer)
    trained = ("--teacher", output / "stages/teacher/model-best")
    assert 200 <= words_labelled(False, *auto) < 200 + sentence_choice.LONGEST
    assert 400 <= words_labelled(False, *trained) < 400 + sentence_choice.LONGEST
    assert 400 <= words_labelled(True, *auto) < 400 + sentence_choice.LONGEST


@pytest.mark.skipif(bool(find_spec("transformers")), reason="The extra is installed")
@pytest.mark.parametrize("options", [("--preset", "teacher"), ("--teacher", "auto")])
def test_without_the_extra_it_is_named_before_any_stage(run, text, tmp_path, options):
    said = run("train", TRAIN, "--text", text, "-o", tmp_path, *options, status=1).stderr
    assert 'the extra `teacher`: pip install "torch' in said and "Stage" not in said


def test_a_wrong_transformer_is_refused_before_any_stage(run, transformer, text, tmp_path):
    (transformer / "config.json").unlink()
    options = ("--text", text, "--teacher", "auto", "--transformer", transformer)
    said = run("train", TRAIN, *options, "-o", tmp_path / "out", status=1).stderr
    assert "cannot use this transformer" in said and "Stage" not in said


def test_a_pipeline_in_a_folder_named_auto_is_still_a_teacher(
    run, made, write, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(made("efficiency"), "auto")
    options = ("--text", write(raw_text(1), "raw.txt"), *QUICK, "--training.max_steps", 2)
    said = run("train", TEST, "--teacher", "auto", "-o", "out", *options).stderr
    assert "model-labelled" in said and "For the teacher" not in said
