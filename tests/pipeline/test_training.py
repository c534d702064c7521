import logging
import random

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Adam

from spacy_nonproj.api import InputError
from spacy_nonproj.model.layers import threads
from spacy_nonproj.model.learning.optimizer import create_adam
from spacy_nonproj.syntax.systems import SYSTEMS

from ..pipelines import (
    HEARING,
    HEARING_HEADS,
    MODELS,
    TEST,
    TRAIN,
    examples,
    fit,
    las,
    make_nlp,
    parse_of,
    train,
)
from ..small_trees import conllu

CNN = {
    "@architectures": "spacy.HashEmbedCNN.v2",
    **{"width": 32, "depth": 3, "embed_size": 500, "window_size": 1, "maxout_pieces": 2},
    **{"subword_features": True, "pretrained_vectors": None},
}


@pytest.mark.parametrize("kind", ["neural", "linear", "memory"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_each_system_learns_crossing_arcs_and_survives_saving(system, kind, tmp_path):
    nlp = train(kind, {"neural": 10, "linear": 4, "memory": 1}[kind], system=system)
    test = examples(nlp, TEST, kind, gold_sentences=True)
    scores = nlp.evaluate(test)
    least_las, least_f = (0.85, 0.5) if kind == "memory" else (0.93, 0.8)
    assert scores["las"] > least_las and scores["nonproj_f"] > least_f
    assert {"dep_uas", "dep_las", "dep_las_per_type", "sents_f", "nonproj_p"} <= scores.keys()
    nlp.to_disk(tmp_path)
    docs = [example.predicted for example in test]
    expected = [parse_of(nlp(doc.copy())) for doc in docs]
    for loaded in (spacy.load(tmp_path), make_nlp(kind, system=system).from_bytes(nlp.to_bytes())):
        copies = [Doc(loaded.vocab).from_bytes(doc.to_bytes()) for doc in docs]
        assert [parse_of(doc) for doc in loaded.pipe(copies, n_process=2)] == expected


@pytest.mark.parametrize(
    ("kind", "config"),
    [
        ("neural", {"training": "global", "system": "three_step"}),
        ("neural", {"joint_tags": 3}),
        ("neural", {"system_options": {"oracle": "eager"}}),
        ("linear", {"learner": "svm"}),
        ("linear", {"learner": "winnow"}),
        ("linear", {"learner": "perceptron"}),
        ("linear", {"learner": "perceptron", "training": "global"}),
    ],
    ids=str,
)
def test_each_way_of_training_learns(kind, config):
    assert las(train(kind, 10 if kind == "neural" else 4, **config), kind) > 0.93


def test_raw_text_gets_sentences_tags_and_a_crossing_arc(nlp):
    doc = nlp(f"{HEARING} What did she talk about?")
    assert [len(sentence) for sentence in doc.sents] == [9, 6]
    assert [token.head.i for token in doc[:9]] == HEARING_HEADS
    assert [token.text for token in doc if token._.is_nonprojective] == ["issue", "about"]
    assert doc[1].pos_ == "NOUN"


def test_with_no_config_and_spacys_own_optimizer():
    nlp = spacy.blank("en")
    nlp.add_pipe("nonproj_parser")
    with pytest.raises(InputError, match="nonproj build.*nonproj train.*spacy.load"):
        nlp("Not yet.")
    assert las(fit(nlp, examples(nlp), 4, Adam(0.005))) > 0.8


def test_spacys_cnn_can_be_the_encoder():
    nlp = make_nlp(model=MODELS["neural"] | {"tok2vec": CNN})
    assert las(fit(nlp, examples(nlp), 8, create_adam(0.005))) > 0.85
    words = [
        [t.dep_ for t in nlp(text) if not t.is_space]
        for text in (HEARING, HEARING.replace(" ", " \n"))
    ]
    assert words[0] == words[1]


def test_our_encoder_can_be_shared_through_listeners():
    nlp = spacy.blank("en")
    encoder = make_nlp().config["components"]["nonproj_parser"]["model"]["tok2vec"]
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 48, "upstream": "*"}
    nlp.add_pipe("tok2vec", config={"model": encoder})
    nlp.add_pipe(
        "morphologizer",
        config={"model": {"@architectures": "spacy.Tagger.v2", "tok2vec": listener}},
    )
    nlp.add_pipe("nonproj_parser", config={"model": MODELS["neural"] | {"tok2vec": listener}})
    assert las(fit(nlp, examples(nlp))) > 0.93
    expected = parse_of(nlp(f"\n{HEARING}"))
    nlp.replace_listeners("tok2vec", "nonproj_parser", ["model.tok2vec"])
    assert parse_of(nlp(f"\n{HEARING}")) == expected


def test_a_linear_parser_can_take_its_tags_from_an_annotating_component():
    nlp = spacy.blank("en")
    nlp.add_pipe(
        "morphologizer", config={"model": {"@architectures": "spacy.Tagger.v2", "tok2vec": CNN}}
    )
    nlp.add_pipe("nonproj_parser", config={"model": MODELS["linear"]})
    fit(nlp, examples(nlp, max_sentences=1), 4, create_adam(0.005), annotates=["morphologizer"])
    assert [token.head.i for token in nlp(HEARING)] == HEARING_HEADS


def test_training_is_repeatable_from_its_seed():
    first, second = (train(epochs=1).get_pipe("nonproj_parser") for _ in range(2))
    assert first.to_bytes(exclude=["vocab"]) == second.to_bytes(exclude=["vocab"])


def test_training_on_two_cores_gives_the_weights_that_one_gives(monkeypatch):
    found = []
    for has_two in (False, True):
        monkeypatch.setattr(threads, "has_two_cores", lambda has_two=has_two: has_two)
        found.append(train(epochs=1).get_pipe("nonproj_parser").to_bytes(exclude=["vocab"]))
    assert found[0] == found[1]


def test_a_trained_model_learns_new_labels_tags_and_words(model):
    nlp = spacy.load(model)
    parser, optimizer = nlp.get_pipe("nonproj_parser"), Adam(0.005)
    fit(nlp, examples(nlp, limit=10), 1, optimizer, initialize=False)
    before = parse_of(nlp(HEARING))
    assert (parser.add_label("vocative"), parser.add_label("vocative")) == (1, 0)
    assert parse_of(nlp(HEARING)) == before
    annotations = {"heads": [2, 2, 2], "deps": ["vocative", "discourse", "ROOT"]}
    annotations |= {"pos": ["PROPN", "INTJ", "VERB"], "morphs": ["Case=Voc", "", ""]}
    new = Example.from_dict(nlp.make_doc("Brute eheu veni"), annotations)
    fit(nlp, [new] * 30 + examples(nlp, limit=60), 8, optimizer, initialize=False)
    doc = make_nlp().from_bytes(nlp.to_bytes())("Brute eheu veni")
    assert [token.dep_ for token in doc] == annotations["deps"]
    assert (doc[1].pos_, str(doc[0].morph)) == ("INTJ", "Case=Voc")
    assert las(nlp) > 0.9


@pytest.mark.parametrize("system", SYSTEMS)
def test_what_is_missing_is_masked_and_counted(system, write, caplog):
    chance, lines, counts = random.Random(0), [], {3: 0, 6: 0, 7: 0}
    for line in TRAIN.read_text().split("\n"):
        row = line.split("\t")
        if len(row) == 10 and chance.random() < 0.45:
            column = chance.choice(list(counts))
            row[column], counts[column] = "_", counts[column] + 1
        lines.append("\t".join(row))
    nlp = make_nlp(system=system)
    with caplog.at_level(logging.WARNING):
        fit(nlp, examples(nlp, write("\n".join(lines))), 14)
    assert (
        f"{counts[6]} with no head, {counts[7]} with no label, {counts[3]} with no tag"
        in caplog.text
    )
    assert las(nlp) > 0.85
    assert not {"", "_", "dep"} & set(nlp.get_pipe("nonproj_parser").labels)


def test_words_that_the_tokenizer_splits_differently_are_masked(caplog):
    nlp = make_nlp(lang="en")
    gold = {
        "words": ["\n", "We", "can't", "go"],
        "heads": [1, 3, 3, 3],
        "deps": ["dep", "a", "b", "ROOT"],
    }
    example = Example.from_dict(nlp.make_doc("We can't go"), gold)
    with caplog.at_level(logging.WARNING):
        fit(nlp, [example] * 10, 40)
    assert "20 split differently" in caplog.text
    assert nlp.get_pipe("nonproj_parser").labels == ("ROOT", "a")
    assert nlp("We can't go")[0].head.text == "go"
    assert nlp.evaluate([example])["uas"] > 0


def test_no_usable_arc_is_an_error(write):
    nlp = make_nlp()
    with pytest.raises(InputError, match="no usable arc"):
        nlp.initialize(lambda: examples(nlp, write(conllu(["_", "_"]))))


def test_a_gold_cycle_in_a_doc_names_its_sentence():
    nlp = make_nlp()
    reference = Doc(
        nlp.vocab, words=["round", "and", "round"], heads=[1, 0, 2], deps=["a", "b", "ROOT"]
    )
    with pytest.raises(InputError, match="'round and.*words 1 and 2 form a cycle"):
        nlp.initialize(lambda: [Example(nlp.make_doc("round and round"), reference)])


def test_rare_and_odd_labels_are_kept_and_unseen_dev_labels_are_no_error(write):
    nlp, labels = make_nlp(), ["a||b", "Pred", "x:y"]
    fit(nlp, examples(nlp, write(conllu([2, 0, 2], labels=labels) * 20), max_sentences=1))
    doc = nlp("w1 w2 w3")
    assert [token.dep_ for token in doc] == ["a||b", "ROOT", "x:y"]
    assert [token._.root_label for token in doc] == [None, "Pred", None]
    assert las(nlp, path=write(conllu([2, 0, 2], labels=["new", "Pred", "x"]))) == pytest.approx(
        2 / 3
    )
