"""The route through Docs, which suits any pipeline."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any

import numpy
from spacy.language import Language
from spacy.tokens import Doc

from ..formats.conll.sentence import Sentence
from ..formats.plain_text import Passage
from ..model.batch import TokenBatch
from ..model.decoding.alternatives import Alternative
from ..pipeline.docs.arcs import start_values
from ..pipeline.docs.batch import DocBatch
from ..pipeline.docs.from_doc import annotated_text
from ..pipeline.docs.to_doc import add_tags, add_trees, words_to_doc
from ..pipeline.parser import NonprojParser
from ..pipeline.tokenizer import Tokenizer
from .options import ParseOptions
from .route import Parsed

# spaCy's tokenizer takes quadratic time on an unbroken run of punctuation. So a run of 1,000
# characters or more is given to it in parts.
LONG_RUN = re.compile(r"(?<!\S)\S{1000,}")
PART_LENGTH = 100


class DocRoute:
    """Makes a Doc of each sentence or passage, and runs `pipes` on it.

    parser: the last of our parsers among the pipes, if there is one.
    reads_tags: whether the Docs are to be given the file's tags.
    """

    def __init__(
        self,
        nlp: Language,
        pipes: list[Any],
        parser: NonprojParser | None,
        options: ParseOptions,
        reads_tags: bool,
    ) -> None:
        self.nlp = nlp
        self.pipes = pipes
        self.parser = parser
        self.options = options
        self.reads_tags = reads_tags

    def parser_input(self, sentence: Sentence) -> TokenBatch:
        docs = [self._sentence_doc(sentence)]
        for pipe in takewhile(lambda pipe: pipe is not self.parser, self.pipes):
            docs = _apply(pipe, docs)
        return DocBatch(docs)

    def parse_sentences(self, sentences: Sequence[Sentence]) -> list[Parsed]:
        return self._parse(map(self._sentence_doc, sentences))

    def parse_passages(self, passages: Sequence[Passage]) -> list[Parsed]:
        return self._parse(map(self._passage_doc, passages))

    def _parse(self, new_docs: Iterable[Doc]) -> list[Parsed]:
        """Make the Docs and parse them in a memory zone, so that their words are then forgotten."""
        with self.nlp.memory_zone():
            docs = list(new_docs)
            alternatives: list[list[list[Alternative]]] = [[] for _ in docs]
            for pipe in self.pipes:
                if self.parser and pipe is self.parser and self.options.n_best:
                    alternatives = [self.parser.n_best(doc, self.options.n_best) for doc in docs]
                docs = _apply(pipe, docs)
            return list(map(Parsed, map(annotated_text, docs), alternatives))

    def _sentence_doc(self, sentence: Sentence) -> Doc:
        doc = words_to_doc(self.nlp.vocab, [sentence])
        if self.reads_tags:
            add_tags(doc, [sentence])
        if self.options.keep_arcs:
            add_trees(doc, [sentence.tree()])
        return doc

    def _passage_doc(self, passage: Passage) -> Doc:
        doc = self._tokenize(passage.text)
        if passage.is_one_sentence:
            doc.from_array(["SENT_START"], start_values(numpy.arange(len(doc)) == 0))
        return doc

    def _tokenize(self, text: str) -> Doc:
        tokenizer: Any = self.nlp.tokenizer
        runs = () if isinstance(tokenizer, Tokenizer) else LONG_RUN.finditer(text)
        cuts = [cut for run in runs for cut in range(run.start(), run.end(), PART_LENGTH)]
        if not cuts:
            return tokenizer(text)
        tokens = [t for a, b in zip([0, *cuts], [*cuts, len(text)]) for t in tokenizer(text[a:b])]
        return Doc(self.nlp.vocab, [t.text for t in tokens], [bool(t.whitespace_) for t in tokens])


def _apply(pipe: Any, docs: list[Doc]) -> list[Doc]:
    return list(pipe.pipe(docs) if hasattr(pipe, "pipe") else map(pipe, docs))
