"""A pipeline's config, as it is loaded and as it is stored."""

from spacy.language import Language

from .defaults import FACTORY, SYMBOLIC_FACTORY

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
