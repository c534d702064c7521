"""The default preset on a real treebank, briefly trained."""

import json
from statistics import fmean

import spacy
from spacy.util import fix_random_seed

from .pipelines import examples


def test_it_reaches_its_floor(latin_model):
    scores = spacy.load(latin_model).meta["performance"]
    assert scores["las"] > 0.55 and scores["nonproj_f"] > 0.22 and scores["lemma_acc"] > 0.87


def test_plain_text_is_split_and_parsed_nearly_as_well(run, latin_model, treebank_path, tmp_path):
    nlp, dev = spacy.load(latin_model), treebank_path("la_perseus", "dev")
    assert [t.text for t in nlp("Arma virumque cano.")] == ["Arma", "virum", "que", "cano", "."]
    run("convert", dev, tmp_path / "dev.txt")
    run("parse", latin_model, tmp_path / "dev.txt", "-o", tmp_path / "parsed.conllu")
    plain = json.loads(run("evaluate", dev, tmp_path / "parsed.conllu", "--json").stdout)
    assert plain["words_f"] > 99 and plain["las"] > 100 * nlp.meta["performance"]["las"] - 2.5


def test_ten_updates_on_one_example_change_the_weights_and_undo_nothing(latin_model, treebank_path):
    def las_lost(seed):
        nlp = spacy.load(latin_model)
        parser = nlp.get_pipe("nonproj_parser")
        weights = parser.to_bytes(exclude=["vocab", "cfg"])
        example = examples(nlp, treebank_path("la_perseus", "train"), limit=1)
        optimizer = nlp.resume_training()
        fix_random_seed(seed)
        for _ in range(10):
            nlp.update(example, sgd=optimizer)
        assert parser.to_bytes(exclude=["vocab", "cfg"]) != weights
        whole = {"max_sentences": 1, "gold_sentences": True, "multiword_tokens": "split"}
        dev = examples(nlp, treebank_path("la_perseus", "dev"), **whole)
        return nlp.meta["performance"]["las"] - nlp.evaluate(dev)["las"]

    # Training is random, and one run's score is half a point more or less than the mean.
    assert fmean(map(las_lost, range(4))) < 0.01
