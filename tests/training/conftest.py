"""Fixtures for the tests of training."""

import pytest

from ..treebanks import raw_text


@pytest.fixture
def text(write):
    return write(raw_text(14), "raw.txt")
