"""Taking the parser into another pipeline, and the manual's recipes on one of spaCy's own."""

import re

import pytest
import spacy

from spacy_nonproj.api import InputError

from ..manual.blocks import blocks_of
from ..pipelines import REPOSITORY

TEXT = "Tom left the price ofthe boat in London."
PAGE = REPOSITORY / "docs/how-to/pipelines.md"


@pytest.mark.parametrize("name", ["full", "rules"])
def test_the_sources_tokenizer_makes_docs_for_the_new_pipeline(full_model, model, tmp_path, name):
    trained = spacy.load(full_model if name == "full" else model)
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "SEAPORT", "pattern": "London"}])
    nlp.tokenizer = trained.tokenizer
    nlp.add_pipe("nonproj_parser", source=trained)
    nlp.to_disk(tmp_path)
    for pipeline in (nlp, spacy.load(tmp_path)):
        doc = pipeline(TEXT)
        assert doc.vocab is pipeline.vocab and doc.ents[0].label_ == "SEAPORT"
        assert [(t.text, t.dep_) for t in doc] == [(t.text, t.dep_) for t in trained(TEXT)]


def test_a_tokenizer_that_splits_otherwise_gets_a_warning(full_model, model, caplog):
    spacy.blank("en").add_pipe("nonproj_parser", source=spacy.load(model))
    assert not caplog.text
    spacy.blank("en").add_pipe("nonproj_parser", source=spacy.load(full_model))
    assert "splits 'ofthe' as ['ofthe'], but the parser expects ['of', 'the']" in caplog.text


def test_an_untrained_parser_names_build():
    nlp = spacy.blank("la")
    nlp.add_pipe("nonproj_parser")
    with pytest.raises(InputError, match="spacy nonproj build"):
        nlp("Rex venit.")


def test_the_manuals_recipe_works_on_a_pipeline_of_spacys(full_model, tmp_path):
    pytest.importorskip("en_core_web_sm")
    replacing = next(block.code for block in blocks_of(PAGE) if block.language == "python")
    code, count = re.subn(
        r"spacy.blank\(.*", 'spacy.load("en_core_web_sm", exclude=["parser"])', replacing
    )
    names = {}
    exec(code.replace("training/model-best", full_model.as_posix()), names)
    doc = names["nlp"](TEXT)
    assert count == 1 and doc.ents[-1].label_ == "GPE" and doc[0].dep_ == "nsubj"
    assert [token.text for token in doc[4:6]] == ["of", "the"]
    names["nlp"].to_disk(tmp_path)
    assert spacy.load(tmp_path)(TEXT).to_json() == doc.to_json()
