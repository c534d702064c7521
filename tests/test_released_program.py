"""A program written against the first release's manual. It must go on passing as it is."""

import json

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_nonproj.api import (
    InputError,
    crossing_arcs,
    deprojectivize,
    projectivize,
    read_docs,
    render,
    restore_sentences,
    write_docs,
)

from .pipelines import DEV, HEARING, TEST, TRAIN


def registered(kind, name):
    return spacy.registry.get(kind, f"spacy_nonproj.{name}.v1")


def architecture(name, **arguments):
    return {"@architectures": f"spacy_nonproj.{name}.v1", **arguments}


def test_the_python_api(tmp_path):
    embed = architecture(
        "SubwordEmbed",
        width=24,
        rows=2000,
        prefixes=[3],
        suffixes=[2, 3],
        attrs=[],
        include_static_vectors=False,
    )
    model = architecture(
        "Parser",
        tok2vec=architecture("BiLSTMEncoder", embed=embed, width=48, depth=1),
        scorer=architecture("NeuralScorer", hidden_width=32, label_width=32),
        arc_scorer=architecture("ArcScorer", width=24),
        tag_head=architecture("TagHead"),
        boundary_head=architecture("BoundaryHead"),
    )
    settings = {
        "system": "swap",
        "scheme": "head",
        "system_options": {"oracle": "lazy"},
        "joint_tags": 0,
    }
    settings |= {"training": "local", "learner": "maxent", "exploration": 0.5, "beam_width": 4}
    settings |= {"confidence": True, "keep_arcs": False, "overwrite": False, "model": model}
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("nonproj_parser", config=settings)
    corpus = registered("readers", "ConllCorpus")
    train = list(corpus(TRAIN, 4, True, False, False, "mixed", None, False, False, 0, None)(nlp))
    spacy.util.fix_random_seed(0)
    nlp.initialize(lambda: train)
    optimizer = registered("optimizers", "Adam")(0.02, 0.9, 0.999, 0.0, 1.0, True, 1.0)
    for batch in spacy.util.minibatch(train * 12, 10):
        losses = parser.update(batch, drop=0.1, sgd=optimizer, losses={})
    dev = list(corpus(path=DEV, max_sentences=1, gold_sentences=True)(nlp))
    parser.tune(dev)
    assert (
        losses["nonproj_parser"] > 0 and "nsubj" in parser.labels and parser.add_label("new") == 1
    )
    assert {"labels", "tags"} == parser.label_data.keys() and "root\troot" in parser.label_data[
        "labels"
    ]
    other = spacy.blank("en").add_pipe("nonproj_parser", config=settings)
    other.initialize(lambda: train[:5], labels=json.loads(json.dumps(parser.label_data)))
    assert other.labels == parser.labels
    scores = nlp.evaluate(dev)
    assert (
        min(
            scores[name]
            for name in ("dep_uas", "dep_las", "sents_f", "pos_acc", "las", "uas", "nonproj_f")
        )
        > 0.7
    )

    nlp.to_disk(tmp_path / "model")
    nlp = spacy.load(tmp_path / "model", config={"components.nonproj_parser.beam_width": 8})
    parser, doc = nlp.get_pipe("nonproj_parser"), nlp.make_doc(HEARING)
    parser.set_annotations([doc], parser.predict([doc]))
    assert (
        doc[6]._.is_nonprojective
        and 0 < doc[6]._.head_confidence <= 1
        and doc[3]._.root_label == "root"
    )
    assert [span.text for span in doc[1]._.subtree_spans] == ["A hearing", "on the issue"]
    score, heads, labels = parser.n_best(doc, 2)[0][0]
    assert crossing_arcs(heads) == [7] and deprojectivize(
        *projectivize(heads, labels, "head"), "head"
    ) == (heads, labels)
    assert "<svg" in render(restore_sentences(next(DocBin(docs=[doc]).get_docs(nlp.vocab))))
    write_docs(nlp.pipe(read_docs(nlp.vocab, TEST, encoding=None)), tmp_path / "parsed.conllu")
    assert len(list(read_docs(nlp.vocab, tmp_path / "parsed.conllu"))) == 36
    with pytest.raises(InputError):
        list(read_docs(nlp.vocab, tmp_path / "missing.conllu"))

    (lifted,) = registered("augmenters", "projectivize")(scheme="head")(
        nlp, Example(Doc(nlp.vocab, [t.text for t in doc]), doc)
    )
    lowered = spacy.blank("en").add_pipe("nonproj_deprojectivizer", config={"scheme": "head"})(
        lifted.reference
    )
    assert lowered[6].head.text == "hearing"
    assert callable(registered("callbacks", "tune_on_dev")()) and callable(
        registered("callbacks", "freeze_embeddings")()
    )


def test_the_commands(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reading = ("--encoding", "utf-8", "--skip-invalid")
    choices = ("--system", "attardi", "--preset", "linear", "--lang", "en")
    assert "LinearScorer" in run("config", *choices).stdout
    run(
        "train",
        TRAIN,
        "--output",
        ".",
        "--dev",
        DEV,
        *choices,
        *reading,
        "--gpu-id",
        -1,
        "--training.max_epochs",
        2,
    )
    run(
        "parse",
        "model-best",
        TEST,
        "--output",
        "beam.conllu",
        "--tag",
        "--beam-width",
        4,
        "--confidence",
        *reading,
    )
    run(
        "parse",
        "model-best",
        TEST,
        "-o",
        "greedy.conllu",
        "--input-format",
        "conll",
        "--n-process",
        1,
    )
    assert "# parse_rank = 2" in run("parse", "model-best", TEST, "--n-best", 2).stdout
    assert run("parse", "model-best", TEST, "--keep-arcs").stdout == TEST.read_text()
    scores = json.loads(
        run(
            "evaluate",
            TEST,
            "beam.conllu",
            "--no-punct",
            "--subtypes",
            "--html",
            "a.html",
            "--json",
        ).stdout
    )
    keys = "las uas la clas lem uem nonproj_r nonproj_p nonproj_f nonproj_up nonproj_ur "
    keys += "nonproj_uf sentences words nonproj_gold nonproj_predicted "
    keys += "upos xpos feats words_f by_kind by_label by_length confusions"
    assert set(keys.split()) <= scores.keys() and scores["sentences"] == 36 and scores["las"] > 90
    assert json.loads(run("compare", TEST, "greedy.conllu", "beam.conllu", "--json").stdout)[
        "pairs"
    ]
    assert json.loads(run("stats", TEST, "--json").stdout)["sentences"] == 36
    assert "<svg" in run("show", "beam.conllu", "--sentence", 3).stdout
    assert (
        "Shift" in run("trace", TEST, "--sentence", 2, "--model", "model-best", "--features").stdout
    )
    run("projectivize", TEST, "--scheme", "head+path", "--output", "lifted.conllu")
    assert (
        run("deprojectivize", "lifted.conllu", "--scheme", "head+path").stdout == TEST.read_text()
    )
    run("convert", TEST, "test.spacy")
    assert run("convert", "test.spacy", "-").stdout == TEST.read_text()
