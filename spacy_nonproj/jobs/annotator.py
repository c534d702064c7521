"""A loaded pipeline, run on the sentences of a file or on plain text."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy
import spacy
from spacy.attrs import LOWER
from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..conll.chunks import Chunk
from ..conll.sentence import Sentence
from ..errors import InputError
from ..inference.alternatives import Alternative
from ..inference.model import attributes_read
from ..inference.settings import check_beam_width
from ..pipeline.parser import NonprojParser
from ..words.doc_arcs import read_arcs
from ..words.doc_data import set_token_data, token_data
from ..words.from_doc import from_doc
from ..words.tags import feats_string
from ..words.to_doc import add_arcs, add_tags, words_to_doc
from .extras import add_confidence, format_alternatives
from .plain_text import tokenize

# Layers that need nothing of a Doc's vocabulary, and never look past a sentence start.
SELF_CONTAINED = {"bilstm_encoder", "subword_embed", "bilstm", "word_attributes"}
TAGS = {"token.pos", "token.tag", "token.morph"}
MAX_SCRATCH_LEXEMES = 50_000


@dataclass(frozen=True)
class ParseOptions:
    model: str
    beam_width: int | None = None
    tag: bool = False
    confidence: bool = False
    keep_arcs: bool = False
    n_best: int = 0
    skip_invalid: bool = False


def load_pipeline(model: str) -> Language:
    try:
        return spacy.load(model)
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
        self.reads_tags = bool(parser and attributes_read(parser.model)) and not any(
            TAGS.intersection(nlp.get_pipe_meta(name).assigns)
            for name, pipe in nlp.pipeline
            if pipe in self.before
        )
        if parser and self.reads_tags:
            parser.settings.overwrite = True
        encoder = parser.model.get_ref("tok2vec").walk() if parser else ()
        self.is_self_contained = (
            self.pipes == [parser]
            and all(node.name in SELF_CONTAINED for node in encoder)
            and attributes_read(parsers[0].model) <= {"LEMMA", "POS", "TAG", "MORPH"}
        )
        self.scratch = self.new_scratch_vocab()

    @staticmethod
    def new_scratch_vocab() -> Vocab:
        """A language's vocabulary takes longer to describe a new word than we do to parse it."""
        return Vocab(lex_attr_getters={LOWER: str.lower})

    def make_docs(self, sentences: Sequence[Sentence]) -> list[Doc]:
        """Words and sentence starts; arcs if asked; tags if they are read and not predicted."""
        if len(self.scratch) > MAX_SCRATCH_LEXEMES:
            self.scratch = self.new_scratch_vocab()
        quick, docs = self.is_self_contained, []
        for group in [sentences] if quick else [[sentence] for sentence in sentences]:
            doc = words_to_doc(self.scratch if quick else self.nlp.vocab, group, spaces=not quick)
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
        with nullcontext() if self.is_self_contained else self.nlp.memory_zone():
            docs, alternatives = self.run(self.make_docs(sentences))
            heads, labels = _arcs(docs)
            tags = _tags(docs) if self.options.tag else {}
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

    def parse_text(self, chunk: Chunk) -> tuple[list[str], int]:
        """The sentences of plain text as CoNLL-U, and how many words they have."""
        with self.nlp.memory_zone():
            named = list(tokenize(self.nlp, chunk))
            docs, alternatives = self.run([doc for _, doc in named])
            sentences: list[Sentence] = []
            for (name, _), doc in zip(named, docs):
                # CoNLL-U allows one root.
                labels = token_data(doc, "root_label").items()
                set_token_data(doc, "root_label", {i: x for i, x in labels if doc[i].head.i == i})
                sentences += from_doc(doc, name)
            confidence = self.confidence(docs, skip_whitespace=True)
        n_words = sum(len(sentence.words) for sentence in sentences)
        return self.format(sentences, confidence, alternatives), n_words

    def confidence(self, docs: list[Doc], skip_whitespace: bool = False) -> list[float | None]:
        values: list[float | None] = []
        for doc in docs if self.options.confidence else ():
            stored = token_data(doc, "head_confidence")
            values += [stored.get(t.i) for t in doc if not (skip_whitespace and t.is_space)]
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


def _tags(docs: list[Doc]) -> dict[str, list[str]]:
    columns = {}
    if any(doc.has_annotation("POS") or doc.has_annotation("TAG") for doc in docs):
        columns["UPOS"] = [token.pos_ or token.tag_ or "_" for doc in docs for token in doc]
    if any(doc.has_annotation("MORPH") for doc in docs):
        columns["FEATS"] = [feats_string(str(token.morph)) for doc in docs for token in doc]
    return columns
