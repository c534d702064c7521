"""Taking affixes off a token, and scoring the ways of doing it."""

from itertools import product

from spacy_nonproj.text.tokenizer.affix_scorer import AffixScorer
from spacy_nonproj.text.tokenizer.affixes import Affixation

PREFIXES = {"": ["\t"], "a": ["a\ta\t", "a\ta\tthe\t"], "ab": ["ab\tab\t"]}
SUFFIXES = {"": ["\t"], "b": ["b\t\tof\tit"], "ab": ["ab\t_\tthem"]}
TOKENS = ["".join(letters) for size in range(8) for letters in product("ab", repeat=size)]


def scorer(weights=()):
    stems = {"bb": {"a|False": 2, "|True": 1}}
    return AffixScorer(PREFIXES, SUFFIXES, stems, {"bb": 5, "abb": 2, "aabb": 1}, weights)


def test_every_way_of_taking_affixes_off_is_a_candidate():
    for token in TOKENS:
        expected = [
            Affixation(prefix, token[start:end], suffix)
            for start, end in product(range(len(token) + 1), repeat=2)
            if 2 <= end - start < len(token)
            for prefix in PREFIXES.get(token[:start], ())
            for suffix in SUFFIXES.get(token[end:], ())
        ]
        assert sorted(scorer().analyses(token)) == sorted(expected)
        assert scorer().stems_of(token) == {analysis.stem for analysis in expected}


def test_the_features_are_those_that_stored_tokenizers_have_weights_for():
    features = scorer().features("abbb", "a", None) + scorer().features("abb", "", None)
    assert sum(map(sum, features)) % 2**32 == 1974960485


def test_each_prefix_that_raw_text_has_before_the_stem_or_the_token_is_a_feature():
    letters = [chr(ord("а") + i) for i in range(40)]
    prefixes = {letter: [f"{letter}\t{letter}\t"] for letter in letters}

    def n_features(*strings):
        magnitudes = dict.fromkeys(["other", *strings], 1)
        (features,) = AffixScorer(prefixes, {"": ["\t"]}, {}, magnitudes, ()).features(
            "аxy", "", None
        )
        return len(set(features))

    assert n_features("аxy") == n_features()
    assert n_features("бxy", "вxy", "вxz") == n_features() + 2
    assert n_features("бxy", "баxy") == n_features() + 2
    assert n_features(*(letter + "аxy" for letter in letters)) == n_features() + 31
