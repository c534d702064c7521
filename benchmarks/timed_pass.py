"""One timed pass of one parser over text that it has not met. Prints words a second for each job.

It uses only what is public, so that an earlier release can run it too.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import spacy
from spacy.tokens import Doc

SINGLE_CALLS = 600
WARM_UP = "Ab hoc."


def rate(n_words: int, work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return n_words / (time.perf_counter() - start)


def time_udpipe(path: str, sentences: list[dict], n_words: int) -> dict[str, float]:
    from ufal import udpipe

    model, default, rates = udpipe.Model.load(path), udpipe.Pipeline.DEFAULT, {}
    words = "\n".join(" ".join(word.replace(" ", "\xa0") for word in s["words"]) for s in sentences)
    strings = "\n\n".join(sentence["text"] for sentence in sentences)
    for job, form, text in (("Docs", "horizontal", words), ("strings", "tokenizer", strings)):
        # Its "horizontal" output is only the words, so that like the others it writes no CoNLL-U.
        pipeline = udpipe.Pipeline(model, form, default, default, "horizontal")
        rates[job] = rate(n_words, lambda: pipeline.process(text))  # noqa: B023
    return rates


def time_spacy(path: str, settings: dict, sentences: list[dict], n_words: int) -> dict[str, float]:
    def load() -> tuple[spacy.Language, Callable[[dict], Doc]]:
        """Afresh for each job, so that no cache has met the text."""
        config = {f"components.nonproj_parser.{name}": value for name, value in settings.items()}
        nlp = spacy.load(path, config=config)

        def make_doc(sentence: dict) -> Doc:
            starts = [True] + [False] * (len(sentence["words"]) - 1)
            tags = sentence["tags"] if needs_tags else {}
            return Doc(nlp.vocab, sentence["words"], sent_starts=starts, **tags)

        first = nlp.make_doc(WARM_UP)
        first[0].pos_ = "X"
        nlp(first)  # The first call prepares the weights.
        return nlp, make_doc

    needs_tags = "\ntok2vec = null" in Path(path, "config.cfg").read_text(encoding="utf-8")
    nlp, make_doc = load()
    docs = list(map(make_doc, sentences))
    rates = {"Docs": rate(n_words, lambda: list(nlp.pipe(docs)))}
    if not needs_tags:
        nlp = load()[0]
        rates["strings"] = rate(n_words, lambda: list(nlp.pipe(s["text"] for s in sentences)))
    nlp, make_doc = load()
    docs = list(map(make_doc, sentences[:SINGLE_CALLS]))
    return rates | {"one a call": rate(sum(map(len, docs)), lambda: list(map(nlp, docs)))}


def main(path: str, settings: str, sentences_file: str) -> dict[str, float]:
    sentences = json.loads(Path(sentences_file).read_bytes())
    n_words = sum(len(sentence["words"]) for sentence in sentences)
    if Path(path).is_file():
        return time_udpipe(path, sentences, n_words)
    return time_spacy(path, json.loads(settings), sentences, n_words)


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
