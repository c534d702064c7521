import numpy
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from ...pipelines import MODELS, examples, fit, make_nlp

ENCODER = MODELS["neural"]["tok2vec"]


def embedding(nlp, name="nonproj_parser"):
    model = nlp.get_pipe(name).model
    return (model.get_ref("tok2vec") if name == "nonproj_parser" else model).embed


def count_of(embed, form):
    row = embed.vocabulary.rows(embed.features.form_keys([form]))[0, 0]
    return row and embed.vocabulary.counts[row]


def example(nlp, *words):
    deps = ["ROOT"] + ["dep"] * (len(words) - 1)
    return Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, heads=[0] * len(words), deps=deps))


def test_scarce_rows_go_to_the_commonest_features_wherever_they_come():
    nlp = make_nlp(model=MODELS["neural"] | {"tok2vec": ENCODER | {"embed": {"rows": 33}}})
    nlp.initialize(
        lambda: [example(nlp, "rare", "first")] + [example(nlp, *["common"] * n) for n in (2, 3)]
    )
    assert [count_of(embedding(nlp), form) for form in ("rare", "common")] == [0, 5]


def test_counts_outlive_saving_and_grow_only_with_new_docs():
    nlp = make_nlp()
    fit(nlp, examples(nlp), 1)
    counts, nlp = embedding(nlp).vocabulary.counts, make_nlp().from_bytes(nlp.to_bytes())
    fit(nlp, examples(nlp), 1, initialize=False)
    assert numpy.array_equal(embedding(nlp).vocabulary.counts, counts)
    fit(nlp, [example(nlp, "zebra", "zebra")], 3, initialize=False)
    assert count_of(embedding(nlp), "zebra") == 2


def test_a_shared_encoder_knows_the_whole_treebank_before_training():
    nlp = spacy.blank("en")
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 48, "upstream": "*"}
    nlp.add_pipe(
        "tok2vec",
        config={"model": make_nlp().config["components"]["nonproj_parser"]["model"]["tok2vec"]},
    )
    nlp.add_pipe("nonproj_parser", config={"model": MODELS["neural"] | {"tok2vec": listener}})
    nlp.initialize(lambda: [*examples(nlp), example(nlp, "zebra", "last")])
    assert count_of(embedding(nlp, "tok2vec"), "zebra") == 1
