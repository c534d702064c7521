"""Raw text is read as the text that is parsed, and teaches the tokenizer."""

import pytest
import spacy
from spacy.training.initialize import init_nlp

from spacy_nonproj.files.input import TextFile
from spacy_nonproj.pipeline.defaults import LEARNED_TOKENIZER
from spacy_nonproj.training.presets import change, make_config
from spacy_nonproj.training.raw_text.sentences import SentenceReader, TextReading
from spacy_nonproj.training.treebanks.data import Treebanks

from ...cli.test_commands import SMALL
from ...cli.test_corpus_files import json_lines, write_parquet
from ...formats.running_text.test_markup import tei
from ...pipelines import DEV, TRAIN
from ...treebanks import raw_text
from ..runs import PRETRAIN

LINES = ["The farmer sold the farmer a boat.", "The boat sold a farmer the boat."]
WORDS = [[*line[:-1].split(), "."] for line in LINES]


def sentences(path, **reading):
    reader = SentenceReader(Treebanks(TRAIN, DEV), "en", TextReading(**reading))
    return list(reader.read(TextFile(path, is_lenient=True)))


@pytest.mark.parametrize(
    "content",
    [
        "1 The far-\nmer sold the <farmer> a\nbo[at]. 2 The boat² sold\na farmer the boat. [3]",
        f"12\t{LINES[0]}\n13\t{LINES[1]}\n",
        json_lines([{"text": LINES[0]}, {"text": 5}, {"text": LINES[1]}]),
        tei(
            f"<p>{LINES[0]}<note>The boat.</note> {LINES[1]}</p>".replace(
                " The boat sold", "</p><p>The boat sold"
            )
        ),
    ],
    ids=["apparatus", "numbered lines", "JSON Lines", "TEI"],
)
def test_only_the_words_are_learned_from(write, content):
    assert sentences(write(content, "raw.txt")) == WORDS


def test_a_damaged_file_of_tei_gives_what_it_can(write, capsys):
    assert sentences(write(tei(f"<p>{LINES[0]}</p><p><hi></p>"), "a.xml")) == WORDS[:1]
    assert "a.xml, line 1: this XML cannot be read" in capsys.readouterr().err


def test_as_written_keeps_the_numbers(write):
    path = write(f"[1] {LINES[0]}", "raw.txt")
    assert sentences(path) == WORDS[:1] and "1" in sentences(path, as_written=True)[0]


def test_pretrain_reads_a_column_of_parquet_in_a_folder(run, tmp_path):
    (tmp_path / "text").mkdir()
    write_parquet(tmp_path / "text/part", [{"body": raw_text(1)}] * 14)
    arguments = ("pretrain", tmp_path / "text", "-o", tmp_path / "out", *PRETRAIN[:-1], 0.05)
    assert "no column 'text'" in run(*arguments, status=1).stderr
    run(*arguments, "--text-key", "body")
    assert (tmp_path / "out/encoder.bin").exists()


def test_the_tokenizer_learns_from_the_text_by_train_and_by_a_config(run, write, tmp_path):
    text = write("The farmer sold Farm. Tom the boat on the boat.\n" * 20, "raw.txt")
    files = (TRAIN, "--dev", DEV, "--text", text, "--tokenizer", "learned")
    run("train", *files, "-o", tmp_path, *SMALL, "--training.max_steps", 1, "--as-written")
    trained = spacy.load(tmp_path / "model-best")
    assert trained.config["components"]["nonproj_parser"]["as_written"]
    config = make_config()
    paths = {"paths.train": str(TRAIN), "paths.dev": str(DEV)}
    change(config, paths | {"nlp.tokenizer": LEARNED_TOKENIZER})
    assert init_nlp(config).make_doc("Farm. Tom")[0].text == "Farm"
    teach = {"@callbacks": "spacy_nonproj.teach_tokenizer.v1", "path": str(text)}
    change(config, {"initialize.after_init": teach | {"treebank": str(TRAIN)}})
    for nlp in (trained, init_nlp(config)):
        assert nlp.make_doc("Farm. Tom")[0].text == "Farm."
