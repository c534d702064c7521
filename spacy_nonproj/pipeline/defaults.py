"""The parser's place in a pipeline's config: its factories' names, and its default settings."""

from typing import Any

from spacy.language import Language

# The second is the same component, declared as one that needs tags and assigns none.
FACTORY = "nonproj_parser"
SYMBOLIC_FACTORY = "nonproj_symbolic_parser"
LEARNED_TOKENIZER = {"@tokenizers": "spacy_nonproj.Tokenizer.v1"}
# spaCy fills in whatever a stored config leaves out from these, so they must never change.
DEFAULTS: dict[str, Any] = {
    "system": "swap",
    "scheme": "head",
    "system_options": {},
    "beam_width": 4,
    "confidence": False,
    "keep_arcs": False,
    "overwrite": False,
    "as_written": False,
    "n_threads": 1,
    "joint_tags": 0,
    "training": "local",
    "learner": "maxent",
    "exploration": 0.5,
    "scorer": {"@scorers": "spacy_nonproj.parser_scorer.v1"},
    "model": {
        "@architectures": "spacy_nonproj.Parser.v1",
        "tag_head": {"@architectures": "spacy_nonproj.TagHead.v1"},
        "boundary_head": {"@architectures": "spacy_nonproj.BoundaryHead.v1"},
        "tok2vec": {
            "@architectures": "spacy_nonproj.BiLSTMEncoder.v1",
            "width": 192,
            "depth": 2,
            "embed": {
                "@architectures": "spacy_nonproj.SubwordEmbed.v1",
                "width": 96,
                "rows": 32000,
                "prefixes": [2, 3, 4, 5],
                "suffixes": [1, 2, 3, 4, 5],
                "attrs": [],
                "include_static_vectors": False,
            },
        },
        "scorer": {
            "@architectures": "spacy_nonproj.NeuralScorer.v1",
            "hidden_width": 96,
            "label_width": 96,
        },
        "arc_scorer": {"@architectures": "spacy_nonproj.ArcScorer.v1", "width": 96},
    },
}
# Format 6 stored this setting of the parser's.
RETIRED = "reordering"


def bring_up_to_date(nlp: Language) -> None:
    """Make the config of a pipeline that has just been loaded or initialized fit for use."""
    _fill_in_optimizer_variables(nlp)
    for name in nlp.component_names:
        if nlp.get_pipe_meta(name).factory in (FACTORY, SYMBOLIC_FACTORY):
            nlp.get_pipe_config(name).pop(RETIRED, None)


def _fill_in_optimizer_variables(nlp: Language) -> None:
    """Replace each variable in the config's `[training.optimizer]` with its value.

    Our presets have variables there, so that one override changes a whole schedule. `spacy train`
    fills them in. But `nlp.update`, `nlp.initialize` and `nlp.resume_training` make an optimizer
    from the block as it stands, and fail on a variable.
    """
    config = nlp.config
    if "${" in str(config["training"].get("optimizer")):
        config["training"]["optimizer"] = config.interpolate()["training"]["optimizer"]
