from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest
import spacy
from scipy.special import expit

from spacy_nonproj.model.encoder import bilstm as encoder
from spacy_nonproj.model.encoder import embed
from spacy_nonproj.model.encoder.lstm import BiLSTM
from spacy_nonproj.model.encoder.recurrence import Sequences
from spacy_nonproj.model.encoder.stack import Stack
from spacy_nonproj.model.tasks.tags import COARSE

from ...pipelines import HEARING, parse_of
from ...treebanks import raw_text


def textbook_lstm(X, W, U, b):
    h, c, outputs = numpy.zeros(len(U)), 0, []
    for x in X:
        i, f, o, g = numpy.split(x @ W + h @ U + b, 4)
        c = expit(f) * c + expit(i) * numpy.tanh(g)
        outputs.append(h := expit(o) * numpy.tanh(c))
    return numpy.array(outputs)


def run_stack(stack, X, lengths):
    presets = numpy.zeros(len(X), "int8")
    presets[numpy.cumsum(lengths) - lengths] = 1
    return stack.encode(stack.pack(X), numpy.arange(len(X), dtype=numpy.intc), presets)


@pytest.mark.parametrize("is_train", [True, False])
@pytest.mark.parametrize("width", [5, 48])
def test_bilstm_is_the_textbooks(width, is_train):
    numpy.random.seed(0)
    lengths, layer = numpy.random.randint(1, 9, 21), BiLSTM().start(7, 2 * width)
    X = numpy.random.normal(size=(lengths.sum(), 7)).astype("f")
    if is_train:
        Y = layer((X, Sequences(lengths)), is_train)[0]
    else:
        Y = run_stack(Stack(layer.for_parsing(), 100, 0), X, lengths)
    forward, backward = ([layer.get_param(name + side) for name in "WUb"] for side in "01")
    for x, y in zip(*(numpy.split(rows, lengths.cumsum()[:-1]) for rows in (X, Y))):
        expected = [textbook_lstm(x, *forward), textbook_lstm(x[::-1], *backward)[::-1]]
        assert y == pytest.approx(numpy.hstack(expected), abs=3e-2)


@pytest.mark.parametrize("length", [1, 6, 7, 12, 13, 130])
def test_a_window_is_encoded_as_its_words_would_be_alone(length):
    numpy.random.seed(0)
    weights = BiLSTM().start(7, 10).for_parsing() + BiLSTM().start(10, 10).for_parsing()
    X = numpy.random.normal(size=(length + 2, 7)).astype("f")
    Y = run_stack(Stack(weights, 6, 3), X, [2, length])[2:]
    for start in range(0, length, 6):
        left = max(0, start - 3)
        seen = X[2:][left : start + 9]
        alone = run_stack(Stack(weights, 100, 0), seen, [len(seen)])
        assert (Y[start : start + 6] == alone[start - left :][:6]).all()


def test_windows_parse_a_long_doc_as_one_run_would(model, nlp, monkeypatch):
    text = "The man arrived who sold a boat. What did she talk about? " * 100
    windowed = parse_of(nlp(text))
    monkeypatch.setattr(encoder, "WINDOW", 10**6)
    assert windowed == parse_of(spacy.load(model)(text))


def test_weights_changed_in_place_are_used(model):
    nlp = spacy.load(model)
    assert nlp("The man arrived.")[1].pos_ == "NOUN"
    parser = nlp.get_pipe("nonproj_parser")
    column = parser.core.tags.numbers[COARSE, "NOUN"]
    parser.model.get_ref("tag_head").layers[0].get_param("W")[:, column] *= -1
    assert nlp("The man arrived.")[1].pos_ != "NOUN"


@pytest.mark.parametrize(("layer", "name"), [(0, "E"), (1, "W0"), (1, "b1")])
def test_the_cache_of_word_types_is_emptied_when_weights_change(model, layer, name):
    nlp = spacy.load(model)
    own, docs = nlp.get_pipe("nonproj_parser").model.get_ref("tok2vec"), [nlp.make_doc(HEARING)]
    before = own.predict(docs)[0]
    own.layers[layer].get_param(name)[:] += 0.5
    after = own.predict(docs)[0]
    assert not numpy.allclose(before, after) and (after == own.copy().predict(docs)[0]).all()


@pytest.mark.parametrize("capacity", [3, 12])
def test_a_full_cache_changes_no_parse_on_any_thread(model, nlp, monkeypatch, capacity):
    monkeypatch.setattr(embed, "CACHED_FORMS", capacity)
    texts, small = raw_text(1).splitlines(), spacy.load(model)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda text: parse_of(small(text)), texts)) == list(
            map(parse_of, nlp.pipe(texts))
        )
