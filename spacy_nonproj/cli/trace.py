"""The command `trace`."""

from typing import Annotated

from typer import Option

from ..display.tables import Table
from ..display.trace_table import trace_table
from ..errors import InputError
from ..formats.conll.sentence import Sentence
from ..model.decoding.encoding import encode
from ..model.decoding.explanation import explain
from ..parsing.parse_options import ParseOptions
from ..parsing.routes import choose_route
from ..pipeline.loading import load_pipeline
from ..syntax.systems import make_system
from ..syntax.systems.derivation import derive
from ..syntax.trees.completion import complete
from ..syntax.trees.tree import MISSING, Tree
from .options import Encoding, Scheme, SkipInvalid, Source, SystemName, Which, write_text
from .show import find_sentence


def trace(
    source: Source,
    which: Which = None,
    system: SystemName = None,
    scheme: Scheme = "head",
    model: Annotated[str | None, Option(help="Trace this pipeline instead of the oracle.")] = None,
    features: Annotated[
        bool, Option("--features", help="List what decided each move: features, or neighbours.")
    ] = False,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Print the transitions for a sentence, from a system's oracle or from a model."""
    sentence, tree = find_sentence(source, which, encoding, skip_invalid)
    if model is not None:
        table = _model_trace(sentence, model, system, features)
    elif features:
        raise InputError("--features needs a linear or memory-based --model.")
    else:
        table = _oracle_trace(sentence, tree, system or "swap", scheme)
    write_text(str(table))


def _oracle_trace(sentence: Sentence, tree: Tree, system_name: str, scheme: str) -> Table:
    """Return the transitions by which a system's oracle builds the sentence's own tree."""
    if MISSING in tree.heads:
        word = tree.heads.index(MISSING) + 1
        raise InputError(f"{sentence.place(word)}: the oracle needs a head for every word.")
    options = {"scheme": scheme} if system_name == "pseudo_projective" else {}
    system = make_system(system_name, **options)
    if tree.anchors and not tree.heads.count(0) == tree.anchors.heads.count(0) == 1:
        tree = tree._replace(anchors=None)
    transitions = derive(system, tree._replace(heads=complete(tree.heads))).transitions
    return trace_table(system, sentence.column("FORM"), transitions)


def _model_trace(
    sentence: Sentence, model: str, system_name: str | None, with_features: bool
) -> Table:
    """Return the transitions by which a pipeline parses the sentence."""
    route = choose_route(load_pipeline(model), ParseOptions(model))
    component = route.parser
    if component is None or system_name not in (None, component.settings.system):
        raise InputError(f"{model}: this pipeline has no nonproj_parser of that system.")
    parser = component.trained_core()
    batch = route.parser_input(sentence)
    encoded = encode(parser, batch)
    forms = [batch.texts[batch.types[token]] for token in encoded.words.tokens]
    if not forms:
        raise InputError(f"{sentence.place()}: the sentence is only whitespace.")
    return trace_table(parser.system, forms, *explain(parser, encoded, with_features))
