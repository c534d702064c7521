import numpy

from spacy_nonproj.model.encoder.subwords import subword_keys
from spacy_nonproj.text.hashing.index import Index


def combine(key, value):
    """The frozen hash, written out again."""
    x = ((key + 0x632BE59BD9B4E019) * 0x9E3779B97F4A7C15 + value) % 2**64
    x = (x ^ x >> 32) * 0xD6E8FEB86659FD93 % 2**64
    return x ^ x >> 29


def test_a_forms_key_is_what_stored_models_have():
    none = numpy.zeros(0, dtype=numpy.intc)
    assert subword_keys(["Añ"], none, none)[0, 0] == combine(
        combine(combine(0, 0), ord("a")), ord("ñ")
    )


def test_an_index_keeps_its_keys_as_it_grows():
    keys, index = numpy.random.default_rng(0).integers(0, 2**63, 5000).astype("uint64"), Index()
    index.number(keys[:4000], 1)
    assert index.values(keys).tolist() == [*range(1, 4001), *[0] * 1000]
