"""The factories of the parser component."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from thinc.api import Model

from ..errors import InputError
from ..model.learning.losses import LEARNERS
from ..model.scorers.linear_scorer import LinearScorer
from ..model.settings import Settings
from .architectures import DocNetwork
from .component import NonprojParser
from .defaults import DEFAULTS, FACTORY, SYMBOLIC_FACTORY
from .rules_tokenizer import set_reading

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
ARCS = ["token.head", "token.dep", "token.is_sent_start", "doc.sents"]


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
    n_threads: int,
    joint_tags: int,
    training: str,
    learner: str,
    exploration: float,
    scorer: Callable | None,
    as_written: bool = False,
    reordering: float | None = None,
) -> NonprojParser:
    """Make the parser. With no config it is the model of the preset `efficiency`.

    model: a `spacy_nonproj.Parser.v1`.
    system: the transition system: `swap`, `three_step`, `pseudo_projective`, `attardi` or
        `covington`.
    scheme: how `pseudo_projective` marks lifted arcs: `head`, `head+path`, `path` or `baseline`.
    system_options: `oracle` for `swap`, and `max_degree` and `extract` for `attardi`.
    beam_width: how many hypotheses the search keeps. 1 is greedy search, on the transitions' scores
        alone. A wider beam adds the arc scorer.
    confidence: whether to set `Token._.head_confidence`.
    keep_arcs: whether to keep the arcs that a Doc already has, and parse around them.
    overwrite: whether to replace the tags and lemmas that a Doc already has.
    n_threads: how many threads one `nlp.pipe` uses. The output is the same for any number.
    joint_tags: how many parts of speech a word may choose among while it is parsed. With 0, tags
        are chosen apart from the parse.
    training: `local` learns each decision alone, and `global` also learns from the beam.
    learner: the loss: `maxent`, `svm`, `perceptron`, or for a linear scorer `winnow`.
    exploration: how often training follows a mistake of its own, where the oracle can recover.
    scorer: the function that scores the component in evaluation.
    as_written: whether the model sees layout and apparatus, in place of reading through them.
    reordering: has no effect. The configs of pipelines in format 6 have it, and lose it on loading.
    """
    if not isinstance(model, DocNetwork):
        raise InputError("The parser's model must be a spacy_nonproj.Parser.v1.")
    if learner not in LEARNERS:
        raise InputError(f"learner must be one of: {', '.join(LEARNERS)}.")
    if learner == "winnow" and not isinstance(model.part("scorer"), LinearScorer):
        raise InputError("Winnow is a learner for the linear scorer only.")
    if training == "global" and model.part("scorer").remembers:
        raise InputError("A memory-based scorer has no weights for global training to change.")
    settings = Settings(
        system=system,
        system_options=({"scheme": scheme} if system == "pseudo_projective" else {})
        | system_options,
        beam_width=beam_width,
        confidence=confidence,
        keep_arcs=keep_arcs,
        overwrite=overwrite,
        joint_tags=joint_tags,
        training=training,
        learner=learner,
        exploration=exploration,
        n_threads=n_threads,
    )
    parser = NonprojParser(nlp.vocab, model, name, settings, scorer, nlp)
    set_reading(nlp, parser, as_written)
    return parser


_shared: dict[str, Any] = {"default_config": DEFAULTS, "default_score_weights": SCORE_WEIGHTS}
_tags = ["token.pos", "token.morph", "token.tag", "token.lemma"]
Language.factory(FACTORY, assigns=ARCS + _tags, func=make_parser, **_shared)
Language.factory(
    SYMBOLIC_FACTORY, assigns=ARCS, requires=["token.pos"], func=make_parser, **_shared
)
