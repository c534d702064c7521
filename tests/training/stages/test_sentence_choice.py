"""Which raw sentences a teacher is given."""

import pytest

from spacy_nonproj.syntax.trees.structure import crossing_arcs
from spacy_nonproj.training.raw_text.sentences import TextReading
from spacy_nonproj.training.raw_text.shards import Shards
from spacy_nonproj.training.raw_text.text_files import RawText
from spacy_nonproj.training.stages import sentence_choice
from spacy_nonproj.training.treebanks.data import Treebanks

from ...pipelines import DEV, TEST, train
from ...treebanks import raw_text

LINES = raw_text(1).splitlines()


@pytest.fixture
def text_of(write, tmp_path):
    def read(lines):
        paths = [write("\n".join(lines) + "\n", "raw.txt")]
        output = tmp_path / "out"
        text = RawText(paths, Treebanks(TEST, DEV), "xx", output, TextReading())
        shards = Shards(output / "shards")
        shards.write(text.files, None, text.reader)
        return text, shards

    return read


def test_text_like_the_treebanks_comes_first_and_no_sentence_twice(text_of):
    unlike = [
        f"The hermit{'s' * (i % 7)} on the theatre{'n' * (i // 7)} hesitates." for i in range(300)
    ]
    text = text_of([*unlike[:150], *LINES, *LINES, *unlike[150:]])
    everything = [x.line for x in sentence_choice.choose_sentences(*text, None, 10**6)]
    assert len(set(everything)) == len(everything) and sum("hermit" in x for x in everything) > 200
    chosen = sentence_choice.choose_sentences(*text, None, 500)
    assert 500 <= sum(len(x.words) for x in chosen) < 500 + sentence_choice.LONGEST
    assert not any("hermit" in x.line for x in chosen)


@pytest.mark.parametrize(
    ("weights", "measure"),
    [
        ((0, 1, 0), lambda candidate: candidate.doubt),
        ((0, 0, 1), lambda candidate: bool(crossing_arcs(list(candidate.draft_heads)))),
    ],
    ids=["doubt", "crossing arcs"],
)
def test_the_draft_favours_hard_sentences(text_of, monkeypatch, weights, measure):
    draft = train(epochs=2).get_pipe("nonproj_parser").core
    text = text_of(LINES)
    monkeypatch.setattr(sentence_choice, "WEIGHTS", weights)
    few, everything = (sentence_choice.choose_sentences(*text, draft, n) for n in (500, 10**6))
    assert sum(map(measure, few)) / len(few) > 1.2 * sum(map(measure, everything)) / len(everything)
