"""Products in 8 bits of rotated rows."""

from functools import reduce

import numpy
import pytest

from spacy_nonproj.model.kernels.matrix import PackedMatrix
from spacy_nonproj.model.kernels.rotated import RotatedMatrix
from spacy_nonproj.model.kernels.rotation import block_size, rotate


def normal(*shape):
    return numpy.random.default_rng(shape).standard_normal(shape, "float32")


@pytest.mark.parametrize(
    ("width", "order"), [(1, 0), (7, 0), (12, 2), (48, 4), (384, 6), (768, 8), (1024, 8)]
)
def test_a_rotation_is_a_product_with_sylvesters_matrices(width, order):
    block = reduce(numpy.kron, [[[1, 1], [1, -1]]] * order, numpy.ones((1, 1)))
    whole = numpy.kron(numpy.eye(width // len(block)), block)
    X = normal(3, width)
    factors = normal(width)
    assert block_size(width) == len(block)
    assert rotate(X, factors) == pytest.approx(X * factors @ whole, abs=1e-4)


def test_factors_of_another_width_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        rotate(normal(2, 16), normal(15))


def test_small_inputs_survive_beside_a_huge_one():
    X = normal(20, 768)
    W = normal(768, 50)
    b = normal(50)
    X[:, 5] = 100
    W[5] /= 100
    exact = X @ W + b

    def error(matrix):
        return numpy.linalg.norm(matrix.affine(X, b) - exact) / numpy.linalg.norm(exact)

    assert error(RotatedMatrix(W)) < 0.04
    assert error(PackedMatrix(W, 8)) > 0.4
