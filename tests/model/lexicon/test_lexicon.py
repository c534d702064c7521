"""The user's lexicon: reading it, choosing among its entries, and keeping it."""

import gzip
import json
import pickle
import random

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc

from spacy_nonproj.api import InputError
from spacy_nonproj.formats.lexicon_table import read_lexicon
from spacy_nonproj.sources.treebank import read_treebank

from ... import pipelines
from ...cli.test_commands import SMALL
from ...pipelines import DEV, REPOSITORY, TRAIN
from ...small_trees import read_rows

TABLE = "boat\tship\tNOUN\tNumber=Sing\nsold\tvend\nthe\t\tPRON\t_\nfő\tfej\n"


def with_lexicon(model, *lexicons):
    nlp = spacy.load(model)
    for lexicon in lexicons:
        nlp.get_pipe("nonproj_parser").add_lexicon(lexicon)
    return nlp


def analyses(nlp, text="Tom sold the boat."):
    return [(token.lemma_, token.pos_, str(token.morph)) for token in nlp(text)]


def test_an_entry_gives_what_it_has_and_the_model_the_rest(full_model, write):
    plain, nlp = spacy.load(full_model), with_lexicon(full_model, write(TABLE))
    tom, sold, the, _, stop = analyses(plain)
    expected = [("vend", *sold[1:]), (the[0], "PRON", ""), ("ship", "NOUN", "Number=Sing")]
    assert analyses(nlp) == [tom, *expected, stop]
    text = "The farmer painted a boat nurda harbour.\n\n[1] Who left?"
    assert [(t.head.i, t.dep_) for t in nlp(text)] == [(t.head.i, t.dep_) for t in plain(text)]


def test_a_column_of_blanks_does_not_take_the_features_away(full_model):
    nlp = with_lexicon(full_model, [("painted", "_", "_", "_"), ("boat", "ship", None)])
    assert analyses(nlp, "Tom painted a boat.")[1] == ("paint", "VERB", "Tense=Past")


@pytest.mark.parametrize("step", [1, -1])
def test_the_context_chooses_among_the_entries(latin_model, step):
    nlp = with_lexicon(latin_model, [("cum", "with", "ADP"), ("cum", "when", "SCONJ")][::step])
    doc = nlp("Cum venisset, consul cum militibus fugit.")
    assert [(t.lemma_, t.pos_) for t in (doc[0], doc[4])] == [("when", "SCONJ"), ("with", "ADP")]


def test_with_no_tags_the_models_own_lemma_is_taken_or_else_the_first(model):
    rows = [("sold", "vend"), ("sold", "sell"), ("boat", "ship"), ("boat", "ark")]
    assert [a[0] for a in analyses(with_lexicon(model, rows))][1:4] == ["sell", "the", "ship"]


def test_case_and_spelling(model):
    nlp = with_lexicon(model, {"Boat": "Name", "mālum": "apple", "malum": "evil", "issue": "x"})
    doc = nlp(Doc(nlp.vocab, ["Boat", "BOAT", "boat", "mālum", "malum", "Issue", "íssue"]))
    assert [t.lemma_ for t in doc] == ["Name", "Name", "boat", "apple", "evil", "x", "x"]


def test_every_listed_form_is_found_however_it_is_spelled(model):
    chance = random.Random(0)
    letters = "aAvVİıßΣσςæﬁéāйδῤ語한क्षि\u0301\u0313\u00ad1²'’-—–.,`"
    forms = {"".join(chance.choices(letters, k=chance.randint(1, 4))) for _ in range(3000)}
    nlp = with_lexicon(model, {form: f"<{form}>" for form in forms})
    doc = nlp(Doc(nlp.vocab, sorted(forms)))
    parsed = [token for token in doc if token._.is_parsed]
    assert len(parsed) > 2000 and all(t.lemma_ == f"<{t.text}>" for t in parsed)


def test_later_entries_replace_earlier_ones_for_their_forms(model):
    first, second = [("sold", "a", "VERB"), ("boat", "b", "X")], [("sold", "c", "ADJ")]
    found = analyses(with_lexicon(model, first, second, second))
    assert found[1][:2] == ("c", "ADJ") and found[3][:2] == ("b", "X")


def test_a_contractions_words_are_looked_up(full_model):
    doc = with_lexicon(full_model, {"near": "by"})("Tom painted a boat nurda harbour.")
    assert [word["lemma"] for word in doc[4]._.words] == ["by", "the"]


def test_it_is_saved_pickled_and_kept_through_training(model, tmp_path, write):
    nlp = with_lexicon(model, str(write(TABLE)))
    expected = analyses(nlp)
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "input.conllu").unlink()
    assert analyses(spacy.load(tmp_path / "saved")) == expected
    assert analyses(pickle.loads(pickle.dumps(nlp))) == expected
    assert analyses(spacy.load(model).from_bytes(nlp.to_bytes())) == expected
    assert analyses(nlp.from_disk(model)) != expected
    nlp = pipelines.make_nlp()
    nlp.get_pipe("nonproj_parser").add_lexicon([("Boat", "x"), ("blick", "a", "X"), ("blick", "b")])
    pipelines.fit(nlp, pipelines.examples(nlp), epochs=1)
    assert nlp("BOAT blick")[0].lemma_ == "x"


def test_a_parser_that_predicts_no_lemmas_gets_the_listed_ones(linear_model):
    nlp = with_lexicon(linear_model, [("boat", "ship"), ("boat", "ark")])
    doc = nlp(pipelines.tagged_doc(nlp, ["the", "boat"]))
    assert [token.lemma_ for token in doc] == ["", "ship"]


@pytest.mark.parametrize(
    "content",
    [
        TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        gzip.compress(TABLE.encode()),
        ("# Mine\n\nForm\tLemma\tUPOS\tFEATS\n" + TABLE.replace("\n", "\t\n\n").rstrip()).encode(),
        TABLE.replace("\t", " \t ").replace("Number=Sing", '"Number=Sing"').encode(),
    ],
    ids=range(5),
)
def test_an_ordinary_file_reads_as_a_clean_one(write, content):
    assert read_lexicon(write(content)).checksum() == read_lexicon(write(TABLE)).checksum()


def test_a_spreadsheets_quotes_and_order_of_columns_are_not_misread(write):
    table = read_lexicon(write('"word"\t"lemma"\n"boat"\t"ship"\n""""\t""""\n"\t"\n"a"\tb\n'))
    assert (table.forms, table.lemmas) == ('boat\n"\n"\n"a"', 'ship\n"\n"\nb')
    with pytest.raises(InputError, match="line 1: the form must be the first column"):
        read_lexicon(write("Lemma\tForm\nship\tboat\n"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("boat,ship", "has no tab"),
        ("\tship", "the form is empty"),
        ("boat\t", "has no lemma"),
        ("boat\tship\tNN", "'NN' is not a universal tag"),
        ("boat\tship\tNOUN\tplural", "are not like"),
        ("boat\tship\tNOUN\tCase=Nom|Case=Acc", "a feature twice"),
        ("1\tboat\tship\tNOUN\t_\t_", "6 columns"),
    ],
)
def test_a_fault_is_named_with_its_line(run, model, write, line, cause):
    path = write(TABLE * 30_000 + line, "lexicon.tsv")
    stderr = run("parse", model, DEV, "--lexicon", path, status=1).stderr
    assert stderr.startswith(f"Error: {path}, line 120001: ") and cause in stderr


@pytest.mark.parametrize("entries", [["ab"], [("a",)], [("a", 1)], [("a\n", "b")], [None], [], 3])
def test_wrong_entries_from_python_are_refused(model, entries):
    with pytest.raises(InputError, match="lexicon"):
        with_lexicon(model, entries)


def test_parse_uses_it_in_workers_and_parses_again_when_it_changes(run, model, write, tmp_path):
    text = write("Tom sold the boat.", "in/a.txt")
    for lemma, options in (("ship", ()), ("ark", ("--n-process", 2))):
        lexicon = write(f"boat\t{lemma}\n", "lexicon.tsv")
        run("parse", model, text.parent, "-o", tmp_path / "out", "--lexicon", lexicon, *options)
        (parsed,) = tmp_path.glob("out/*.conllu")
        assert read_rows(parsed.read_text())[0][3][2] == lemma
    assert "only with --columns" in run("parse", model, DEV, "--lexicon", lexicon).stderr


def test_train_and_a_config_save_it_with_the_pipeline(run, write, tmp_path):
    lexicon = write("boat\tship\n", "lexicon.tsv")
    run("train", TRAIN, "-o", tmp_path, "--lexicon", lexicon, *SMALL, "--training.max_steps", 1)
    config = (REPOSITORY / "configs/efficiency.cfg").read_text()
    config += f"\n[initialize.components.nonproj_parser]\nlexicon = {json.dumps(str(lexicon))}\n"
    overrides = {"paths.train": str(DEV), "paths.dev": str(DEV), "training.max_steps": 1}
    spacy_train(write(config, "config.cfg"), tmp_path / "spacy", overrides=overrides)
    lexicon.unlink()
    for folder in ("model-best", "model-last", "spacy/model-last"):
        assert spacy.load(tmp_path / folder)("a boat")[1].lemma_ == "ship"


def test_a_lexicon_of_a_test_sets_words_gets_its_lemmas(run, latin_model, treebank_path, write):
    gold = treebank_path("la_circse", "test")
    words = sorted(
        {"\t".join(w[1:3]) for sentence, _ in read_treebank(gold) for w in sentence.words}
    )
    lexicon = write("\n".join(words), "lexicon.tsv")
    parsed = write(run("parse", latin_model, gold, "--columns=all", "--lexicon", lexicon).stdout)
    assert json.loads(run("evaluate", gold, parsed, "--json").stdout)["lemmas"] > 97
