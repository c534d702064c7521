"""Layout and apparatus in a Doc, with pipelines that `train` made."""

import json
import pickle
import random

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from benchmarks import layouts
from spacy_nonproj.api import crossing_arcs, write_docs
from spacy_nonproj.pipeline.docs.from_doc import from_doc

from ..cli.test_parse import validate
from ..conftest import SHORT
from ..model.storage.test_stored_parsers import STORED, load
from ..pipelines import DEV, HEARING, TEST, TRAIN
from ..small_trees import is_tree, read_rows

CLEAN = f"{HEARING} The man sold a boat. Tom left."
EDITED = (
    "[1] A hear-\ning is sche[duled] on <the> issue² today.[7] 2 The **man** sold    5\na boat. "
    "XIV. T(om) †left†."
)
AS_WRITTEN = {"components.nonproj_parser.as_written": True}


@pytest.fixture(scope="session")
def rules_model(trained_once):
    files = (TRAIN, "--dev", DEV, "--lang", "en")
    return trained_once("rules", *files, "--tokenizer", "rules", *SHORT)


@pytest.fixture(params=["full_model", "rules_model"])
def trained(request):
    return request.getfixturevalue(request.param)


def analysis(doc):
    words = [token for token in doc if token._.is_parsed]
    sentences = [token.sent.start for token in words]
    return [
        (t.lemma_, t.pos_, t.dep_, words.index(t.head), sentences.index(t.sent.start))
        for t in words
    ]


def test_the_words_get_the_parse_of_the_clean_text(trained):
    nlp = spacy.load(trained)
    text = EDITED.replace(" 2 The", " [2] The").replace("XIV.", "[XIV]")
    doc = nlp(text)
    assert doc.text == text and analysis(doc) == analysis(nlp(CLEAN))
    unseen = [t for t in doc if not t._.is_parsed and not t.is_space]
    assert [(t.text, t.head.text, t.dep_, t.pos_) for t in unseen] == [
        ("[1]", "A", "dep", "X"),
        ("<", "the", "punct", "PUNCT"),
        (">", "the", "punct", "PUNCT"),
        ("²", "issue", "dep", "X"),
        ("[7]", "sche[duled]", "dep", "X"),
        ("[2]", "The", "dep", "X"),
        *[("**", "man", "punct", "PUNCT")] * 2,
        ("5", "sold", "dep", "X"),
        ("[XIV]", "T(om)", "dep", "X"),
        *[("†", "left", "punct", "PUNCT")] * 2,
    ]
    assert [sentence[0].text for sentence in doc.sents] == ["[1]", "[2]", "[XIV]"]


@pytest.mark.parametrize("preset", ["accuracy", "transformer"])
def test_other_presets_read_through_too(made, preset):
    nlp = spacy.load(made(preset))
    assert analysis(nlp("[1] A hear-\ning is <scheduled>² today.")) == analysis(
        nlp("A hearing is scheduled today.")
    )


def test_a_pipeline_of_format_2_reads_through():
    nlp = load(STORED / "format-2/neural")
    assert analysis(nlp(EDITED)) == analysis(nlp(CLEAN))
    assert [token.text for token in nlp("See a-shop.hu 🇭🇺")] == ["See", "a-shop.hu", "🇭🇺"]
    assert len(list(nlp("The man sold\na boat").sents)) == 1
    sentences = nlp("The man sold\n\na boat").sents
    assert [sentence.text.strip() for sentence in sentences] == ["The man sold", "a boat"]


def test_one_switch_turns_it_off(trained, run):
    nlp = spacy.load(trained, config=AS_WRITTEN)
    doc = nlp("Tom sold a bo-\nat [12] today.")
    assert "at" in [t.text for t in doc] and "12" in [t.text for t in doc if t._.is_parsed]
    (rows,) = read_rows(run("parse", trained, "-", "--as-written", input=doc.text).stdout)
    assert [row[1] for row in rows] == [token.text for token in doc if not token.is_space]


PARTS = [
    *"[]<>†*²,.? \n",
    " ",
    " ",
    "-\n",
    "\n\n",
    "[12]",
    "  5\n",
    "Tom",
    "left",
    "nurda",
    "ofthe",
]


def test_what_is_not_seen_heads_nothing_and_makes_no_arc_cross(trained):
    nlp = spacy.load(trained)
    chance = random.Random(0)
    texts = ["".join(chance.choices(PARTS, k=chance.randrange(16))) for _ in range(1500)]
    n_unseen = 0
    for text, doc in zip(texts, nlp.pipe(texts), strict=True):
        assert doc.text == text
        unseen = [t for t in doc if not t._.is_parsed and not t.is_space]
        n_unseen += len(unseen)
        assert all(t.head._.is_parsed and t.head.sent == t.sent for t in unseen), text
        assert not any(list(t.children) or t._.is_nonprojective for t in unseen), text
        sentences = list(from_doc(doc))
        for sentence, trees in zip(sentences, nlp.get_pipe("nonproj_parser").n_best(doc, 1)):
            heads = sentence.tree().heads
            assert is_tree(heads) and is_tree(trees[0].heads) and len(trees[0].heads) == len(heads)
            forms = sentence.column("FORM")
            assert "[12]" not in [forms[word - 1] for word in crossing_arcs(heads)] or len(
                unseen
            ) < text.count("[12]"), text
    assert n_unseen > 1000


def test_a_lemma_has_no_layout_in_it_even_where_it_is_the_word_itself(trained):
    doc = spacy.load(trained)("Tom sold 12\xad\n345 boats in 19\xad\n99.")
    assert [token.lemma_ for token in doc if "\n" in token.text] == ["12345", "1999"]
    doc = spacy.load(trained)("Tom ʼ\xad\nʼ left.")
    assert not any("\n" in token.lemma_ for token in doc if not token.is_space)


def test_conllu_has_a_broken_word_whole_and_the_original_in_misc(full_model, run, write, tmp_path):
    text = "The bo-\nat of-\nthe far[mer] is nur-\nda <harbour>.\n"
    parsed = run("parse", full_model, "-", input=text).stdout
    rows = [line.split("\t") for line in parsed.splitlines() if "\t" in line]
    assert "# text = The boat ofthe far[mer] is nurda <harbour>." in parsed
    assert [(row[1], row[9]) for row in rows if "Original" in row[9]] == [
        ("boat", r"OriginalForm=bo-\nat"),
        ("ofthe", r"OriginalForm=of-\nthe"),
        ("nurda", r"OriginalForm=nur-\nda"),
    ]
    validate(write(parsed))
    write_docs([spacy.load(full_model)(text)], tmp_path / "docs.conllu")
    assert read_rows((tmp_path / "docs.conllu").read_text()) == read_rows(parsed)


def test_it_survives_processes_pickling_and_a_docbin(trained):
    nlp = spacy.load(trained)
    expected = analysis(nlp(EDITED))
    stored = DocBin(docs=[nlp(EDITED)], store_user_data=True).to_bytes()
    (loaded,) = DocBin().from_bytes(stored).get_docs(nlp.vocab)
    docs = [*nlp.pipe([EDITED], n_process=2), pickle.loads(pickle.dumps(nlp))(EDITED), loaded]
    assert [analysis(doc) for doc in docs] == [expected] * 3


def test_merged_tokens_are_read_as_they_now_are(trained):
    nlp = spacy.load(trained)
    doc = nlp("Tom sold <it> today.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:5])
    assert all(token._.is_parsed for token in doc) and all(t._.is_parsed for t in nlp(doc))


def test_words_that_are_given_are_all_parsed(trained):
    nlp = spacy.load(trained)
    doc = Doc(nlp.vocab, ["[12]", "Tom", "left", "."])
    assert not doc[0]._.is_parsed and nlp(doc)[0]._.is_parsed


def test_spacys_tokenizer_can_still_be_used_and_changed_as_before():
    nlp = spacy.blank("en")
    own = nlp.tokenizer
    expected = own.to_bytes()
    nlp.add_pipe("nonproj_parser")
    assert nlp.tokenizer.to_bytes() == expected
    own.add_special_case("<s>", [{"ORTH": "<s>"}])
    nlp.tokenizer.infix_finditer = None
    doc = nlp.make_doc("<s> I ca[n't] re-do")
    assert [(t.text, t.norm_) for t in doc if t.i != 1] == [
        ("<s>", "<s>"),
        ("ca", "can"),
        ("[", "["),
        ("n't", "not"),
        ("]", "]"),
        ("re-do", "re-do"),
    ]
    assert own.infix_finditer is None


@pytest.mark.parametrize("blank", ["\n\n", "\r\n \r\n", " \n\t\n\n", "\u2029"])
def test_a_blank_line_ends_a_sentence(trained, blank):
    nlp = spacy.load(trained, config=AS_WRITTEN)
    doc = nlp(f"The man sold{blank}§ a boat")
    assert [sentence.text.strip() for sentence in doc.sents] == ["The man sold", "§ a boat"]
    doc = nlp.make_doc(f"The man sold{blank}a boat")
    for token in doc[1:]:
        token.is_sent_start = False
    assert len(list(nlp(doc).sents)) == 1


@pytest.mark.parametrize("unit", ["[", "[a]", "<a", "a-\n", "-", "1 ", "[1]", "*a", "🇭", "a(b"])
def test_a_long_run_of_apparatus_does_not_hang(trained, unit):
    assert spacy.load(trained).make_doc(unit * 20_000).text == unit * 20_000


@pytest.mark.slow
def test_no_layout_costs_anything_and_each_would_without_the_reading(rules_model):
    (_, clean, _), *rows = layouts.main(str(TEST), str(rules_model)).rows
    assert clean > 90 and {row[1] for row in rows} == {clean}
    assert all(as_written < clean for _, _, as_written in (rows[0], rows[2]))


def test_the_latin_cases(latin_model, data):
    path = data / "text-cases/cases.jsonl"
    if not path.exists():
        pytest.skip("NONPROJ_TEST_DATA has no text-cases/cases.jsonl")
    nlp = spacy.load(latin_model)
    cases = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    latin = [case for case in cases if case["lang"] == "la"]
    assert latin
    for case in latin:
        doc = nlp(case["text"])
        if "word" in case:
            assert case["word"] in [token.text for token in doc]
        else:
            assert analysis(doc) == analysis(nlp(case["same_as"]))
