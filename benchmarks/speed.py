"""Times trained parsers against the first of them, on the same text, in alternating pairs.

Each pass is a fresh process. A row has the two rates of the pair whose ratio is the median, that
ratio, and the range of all the pairs' ratios.

A parser is a pipeline's folder or a UDPipe model. `FOLDER,beam_width=1` changes a setting, and
`FOLDER,python=PATH` runs it in another environment, such as that of an earlier release.
"""

import argparse
import json
import sys
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_nonproj.display.tables import Table
from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.text.tokens import sentence_tokens, text_of

from .measure import FEWEST_PAIRS, median_pair, processor, python

JOBS = ("Docs", "strings", "running text", "one a call")


def write_sentences(files: list[Path], path: Path) -> None:
    columns = {"pos": "UPOS", "morphs": "FEATS", "lemmas": "LEMMA"}
    sentences = [
        {
            "words": sentence.column("FORM"),
            "text": text_of(sentence_tokens(sentence)).strip(),
            "tags": {name: sentence.column(column) for name, column in columns.items()},
        }
        for file in files
        for sentence, _ in read_treebank(file)
    ]
    path.write_text(json.dumps(sentences))


def timed_pass(parser: str, job: str, text: Path) -> float:
    """Return the words a second of one job, or 0 if the parser cannot do it."""
    path, *changes = parser.split(",")
    settings = dict(change.split("=") for change in changes)
    interpreter = settings.pop("python", sys.executable)
    values = json.dumps({name: json.loads(value) for name, value in settings.items()})
    script = Path(__file__).with_name("timed_pass.py")
    return float(python(script, path, values, job, text, interpreter=interpreter).output)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("peer", help="the parser that the others are compared with")
    options.add_argument("parsers", nargs="+")
    options.add_argument("--text", nargs="+", type=Path, required=True, help="CoNLL-U files")
    options.add_argument("--running-text", type=Path, help="plain text, for one more job")
    options.add_argument("--job", action="append", choices=JOBS, help="by default, each")
    options.add_argument("--pairs", type=int, default=FEWEST_PAIRS)
    given = options.parse_args()
    if given.pairs < FEWEST_PAIRS:
        options.error(f"Fewer than {FEWEST_PAIRS} pairs say too little.")
    rows = []
    with TemporaryDirectory() as folder:
        write_sentences(given.text, sentences := Path(folder, "sentences.json"))
        for parser, job in product(given.parsers, given.job or JOBS):
            text = given.running_text if job == "running text" else sentences
            passes = [partial(timed_pass, name, job, text) for name in (given.peer, parser)]
            # This first pass is not counted. It also brings the files into memory.
            if text and all(run() for run in passes):
                rows.append([parser, job, *median_pair(*passes, given.pairs).cells()])
    header = ["parser", "job", "the peer", "this parser", "ratio"]
    print(Table(f"Words a second on {processor()}", header, rows))


if __name__ == "__main__":
    main()
