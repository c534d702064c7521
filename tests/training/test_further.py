"""Training a pipeline further, with `--from`."""

import pytest
import spacy

from ..pipelines import TEST, TRAIN, las


@pytest.mark.parametrize("preset", ["efficiency", "linear", "transformer"])
def test_from_goes_on_with_what_a_pipeline_knows(run, made, write, tmp_path, preset):
    treebank = write(TEST.read_text().replace("\tobj\t", "\tobj:new\t"))
    steps = (
        "--training.max_steps",
        12 if preset == "transformer" else 40,
        "--training.max_epochs",
        0,
    )
    run("train", treebank, "--dev", treebank, "-o", tmp_path, "--from", made(preset), *steps)
    nlp = spacy.load(tmp_path / "model-best")
    assert "obj:new" in nlp.get_pipe("nonproj_parser").labels
    assert las(nlp, "linear" if preset == "linear" else "neural", TRAIN) > (
        0.5 if preset == "transformer" else 0.9
    )
