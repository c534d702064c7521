import pickle
import random
import sys

import pytest
import spacy
from spacy.attrs import IS_STOP, SHAPE

PIECES = [*"aAzß1٣²½.,:/@-+~()[\"'«’$€ ǅİ中\n\u200b", "www.", "http://", ".com", "the", "XIV", "''"]


def words():
    chance = random.Random(0)
    yield from map(chr, range(1, sys.maxunicode, 97))
    yield from ("".join(chance.choices(PIECES, k=chance.randint(1, 7))) for _ in range(3000))
    yield from ("a" * 99, "a" * 100, "Ab" * 49, "me@example.com", "example.com", "1,000", "1/2")


@pytest.mark.parametrize("lang", ["xx", "la", "en", "de", "tr"])
def test_every_attribute_of_a_word_is_what_spacy_gives(lang):
    own, ours = spacy.blank(lang).vocab.lex_attr_getters, spacy.blank(lang)
    ours.add_pipe("nonproj_parser")
    twins = pickle.loads(pickle.dumps(ours.vocab)).lex_attr_getters
    assert list(twins) == list(own) and twins[SHAPE] is not own[SHAPE]
    for word in words():
        assert [get(word) for get in twins.values()] == [get(word) for get in own.values()], word


def test_a_users_functions_and_stop_words_still_count(monkeypatch):
    monkeypatch.setattr(spacy.blank("la").Defaults, "stop_words", set())
    nlp = spacy.blank("la")
    nlp.vocab.lex_attr_getters[SHAPE] = lambda text: "mine"
    nlp.add_pipe("nonproj_parser")
    nlp.Defaults.stop_words.add("zyx")
    assert nlp.vocab["Zyx"].shape_ == "mine" and nlp.vocab["Zyx"].check_flag(IS_STOP)


# A pickled Doc holds its vocabulary's functions by name, so users' files need these where they are.
IN_PICKLED_DOCS = {
    "pipeline.invisible": ["_shows_nothing"],
    "pipeline.noun_chunks": ["noun_chunks"],
    "text.word_attributes": ["constant", "is_stop", "norm", "unless_letters", "word_shape"],
}


@pytest.mark.parametrize("module", IN_PICKLED_DOCS)
def test_the_functions_in_a_doc_that_an_earlier_release_pickled_are_found(module):
    for name in IN_PICKLED_DOCS[module]:
        assert callable(pickle.loads(f"cspacy_nonproj.{module}\n{name}\n.".encode()))
