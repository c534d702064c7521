"""A stage is skipped only if all that it read is the same, and what it left is whole."""

import json
import random
import shutil
import zlib

import numpy
import pytest
import spacy
import srsly

from spacy_nonproj.training.raw_text import shards

from ...pipelines import DEV, REPOSITORY, TEST, TRAIN
from ..runs import PRETRAIN, QUICK, stopping_at_checkpoint

BRIEF = (*QUICK, "--training.max_steps", 4)
ENCODER = "--components.nonproj_parser.model.tok2vec"


def cut_short(data):
    return data[: len(data) // 2]


def one_byte_changed(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


def spoil(path, damage):
    path.write_bytes(damage(path.read_bytes()))


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("encoder.bin", cut_short),
        ("encoder.bin", one_byte_changed),
        ("pretraining.json", cut_short),
        ("pretraining.json", lambda data: b"{}"),
    ],
)
def test_a_damaged_encoder_is_refused_and_pretrained_again(run, text, tmp_path, name, damage):
    folder = tmp_path / "encoder"
    pretrain = ("pretrain", text, *PRETRAIN, "-o", folder, "--pretraining.max_epochs", 0.05)
    run(*pretrain)
    whole = (folder / name).read_bytes()
    spoil(folder / name, damage)
    said = run("train", TEST, "-o", tmp_path, "--pretrained", folder, *BRIEF, status=1).stderr
    assert said.startswith(f"Error: {folder / name}: this is damaged")
    assert "already" not in run(*pretrain).stderr and (folder / name).read_bytes() == whole


def test_a_released_encoder_that_is_cut_short_is_refused_at_once(run, tmp_path):
    folder = shutil.copytree(REPOSITORY / "tests/stored/format-2/encoder", tmp_path / "encoder")
    spoil(folder / "encoder.bin", cut_short)
    sizes = (f"{ENCODER}.width", 16, f"{ENCODER}.depth", 1, f"{ENCODER}.embed.width", 8)
    said = run("train", TEST, "-o", tmp_path, "--pretrained", folder, *sizes, status=1).stderr
    assert said.startswith(f"Error: {folder / 'encoder.bin'}: this is damaged")


@pytest.mark.parametrize("damage", [cut_short, one_byte_changed])
def test_a_damaged_checkpoint_is_passed_over(run, text, tmp_path, monkeypatch, damage):
    monkeypatch.setattr(shards, "SHARD_WORDS", 500)
    pretrain = ("pretrain", text, *PRETRAIN, "--pretraining.max_epochs", 0.3, "-o")
    run(*pretrain, tmp_path / "whole")
    with stopping_at_checkpoint(1):
        run(*pretrain, tmp_path / "cut", status=130)
    spoil(tmp_path / "cut/checkpoint.npz", damage)
    assert "checkpoint.npz is damaged" in run(*pretrain, tmp_path / "cut").stderr
    whole, cut = ((tmp_path / name / "encoder.bin").read_bytes() for name in ("whole", "cut"))
    assert whole == cut


def test_whichever_file_of_a_run_is_damaged_a_rerun_mends_it(run, made, write, tmp_path):
    text = write("The old man sold a boat to Tom.\nMary bought the new house today.\n", "raw.txt")
    output = tmp_path / "out"
    inputs = ("--text", text, "--teacher", made("efficiency"), "--also", TEST)
    arguments = ("train", TEST, "--dev", DEV, "-o", output, *inputs, *BRIEF)
    run(*arguments)

    def model():
        return {
            path: path.read_bytes() for path in output.glob("model-best/**/*") if path.is_file()
        }

    expected = model()
    for name in (
        "stages/text/shards/counts.json",
        "stages/model-labelled/trees.conllu.gz",
        "stages/model-labelled/.bookmark",
        "stages/all-treebanks/model-last/nonproj_parser/model",
        "model-best/tokenizer",
        "model-best/meta.json",
    ):
        spoil(output / name, cut_short)
        run(*arguments)
        assert model() == expected, name


def make_vectors(folder, seed):
    nlp, numbers = spacy.blank("xx"), numpy.random.default_rng(seed)
    for word in ("boat", "unheard-of"):
        nlp.vocab.set_vector(word, numbers.random(4, dtype="float32"))
    nlp.to_disk(folder)
    return nlp.vocab["unheard-of"].vector.tolist()


def test_stages_keep_the_vectors_strings_and_are_done_again_for_other_vectors(run, tmp_path):
    vectors = ("--paths.vectors", tmp_path / "vectors", f"{ENCODER}.embed.include_static_vectors")
    arguments = ("train", TEST, "--dev", DEV, "--also", TRAIN, "-o", tmp_path, *BRIEF, *vectors)
    for seed, n_skipped in ((0, 0), (0, 2), (1, 0)):
        vector = make_vectors(tmp_path / "vectors", seed)
        assert run(*arguments).stderr.count("already done") == n_skipped
        vocab = spacy.load(tmp_path / "model-best").vocab
        assert {vocab.strings[key] for key in vocab.vectors} == {"boat", "unheard-of"}
        assert vocab["unheard-of"].vector.tolist() == vector


def test_a_docbin_that_is_damaged_anywhere_gets_a_message(run, write, tmp_path):
    """Both in the packed bytes, and in the content before it was packed."""
    run("convert", DEV, tmp_path / "whole.spacy")
    whole, chance = (tmp_path / "whole.spacy").read_bytes(), random.Random(0)
    content = srsly.msgpack_loads(zlib.decompress(whole))
    spoiled = [whole[: chance.randrange(len(whole))] for _ in range(5)]
    spoiled += [one_byte_changed(whole), b"PK\x03\x04" + whole]
    for key in ("attrs", "tokens", "lengths", "strings", "user_data", "flags"):
        for value in (None, 7, [[]], json.dumps(key)):
            spoiled.append(zlib.compress(srsly.msgpack_dumps(content | {key: value})))
    for data in spoiled:
        said = run("stats", write(data, "bad.spacy"), status=1).stderr
        assert "bad.spacy: this is not a DocBin, or it is damaged" in said
