"""One timed pass of one parser, in a process that has not met the text. Prints words a second."""

import json
import sys
import time
from pathlib import Path

import spacy

from spacy_nonproj.inference.model import attributes_read
from spacy_nonproj.words.to_doc import add_tags, words_to_doc
from spacy_nonproj.words.treebank import read_treebank

from .peers import load_udpipe, words_only

SINGLE_CALLS = 300


def rate(n_words: int, work) -> float:
    start = time.perf_counter()
    work()
    return n_words / (time.perf_counter() - start)


def main(folder: str, beam_width: str, *files: str) -> dict[str, float]:
    sentences = [sentence for file in files for sentence, _ in read_treebank(Path(file))]
    n_words = sum(len(sentence.words) for sentence in sentences)
    if Path(folder, "model.udpipe").exists():
        parse, text = load_udpipe(folder), "".join(words_only(Path(file)) for file in files)
        return {"pipe": rate(n_words, lambda: parse(text))}
    nlp = spacy.load(Path(folder, "model-best"))
    last = nlp.pipeline[-1][1]
    if int(beam_width):
        last.settings.beam_width = int(beam_width)

    def make_doc(sentence):
        doc = words_to_doc(nlp.vocab, [sentence])
        if attributes_read(last.model):
            add_tags(doc, [sentence])
        return doc

    docs, singles = list(map(make_doc, sentences)), list(map(make_doc, sentences[:SINGLE_CALLS]))
    nlp(make_doc(sentences[0]))  # the first call prepares the weights
    return {
        "pipe": rate(n_words, lambda: list(nlp.pipe(docs))),
        "single": rate(sum(map(len, singles)), lambda: list(map(nlp, singles))),
    }


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
