"""The route through Docs, which suits any pipeline."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, takewhile
from typing import Any

import numpy
from spacy.language import Language
from spacy.tokens import Doc

from ..formats.conll.sentence import Sentence
from ..formats.running_text.passages import Passage, documents
from ..model.batch import TokenBatch
from ..model.decoding.alternatives import Alternative
from ..pipeline.docs.arcs import start_values
from ..pipeline.docs.batch import DocBatch
from ..pipeline.docs.from_doc import annotated_text
from ..pipeline.docs.to_doc import add_tags, add_trees, words_to_doc
from ..pipeline.parser import NonprojParser
from ..pipeline.rules_tokenizer import RulesTokenizer, tokenize_in_parts
from ..pipeline.tokenizer import Tokenizer
from .options import ParseOptions
from .route import Parsed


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
        return self._parse(self._passage_docs(passages))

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

    def _passage_docs(self, passages: Sequence[Passage]) -> Iterator[Doc]:
        docs = chain.from_iterable(map(self._tokenize, documents(passages)))
        for passage, doc in zip(passages, docs):
            if passage.is_one_sentence:
                doc.from_array(["SENT_START"], start_values(numpy.arange(len(doc)) == 0))
            yield doc

    def _tokenize(self, texts: Sequence[str]) -> Iterator[Doc]:
        """Yield a Doc for each of a document's passages."""
        tokenizer: Any = self.nlp.tokenizer
        if isinstance(tokenizer, Tokenizer | RulesTokenizer):
            return tokenizer.tokenize_passages(texts)
        return (tokenize_in_parts(tokenizer, self.nlp.vocab, text) for text in texts)


def _apply(pipe: Any, docs: list[Doc]) -> list[Doc]:
    return list(pipe.pipe(docs) if hasattr(pipe, "pipe") else map(pipe, docs))
