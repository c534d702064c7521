"""The two routes that a file's words can take through a pipeline. Both give the same result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, takewhile
from typing import Any, Generic, TypeVar

import numpy
from spacy.language import Language
from spacy.tokens import Doc

from ..errors import InputError
from ..formats.annotated import Alternative, AnnotatedText
from ..formats.conll.sentence import Sentence
from ..formats.running_text.passages import Passage, documents
from ..model.batch import TokenBatch
from ..model.decoding.alternatives import best_trees
from ..model.decoding.distributions import find_rivals
from ..pipeline.batches import DOCS_PER_BATCH, TOKENS_PER_BATCH, in_batches, look_ahead
from ..pipeline.component import NonprojParser
from ..pipeline.docs.doc_arcs import start_values
from ..pipeline.docs.doc_batch import DocBatch
from ..pipeline.docs.from_doc import annotated_text
from ..pipeline.docs.to_doc import add_tags, add_trees, words_to_doc
from ..pipeline.rules_tokenizer import RulesTokenizer, set_reading, tokenize_in_parts
from ..pipeline.tokenizer import Tokenizer
from .parse_options import ParseOptions
from .token_batches import PassageBatch, SentenceBatch, annotated_tokens

TAGS = {"token.pos", "token.tag", "token.morph"}
# Work on a word's form is done once in each batch. So a chunk of text is one batch as a rule,
# unless there are threads to share it.
TOKENS_AT_ONCE = 16_384
Tokens = TypeVar("Tokens", TokenBatch, Doc)


def choose_route(nlp: Language, options: ParseOptions) -> "Route":
    """Apply the options to the pipeline's parser, and take the direct route if that will do.

    Components that merge or split tokens are left out, since the output must keep the words.
    """
    if not any("token.head" in nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names):
        raise InputError(f"{options.model}: this pipeline has no parser.")
    names = [name for name in nlp.pipe_names if not nlp.get_pipe_meta(name).retokenizes]
    pipes = list(map(nlp.get_pipe, names))
    parser = next((pipe for pipe in reversed(pipes) if isinstance(pipe, NonprojParser)), None)
    if parser is None:
        asked = (options.beam_width, options.confidence, options.keep_arcs, options.n_best)
        if any(asked) or options.lexicon:
            raise InputError(f"{options.model}: these options need a nonproj_parser.")
        return DocRoute(nlp, pipes, None, options, reads_tags=False)

    # A parser that reads tags gets the file's, unless a component before it predicts them.
    before = takewhile(lambda name: nlp.get_pipe(name) is not parser, names)
    has_tagger = any(TAGS.intersection(nlp.get_pipe_meta(name).assigns) for name in before)
    reads_tags = bool(parser.model.attributes_read) and not has_tagger
    options.apply_to(parser.core)
    parser.settings.overwrite |= reads_tags
    if options.as_written:
        set_reading(nlp, parser, as_written=True)

    is_direct = len(pipes) == 1 and not parser.model.needs_docs
    parser.trained_core()  # refuses an untrained one
    return (DirectRoute if is_direct else DocRoute)(nlp, pipes, parser, options, reads_tags)


@dataclass
class Route(ABC, Generic[Tokens]):
    """A way of running a pipeline: from CoNLL's words or from split text to annotated text.

    pipes: the components to run.
    parser: the last of our parsers among those, if there is one.
    reads_tags: whether that is to be given a CoNLL file's tags.
    """

    nlp: Language
    pipes: list[Any]
    parser: Any
    options: ParseOptions
    reads_tags: bool

    def for_text(self) -> "Route":
        """Return the route for running text. A tokenizer that is not ours gives only Docs."""
        if isinstance(self.nlp.tokenizer, Tokenizer | RulesTokenizer):
            return self
        return DocRoute(self.nlp, self.pipes, self.parser, self.options, self.reads_tags)

    @abstractmethod
    def words(self, sentences: Sequence[Sentence]) -> Iterable[Tokens]:
        """Return CoNLL sentences as tokens. Each sentence is a passage, and each word a token."""

    @abstractmethod
    def split(self, passages: Sequence[Passage]) -> Iterable[Tokens]:
        """Split running text into tokens."""

    @abstractmethod
    def annotate(self, tokens: Iterable[Tokens]) -> list[AnnotatedText]:
        """Parse some tokens. Between them, the results have all the passages in their order."""

    @abstractmethod
    def parser_input(self, sentence: Sentence) -> TokenBatch:
        """Return a sentence as it reaches our parser."""


class DirectRoute(Route[TokenBatch]):
    """Gives the tokens straight to the parser, which is all that the pipeline has."""

    def words(self, sentences: Sequence[Sentence]) -> Iterable[TokenBatch]:
        return [SentenceBatch(sentences, self.reads_tags)]

    def split(self, passages: Sequence[Passage]) -> Iterable[TokenBatch]:
        tokenizer: Any = self.nlp.tokenizer
        splits = chain.from_iterable(map(tokenizer.split_passages, documents(passages)))
        max_tokens = TOKENS_AT_ONCE if self.parser.settings.n_threads == 1 else TOKENS_PER_BATCH
        pairs = zip(passages, splits)
        groups = in_batches(pairs, DOCS_PER_BATCH, max_tokens, lambda pair: len(pair[1].texts))
        return map(PassageBatch, groups)

    def annotate(self, tokens: Iterable[TokenBatch]) -> list[AnnotatedText]:
        results = look_ahead(self._annotate_batch, tokens, self.parser.settings.n_threads)
        return [get_result() for _, get_result in results]

    def parser_input(self, sentence: Sentence) -> TokenBatch:
        return SentenceBatch([sentence], self.reads_tags)

    def _annotate_batch(self, batch: TokenBatch) -> AnnotatedText:
        annotations = self.parser.annotate(batch)
        text = annotated_tokens(batch, annotations)
        if self.options.n_best:
            text.alternatives = best_trees(self.parser.core, batch, self.options.n_best)
        if self.options.rivals:
            found = find_rivals(self.parser.core, annotations.encoded, annotations.prediction)
            text.rivals = [rivals.to_json() for rivals in found]
        return text


class DocRoute(Route[Doc]):
    """Makes a Doc of each sentence or passage, which suits any pipeline."""

    def words(self, sentences: Sequence[Sentence]) -> Iterator[Doc]:
        for sentence in sentences:
            doc = words_to_doc(self.nlp.vocab, [sentence])
            if self.reads_tags:
                add_tags(doc, [sentence])
            if self.options.keep_arcs:
                add_trees(doc, [sentence.tree()])
            yield doc

    def split(self, passages: Sequence[Passage]) -> Iterator[Doc]:
        docs = chain.from_iterable(map(self._tokenize, documents(passages)))
        for passage, doc in zip(passages, docs):
            if passage.is_one_sentence:
                doc.from_array(["SENT_START"], start_values(numpy.arange(len(doc)) == 0))
            yield doc

    def annotate(self, tokens: Iterable[Doc]) -> list[AnnotatedText]:
        docs = list(tokens)
        alternatives: list[list[list[Alternative]]] = []
        for pipe in self.pipes:
            if pipe is self.parser and self.options.n_best:
                alternatives = [self.parser.n_best(doc, self.options.n_best) for doc in docs]
            docs = _apply(pipe, docs)
        texts = list(map(annotated_text, docs))
        for text, trees in zip(texts, alternatives):
            text.alternatives = trees
        return texts

    def parser_input(self, sentence: Sentence) -> TokenBatch:
        docs = list(self.words([sentence]))
        for pipe in takewhile(lambda pipe: pipe is not self.parser, self.pipes):
            docs = _apply(pipe, docs)
        return DocBatch(docs)

    def _tokenize(self, texts: Sequence[str]) -> Iterator[Doc]:
        """Yield a Doc for each of a document's passages."""
        tokenizer: Any = self.nlp.tokenizer
        if isinstance(tokenizer, Tokenizer | RulesTokenizer):
            return tokenizer.tokenize_passages(texts)
        return (tokenize_in_parts(tokenizer, self.nlp.vocab, text) for text in texts)


def _apply(pipe: Any, docs: list[Doc]) -> list[Doc]:
    return list(pipe.pipe(docs) if hasattr(pipe, "pipe") else map(pipe, docs))
