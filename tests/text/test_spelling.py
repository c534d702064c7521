import random
import unicodedata
from collections import Counter

import pytest

from spacy_nonproj.text.spelling import TreebankSpelling


def spelling(text, lang="xx"):
    return TreebankSpelling.learn(Counter(text.split()), lang)


@pytest.mark.parametrize(
    ("treebank", "written", "expected"),
    [
        ("tanár", "tana\u0301r", "tanár"),
        ("tana\u0301r", "tanár", "tanár"),
        ("tanár", "tānár", "tanár"),
        ("ā", "tānár", "tānar"),
        ("a", "mi\xadli\u200btes\ufeff", "milites"),
        ("می\u200cرود", "می\u200cشود", "می\u200cشود"),
        ("كتب", "كَتَبَ", "كتب"),
        ("дом мой", "до\u0301мой", "домой"),
        ("क", "किताब", "किताब"),
        ("한", unicodedata.normalize("NFD", "한국"), "한국"),
        ("a", "Cæsar", "Caesar"),
        ("sær", "Cæsar", "Cæsar"),
        ("a", "ﬁnis", "finis"),
        ("a", "1º", "1º"),
        ("l'", "l’", "l'"),
        ("δ\u0313 οὐ", "δ’", "δ'"),
        ("δ’ οὐ", "δ\u0313", "δ'"),
        ("δ’ οὐ", "οὐ", "οὐ"),
        ('"', "„", '"'),
        ("« »", "”", '"'),
        ("'", "“", "'"),
        ("--", "–", "—"),
        ("—", "-", "—"),
        ("...", "…", "..."),
        ("( )", "[", "("),
        ("，", ",", ","),
        ("a", "1990–91", "1990-91"),
    ],
)
def test_a_word_is_read_as_the_treebank_would_write_it(treebank, written, expected):
    reading = spelling(treebank).read(written)
    assert (reading.form, reading.is_unknown_mark) == (expected, False)


def test_a_stray_accent_is_not_one_that_the_treebank_writes():
    assert spelling("rosa " * 5000 + "rosā").read("mensā").form == "mensa"


def test_only_latin_folds_letters():
    assert [spelling("a", lang).read("Jovis").form for lang in ("la", "xx")] == ["Iouis", "Jovis"]


def test_marks_that_the_treebank_lacks_and_other_scripts_are_told():
    own = spelling("a , b")
    assert [own.read(text).is_unknown_mark for text in (",", "§", "\u200b", "3", "a;")] == [
        0,
        1,
        1,
        0,
        0,
    ]
    assert [own.read(text).is_foreign for text in ("é", "λ", "漢", "3")] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("treebank", "marks", "expected"),
    [
        ("a , . :", ";·!?—、।", "::..,,."),
        ("α , . · ;", ":?∙", "·;·"),
        ("a · ，", ";:", ",,"),
        ("ب ، ؛ ؟ .", ",;?", "،؛؟"),
    ],
)
def test_a_mark_is_read_as_the_one_that_plays_its_part(treebank, marks, expected):
    assert "".join(spelling(treebank).read(mark).form for mark in marks) == expected


@pytest.mark.parametrize("written", ["", "\u0301", "\u0301\u0302\u0313\u0323\u093c\u05bcæ"])
def test_the_quick_ways_of_reading_a_word_agree_with_the_full_ones(written):
    known = TreebankSpelling(list(written), [], {}, [])
    alphabet = (
        "ae ρῥῤδἀάéệæ²\u0313\u0343\u0301\u0323\u093cका\u0bc6\u0bbe각\u1100\u1161\u11a8ﬁ—.ש\u05bc"
    )
    chance = random.Random(0)
    for _ in range(5000):
        word = "".join(chance.choices(alphabet, k=chance.randint(0, 4)))
        assert known.clean(word) == known._clean(word)
        assert known.key(word) == known.read(word).form.lower()
