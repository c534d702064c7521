"""How time and memory grow: with a Doc, a sentence, a corpus, and the number of workers."""

import argparse
import time
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy
import spacy
from spacy.tokens import Doc

from spacy_nonproj.display.tables import Table
from spacy_nonproj.sources.treebank import read_treebank

from .measure import FEWEST_PAIRS, NONPROJ, median_pair, python
from .speed import timed_pass
from .timed_pass import WORD

ROUNDS = 7


def doc_seconds(nlp: spacy.Language, words: list[str], one_sentence: bool) -> float:
    starts = [True] + [False] * (len(words) - 1) if one_sentence else None
    doc, start = Doc(nlp.vocab, words=words, sent_starts=starts), time.perf_counter()
    nlp(doc)
    return time.perf_counter() - start


def growth(nlp: spacy.Language, words: list[str], one_sentence: bool) -> list[float]:
    """The time for all the words in one Doc, and its ratio to the mean time for a tenth of them.

    The tenths are timed before and after the whole, so a drift in the machine's speed cancels out.
    """
    size = len(words) // 10
    tenths, rounds = [words[i : i + size] for i in range(0, len(words), size)], []
    for _ in range(ROUNDS):
        docs = [*tenths[:5], words, *tenths[5:]]
        times = [doc_seconds(nlp, doc, one_sentence) for doc in docs]
        whole = times.pop(5)
        rounds.append((whole, whole / numpy.mean(times)))
    return list(numpy.median(rounds, axis=0))


def length_table(arguments: argparse.Namespace) -> Table:
    forms = [form for s, _ in read_treebank(arguments.text) for form in s.column("FORM")]
    rows, random = [], numpy.random.default_rng(0)
    for model in arguments.models:
        nlp = spacy.load(model)
        parser = nlp.get_pipe("nonproj_parser")
        for weights in ("trained", "random"):
            for node in parser.model.walk() if weights == "random" else ():
                for name in node.param_names:
                    node.set_param(
                        name, random.normal(0, 0.3, node.get_param(name).shape).astype("f")
                    )
            rows.append([parser.settings.system, weights])
            for size, one_sentence in ((100_000, False), (10_000, True)):
                rows[-1] += growth(nlp, list(islice(cycle(forms), size)), one_sentence)
    header = ["system", "weights", "Doc of 100,000: s", "ratio", "sentence of 10,000: s", "ratio"]
    return Table("Time, and its ratio to that for a tenth of the words", header, rows)


def write_corpus(text: Path, path: Path, size: int) -> int:
    """Copies of the text. The words that occur once change in each, so new words keep coming."""
    sentences = [sentence for sentence, _ in read_treebank(text)]
    rows = [row for sentence in sentences for row in sentence.words]
    _, first, counts = numpy.unique([row[1] for row in rows], return_index=True, return_counts=True)
    rare = [(rows[i], rows[i][1]) for i in first[counts == 1]]
    copies = -(-size // len(rows))
    with open(path, "w", encoding="utf-8") as file:
        for copy in range(copies):
            mark = "".join(chr(ord("a") + int(digit)) for digit in str(copy))
            for row, form in rare:
                row[1] = form[:2] + mark + form[2:]
            file.writelines(map(str, sentences))
    return copies * len(rows)


def corpus_table(arguments: argparse.Namespace) -> Table:
    model, rows = arguments.models[0], []
    ways = {"1": [], "2": ["--n-process", 2], "ray": ["--ray", "local", "--n-process", 2]}
    with TemporaryDirectory() as folder:
        for run_name in arguments.runs:
            way, millions = run_name.split(":")
            path = Path(folder, "corpus.conllu")
            n_words = write_corpus(arguments.text, path, int(float(millions) * 1e6))
            run = python(*NONPROJ, "parse", model, path, "-o", Path(folder, "out"), *ways[way])
            rows.append(
                [way, n_words, run.seconds, round(n_words / run.seconds), round(run.megabytes)]
            )
    title = "The whole parse command, start-up included"
    return Table(title, ["workers", "words", "seconds", "words a second", "peak MB"], rows)


def text_table(arguments: argparse.Namespace) -> Table:
    """The `parse` command, less its start-up, beside `nlp.pipe` on Docs of the same paragraphs."""
    model, text, runs = arguments.models[0], arguments.text, []
    n_words = len(WORD.findall(text.read_text(encoding="utf-8")))
    with TemporaryDirectory() as folder:
        word, output = Path(folder, "word.txt"), Path(folder, "out.conllu")
        word.write_text("word")

        def command() -> float:
            short, whole = (python(*NONPROJ, "parse", model, p, "-o", output) for p in (word, text))
            runs.append((short.seconds, whole.megabytes))
            return n_words / (whole.seconds - short.seconds)

        docs = partial(timed_pass, str(model), "running Docs", text)
        cells = median_pair(docs, command, FEWEST_PAIRS).cells()
    header = ["nlp.pipe on Docs", "parse", "ratio", "start-up, s", "peak MB"]
    return Table("Words a second", header, [[*cells, *numpy.median(runs, axis=0)]])


TABLES = {"length": length_table, "corpus": corpus_table, "text": text_table}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("table", choices=TABLES)
    options.add_argument("text", type=Path, help="a CoNLL-U file, or plain text for `text`")
    options.add_argument("models", nargs="+", type=Path, help="model-best folders")
    runs = ["1:1", "1:10", "1:5", "2:0.5", "2:5", "ray:5"]
    options.add_argument("--runs", nargs="+", default=runs, help="workers:millions of words")
    arguments = options.parse_args()
    print(TABLES[arguments.table](arguments))


if __name__ == "__main__":
    main()
