from collections.abc import Callable
from typing import Any

from spacy.language import Language
from thinc.api import Model

from ..inference.settings import Settings
from .parser import NonprojParser
from .presets import COMPONENT, load_preset

DEFAULTS = load_preset("efficiency")["components"][COMPONENT]
# spaCy's own scores that `parser_score` gives as well, and ours that the table leaves out.
UNWEIGHTED = ("dep_las_per_type", "sents_p", "sents_r", "uas", "nonproj_p", "nonproj_r")
SCORE_WEIGHTS: dict[str, float | None] = {
    "dep_uas": 0.0,
    "dep_las": 0.0,
    "las": 0.9,
    "nonproj_f": 0.1,
    "sents_f": 0.0,
    **dict.fromkeys(UNWEIGHTED),
}


@Language.factory(
    COMPONENT,
    assigns=[
        "token.head",
        "token.dep",
        "token.is_sent_start",
        "doc.sents",
        "token.pos",
        "token.morph",
    ],
    default_config={key: value for key, value in DEFAULTS.items() if key != "factory"},
    default_score_weights=SCORE_WEIGHTS,
)
def make_parser(
    nlp: Language,
    name: str,
    model: Model,
    system: str,
    scheme: str,
    system_options: dict[str, Any],
    beam_width: int,
    confidence: bool,
    keep_arcs: bool,
    overwrite: bool,
    joint_tags: int,
    training: str,
    learner: str,
    exploration: float,
    scorer: Callable | None,
) -> NonprojParser:
    settings = Settings(
        system=system,
        system_options=({"scheme": scheme} if system == "pseudo_projective" else {})
        | dict(system_options),
        beam_width=beam_width,
        confidence=confidence,
        keep_arcs=keep_arcs,
        overwrite=overwrite,
        joint_tags=joint_tags,
        training=training,
        learner=learner,
        exploration=exploration,
    )
    return NonprojParser(nlp.vocab, model, name, settings, scorer)
