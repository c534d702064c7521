"""Times each extension and public function in a loop over a Doc, beside the parsing of that Doc.

The Docs are running text, one long sentence, and a table of numbers, each at two lengths.
"""

import argparse
import os
import timeit
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonproj import api
from spacy_nonproj.display.tables import Table

EXTENSIONS = ("is_nonprojective", "subtree_spans", "phrase_spans", "root_label", "is_parsed")
ROUNDS = 7


def trees(doc: Doc) -> list[tuple[list[int], list[str]]]:
    return [
        ([0 if t.head == t else t.head.i - s.start + 1 for t in s], [t.dep_ for t in s])
        for s in doc.sents
    ]


def loops(nlp: Language, doc: Doc) -> dict[str, Callable[[], object]]:
    own = trees(doc)
    lifted = [api.projectivize(*tree, "head") for tree in own]
    return {
        **{
            name: lambda name=name: all([getattr(token._, name)] for token in doc)
            for name in (*EXTENSIONS, "head_confidence", "words")
        },
        "doc.noun_chunks": lambda: list(doc.noun_chunks),
        "sent.noun_chunks": lambda: [list(sentence.noun_chunks) for sentence in doc.sents],
        "render(sent)": lambda: [api.render(sentence) for sentence in doc.sents],
        "sentence_comments": lambda: [api.sentence_comments(sentence) for sentence in doc.sents],
        "restore_sentences": lambda: api.restore_sentences(doc),
        "write_docs": lambda: api.write_docs([doc], os.devnull),
        "crossing_arcs": lambda: [api.crossing_arcs(heads) for heads, _ in own],
        "projectivize": lambda: [api.projectivize(*tree, "head") for tree in own],
        "deprojectivize": lambda: [api.deprojectivize(*tree, "head") for tree in lifted],
        "n_best": lambda: nlp.get_pipe("nonproj_parser").n_best(doc, 2),
    }


def seconds(nlp: Language, parse: Callable[[], Doc]) -> dict[str, float]:
    """Return the median time of parsing and of each loop. Each round has a new Doc."""
    times: dict[str, list[float]] = {}
    for _ in range(ROUNDS):
        times.setdefault("parsing", []).append(timeit.timeit(parse, number=1))
        for name in loops(nlp, doc := parse()):
            loop = loops(nlp, doc.copy())[name]
            times.setdefault(name, []).append(timeit.timeit(loop, number=1))
    return {name: median(own) for name, own in times.items()}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model")
    options.add_argument("treebank", type=Path, help="its words are the text")
    arguments = options.parse_args()
    nlp = spacy.load(arguments.model)
    docs = list(api.read_docs(nlp.vocab, arguments.treebank))
    words = [token.text_with_ws for doc in docs for token in doc]

    def one_sentence(n: int) -> Doc:
        doc = nlp.make_doc("".join(islice(cycle(words), n)))
        starts = doc.to_array("SENT_START").astype("int64") * 0 - 1
        starts[0] = 1
        return nlp(doc.from_array(["SENT_START"], starts.view("uint64")))

    kinds = {
        "running text": (36_000, lambda n: nlp("".join(islice(cycle(words), n)))),
        "one sentence": (9000, one_sentence),
        "a table": (1000, lambda n: nlp("1 | 2 | 3\n" * n)),
    }
    for kind, (size, parse) in kinds.items():
        short, long = (seconds(nlp, partial(parse, n)) for n in (size // 10, size))
        rows = [[name, 1000 * x, x / long["parsing"], x / short[name]] for name, x in long.items()]
        print(Table(kind, ["", "ms", "times parsing", "times a tenth"], rows), flush=True)


if __name__ == "__main__":
    main()
