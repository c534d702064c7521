"""What the model reads of a text with layout and apparatus in it."""

import random

import pytest

from .languages import seen, split, tokenizer_of, tokens

# An edition has no figures and no brackets. Modern prose has both, and ordinals with a stop.
EDITION = tokenizer_of("Rex urbem cepit~.", "Arma virum+que canit~, cives+que fugiunt~.", lang="la")
MODERN = tokenizer_of(
    "A cég 12 embert (~és 3 gépet~) küldött a NATO-csúcs miatt~.",
    "Az 1. helyen a kül- és belügy áll~, 50 km múlva~.",
    "Ez e-mail volt~, ex-elnök~, ex-király és ex-tanár írta~.",
)
CHINESE = tokenizer_of("他们~研发~了~新~技术~，~我们~很~高兴~。")
VIETNAMESE = tokenizer_of("Học_sinh đi_học hôm_nay .", "Giáo_viên đến .")


@pytest.mark.parametrize(
    ("text", "expected_tokens"),
    [
        ("Rex ur-\nbem cepit", ["Rex", "ur-\nbem", "cepit"]),
        ("Rex ur-  \r\n   bem cepit", ["Rex", "ur-  \r\n   bem", "cepit"]),
        ("Rex ur\xad\n\fbem cepit", ["Rex", "ur\xad\n\fbem", "cepit"]),
        ("Rex ur-    15\nbem cepit", ["Rex", "ur-    15\nbem", "cepit"]),
        ("Rex ur[bem] cepit", ["Rex", "ur[bem]", "cepit"]),
        ("[R]e[x] u<r>bem ce{pit}", ["[R]e[x]", "u<r>bem", "ce{pit}"]),
        ("R(ex) ur[-\nbem] cepit", ["R(ex)", "ur[-\nbem]", "cepit"]),
        ("Rex ur[bem ce]pit", ["Rex", "ur[bem", "ce]pit"]),
        ("Rex <urbem> cepit", ["Rex", "<", "urbem", ">", "cepit"]),
        ("Rex [urbem cepit]", ["Rex", "[", "urbem", "cepit", "]"]),
        ("Rex †urbem† ⟦cepit⟧", ["Rex", "†", "urbem", "†", "⟦", "cepit", "⟧"]),
        ("**Rex urbem** _cepit_", ["**", "Rex", "urbem", "**", "_", "cepit", "_"]),
        ("Rex [...] urbem cepit", ["Rex", "[...]", "urbem", "cepit"]),
        ("Rex·urbem·cepit", ["Rex", "·", "urbem", "·", "cepit"]),
        ("· Rex · urbem ·\ncepit", ["·", "Rex", "·", "urbem", "·", "cepit"]),
        ("❦ Rex❦urbem ❦ cepit", ["❦", "Rex", "❦", "urbem", "❦", "cepit"]),
        ("Rex¹² urbem[3] cepit", ["Rex", "¹²", "urbem", "[3]", "cepit"]),
        ("[ 12 ] Rex urbem cepit", ["[", "12", "]", "Rex", "urbem", "cepit"]),
        ("XIV. Rex urbem cepit", ["XIV.", "Rex", "urbem", "cepit"]),
        ("3:16 Rex urbem cepit", ["3:16", "Rex", "urbem", "cepit"]),
        ("Rex urbem    15\ncepit", ["Rex", "urbem", "15", "cepit"]),
        ("Rex urbem\n15\tcepit", ["Rex", "urbem", "15", "cepit"]),
        ("Rex urbem\n212\ncepit", ["Rex", "urbem", "212", "cepit"]),
    ],
)
def test_an_edition_is_read_through(text, expected_tokens):
    assert seen(EDITION, text) == "Rex urbem cepit"
    assert tokens(EDITION, text) == expected_tokens


@pytest.mark.parametrize(
    ("text", "expected_tokens"),
    [
        ("virum[que]", ["virum", "[que]"]),
        ("vi[rumque]", ["vi[rum", "que]"]),
        ("virum-\nque", ["virum-\n", "que"]),
        ("<virumque>", ["<", "virum", "que", ">"]),
    ],
)
def test_a_multiword_token_keeps_its_pieces(text, expected_tokens):
    assert seen(EDITION, text) == "virum que" and tokens(EDITION, text) == expected_tokens
    assert [count for count, _ in split(EDITION, text).pieces.values()] == [2]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a költség-\nvetés", "a költségvetés"),
        ("a NATO-\ncsúcs", "a NATO-csúcs"),
        ("az ENSZ-\nközgyűlés", "az ENSZ-közgyűlés"),
        ("az UNES-\nCO", "az UNESCO"),
        ("ez e-\nmail", "ez e-mail"),
        ("az ex-\nhelyen", "az ex-helyen"),
        ("a bel-\nBuda", "a bel-Buda"),
        ("a tér-\nidő és a tér-idő", "a tér-idő és a tér-idő"),
        ("a tér-\n-idő", "a tér-idő"),
        ("a kül-\nés belügy", "a kül- és belügy"),
    ],
)
def test_a_true_hyphen_is_kept(text, expected):
    assert seen(MODERN, text) == seen(MODERN, expected)
    assert "".join(seen(MODERN, text).split()) == "".join(expected.split())


@pytest.mark.parametrize(
    ("tokenizer", "text"),
    [
        (EDITION, "Rex (ut aiunt) urbem cepit."),
        (EDITION, "Rex 300 milites misit. 200 equites fugiunt."),
        (EDITION, "Rex cepit. C. Iulius venit a. d. VIII. Kal."),
        (EDITION, "Rex urbem-\n\ncepit"),
        (EDITION, "Rex 北京\ncepit"),
        (EDITION, "Rex urbem cepit · cives arma canunt · fugiunt."),
        (MODERN, "A cég (MNB) 12 embert küldött. 3 gépet nem."),
        (MODERN, "A cég [ez volt az] küldött."),
        (MODERN, "그것을 의미(meaning)라고 한다."),
        (MODERN, "Это слово(word) и (a)слово."),
        (MODERN, "그는 \u3008춘향전\u3009을 읽었다."),
        (MODERN, "XIV. Lajos küldött."),
        (MODERN, "Az 1. helyen a cég, 2. helyen a gép, 3. helyen az ember, 4. helyen senki."),
        (MODERN, "Ez 50 km² és 10³ volt."),
        (MODERN, "Ha a < b és c > d, akkor x_1 * y_2 -> z."),
        (MODERN, "A cég 1999\nvégén és 2000\nelején is 15\nembert küldött."),
        (MODERN, "Cikk 1 volt az első, Cikk 2 volt a második, Cikk 3 volt a harmadik."),
        (MODERN, "Kell 1 tojás, 2 pohár liszt, 3 kanál cukor."),
        (MODERN, "Lásd https://example.org/a_b_/(c)d és <jo@example.org> is."),
    ],
)
def test_what_is_part_of_the_sentence_is_seen(tokenizer, text):
    assert not split(tokenizer, text).read_as


def test_numbers_in_sequence_are_hidden_and_those_among_them_are_not():
    verses = "1 a cég 12 embert küldött, 2 az ember 3 gépet vett, 3 a gép áll, 4 a cég is áll."
    assert seen(MODERN, verses) == seen(
        MODERN, "a cég 12 embert küldött, az ember 3 gépet vett, a gép áll, a cég is áll."
    )
    lines = [f"a cég áll{f' {n}' * (n % 5 == 0)}" for n in range(31, 42)]
    assert seen(MODERN, "\n".join(lines)) == " ".join(["a cég áll"] * 11)
    assert "35" in seen(MODERN, "\n".join(lines[:8]))


def test_the_passages_of_a_document_are_evidence_for_each_other():
    passages = [f"{n} שלום עולם ומלואו.\n\n" for n in (7, 8, 9)]
    assert all(found.read_as for found in MODERN.split_passages(passages))
    assert not split(MODERN, passages[0]).read_as


@pytest.mark.parametrize(
    ("tokenizer", "text", "clean"),
    [
        (
            CHINESE,
            "他们研\n发了新技   5\n术， [12] 我们很²高兴。",
            "他们研发了新技术，我们很高兴。",
        ),
        (VIETNAMESE, "Học\nsinh đi [học] hôm    5\nnay .", "Học sinh đi học hôm nay ."),
        (MODERN, "भार-\nतीय सर[कार] <नई>² है", "भारतीय सरकार नई है"),
    ],
)
def test_other_scripts(tokenizer, text, clean):
    assert seen(tokenizer, text) == seen(tokenizer, clean)
    assert len([x for x in tokens(tokenizer, text) if any(map(str.isalpha, x))]) == len(
        [x for x in tokens(tokenizer, clean) if any(map(str.isalpha, x))]
    )


def test_an_underdot_is_not_read():
    assert EDITION.splitter.spelling.read("ur\u0323bẹm").form == "urbem"
    assert tokens(EDITION, "Rex ur\u0323[bẹm]") == ["Rex", "ur\u0323[bẹm]"]


def test_a_special_case_is_left_alone():
    tokenizer = tokenizer_of("Rex urbem cepit~.")
    tokenizer.add_special_case("[UNK]", ["[UNK]"])
    assert seen(tokenizer, "Rex [UNK], [urbem]") == "Rex [UNK] , urbem"


PARTS = [*"[]<>()†*_·-.,²5 \n\n\t\xad\u200b\u0301漢，’❦", "[12]", "XIV. ", "que", "virum", "    "]


@pytest.mark.parametrize("tokenizer", [EDITION, MODERN, CHINESE, VIETNAMESE])
def test_any_text_comes_back_whole_and_loses_no_letter(tokenizer):
    chance = random.Random(0)
    for _ in range(3000):
        text = "".join(chance.choices(PARTS, k=chance.randrange(14)))
        found = split(tokenizer, text)
        assert all(found.texts) and not any(
            found.texts[i].strip(" \n\t\xad\u200b") for i in found.blanks
        )
        assert [c for c in seen(tokenizer, text) if c.islower()] == [c for c in text if c.islower()]
