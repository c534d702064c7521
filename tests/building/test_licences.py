"""What the licences of the sources mean for a model."""

import pytest

from spacy_nonproj.building.licences import STRICTER_TERMS, Credit, terms_of
from spacy_nonproj.sources.ud.catalogue import treebanks


def terms(*licences):
    return terms_of([Credit(f"source{i}", "treebank", x) for i, x in enumerate(licences)])


@pytest.mark.parametrize(
    ("sources", "licence"),
    [
        (["CC BY 4.0", "ODC-By 1.0", "PD"], "CC BY 4.0"),
        (["CC BY-SA 3.0", "CC BY-SA 4.0", "CC BY 4.0"], "CC BY-SA 4.0"),
        (["CC BY-NC-SA 2.5", "CC BY-NC-SA 3.0", "ODC-By 1.0"], "CC BY-NC-SA 3.0"),
        (["CC BY-NC 4.0", "CC BY 4.0"], "CC BY-NC 4.0"),
        (["CC BY-NC 4.0", "CC BY-NC-SA 4.0"], "CC BY-NC-SA 4.0"),
        (["GNU GPL 3.0", "CC BY-SA 4.0"], "GNU GPL 3.0"),
        (["LGPL-LR", "ODC-By 1.0"], "LGPL-LR"),
        (["CC BY-NC-SA 3.0", "CC BY-SA 4.0"], None),
        (["CC BY-NC 4.0", "CC BY-SA 3.0"], None),
        (["GNU GPL 3.0", "CC BY-NC-SA 4.0"], None),
        (["LGPL-LR", "CC BY-SA 4.0"], None),
        (["CC BY-NC-ND 4.0"], None),
    ],
)
def test_the_models_licence_meets_them_all_or_there_is_a_warning(sources, licence):
    for order in (sources, sources[::-1]):
        found = terms(*order)
        assert found.licence == licence and bool(found.warnings) == (licence is None)
        assert any("not for commercial" in d for d in found.duties) == ("NC" in "".join(sources))


def test_an_unknown_licence_is_named_and_nothing_is_promised_for_it():
    duties = " ".join(terms("CC BY 4.0", "Ask us").duties)
    assert "not known here, and may apply too: source1" in duties and "commercial" not in duties
    assert terms("Ask us").licence is None


def test_every_licence_in_the_table_is_understood():
    for licence in {treebank.licence for treebank in treebanks().values()}:
        assert not any("not known" in duty for duty in terms(licence).duties), licence


def test_commercial_use_is_never_said_to_be_allowed():
    assert "commercial" not in " ".join(terms("CC BY 4.0").duties)
    for name in STRICTER_TERMS:
        found = terms_of([Credit(name, "treebank", treebanks()[name].licence)])
        assert found.licence is None and f"{name} is not for commercial use" in found.warnings[0]
