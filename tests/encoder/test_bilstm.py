import os
import subprocess

import numpy
import pytest
import spacy
from scipy.special import expit

from spacy_nonproj.encoder import bilstm as encoder
from spacy_nonproj.encoder.lstm import BiLSTM
from spacy_nonproj.encoder.recurrence import Sequences
from spacy_nonproj.kernels.matrix import PackedMatrix

from ..conftest import COMMAND
from ..pipelines import TRAIN, parse_of


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 7, 5), (37, 192, 100), (5, 768, 33)])
def test_integer_products_match_numpy(shape):
    m, k, n = shape
    random = numpy.random.default_rng(0)
    W, b = random.normal(size=(k, n)).astype("f"), random.normal(size=n).astype("f")
    X = random.normal(size=(m, k)).astype("f")
    assert PackedMatrix(W, 16).affine(X, b) == pytest.approx(X @ W + b, abs=2e-4 * k)


def test_the_largest_sums_do_not_overflow():
    ones = numpy.ones((768, 768), dtype="float32")
    assert PackedMatrix(ones, 16).affine(-ones, ones[0]) == pytest.approx(-767 * ones)


def textbook_lstm(X, W, U, b):
    h, c, outputs = numpy.zeros(len(U)), 0, []
    for x in X:
        i, f, o, g = numpy.split(x @ W + h @ U + b, 4)
        c = expit(f) * c + expit(i) * numpy.tanh(g)
        outputs.append(h := expit(o) * numpy.tanh(c))
    return numpy.array(outputs)


@pytest.mark.parametrize(("is_train", "bits"), [(True, 16), (False, 16), (False, 8)])
@pytest.mark.parametrize("width", [5, 48])
def test_bilstm_is_the_textbooks(width, is_train, bits):
    numpy.random.seed(0)
    lengths, layer = numpy.random.randint(1, 9, 21), BiLSTM().start(7, 2 * width)
    layer.attrs["bits"] = bits
    X = numpy.random.normal(size=(lengths.sum(), 7)).astype("f")
    Y = layer((X, Sequences(lengths)), is_train)[0]
    forward, backward = ([layer.get_param(name + side) for name in "WUb"] for side in "01")
    for x, y in zip(*(numpy.split(rows, lengths.cumsum()[:-1]) for rows in (X, Y))):
        expected = [textbook_lstm(x, *forward), textbook_lstm(x[::-1], *backward)[::-1]]
        assert y == pytest.approx(numpy.hstack(expected), abs=1e-3 if bits == 16 else 3e-2)


def test_the_portable_kernels_give_the_same_parses(model, run):
    command = [*COMMAND, "parse", model, TRAIN, "--tag"]
    portable = subprocess.check_output(command, env=os.environ | {"NONPROJ_PORTABLE": "1"})
    assert portable == run(*command[3:]).stdout_bytes


def test_windows_parse_a_long_doc_as_one_run_would(nlp, monkeypatch):
    text = "The man arrived who sold a boat. What did she talk about? " * 100
    windowed = parse_of(nlp(text))
    monkeypatch.setattr(encoder, "WINDOW", 10**6)
    assert windowed == parse_of(nlp(text))


def test_weights_changed_in_place_are_used(model):
    nlp = spacy.load(model)
    before = parse_of(nlp("The man arrived."))
    nlp.get_pipe("nonproj_parser").model.get_ref("tag_head").layers[0].get_param("W")[:] *= -1
    assert parse_of(nlp("The man arrived.")) != before
