from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..corpus.annotator import Annotator, ParseOptions, apply_pipe, load_pipeline
from ..display.trace import trace_table
from ..errors import InputError
from ..model.decoding.explanation import explain
from ..syntax.systems import make_system
from ..syntax.systems.derivation import derive
from ..syntax.trees.completion import complete
from ..syntax.trees.tree import MISSING
from .options import Encoding, Scheme, SkipInvalid, SystemName, Which, write_text
from .show import find_sentence


def trace(
    source: Annotated[Path, Argument(metavar="INPUT")],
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
    forms = sentence.column("FORM")
    if model is None:
        if features:
            raise InputError("--features needs a linear or memory-based --model.")
        if MISSING in tree.heads:
            word = tree.heads.index(MISSING) + 1
            raise InputError(f"{sentence.place(word)}: the oracle needs a head for every word.")
        options = {"scheme": scheme} if system == "pseudo_projective" else {}
        chosen = make_system(system or "swap", **options)
        if tree.anchors and not tree.heads.count(0) == tree.anchors.heads.count(0) == 1:
            tree = tree._replace(anchors=None)
        transitions = derive(chosen, tree._replace(heads=complete(tree.heads))).transitions
        write_text(str(trace_table(chosen, forms, transitions)))
        return
    annotator = Annotator(load_pipeline(model), ParseOptions(model))
    parser, docs = annotator.parser, annotator.make_docs([sentence])
    if parser is None or system not in (None, parser.settings.system):
        raise InputError(f"{model}: this pipeline has no nonproj_parser of that system.")
    for pipe in annotator.before:
        docs = apply_pipe(pipe, docs)
    words = parser.inference().encode(docs).words
    forms = [docs[0][token].text for token in words.tokens.tolist()]
    if not forms:
        raise InputError(f"{sentence.place()}: the sentence is only whitespace.")
    write_text(
        str(trace_table(parser.core.system, forms, *explain(parser.inference(), docs[0], features)))
    )
