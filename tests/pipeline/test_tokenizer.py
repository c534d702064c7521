import pickle
import random
import unicodedata

import pytest
import spacy
from spacy.attrs import NORM, ORTH
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_nonproj.api import InputError
from spacy_nonproj.pipeline.docs.from_doc import from_doc
from spacy_nonproj.training.tokenizers import words_f
from spacy_nonproj.training.treebanks.data import Treebanks

from ..cli.test_parse import validate
from ..pipelines import examples
from ..small_trees import heads_in, is_tree, read_rows

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_nonproj.Tokenizer.v1"}}}
PARTS = [
    *"aZ9.,-'\"( \n\t\0\xa0\xad\u200b\u200d\u0301\u2028\ufeff漢😀@",
    "nurda",
    "ofthe",
    "  ",
    "www.a.b",
    "x@y.z",
    "Dr.",
]
TEXT = "The price ofthe boat is planned nurda harbour."


@pytest.fixture
def nlp(full_model):
    return spacy.load(full_model)


def words(doc):
    return [token.text for token in doc if not token.is_space]


def test_any_string_comes_back_whole_and_gives_trees(nlp):
    nlp.tokenizer.add_special_case("Dr.", [{"ORTH": "Dr."}])
    nlp.tokenizer.add_special_case("a a", [{"ORTH": "x"}, {"ORTH": "y"}])
    chance = random.Random(0)
    texts = ["".join(chance.choices(PARTS, k=chance.randrange(14))) for _ in range(1500)]
    for text, doc in zip(texts, nlp.pipe(texts), strict=True):
        assert doc.text == text and all(token.lemma_ for token in doc)
        trees = [sentence.tree().heads for sentence in from_doc(doc)]
        assert all(map(is_tree, trees))
        assert [len(best[0].heads) for best in nlp.get_pipe("nonproj_parser").n_best(doc, 2)] == [
            *map(len, trees)
        ]


@pytest.mark.parametrize(
    "unit", ["a", "(", ".", "\u0301", "\u200b", "a.", "a@", "www.", " ", "ofthe"]
)
def test_a_long_run_of_one_thing_does_not_hang(nlp, unit):
    assert nlp.make_doc(unit * 100_000).text == unit * 100_000


def test_pieces_are_tokens_and_a_contraction_stands_for_its_top_word(nlp):
    doc = nlp(TEXT)
    assert words(doc) == "The price of the boat is planned nurda harbour .".split()  # noqa: SIM905
    assert (doc[7].head.text, doc[7].dep_, doc[7].lemma_, doc[7].pos_) == (
        "harbour",
        "case",
        "near",
        "ADP",
    )
    assert [(w["form"], w["dep"], w["head"]) for w in doc[7]._.words] == [
        ("near", "case", [1, 0]),
        ("the", "det", [1, 0]),
    ]
    assert doc[8]._.words is None


@pytest.mark.parametrize("options", [(), ("--n-best", 3, "--confidence")])
def test_conllu_has_the_range_lines_and_the_true_words(run, full_model, write, options):
    parsed = run("parse", full_model, "-", *options, input=f"  {TEXT} Nurda “house”!\n").stdout
    assert (
        "\n3-4\tofthe\t" in parsed and "\n8-9\tnurda\t" in parsed and f"# text = {TEXT}" in parsed
    )
    assert [row[1:5] for row in read_rows(parsed)[0][7:9]] == [
        ["near", "near", "ADP", "adp"],
        ["the", "the", "DET", "det"],
    ]
    assert all(map(is_tree, heads_in(parsed)))
    validate(write(parsed))


def test_a_changed_head_still_gives_a_tree(nlp):
    doc = nlp(TEXT)
    heads = doc.to_array(["HEAD", "DEP"])
    heads[7, 0], heads[8, 0] = 2**64 - 1, 2**64 - 1
    (sentence,) = from_doc(doc.from_array(["HEAD", "DEP"], heads))
    assert is_tree(sentence.tree().heads) and sentence.tree().heads[7] == 7


def test_spelling_changes_no_split(nlp):
    for text in (
        TEXT.replace("e", "e\u0304"),
        TEXT.replace("t", "t\xad"),
        TEXT.upper(),
        TEXT.replace(" ", " \u200b "),
    ):
        plain = [
            "".join(c for c in unicodedata.normalize("NFD", w) if c.isascii())
            for w in words(nlp(text))
        ]
        assert list(map(str.lower, plain)) == list(map(str.lower, words(nlp(TEXT))))


def test_special_cases_and_addresses_hold_and_are_saved(nlp, tmp_path):
    nlp.tokenizer.add_special_case("St.", [{"ORTH": "St."}])
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    nlp.tokenizer.add_special_case("wanna", [{"ORTH": "want"}, {"ORTH": "to"}])
    nlp.to_disk(tmp_path)
    for loaded in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        doc = loaded("(St. gimme) wanna see https://example.org/a?b=1.")
        assert words(doc) == [
            "(",
            "St.",
            "gim",
            "me",
            ")",
            "wanna",
            "see",
            "https://example.org/a?b=1",
            ".",
        ]
        assert [word["form"] for word in doc[5]._.words] == ["want", "to"]
    with pytest.raises(InputError, match="needs an ORTH"):
        nlp.tokenizer.add_special_case("a", [{"NORM": "b"}])
    (tmp_path / "tokenizer").write_bytes((tmp_path / "tokenizer").read_bytes()[:-9])
    with pytest.raises(InputError, match="tokenizer: .*damaged"):
        spacy.load(tmp_path)


def test_it_works_in_a_pipeline_with_no_parser_and_on_two_processes():
    nlp = spacy.blank("en", config=CONFIG)
    assert [words(doc) for doc in nlp.pipe(["Hi, 3.5..."] * 2, n_process=2)] == [
        ["Hi", ",", "3.5", "..."]
    ] * 2


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("la_perseus", 0.993),
        ("hu_szeged", 0.995),
        ("got_proiel", 0.999),
        ("vi_vtb", 0.86),
        ("zh_gsdsimp", 0.8),
    ],
)
def test_it_learns_a_real_treebank(treebank_path, name, least):
    nlp, paths = (
        spacy.blank("xx", config=CONFIG),
        [treebank_path(name, p) for p in ("train", "dev")],
    )
    nlp.initialize(lambda: examples(nlp, paths[0]))
    assert words_f(nlp.tokenizer, Treebanks(*paths).dev_tokens) > least
    assert words(nlp("ai, (ai).")) == ["ai", ",", "(", "ai", ")", "."]


def test_a_special_case_sets_norms_as_in_spacy_and_they_are_saved(nlp, tmp_path):
    theirs = spacy.blank("en")
    for pipeline in (nlp, theirs):
        pipeline.tokenizer.add_special_case("gimme", [{ORTH: "gim", NORM: "give"}, {"ORTH": "me"}])
    nlp.tokenizer.add_special_case("wanna", [{"ORTH": "want"}, {"ORTH": "ta", "NORM": "to"}])
    nlp.to_disk(tmp_path)
    norms = [token.norm_ for token in spacy.load(tmp_path)("Tom gimme gim wanna")]
    assert norms == [*(token.norm_ for token in theirs("Tom gimme gim")), "want to"]
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gimme"}])
    assert nlp("gimme")[0].norm_ == "gimme"


def test_evaluation_scores_its_tokens(nlp):
    def token_f(words):
        reference = Doc(nlp.vocab, words, [True] * len(words))
        return nlp.evaluate([Example(nlp.make_doc(reference.text), reference)])["token_f"]

    assert token_f(["Tom", "sold", "it"]) == 1
    assert token_f(["Tom", "sold it"]) == pytest.approx(0.4)


def test_an_invisible_token_is_whitespace_wherever_its_doc_is_read(nlp, full_model, run, tmp_path):
    text = "Tom \u200b left \u2060\u200e today."
    (returned,) = nlp.pipe([text], n_process=2)
    doc = spacy.load(full_model)(text)
    assert words(returned) == words(doc) == ["Tom", "left", "today", "."]
    DocBin(docs=[doc]).to_disk(tmp_path / "doc.spacy")
    (rows,) = read_rows(run("convert", tmp_path / "doc.spacy", "-").stdout)
    assert [row[1] for row in rows] == words(doc)
