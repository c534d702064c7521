import os
import subprocess

import numpy
import pytest

from spacy_nonproj.model.kernels.matrix import PackedMatrix, transposed
from spacy_nonproj.model.kernels.table import INSTRUCTION_SET

from ...conftest import COMMAND
from ...pipelines import TRAIN


@pytest.mark.parametrize("for_training", [False, True])
@pytest.mark.parametrize(("bits", "error"), [(16, 1e-3), (8, 3e-2)])
@pytest.mark.parametrize(
    "shape", [(1, 1, 1), (1, 192, 100), (3, 7, 5), (61, 192, 100), (5, 768, 33)]
)
def test_integer_products_match_numpy_and_do_not_depend_on_the_batch(
    shape, bits, error, for_training
):
    m, k, n = shape
    random = numpy.random.default_rng(0)
    W, b, X = (random.normal(size=size).astype("f") for size in ((k, n), n, (m, k)))
    found = PackedMatrix(W, bits, for_training).affine(X, b)
    assert numpy.linalg.norm(found - b - X @ W) < error * numpy.linalg.norm(X @ W)
    assert (PackedMatrix(W, bits, for_training).affine(X[-1:], b) == found[-1]).all()


@pytest.mark.parametrize(("bits", "for_training"), [(8, False), (8, True), (16, False)])
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1)])
def test_the_largest_sums_do_not_overflow(bits, for_training, signs):
    ones = numpy.ones((768, 768), dtype="float32")
    found = PackedMatrix(signs[0] * ones, bits, for_training).affine(signs[1] * ones, ones[0])
    assert numpy.allclose(found, 768 * signs[0] * signs[1] + 1, rtol=0.03 if for_training else 1e-5)


def test_weights_that_all_round_upwards_do_not_overflow_in_training():
    ones = numpy.ones((1, 32), dtype="float32")
    W = numpy.random.default_rng(0).uniform(0.9, 1, (32, 4096)).astype("f")
    assert numpy.allclose(PackedMatrix(W, 8, True).affine(ones, None), ones @ W, rtol=0.04)


def test_the_portable_kernels_give_the_same_parses_and_confidence(full_model, run):
    def portable(*arguments):
        return subprocess.check_output(
            [*COMMAND, *arguments], env=os.environ | {"NONPROJ_PORTABLE": "1"}
        )

    assert b"the portable kernels" in portable("--version")
    assert f"the {INSTRUCTION_SET} kernels" in run("--version").stdout
    arguments = ["parse", full_model, TRAIN, "--columns", "all", "--confidence"]
    assert portable(*arguments) == run(*arguments).stdout_bytes


@pytest.mark.parametrize("n_rows", [0, 1, 7, 8, 9, 16, 29])
def test_a_transpose_is_numpys(n_rows):
    for n_columns in (0, 1, 7, 8, 9, 24, 31):
        matrix = numpy.arange(n_rows * n_columns, dtype="float32").reshape(n_rows, n_columns)
        numpy.testing.assert_array_equal(transposed(matrix), matrix.T)
