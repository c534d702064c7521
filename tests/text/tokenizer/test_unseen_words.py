"""Abbreviations, enclitics and contractions that the treebank lacks."""

import pickle
from itertools import product

import pytest

from spacy_nonproj.text.tokenizer.splitter import Splitter
from spacy_nonproj.text.tokenizer.text_tokenizer import TextTokenizer
from spacy_nonproj.text.tokenizer.word_counts import WordCounts
from spacy_nonproj.text.tokens import Token

from ..languages import sentence, split, tokenizer_of, tokens

STEMS = ["".join(letters) for letters in product("bdfglmprt", "aiou", "lmrt", ("as", "am", "o"))]


def counts_of(text):
    counts = WordCounts()
    for line in text.split("\n"):
        counts.add(line, 0, len(line))
    return counts


def token(text, *words):
    return Token(text, True, words or (text,))


def stored(tokenizer):
    return TextTokenizer(pickle.loads(pickle.dumps(tokenizer.splitter)))


def test_a_listed_abbreviation_keeps_its_stop_unless_it_is_a_word_or_ends_the_paragraph():
    listed = {word: [word] for word in ("Sex.", "cos.", "non.")}
    tokenizer = stored(tokenizer_of("Rex non venit~.", listed=listed))
    found = tokens(tokenizer, "(Sex. Rex cos., non. Rex cos.")
    assert found == ["(", "Sex.", "Rex", "cos.", ",", "non", ".", "Rex", "cos", "."]


def test_a_treebank_that_cuts_off_stops_keeps_only_those_of_unknown_names():
    listed = {word: [word] for word in ("Sex.", "cos.", "Cn.", "M.", "L.", "Q.")}
    tokenizer = tokenizer_of("Cn~. Rex et M~. Rex et L~. Rex venit~.", listed=listed)
    found = tokens(tokenizer, "Sex. Rex Cn. Rex Q. Rex cos. et")
    assert found == ["Sex.", "Rex", "Cn", ".", "Rex", "Q", ".", "Rex", "cos", ".", "et"]


def test_raw_text_shows_which_strings_always_take_a_stop():
    tokenizer = tokenizer_of("Rex venit~.")
    counts = counts_of("Tum Ti. Rex fugit. Tum fugit Rex. Vale.\n" * 10)
    tokenizer.splitter.unseen.learn_from_text(counts, [sentence("Rex venit~.")])
    assert stored(tokenizer).splitter.unseen.abbreviations == {"Ti."}


def with_enclitics():
    texts = [f"{a} {b}+que {c}~." for a, b, c in zip(STEMS[::9], STEMS[1::10], STEMS[2::11])]
    texts += ["non+ne homine et ratione~."]
    return TextTokenizer(Splitter.learn(list(map(sentence, texts)), "la"))


def test_an_enclitic_is_cut_where_no_whole_word_ends_so():
    found = split(stored(with_enclitics()), "Vidasne puellasve regione Romamque")
    assert found.texts == ["Vidas", "ne", "puellas", "ve", "regione", "Romam", "que"]
    assert found.pieces == {0: (2, "Vidasne"), 2: (2, "puellasve"), 5: (2, "Romamque")}


def test_raw_text_shows_which_strings_are_words_by_themselves():
    tokenizer = with_enclitics()
    text = "namque Romamque"
    assert tokens(tokenizer, text) == ["nam", "que", "Romam", "que"]
    raw = "".join(f"{stem} " * 50 + f"{stem}que " for stem in [*STEMS, "Romam", "nam"])
    tokenizer.splitter.unseen.learn_from_text(counts_of(raw + "namque " * 60), [])
    assert tokens(stored(tokenizer), text) == ["namque", "Romam", "que"]


def test_suffixes_that_go_on_few_kinds_of_word_are_left_to_the_classifier():
    texts = [f"{stem}+ki {other}~." for stem, other in zip(STEMS[2::12], STEMS[::3])]
    assert not tokenizer_of(*texts).splitter.unseen.enclitics.clitics


def test_a_contraction_with_a_prefix_or_a_suffix_is_expanded_for_any_stem():
    texts = [
        [token(stem), token(f"ve{stem}", "va", "el_", stem), token(f"{stem}uk", stem, "_of_", "it")]
        for stem in STEMS[::5]
    ]
    tokenizer = stored(TextTokenizer(Splitter.learn([*texts, [token("zenit")]], "xx")))
    found = split(tokenizer, "vezenit zenituk zenit")
    assert found.contractions == {0: ["va", "el_", "zenit"], 1: ["zenit", "_of_", "it"]}


def with_prefix(*words):
    """A language where *ve* stands for these words before any stem, and as many words begin so."""
    pairs = zip(STEMS[::7], STEMS[3::7])
    return [[token(f"ve{stem}", *words, stem), token(f"ve{other}")] for stem, other in pairs]


@pytest.mark.parametrize("prefix", [["ve"], ["va", "el_"]])
@pytest.mark.parametrize(("stem", "other"), [("zenit", "nadir"), ("nadir", "zenit")])
def test_raw_text_shows_which_tokens_are_a_prefix_and_a_word(prefix, stem, other):
    texts = with_prefix(*prefix)
    tokenizer = TextTokenizer(Splitter.learn(texts, "xx"))
    words = [*STEMS[::7], stem, *(f"ve{x}" for x in [*STEMS[3::7], other])]
    tokenizer.splitter.unseen.learn_from_text(counts_of(f"{' '.join(words)}\n" * 5), texts)
    found = split(stored(tokenizer), f"ve{stem} ve{other}")
    words = [x for i, text in enumerate(found.texts) for x in found.contractions.get(i, [text])]
    assert words == [*prefix, stem, f"ve{other}"]


def test_chains_of_words_that_affixes_do_not_explain_are_left_to_the_classifier():
    texts = with_prefix("ve")
    texts += [[token(a + b + c, a, b, c)] for a, b, c in zip(STEMS[:40], STEMS[99:], STEMS[200:])]
    unseen = Splitter.learn(texts, "xx").unseen
    unseen.learn_from_text(counts_of(" ".join(STEMS)), texts)
    assert not unseen.affixed.weights


@pytest.mark.parametrize("word", ["vezenit.com", "ve\u05b8zenit"])
def test_affixes_cut_no_name_and_no_grapheme_cluster(word):
    texts = [[token(f"ve{stem}", "ve", stem), token(f"{stem}\u05b8")] for stem in STEMS[::7]]
    tokenizer = TextTokenizer(Splitter.learn(texts, "xx"))
    tokenizer.splitter.unseen.learn_from_text(counts_of(" ".join(STEMS)), texts)
    assert tokens(tokenizer, "vezenit") == ["ve", "zenit"]
    found = split(tokenizer, word)
    assert found.texts[0] != "ve" and not found.contractions
