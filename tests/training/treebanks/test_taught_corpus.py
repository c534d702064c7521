"""Reading a teacher's trees, and learning from their rivals."""

import numpy
import pytest

from spacy_nonproj.errors import InputError
from spacy_nonproj.formats.conll.sentence import Sentence
from spacy_nonproj.model.decoding import distributions
from spacy_nonproj.model.decoding.annotations import annotate
from spacy_nonproj.model.learning.optimizer import create_adam
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.parsing.token_batches import SentenceBatch
from spacy_nonproj.pipeline.docs.user_data import TAUGHT
from spacy_nonproj.training.treebanks.corpus import TREEBANK_SHARE

from ...pipelines import TEST, TRAIN, examples, make_nlp

WORDS = ["Tom", "sold", "boats", "today"]
RIVALS = Rivals([(4, 3, 0.3)], [(3, "nsubj", 0.2)], [(3, "=VERB", 0.4)])


def taught_tree(comment):
    rows = zip(WORDS, ["PROPN", "VERB", "NOUN", "NOUN"], "2022", ["nsubj", "root", "obj", "obj"])
    lines = (f"{i}\t{w}\t_\t{t}\t_\t_\t{h}\t{x}\t_\t_\n" for i, (w, t, h, x) in enumerate(rows, 1))
    return f"# rivals = {comment}\n{''.join(lines)}\n"


def test_a_student_comes_to_have_its_teachers_distributions(write, monkeypatch):
    nlp = make_nlp(exploration=0.0)
    data = examples(nlp, taught=[str(write(taught_tree(RIVALS.to_json()) * 8))], max_sentences=1)
    nlp.initialize(lambda: examples(nlp))
    taught = [example for example in data if TAUGHT in example.reference.user_data]
    optimizer = create_adam(0.005, use_averages=False)
    for _ in range(250):
        nlp.update(taught, sgd=optimizer)
    monkeypatch.setattr(distributions, "LEAST_PROBABILITY", 0.1)
    core = nlp.get_pipe("nonproj_parser").core
    parsed = annotate(core, SentenceBatch([Sentence.of_forms(WORDS)], False))
    (learned,) = distributions.find_rivals(core, parsed.encoded, parsed.prediction)
    for ((word, answer, share),), found in zip(RIVALS, learned):
        assert found == [(word, answer, pytest.approx(share, abs=0.06))]


def test_the_treebank_is_mixed_in_all_the_way_through(nlp):
    data = examples(nlp, TEST, taught=[str(TRAIN)] * 4)
    for half in numpy.array_split(numpy.arange(len(data)), 2):
        docs = [data[i].reference for i in half]
        n_gold = sum(len(doc) for doc in docs if TAUGHT not in doc.user_data)
        assert n_gold / sum(map(len, docs)) == pytest.approx(TREEBANK_SHARE, abs=0.02)


@pytest.mark.parametrize(
    "comment",
    [
        "{",
        "[1]",
        '{"other":[]}',
        '{"heads":7}',
        '{"heads":[[5,1,0.1]]}',
        '{"heads":[[1,5,0.1]]}',
        '{"heads":[[1,"a",0.1]]}',
        '{"labels":[[1,"obj",NaN]]}',
        '{"tags":[[1.5,"=X",0.1]]}',
        "[" * 100_000,
    ],
    ids=lambda comment: comment[:30],
)
def test_damaged_rivals_are_refused_with_their_place(nlp, write, comment):
    path = write(taught_tree("{}") + taught_tree(comment))
    with pytest.raises(InputError, match=r"input.conllu, line 8: the comment `rivals`"):
        examples(nlp, TEST, taught=[str(path)])
