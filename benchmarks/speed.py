"""Times trained parsers in turns, on the same sentences, and prints rates and ratios to the first.

A parser is a pipeline's folder or a UDPipe model. `FOLDER,beam_width=1` changes a setting, and
`FOLDER,python=PATH` runs it in another environment, such as that of an earlier release.
"""

import argparse
import json
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from spacy_nonproj.corpus.treebank import read_treebank
from spacy_nonproj.display.tables import Table
from spacy_nonproj.text.tokens import sentence_tokens, text_of

from .measure import processor, python

JOBS = ("Docs", "strings", "one a call")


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


def timed_pass(parser: str, sentences: Path) -> dict[str, float]:
    path, *changes = parser.split(",")
    settings = dict(change.split("=") for change in changes)
    interpreter = settings.pop("python", sys.executable)
    values = json.dumps({name: json.loads(value) for name, value in settings.items()})
    script = Path(__file__).with_name("timed_pass.py")
    return json.loads(python(script, path, values, sentences, interpreter=interpreter).output)


def cells(own: list[dict], first: list[dict], job: str) -> list[object]:
    """The median rate, and the median and range of its ratio within a round."""
    if job not in own[0]:
        return ["", ""]
    ratios = [a[job] / b[job] for a, b in zip(own, first) if job in b]
    spread = f"{median(ratios):.2f} ({min(ratios):.2f}-{max(ratios):.2f})" if ratios else ""
    return [f"{median(run[job] for run in own):,.0f}", spread]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("parsers", nargs="+")
    options.add_argument("--text", nargs="+", type=Path, required=True, help="CoNLL-U files")
    options.add_argument("--rounds", type=int, default=5)
    arguments = options.parse_args()
    runs: dict[str, list[dict]] = {parser: [] for parser in arguments.parsers}
    with TemporaryDirectory() as folder:
        write_sentences(arguments.text, sentences := Path(folder, "sentences.json"))
        for _ in range(arguments.rounds):
            for parser, own in runs.items():
                own.append(timed_pass(parser, sentences))
    first = runs[arguments.parsers[0]]
    rows = [[p, *(c for job in JOBS for c in cells(own, first, job))] for p, own in runs.items()]
    header = ["parser", *(name for job in JOBS for name in (job, "ratio"))]
    print(Table(f"Words a second on {processor()}", header, rows))


if __name__ == "__main__":
    main()
