"""Things that are one token, whichever tokenizer splits the text."""

import random
from functools import partial
from itertools import accumulate, product

import pytest
import regex
import spacy

from spacy_nonproj.text.spans import WordSpan, forms_of, impose
from spacy_nonproj.text.tokenizer.whole_tokens import join_clusters

from ..languages import seen, tokenizer_of, tokens

PLAIN = tokenizer_of("He saw it~, de~: (~the end~)~.")


def by_spacys_rules():
    nlp = spacy.blank("xx")
    nlp.add_pipe("nonproj_parser")
    return lambda text: [token.text for token in nlp.make_doc(text) if not token.is_space]


@pytest.fixture(scope="module", params=["learned", "rules"])
def tokenize(request):
    return partial(tokens, PLAIN) if request.param == "learned" else by_spacys_rules()


@pytest.mark.parametrize(
    "word",
    [
        *("example.org", "a-shop.hu", "spiegel.de", "news.example.co.uk/a?b=1", "EXAMPLE.COM"),
        *("HTTPS://EXAMPLE.ORG/A", "ftp://example.org/példa", "józsef.példa@example.org"),
        *("report_2024.pdf", "data.tar.gz", "192.168.0.1", "10.0.0.1:8080", "2001:db8::1"),
        *("v1.2", "3.11.7-rc1", "@some_one", "#tag", "#हिन्दी", ":)", ";-)", ":D", "<3", "^_^"),
        *("🇭🇺", "👍🏽", "👨‍👩‍👧", "❤️", "1️⃣", "🏴\U000e0067\U000e0062\U000e007f"),
        *('צה"ל', "ארה”ב", 'מנכ"לית'),
    ],
)
def test_it_is_one_token(tokenize, word):
    assert tokenize(f"He saw {word}, it") == ["He", "saw", word, ",", "it"]
    assert tokenize(f"He saw {word}") == ["He", "saw", word]


def test_what_is_around_it_is_cut_off(tokenize):
    assert tokenize("(see example.org).") == ["(", "see", "example.org", ")", "."]
    assert tokenize("a https://example.org/a[3] b")[1:3] == ["https://example.org/a", "[3]"]
    assert tokenize("🇭🇺🇩🇪") == ["🇭🇺", "🇩🇪"]


def test_two_known_words_are_no_domain_and_a_quotation_is_no_abbreviation():
    assert tokens(PLAIN, "saw.it") == ["saw", ".", "it"]
    assert tokens(PLAIN, "(the end:)") == ["(", "the", "end", ":", ")"]
    assert tokens(PLAIN, 'ב"הארץ" כן') == ["ב", '"', "הארץ", '"', "כן"]


def test_no_token_ends_inside_a_grapheme_cluster(tokenize):
    parts = [*"a.(क्षिกำᄀ각ｶﾞ🇭🇺👍🏽❤\ufe0f\u0301\u200d\u20e3"]
    chance = random.Random(0)
    for _ in range(2000):
        text = "x" + "".join(chance.choices(parts, k=chance.randrange(8)))
        found = tokenize(text)
        assert "".join(found) == text
        assert set(accumulate(map(len, found))) <= set(
            accumulate(map(len, regex.findall(r"\X", text)))
        ), ascii(text)


@pytest.mark.parametrize("apostrophe", "'’ʼ´`᾽ʹ＇")
def test_an_elision_stays_with_its_word_however_it_is_typed(apostrophe):
    italian = tokenizer_of("Vedo l'~uomo e un po' d'~acqua~.", "Dell'~arte l'~eco~.")
    assert tokens(italian, "l'eco po' e".replace("'", apostrophe)) == [
        word.replace("'", apostrophe) for word in ("l'", "eco", "po'", "e")
    ]
    greek = tokenizer_of("ὁ δ\u0313 ἀνὴρ ἐπ\u0313 οἶκον ἦλθεν~.")
    text = f"ὁ δ{apostrophe} ἔλαβ{apostrophe} οἶκον"
    assert tokens(greek, text) == text.split()
    assert seen(greek, text) == text.replace(apostrophe, "\u0313")
    assert tokens(greek, "ὁ ‘ἀνὴρ’ ἦλθεν") == ["ὁ", "‘", "ἀνὴρ", "’", "ἦλθεν"]


def test_a_gershayim_is_read_as_the_quote_that_the_treebank_has():
    assert seen(tokenizer_of('צה"ל אמר~.'), "צה״ל אמר") == 'צה"ל אמר'


def test_a_word_with_spaces_that_is_cut_for_a_name_loses_those_at_its_ends():
    text = "a b.org c"
    expected = [WordSpan(0, 1), WordSpan(2, 7), WordSpan(8, 9)]
    assert impose(text, [WordSpan(0, len(text))], [[2, 7]]) == expected


def test_single_characters_are_joined_into_the_clusters_of_the_standard():
    alphabet = "a.‼\u200d👩🏽🇭🇺क्ा।\u0600\u1100\u1161각\u0301ำก"
    for text in map("".join, product(alphabet, repeat=3)):
        spans = join_clusters(text, [WordSpan(i, i + 1) for i in range(3)])
        assert forms_of(text, spans) == regex.findall(r"\X", text)
