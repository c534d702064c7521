"""A loaded pipeline, run on the sentences of a file or on plain text."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy
import spacy
from spacy.attrs import IS_SPACE
from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab
from thinc.api import require_gpu

from ..errors import InputError
from ..formats.chunks import Chunk
from ..formats.conll.new_sentences import doc_columns
from ..formats.conll.sentence import Dialect, Sentence
from ..model.decoding.alternatives import Alternative
from ..model.settings import check_beam_width
from ..pipeline.docs.arcs import read_arcs
from ..pipeline.docs.from_doc import from_doc
from ..pipeline.docs.to_doc import add_arcs, add_tags, words_to_doc
from ..pipeline.docs.user_data import WORDS, set_token_data, token_data
from ..pipeline.parser import NonprojParser
from ..pipeline.tokenizer import Tokenizer
from .extras import add_confidence, format_alternatives
from .plain_text import tokenize

TAGS = {"token.pos", "token.tag", "token.morph"}
MAX_SCRATCH_LEXEMES = 50_000
STALE_ARCS = (
    "The input's DEPS, or PHEAD and PDEPREL, are copied as they were, and do not match the new "
    "heads. A score for them, such as ELAS, means nothing."
)


@dataclass(frozen=True)
class ParseOptions:
    model: str
    beam_width: int | None = None
    columns: tuple[str, ...] = ()
    confidence: bool = False
    keep_arcs: bool = False
    n_best: int = 0
    skip_invalid: bool = False
    gpu_id: int = -1


def use_gpu(gpu_id: int) -> None:
    if gpu_id >= 0:
        try:
            require_gpu(gpu_id)
        except (ValueError, RuntimeError) as error:
            raise InputError(
                f"Cannot use GPU {gpu_id}, which needs CuPy and CUDA: {error}"
            ) from None


def load_pipeline(model: str, overrides: dict[str, Any] | None = None) -> Language:
    try:
        return spacy.load(model, config=overrides or {})
    except InputError:
        raise
    except Exception as error:  # spaCy raises many kinds for a folder that is not a whole pipeline
        cause = re.sub(r"\s+", " ", str(error)).strip()[:400]
        raise InputError(f"{model}: cannot load this pipeline: {cause}") from None


class Annotator:
    def __init__(self, nlp: Language, options: ParseOptions) -> None:
        self.nlp, self.options = nlp, options
        self.pipes = [p for name, p in nlp.pipeline if not nlp.get_pipe_meta(name).retokenizes]
        parsers = [pipe for pipe in self.pipes if isinstance(pipe, NonprojParser)]
        self.parser = parser = parsers[-1] if parsers else None
        if not any("token.head" in nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names):
            raise InputError(f"{options.model}: this pipeline has no parser.")
        if parser:
            if options.beam_width is not None:
                parser.settings.beam_width = check_beam_width(options.beam_width)
            parser.settings.confidence = options.confidence
            parser.settings.keep_arcs = options.keep_arcs
        elif options.beam_width or options.confidence or options.keep_arcs or options.n_best:
            raise InputError(f"{options.model}: these options need a nonproj_parser.")
        self.before = list(takewhile(lambda pipe: pipe is not parser, self.pipes))
        self.reads_tags = bool(parser and parser.model.attributes_read) and not any(
            TAGS.intersection(nlp.get_pipe_meta(name).assigns)
            for name, pipe in nlp.pipeline
            if pipe in self.before
        )
        if parser and self.reads_tags:
            parser.settings.overwrite = True
        # Such a parser needs nothing of a Doc's vocabulary, and never looks past a sentence start.
        self.is_self_contained = bool(
            parser and self.pipes == [parser] and parser.model.reads_only_columns
        )
        self.scratch = Vocab()
        self.warnings: list[str] = []

    def scratch_vocab(self, has_whitespace: bool) -> Vocab:
        """A language's vocabulary takes longer to describe a new word than we do to parse it."""
        getters = {IS_SPACE: str.isspace} if has_whitespace else {}
        if len(self.scratch) > MAX_SCRATCH_LEXEMES or self.scratch.lex_attr_getters != getters:
            self.scratch = Vocab(lex_attr_getters=getters)
        return self.scratch

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def make_docs(self, sentences: Sequence[Sentence]) -> list[Doc]:
        """Words and sentence starts; arcs if asked; tags if they are read and not predicted."""
        quick, docs = self.is_self_contained, []
        for group in [sentences] if quick else [[sentence] for sentence in sentences]:
            vocab = self.scratch_vocab(has_whitespace=False) if quick else self.nlp.vocab
            doc = words_to_doc(vocab, group, spaces=not quick)
            if self.reads_tags:
                add_tags(doc, group)
            if self.options.keep_arcs:
                add_arcs(doc, [sentence.tree() for sentence in group])
            docs.append(doc)
        return docs

    def run(self, docs: list[Doc]) -> tuple[list[Doc], list[list[Alternative]]]:
        alternatives = []
        for pipe in self.pipes:
            if self.parser and pipe is self.parser and self.options.n_best:
                alternatives = [t for d in docs for t in self.parser.n_best(d, self.options.n_best)]
            docs = apply_pipe(pipe, docs)
        return docs, alternatives

    def parse_sentences(self, sentences: Sequence[Sentence]) -> list[str]:
        """Changes HEAD and DEPREL, and gives each sentence's text."""
        if not sentences:
            return []
        self.check_columns(sentences)
        with nullcontext() if self.is_self_contained else self.nlp.memory_zone():
            docs, alternatives = self.run(self.make_docs(sentences))
            heads, labels = _arcs(docs)
            tags = self.tag_columns(docs)
            confidence = self.confidence(docs)
        end = 0
        for sentence in sentences:
            first, end = end, end + len(sentence.words)
            own = labels[first:end]
            if self.options.keep_arcs:
                own = [kept or label for kept, label in zip(sentence.tree().labels, own)]
            sentence.set_tree([h - first if h else 0 for h in heads[first:end]], own)
            for name, values in tags.items():
                sentence.set_column(name, values[first:end])
        return self.format(sentences, confidence, alternatives)

    def check_columns(self, sentences: Sequence[Sentence]) -> None:
        if self.options.confidence and sentences[0].dialect is Dialect.CONLLX:
            raise InputError(
                "CoNLL-X has no column for --confidence. Make it CoNLL-U first, with `convert`."
            )
        others = {"DEPS", "PHEAD", "PDEPREL"}.intersection(sentences[0].columns)
        if any(set(sentence.column(name)) != {"_"} for name in others for sentence in sentences):
            self.warn(STALE_ARCS)

    def tag_columns(self, docs: list[Doc]) -> dict[str, list[str]]:
        """Those that were asked for, and that the pipeline has set."""
        if not self.options.columns:
            return {}
        columns = [doc_columns(doc, coarse_fallback=True) for doc in docs]
        found = {name: [x for own in columns for x in own[name]] for name in self.options.columns}
        lacking = [name for name, values in found.items() if set(values) == {"_"}]
        if "FEATS" in lacking and any(doc.has_annotation("MORPH") for doc in docs):
            lacking.remove("FEATS")
        if lacking:
            self.warn(
                f"The pipeline does not predict {', '.join(lacking)}: that is left as it was."
            )
        return {name: values for name, values in found.items() if name not in lacking}

    def parse_text(self, chunk: Chunk) -> tuple[list[str], int]:
        """The sentences of plain text as CoNLL-U, and how many words they have."""
        tokenizer: Any = self.nlp.tokenizer
        is_quick = self.is_self_contained and isinstance(tokenizer, Tokenizer)
        if is_quick:
            tokenizer = copy(tokenizer)
            tokenizer.vocab = self.scratch_vocab(has_whitespace=True)
        with nullcontext() if is_quick else self.nlp.memory_zone():
            passages = list(tokenize(tokenizer, chunk))
            docs, alternatives = self.run([passage.doc for passage in passages])
            sentences: list[Sentence] = []
            for passage, doc in zip(passages, docs):
                # CoNLL-U allows one root.
                if labels := token_data(doc, "root_label").items():
                    set_token_data(
                        doc, "root_label", {i: x for i, x in labels if doc[i].head.i == i}
                    )
                own = list(from_doc(doc, passage.name, is_exact=True))
                if own and passage.starts_paragraph:
                    own[0].lines.insert(0, "# newpar")
                sentences += own
            confidence = self.confidence(docs, skip_whitespace=True)
        n_words = sum(len(sentence.words) for sentence in sentences)
        return self.format(sentences, confidence, alternatives), n_words

    def confidence(self, docs: list[Doc], skip_whitespace: bool = False) -> list[float | None]:
        """By word, those of contractions included."""
        values: list[float | None] = []
        for doc in docs if self.options.confidence else ():
            stored, contractions = token_data(doc, "head_confidence"), token_data(doc, WORDS)
            for token in doc:
                if token.i in contractions:
                    values += [word.get("head_confidence") for word in contractions[token.i]]
                elif not (skip_whitespace and token.is_space):
                    values.append(stored.get(token.i))
        return values

    def format(
        self,
        sentences: Sequence[Sentence],
        confidence: list[float | None],
        alternatives: list[list[Alternative]],
    ) -> list[str]:
        texts, end = [], 0
        for i, sentence in enumerate(sentences):
            first, end = end, end + len(sentence.words)
            if alternatives:
                texts.append(format_alternatives(sentence, alternatives[i], confidence[first:end]))
            else:
                add_confidence(sentence, confidence[first:end])
                texts.append(str(sentence))
        return texts


def apply_pipe(pipe: Any, docs: list[Doc]) -> list[Doc]:
    return list(pipe.pipe(docs) if hasattr(pipe, "pipe") else map(pipe, docs))


def _arcs(docs: list[Doc]) -> tuple[list[int], list[str]]:
    """Heads that count from 1 over all the Docs, with 0 for a root."""
    heads: list[int] = []
    labels: list[str] = []
    for doc in docs:
        arcs = read_arcs(doc)
        arcs.heads[arcs.further_roots] = -1
        heads += numpy.where(arcs.heads >= 0, arcs.heads + len(heads) + 1, 0).tolist()
        labels += arcs.labels
    return heads, labels
