"""What every parsed Doc keeps to, for every system, scorer and search, with any weights."""

import random

import numpy
import pytest
from spacy.tokens import Doc

from spacy_nonproj.api import InputError
from spacy_nonproj.syntax.systems import SYSTEMS

from ..pipelines import make_nlp, parse_of, sentence_doc, tagged_doc, untrained
from ..small_trees import is_tree

WORDS = [
    "the",
    "boat",
    "arrived",
    "who",
    ".",
    "Ἀθῆναι",
    "†",
    "!",
    "\u200b",
    "a||b",
    "\n",
    "\n\n\n",
    " ",
    "\t",
]


def random_docs(nlp, seed, count=40):
    chance, docs = random.Random(seed), []
    for size in [0, 1, 1, 2, *(chance.randint(2, 40) for _ in range(count))]:
        taste = [chance.random() ** 3 for _ in WORDS]
        starts = chance.choices([None, True, False], [chance.random() for _ in range(3)], k=size)
        words = chance.choices(WORDS, taste, k=size)
        docs.append(tagged_doc(nlp, words, sent_starts=[True, *starts[1:]][:size]))
    return docs


def check_contract(doc, presets, labels):
    for token, preset in zip(doc, presets):
        assert preset is None or token.is_sent_start == preset
    for sentence in doc.sents if len(doc) else ():
        assert is_tree([0 if t.head == t else t.head.i - sentence.start + 1 for t in sentence])
        has_words = not all(token.is_space for token in sentence)
        for token in sentence:
            assert (token.dep_ == "ROOT") == (token.head == token)
            assert {child.i for child in token.children} == {
                other.i for other in sentence if other.head == token != other
            }
            if has_words:
                assert not token.head.is_space
                assert token.dep_ == "dep" if token.is_space else token.dep_ in (*labels, "dep")


@pytest.mark.parametrize("beam_width", [1, 5])
@pytest.mark.parametrize("kind", ["neural", "linear", "memory"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_contract_holds_and_the_batch_does_not_matter(system, kind, beam_width):
    nlp = untrained(kind, system=system, scheme="head+path", beam_width=beam_width, scale=0.5)
    labels, docs = nlp.get_pipe("nonproj_parser").labels, random_docs(nlp, seed=beam_width)
    assert not set("".join(labels)) & set("↑↓\t")
    alone = [parse_of(nlp(doc.copy())) for doc in docs]
    presets = [[token.is_sent_start for token in doc] for doc in docs]
    for doc, preset, expected in zip(nlp.pipe(docs), presets, alone, strict=True):
        check_contract(doc, preset, labels)
        assert parse_of(doc) == expected


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("scale", [0.0, 1e30, numpy.nan])
@pytest.mark.parametrize("system", SYSTEMS)
def test_broken_weights_still_give_trees(system, scale):
    nlp = untrained(system=system, scale=scale, joint_tags=2, confidence=True)
    for doc in nlp.pipe(random_docs(nlp, seed=0, count=8)):
        check_contract(doc, [], nlp.get_pipe("nonproj_parser").labels)


def test_whitespace_does_not_change_the_parse_except_that_a_blank_line_starts_a_sentence():
    nlp = untrained(scale=0.5)
    for doc in random_docs(nlp, seed=1):
        words = [token.text for token in doc]
        spaced = [token for token in nlp(Doc(nlp.vocab, words=words)) if not token.is_space]
        gaps = [words[a.i : b.i] for a, b in zip(spaced[:1] + spaced, spaced)]
        starts = ["\n\n\n" in gap or None for gap in gaps]
        plain = nlp(Doc(nlp.vocab, words=[token.text for token in spaced], sent_starts=starts))
        assert [(spaced.index(t.head), t.dep_) for t in spaced] == [
            (t.head.i, t.dep_) for t in plain
        ]


def test_whitespace_alone_is_never_a_head(nlp):
    doc = nlp(Doc(nlp.vocab, words=["\n", " ", "\n"]))
    assert [(token.head.i, token.dep_) for token in doc] == [(i, "ROOT") for i in range(3)]


def test_a_doc_that_was_parsed_and_retokenized_is_parsed_again(nlp):
    doc = nlp("A hearing is scheduled on the issue today. The man arrived.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[5:7])
    check_contract(nlp(doc), [], nlp.get_pipe("nonproj_parser").labels)
    assert len(list(doc.sents)) == 2


@pytest.mark.parametrize(("overwrite", "expected"), [(False, "SYM"), (True, "NOUN")])
def test_tags_are_kept_unless_the_config_says_otherwise(nlp, overwrite, expected):
    other = make_nlp(overwrite=overwrite).from_bytes(nlp.to_bytes())
    doc = other.make_doc("The man arrived.")
    doc[1].pos_ = "SYM"
    assert [token.pos_ for token in other(doc)] == ["DET", expected, "VERB", "PUNCT"]


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_sentence_at_the_limit_is_parsed_and_one_past_it_is_refused(system):
    nlp = untrained(system=system, scale=0.5)
    doc = nlp(sentence_doc(nlp, 10_000))
    assert [token.dep_ for token in doc].count("ROOT") == len(list(doc.sents)) == 1
    with pytest.raises(InputError, match="token 0 .* 10,001 words"):
        nlp(sentence_doc(nlp, 10_001))


def test_the_parser_ends_a_sentence_of_its_own_before_the_limit():
    nlp = untrained(scale=0.0, beam_width=1)
    lengths = [len(sentence) for sentence in nlp(Doc(nlp.vocab, words=["a"] * 25_000)).sents]
    assert sum(lengths) == 25_000 and max(lengths) <= 10_000
