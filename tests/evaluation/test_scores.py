import json
import random
import subprocess
import sys

import pytest
from scipy.stats import binomtest
from udtools import udeval

from spacy_nonproj.evaluation.significance import mcnemar

from ..conftest import COMMAND, TREEBANKS
from ..pipelines import TEST
from ..small_trees import conllu, random_tree


def official(gold, predicted):
    scores = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, predicted)))
    names = {"las": "LAS", "uas": "UAS", "clas": "CLAS", "upos": "UPOS", "words_f": "Words"}
    names |= {"tokens_f": "Tokens", "sentences_f": "Sentences", "lemmas": "Lemmas", "xpos": "XPOS"}
    names |= {"ufeats": "UFeats", "alltags": "AllTags", "mlas": "MLAS", "blex": "BLEX"}
    return {ours: 100 * scores[theirs].f1 for ours, theirs in names.items()}


@pytest.fixture
def evaluate(run):
    return lambda *arguments: json.loads(run("evaluate", *arguments, "--json").stdout)


def test_the_official_result_on_files_with_different_tokens(evaluate, data):
    paths = [data / f"conll-cases/scoring/cs_pud-{name}.conllu" for name in ("gold", "udpipe")]
    scores, expected = evaluate(*paths), official(*paths)
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert [round(scores[name], 2) for name in ("uas", "las", "clas")] == [92.27, 89.10, 87.80]


def test_our_own_parses_score_as_the_official_scorer_has_it(
    run, evaluate, model, treebank_path, write
):
    gold = treebank_path("la_circse", "dev")
    predicted = write(run("parse", model, gold, "--tag").stdout_bytes)
    scores, expected = evaluate(gold, predicted), official(gold, predicted)
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


def random_tokenization(chance, text):
    blocks = []
    while text:
        lines, forms = {}, []
        while text and (not forms or chance.random() < 0.8):
            size = chance.randint(1, 3)
            token, text = text[:size], text[size:]
            if chance.random() < 0.3:
                lines[len(forms)] = f"{len(forms) + 1}-{len(forms) + 2}\t{token}" + "\t_" * 8 + "\n"
                forms += chance.choices("abA", k=2)
            else:
                forms.append(token)
        heads = random_tree(chance, len(forms))
        labels = [chance.choice(["obj", "obj:x", "det"]) if head else "root" for head in heads]
        rows = conllu(heads, forms, labels).splitlines(keepends=True)
        blocks += [lines.get(i, "") + row for i, row in enumerate(rows)]
    return "".join(blocks)


def test_any_tokenization_aligns_as_the_official_scorer_has_it(evaluate, write):
    chance = random.Random(0)
    for _ in range(10):
        text = "".join(chance.choices("ab", k=1000))
        paths = [write(random_tokenization(chance, text), name) for name in "ab"]
        expected, scores = official(*paths), evaluate(*paths)
        assert {name: scores[name] for name in expected} == pytest.approx(expected)


def test_each_score_on_a_worked_example(evaluate, write):
    forms, same = ["a", "b", "c", "d", "."], conllu([0], ["x"])
    gold = write(conllu([3, 0, 2, 1, 2], forms, ["l", "root", "m:x", "r", "punct"]) + same, "g")
    ours = write(conllu([3, 0, 2, 3, 3], forms, ["l", "root", "m:y", "q", "punct"]) + same, "p")
    scores = evaluate(gold, ours)
    expected = {"las": 400 / 6, "uas": 400 / 6, "la": 500 / 6, "uem": 50, "lem": 50}
    expected |= {"nonproj_p": 100, "nonproj_r": 50, "nonproj_f": 200 / 3, "nonproj_gold": 2}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert scores["by_kind"]["crossing_left"] == {"gold": 1, "la": 100, "uas": 100, "las": 100}
    assert scores["by_kind"]["crossing_right"] == {"gold": 1, "la": 0, "uas": 0, "las": 0}
    assert scores["by_length"]["2"] == {"gold": 1, "predicted": 2, "p": 50, "r": 100, "f": 200 / 3}
    assert scores["by_label"]["m"]["f"] == 100
    assert scores["confusions"] == [{"gold": "r", "predicted": "q", "count": 1}]
    assert evaluate(gold, ours, "--no-punct")["las"] == pytest.approx(80)
    assert evaluate(gold, ours, "--subtypes")["las"] == pytest.approx(50)


def test_evaluate_does_not_wait_for_spacy_to_load():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "evaluate", TEST, TEST]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imports and "thinc" not in imports


def test_different_texts_are_refused_at_the_first_difference(run, write):
    gold, other = write(conllu([0, 1, 1]), "g"), write(conllu([0, 1, 1], ["w1", "w2", "zz"]), "p")
    message = run("evaluate", gold, other, status=1).stderr
    assert "g, line 3 has 'w3'" in message and "p, line 3 has 'zz'" in message
    assert "is the end" in run("evaluate", gold, write(conllu([0, 1]), "p"), status=1).stderr


@pytest.mark.parametrize(("a", "b"), [(0, 1), (3, 3), (2, 9), (40, 61), (0, 300), (5000, 5200)])
def test_mcnemar_is_the_exact_binomial_test(a, b):
    assert mcnemar(a, b) == pytest.approx(binomtest(a, a + b).pvalue, rel=1e-8)


def test_compare_counts_and_bounds_a_difference(run, write):
    right, wrong = conllu([3, 0, 2]), conllu([2, 0, 2])
    gold, half = write(right * 400, "gold"), write((right + wrong) * 200, "half")
    same, worse, _ = json.loads(run("compare", gold, gold, gold, half, "--json").stdout)["pairs"]
    assert (same["all"]["mcnemar_p"], same["all"]["interval"]) == (1, [0, 0])
    assert [worse["crossing"][key] for key in ("arcs", "only_first", "only_second")] == [
        400,
        200,
        0,
    ]
    # A third of the words can go wrong, in half of 400 sentences: the normal approximation.
    reach = 1.96 * (100 / 3) * (0.25 / 400) ** 0.5
    assert worse["all"]["interval"] == pytest.approx([-100 / 6 - reach, -100 / 6 + reach], abs=0.2)
    assert "McNemar p" in run("compare", gold, gold, half).stdout


COUNTS = {
    "sentences": (1201, 762, 3387, 910, 7018),
    "words": (16393, 12493, 35024, 20166, 171776),
    "nonproj_sentences": (489, 488, 690, 177, 610),
    "nonproj_arcs": (927, 1430, 986, 284, 854),
    "lifted_arcs": (936, 1432, 986, 284, 854),
}
FIRST_AVAILABLE = (98.5, 95.9, 99.9, 100.0, 99.8)
ATTARDI = ((90.3, 83.7, 98.0, 99.2, 99.6), (97.8, 95.5, 99.2, 99.6, 99.9))


@pytest.mark.parametrize("name", TREEBANKS)
def test_stats_gives_the_known_counts_and_reach(run, treebank_path, name):
    stats, i = (
        json.loads(run("stats", treebank_path(name, "train"), "--json").stdout),
        TREEBANKS.index(name),
    )
    assert {key: stats[key] for key in COUNTS} == {key: row[i] for key, row in COUNTS.items()}
    for breakdown in ("by_direction", "by_label"):
        assert sum(stats[breakdown].values()) == stats["nonproj_arcs"]
    three_step = next(row for row in stats["reach"] if row["system"] == "three_step")
    assert round(three_step["lifted_arcs"], 1) >= FIRST_AVAILABLE[i]
    two, three, extended = (row["trees"] for row in stats["reach"] if row["system"] == "attardi")
    assert round(two, 1) >= ATTARDI[0][i] and round(three, 1) >= ATTARDI[1][i] and extended > three


def test_stats_adds_up_files(run):
    assert json.loads(run("stats", TEST, TEST, "--json").stdout)["sentences"] == 72
    assert "covington" in run("stats", TEST).stdout
