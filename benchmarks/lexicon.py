"""What a lexicon of a test set's own words does to lemmas and to speed, and how a large one loads.

Usage: python -m benchmarks.lexicon MODEL TEST
"""

import gc
import json
import sys
import time
from collections.abc import Callable
from itertools import count, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonproj.display.tables import Table
from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.text.tokens import sentence_tokens, text_of

from .measure import NONPROJ, processor, python

COLUMNS = ("FORM", "LEMMA", "UPOS", "FEATS")
# The number of columns of each lexicon.
WIDTHS = {"no lexicon": 0, "forms and lemmas": 2, "with UPOS and features": 4}
JOBS = ("Docs", "strings", "one a call")
ROUNDS = 21
LOADING_ROUNDS = 5
LARGE = 1_000_000


def seconds(work: Callable[[], object]) -> float:
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def load(model: str, lexicon: Path | None) -> Language:
    nlp = spacy.load(model)
    if lexicon:
        nlp.get_pipe("nonproj_parser").add_lexicon(lexicon)
    return nlp


def time_job(nlp: Language, job: str, sentences: list) -> float:
    """Time one pass of a pipeline that has not met the text."""
    nlp("Ab hoc.")  # The first call prepares the weights.
    if job == "strings":
        texts = [text_of(sentence_tokens(sentence)).strip() for sentence in sentences]
        return seconds(lambda: list(nlp.pipe(texts)))
    forms = [sentence.column("FORM") for sentence in sentences]
    docs = [Doc(nlp.vocab, x, sent_starts=[True] + [False] * (len(x) - 1)) for x in forms]
    return seconds(lambda: list(nlp.pipe(docs) if job == "Docs" else map(nlp, docs)))


def scores(model: str, lexicon: Path | None, gold: str, parsed: Path) -> list[float]:
    options = ("--lexicon", lexicon) if lexicon else ()
    python(*NONPROJ, "parse", model, gold, "--columns=all", "--output", parsed, *options)
    found = json.loads(python(*NONPROJ, "evaluate", gold, parsed, "--json").output)
    return [found[name] for name in ("lemmas", "upos", "ufeats")]


def loading(model: str, entries: list[tuple[str, ...]], folder: Path) -> list[float]:
    """Time adding LARGE entries, made by numbering some, and loading a pipeline that has them."""
    path = folder / "large.tsv"
    numbered = ((f"{form}{n}", *rest) for n in count() for form, *rest in entries)
    path.write_text("".join("\t".join(row) + "\n" for row in islice(numbered, LARGE)), "utf-8")
    parsers = (spacy.load(model).get_pipe("nonproj_parser") for _ in range(LOADING_ROUNDS))
    adding = median(seconds(lambda: parser.add_lexicon(path)) for parser in parsers)  # noqa: B023
    load(model, path).to_disk(saved := folder / "saved")
    return [adding, median(seconds(lambda: spacy.load(saved)) for _ in range(LOADING_ROUNDS))]


def main(model: str, gold: str) -> Table:
    sentences = [sentence for sentence, _ in read_treebank(Path(gold))]
    words = [word for sentence in sentences for word in zip(*map(sentence.column, COLUMNS))]
    rows = []
    with TemporaryDirectory() as name:
        folder = Path(name)
        for kind, width in WIDTHS.items():
            # They are sorted, so that their order tells nothing of the text.
            entries = sorted({word[:width] for word in words})
            lexicon = folder / "lexicon.tsv" if width else None
            row: list[object] = [kind]
            if lexicon:
                lexicon.write_text("".join("\t".join(x) + "\n" for x in entries), "utf-8")
            row += scores(model, lexicon, gold, folder / "parsed.conllu")
            for job in JOBS:
                pairs = (
                    [time_job(load(model, x), job, sentences) for x in (None, lexicon)]
                    for _ in range(ROUNDS)
                )
                row.append(median(with_it / without for without, with_it in pairs))
            rows.append(row + (loading(model, entries, folder) if lexicon else ["", ""]))
    header = ["", "lemmas", "UPOS", "UFeats", *JOBS, "add a million, s", "load with them, s"]
    return Table(f"Scores, and time against no lexicon, on {processor()}", header, rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
