"""Our Adam, beside thinc's."""

import numpy
import pytest
from thinc.api import SGD, Adam

from spacy_nonproj.model.layers.layer import TableGradient
from spacy_nonproj.model.learning.optimizer import create_adam


@pytest.mark.parametrize(
    ("ours", "thincs"),
    [
        (create_adam(0.01, grad_clip=1.0), Adam(0.01, L2=0.0, grad_clip=1.0)),
        (create_adam(0.01, beta1=0.0, beta2=0.0), SGD(0.01, L2=0.0, grad_clip=0.0)),
    ],
)
def test_our_optimizer_takes_thincs_steps(ours, thincs):
    generator = numpy.random.default_rng(0)
    weights = generator.normal(size=(2, 5, 11)).astype("f")
    weights[1] = weights[0]
    for _ in range(30):
        gradient = generator.normal(size=(5, 11)).astype("f")
        for optimizer, own in zip((ours, thincs), weights):
            own[:] = optimizer((0, "W"), own, gradient.copy())[0]
    assert weights[0] == pytest.approx(weights[1], abs=1e-4)
    assert ours.averages[0, "W"] == pytest.approx(thincs.averages[0, "W"], abs=1e-4)


def test_a_row_of_embeddings_with_no_gradient_is_left_alone():
    table, optimizer = numpy.ones((2, 3), dtype="f"), create_adam(0.1, L2=0.5)
    gradient = numpy.array([[1, 1, 1], [0, 0, 0]], dtype="f").view(TableGradient)
    gradient.touched = numpy.array([1, 0], dtype="uint8")
    optimizer((0, "any name"), table, gradient)
    assert (table[0] < 1).all() and (table[1] == 1).all()
