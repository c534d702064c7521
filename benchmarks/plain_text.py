"""Scores parsers from a test set's plain text, in paragraphs of ten sentences, as CoNLL 2018 does.

A parser is a pipeline's folder or a UDPipe model.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_nonproj.display.tables import Table

from .measure import NONPROJ, python

SCORES = ("words_f", "sentences_f", "upos", "ufeats", "lemmas", "las")


def main(gold: str, *parsers: str) -> Table:
    rows = []
    with TemporaryDirectory() as folder:
        text, parsed = Path(folder, "test.txt"), Path(folder, "parsed.conllu")

        def score() -> dict:
            return json.loads(python(*NONPROJ, "evaluate", gold, parsed, "--json").output)

        python(*NONPROJ, "convert", gold, text)
        for parser in parsers:
            if Path(parser).is_file():
                python("-m", "benchmarks.peers", "parse", parser, text, parsed)
                scores, on_gold_words = score(), ""
            else:
                python(*NONPROJ, "parse", parser, gold, "--output", parsed)
                on_gold_words = f"{score()['las']:.2f}"
                python(*NONPROJ, "parse", parser, text, "--output", parsed)
                scores = score()
            rows.append([parser, *(scores[name] for name in SCORES), on_gold_words])
    return Table(Path(gold).name, ["parser", *SCORES, "las on gold words"], rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
