"""Readying a pipeline for `parse`, and choosing the route that files take through it."""

from itertools import takewhile
from typing import NamedTuple

from spacy.language import Language

from ..errors import InputError
from ..pipeline.parser import NonprojParser
from ..pipeline.reading import set_reading
from ..pipeline.tokenizer import Tokenizer
from .direct_route import DirectRoute
from .doc_route import DocRoute
from .options import ParseOptions
from .route import Route

TAGS = {"token.pos", "token.tag", "token.morph"}


class Routes(NamedTuple):
    """The route for CoNLL, that for plain text, and the last of our parsers if there is one."""

    for_sentences: Route
    for_text: Route
    parser: NonprojParser | None


def choose_routes(nlp: Language, options: ParseOptions) -> Routes:
    """Apply the options to the pipeline's parser, and take the direct route wherever it will do.

    Components that merge or split tokens are left out, since the output must keep the words.
    """
    if not any("token.head" in nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names):
        raise InputError(f"{options.model}: this pipeline has no parser.")
    names = [name for name in nlp.pipe_names if not nlp.get_pipe_meta(name).retokenizes]
    pipes = list(map(nlp.get_pipe, names))
    parser = next((pipe for pipe in reversed(pipes) if isinstance(pipe, NonprojParser)), None)
    if parser is None:
        asked = (options.beam_width, options.confidence, options.keep_arcs, options.n_best)
        if any(asked) or options.lexicon:
            raise InputError(f"{options.model}: these options need a nonproj_parser.")
        route = DocRoute(nlp, pipes, None, options, reads_tags=False)
        return Routes(route, route, None)

    # A parser that reads tags gets the file's, unless a component before it predicts them.
    before = takewhile(lambda name: nlp.get_pipe(name) is not parser, names)
    has_tagger = any(TAGS.intersection(nlp.get_pipe_meta(name).assigns) for name in before)
    reads_tags = bool(parser.model.attributes_read) and not has_tagger
    options.apply_to(parser.core)
    parser.settings.overwrite |= reads_tags
    if options.as_written:
        set_reading(nlp, parser, as_written=True)

    through_docs = DocRoute(nlp, pipes, parser, options, reads_tags)
    if len(pipes) > 1 or parser.model.needs_docs:
        return Routes(through_docs, through_docs, parser)
    tokenizer = nlp.tokenizer.core if isinstance(nlp.tokenizer, Tokenizer) else None
    direct = DirectRoute(parser.trained_core(), parser.name, tokenizer, options, reads_tags)
    return Routes(direct, direct if tokenizer else through_docs, parser)
