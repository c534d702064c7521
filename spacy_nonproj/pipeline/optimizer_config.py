"""Making a pipeline's optimizer block fit for `nlp.create_optimizer`."""

from spacy.language import Language


def fill_in_optimizer_variables(nlp: Language) -> None:
    """Replace each variable in the config's `[training.optimizer]` with its value.

    Our presets have variables there, so that one override changes a whole schedule. `spacy train`
    fills them in. But `nlp.update`, `nlp.initialize` and `nlp.resume_training` make an optimizer
    from the block as it stands, and fail on a variable.
    """
    config = nlp.config
    if "${" in str(config["training"].get("optimizer")):
        config["training"]["optimizer"] = config.interpolate()["training"]["optimizer"]
