"""Which raw text is learned from."""

import gzip
import re
from itertools import accumulate

import pytest

from spacy_nonproj.training.raw_text.sentences import SentenceReader, TextReading
from spacy_nonproj.training.treebanks.data import Treebanks

from ...cli.test_commands import SMALL
from ...pipelines import DEV, TEST, TRAIN
from ...treebanks import raw_text
from ..runs import GERMAN, weights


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


@pytest.mark.parametrize(
    "sentences",
    [
        ["他 来 了 。", "她 问 ： “ 好 吗 ？ ”", "走 吧 ！", "好 。"],
        ["그 는 왔 다 .", "그 는 갔 다 ."],
        ["Cn . Pompeius amat te .", "Vide p . 12 et s . v . rex ( sic ) .", "Quid ? !", "Vale ."],
    ],
)
def test_a_sentence_ends_after_a_short_word_unless_that_is_an_abbreviation(sentences):
    reader = SentenceReader(Treebanks(TRAIN, DEV), "xx", TextReading())
    lengths = [len(sentence.split()) for sentence in sentences]
    assert reader._sentence_ends(" ".join(sentences).split()) == list(accumulate(lengths))
