"""One timed job of one parser, on text that it has not met. Prints words a second, or else 0.

It uses only what is public, so that an earlier release can run it too.
"""

import json
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

import spacy
from spacy.tokens import Doc

SINGLE_CALLS = 600
WARM_UP = "Ab hoc."
# Parsers split running text differently, so its words are counted by this for all of them.
WORD = re.compile(r"\w+|[^\w\s]")
# How many words a job has, and what does it. It is None if the parser cannot.
Work = tuple[int, Callable[[], object]] | None


def udpipe_work(path: str, job: str, source: str) -> Work:
    from ufal import udpipe

    if job not in ("Docs", "strings"):
        return None
    sentences = json.loads(source)
    model, default = udpipe.Model.load(path), udpipe.Pipeline.DEFAULT
    words = "\n".join(" ".join(word.replace(" ", "\xa0") for word in s["words"]) for s in sentences)
    strings = "\n\n".join(sentence["text"] for sentence in sentences)
    form, text = ("horizontal", words) if job == "Docs" else ("tokenizer", strings)
    # Its "horizontal" output is only the words, so that like the others it writes no CoNLL-U.
    return (
        sum(len(sentence["words"]) for sentence in sentences),
        lambda: udpipe.Pipeline(model, form, default, default, "horizontal").process(text),
    )


def spacy_work(path: str, settings: dict, job: str, source: str) -> Work:
    needs_tags = "\ntok2vec = null" in Path(path, "config.cfg").read_text(encoding="utf-8")
    if needs_tags and job not in ("Docs", "one a call"):
        return None
    config = {f"components.nonproj_parser.{name}": value for name, value in settings.items()}
    nlp = spacy.load(path, config=config)
    first = nlp.make_doc(WARM_UP)
    first[0].pos_ = "X"
    nlp(first)  # The first call prepares the weights.

    def make_doc(sentence: dict) -> Doc:
        starts = [True] + [False] * (len(sentence["words"]) - 1)
        tags = sentence["tags"] if needs_tags else {}
        return Doc(nlp.vocab, sentence["words"], sent_starts=starts, **tags)

    if job.startswith("running"):
        paragraphs = source.split("\n\n")
        inputs = list(map(nlp.make_doc, paragraphs)) if job == "running Docs" else paragraphs
        return len(WORD.findall(source)), lambda: list(nlp.pipe(inputs))
    sentences = json.loads(source)[: SINGLE_CALLS if job == "one a call" else None]
    n_words = sum(len(sentence["words"]) for sentence in sentences)
    inputs = [s["text"] if job == "strings" else make_doc(s) for s in sentences]
    return n_words, lambda: list(map(nlp, inputs) if job == "one a call" else nlp.pipe(inputs))


def main(path: str, settings: str, job: str, file: str) -> float:
    source = Path(file).read_text(encoding="utf-8")
    if Path(path).is_file():
        work = udpipe_work(path, job, source)
    else:
        work = spacy_work(path, json.loads(settings), job, source)
    if work is None:
        return 0
    n_words, do = work
    start = time.perf_counter()
    do()
    return n_words / (time.perf_counter() - start)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
