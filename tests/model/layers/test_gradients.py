"""Every gradient against finite differences."""

import numpy
import pytest
import spacy
from thinc.api import set_dropout_rate

from spacy_nonproj.model.encoder.lstm import BiLSTM
from spacy_nonproj.model.encoder.recurrence import Sequences
from spacy_nonproj.model.layers import products
from spacy_nonproj.model.learning.losses import LEARNERS
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.model.tasks.fields import field_cross_entropy
from spacy_nonproj.model.tasks.sentence_starts import logistic
from spacy_nonproj.model.words import Words
from spacy_nonproj.pipeline.architectures import (
    build_encoder,
    build_subword_embed,
    build_transformer_embed,
)
from spacy_nonproj.pipeline.docs.doc_batch import DocBatch
from spacy_nonproj.pipeline.docs.user_data import TAUGHT
from spacy_nonproj.syntax.systems import SYSTEMS
from spacy_nonproj.text.spelling import Spelling
from spacy_nonproj.training.pretraining.objective import Objective

from ...pipelines import TEST, examples, make_nlp, scramble, untrained
from ...tiny_transformers import save_transformer
from ...treebanks import raw_text, with_multiword_tokens


def slope(loss, array, direction, step):
    original = array.copy()
    values = []
    for sign in (1, -1):
        array[...] = original + sign * step * direction
        values.append(loss())
    array[...] = original
    return (values[0] - values[1]) / (2 * step)


def check_each_element(loss, array, gradient):
    for index in numpy.ndindex(array.shape):
        direction = numpy.zeros_like(array)
        direction[index] = 1
        assert slope(loss, array, direction, 1e-2) == pytest.approx(gradient[index], abs=3e-3)


def normal(*shape):
    return numpy.random.normal(size=shape).astype("float32")


@pytest.fixture(autouse=True)
def seeded_and_in_floats(monkeypatch):
    """Rounding to integers is too coarse for finite differences. It has a test of its own."""
    monkeypatch.setattr(products, "IN_INTEGERS", False)
    numpy.random.seed(0)


@pytest.mark.parametrize("width", [3, 9])
def test_bilstm(width):
    layer, sequences = BiLSTM().start(4, 2 * width), Sequences([2, 5, 1, 3, 5, 2])
    X, weights = normal(18, 4), normal(18, 2 * width)
    dX = layer.begin_update((X, sequences))[1](weights)

    def loss():
        return float((layer.begin_update((X, sequences))[0] * weights).sum(dtype="float64"))

    check_each_element(loss, X, dX)
    for name in layer.param_names:
        check_each_element(loss, layer.get_param(name), layer.get_grad(name))


@pytest.mark.parametrize("name", LEARNERS)
def test_local_losses(name):
    scores, allowed = normal(6, 5) * 2, numpy.random.random((6, 5)) < 0.7
    allowed[:, :2] = True
    right = allowed & (numpy.random.random((6, 5)) < 0.3)
    right[:, 0], right[:, 1] = True, False
    gradient = LEARNERS[name](scores, allowed, right)[1]
    assert gradient.any()
    check_each_element(lambda: LEARNERS[name](scores, allowed, right)[0], scores, gradient)


def test_tag_and_boundary_losses():
    scores, fields = normal(3, 5), numpy.array([0, 1, 0, 1, 1], dtype=numpy.intc)
    gold = numpy.array([[0, 4], [2, -1], [-1, 1]], dtype=numpy.intc)
    for loss in (
        lambda: field_cross_entropy(scores, fields, gold),
        lambda: logistic(scores, fields > 0, gold[:, [0, 0, 1, 1, 1]] >= 0),
    ):
        check_each_element(lambda loss=loss: loss()[0], scores, loss()[1])


def check_each_parameter(model, loss, tolerance, fixed=()):
    """Along its own gradient and a random direction near it. The loss runs the backward pass."""
    loss()
    params = [(node, name) for node in model.walk() for name in node.param_names]
    params = [(node, name) for node, name in params if name not in fixed]
    params = [(node, name) for node, name in params if node.get_param(name).size]
    for (node, name), gradient in [(p, p[0].get_grad(p[1]).copy()) for p in params]:
        size = numpy.linalg.norm(gradient)
        assert size > 0, (node.name, name)
        direction = gradient / size * numpy.random.default_rng(0).uniform(0, 2, gradient.shape)
        expected = pytest.approx((gradient * direction).sum(), rel=tolerance, abs=0.02)
        # The loss jumps where a label, a tag or the beam changes, so a step may be too long.
        steps = (3e-3, 1e-3, 3e-4, 1e-4)
        assert any(slope(loss, node.get_param(name), direction, s) == expected for s in steps), name


def test_encoder_with_whitespace_dropout_and_static_vectors():
    nlp = spacy.blank("xx")
    nlp.vocab.set_vector("a", normal(3))
    docs = [nlp(" a b\n\nc a"), nlp(""), nlp("b  a")]
    encoder = build_encoder(build_subword_embed(6, 50, [2], [1], [], True), 8, 2).initialize(X=docs)
    encoder.attrs["dropout_rate"] = 0.2
    weights = [normal(len(doc), 8) for doc in docs]

    def loss():
        numpy.random.seed(1)
        outputs, backprop = encoder.begin_update(docs)
        backprop(weights)
        return sum(float((output * weight).sum()) for output, weight in zip(outputs, weights))

    check_each_parameter(encoder, loss, 0.02)


def test_fine_tags_lemmas_and_another_treebanks_signal(write):
    nlp, path = make_nlp(exploration=0.0), write(with_multiword_tokens(TEST))
    data = examples(nlp, path, also=[str(TEST)])
    nlp.initialize(lambda: data)
    parser = scramble(nlp, scale=0.3).get_pipe("nonproj_parser")

    def loss():
        numpy.random.seed(1)
        return parser.update(data[:3] + data[-2:], drop=0.2)["nonproj_parser"]

    assert all(len(task) for task in parser.core.tasks.values())
    check_each_parameter(parser.model, loss, 0.05)


@pytest.mark.parametrize("system", ["swap", "three_step"])
def test_a_teachers_rivals(system):
    nlp = untrained(scale=0.3, exploration=0.0, system=system)
    parser = nlp.get_pipe("nonproj_parser")
    batch = examples(nlp, limit=4, max_sentences=1)

    def loss():
        numpy.random.seed(1)
        return parser.update(batch, drop=0.2)["nonproj_parser"]

    losses = [loss()]
    kinds = {"heads": [(1, 0, 0.2), (1, 3, 0.3)], "labels": [(1, "obj", 0.4)]}
    kinds["tags"] = [(2, "=VERB", 0.3), (2, "=ADP", 0.2)]
    for n_kinds in (1, 2, 3):
        for example in batch:
            example.reference.user_data[TAUGHT] = [Rivals(*list(kinds.values())[:n_kinds])]
        losses.append(loss())
    assert len(set(losses)) == 4
    clear_gradients(parser.model)
    check_each_parameter(parser.model, loss, 0.05)


def clear_gradients(model):
    for node in model.walk():
        for name in filter(node.has_grad, node.param_names):
            node.get_grad(name)[:] = 0


def test_a_transformer_with_its_adapters(tmp_path, monkeypatch):
    folder = str(save_transformer(tmp_path))
    import torch

    from spacy_nonproj.model.encoder.transformer import backbone, devices

    in_floats = devices.Arithmetic(torch.float32)
    monkeypatch.setattr(backbone, "fastest_arithmetic", lambda device: in_floats)
    embed = build_transformer_embed(folder, 2, 3, 5)
    docs = list(spacy.blank("xx").pipe(["The farmer\n\npainted a harbour", "", "Tom left"]))
    words = Words(DocBatch(docs), Spelling())
    words.sources = numpy.array([0, 0, 0, 1, 1, 2, 2])
    encoder = build_encoder(embed, 8, 1).initialize(X=docs)
    embed.set_param("adapters.up", 0.1 * normal(*embed.get_param("adapters.up").shape))
    embed.set_param("spread", 1 + abs(normal(32)))
    set_dropout_rate(encoder, 0.2)
    weights = normal(len(words), 8)

    def loss():
        numpy.random.seed(1)
        rows, backprop = encoder.encode(words, is_train=True)
        backprop(weights)
        return float((rows * weights).sum())

    check_each_parameter(encoder, loss, 0.02, fixed=("mean", "spread"))


def test_the_pretraining_objective():
    encoder = build_encoder(build_subword_embed(6, 300, [2, 4], [1], [], False), 8, 2).initialize()
    objective, sentences = (
        Objective(encoder, Spelling()),
        [s.split() for s in raw_text(1).splitlines()],
    )
    objective.count([sentences])
    batch = objective.batch(sentences[:8])

    def loss():
        numpy.random.seed(1)
        return objective.learn(batch)

    check_each_parameter(objective, loss, 0.02)


def test_gradients_in_integers_are_those_in_floats(monkeypatch):
    gradients = []
    for in_integers in (False, True):
        monkeypatch.setattr(products, "IN_INTEGERS", in_integers)
        numpy.random.seed(0)
        layer, lengths = BiLSTM().start(33, 42), [9] * 50 + [1, 30]
        dX = layer.begin_update((normal(481, 33), Sequences(lengths)))[1](normal(481, 42))
        gradients.append([dX, *map(layer.get_grad, layer.param_names)])
    for exact, rounded in zip(*gradients):
        assert 0 < numpy.linalg.norm(exact - rounded) < 3e-2 * numpy.linalg.norm(exact)


@pytest.mark.parametrize(
    ("kind", "config"),
    [
        *(("neural", {"system": system}) for system in SYSTEMS),
        ("neural", {"joint_tags": 3}),
        ("pair", {}),
        ("neural", {"training": "global", "beam_width": 3}),
        ("linear", {}),
        *(("linear", {"training": "global", "beam_width": 3, "learner": n}) for n in LEARNERS),
    ],
    ids=str,
)
def test_the_whole_model(kind, config):
    nlp = untrained(kind, scale=0.3, exploration=0.0, **config)
    parser, batch = nlp.get_pipe("nonproj_parser"), examples(nlp, kind=kind, limit=4)

    def loss():
        numpy.random.seed(1)
        return parser.update(batch, drop=0.2)["nonproj_parser"]

    check_each_parameter(parser.model, loss, 0.05)
