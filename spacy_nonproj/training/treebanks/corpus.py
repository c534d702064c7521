"""The reader `spacy_nonproj.ConllCorpus.v1`."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import numpy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import dot_to_object, logger, resolve_dot_names
from thinc.api import Config

from ...errors import InputError, check_range
from ...formats.conll.multiword import merge_multiword_tokens
from ...formats.conll.sentence import InvalidSentence, Sentence
from ...formats.conll.tag_columns import TAG_ATTRIBUTES
from ...model.rivals import COMMENT, Rivals
from ...pipeline.component import NonprojParser
from ...pipeline.docs.attributes import write_values
from ...pipeline.docs.doc_arcs import start_values
from ...pipeline.docs.multiword_tokens import add_multiword_tokens, surface_sentences
from ...pipeline.docs.to_doc import to_doc
from ...pipeline.docs.user_data import SOURCE, TAUGHT
from ...sources.treebank import read_treebank
from ...text.overlap import SentenceIndex
from .conventions import Conventions, Pair
from .held_out import IN_DEV, HeldOut, leave_out, read_excluded, tenth, without_dev
from .paths import from_config

# The share of the Docs whose multiword tokens are merged, if `multiword_tokens` is mixed.
MERGED_SHARE = 0.2
MULTIWORD_CHOICES = ("split", "merged", "mixed")
MAX_SENTENCES = 4
# The share of the runs that are one sentence.
SINGLE_SHARE = 0.6
T = TypeVar("T")
# So much of what a student reads is from the treebanks, which are the only trees known to be right.
TREEBANK_SHARE = 0.12


def create_corpus(
    path: Path | None,
    max_sentences: int = MAX_SENTENCES,
    gold_tokens: bool = True,
    gold_sentences: bool = False,
    gold_tags: bool = False,
    multiword_tokens: str = "mixed",
    encoding: str | None = None,
    skip_invalid: bool = False,
    held_out: bool | None = None,
    limit: int = 0,
    augmenter: Callable | None = None,
    also: Sequence[str] = (),
    exclude: Sequence[str] = (),
    taught: Sequence[str] = (),
    masked: Sequence[str] = (),
) -> Callable[[Language], Iterator[Example]]:
    """Return a corpus of Examples that is read from CoNLL files.

    path: a file, or a folder of them. As a pipeline's training corpus, it loses the sentences that
        the dev corpus has too.
    max_sentences: the most sentences in a Doc. Most Docs have one, and the longer ones teach
        sentence boundaries.
    gold_tokens: whether the pipeline is given the treebank's words. If not, the tokenizer splits
        the text, and what it splits differently is masked.
    gold_sentences: whether the pipeline is given the sentence boundaries.
    gold_tags: whether the pipeline is given the tags, features and lemmas.
    multiword_tokens: `split` gives the words of a multiword token, `merged` gives it whole, and
        `mixed` gives it whole in a fifth of the Docs.
    encoding: that of `path`, if it is not UTF-8. The other treebanks must be UTF-8.
    skip_invalid: whether to report invalid sentences and go on without them.
    held_out: true keeps only every tenth sentence, and false only the others.
    limit: the most Docs to read, or 0 for all.
    augmenter: an augmenter, as in spaCy's own reader.
    also: other treebanks to learn from. They are cut down to the labels and tags that this one
        has or a trained parser knows, and lose the sentences of the pipeline's dev corpus.
    exclude: treebanks whose sentences are left out of `path`, `also` and `taught`.
    taught: files of a teacher's trees, cut down as `also` is. The treebanks are then mixed in among
        them.
    masked: attributes that nothing is learned about, such as `TAG`, `LEMMA` or `MORPH`.
    """
    if multiword_tokens not in MULTIWORD_CHOICES:
        raise InputError(f"multiword_tokens must be one of: {', '.join(MULTIWORD_CHOICES)}.")
    if not gold_tokens and (gold_sentences or gold_tags):
        raise InputError("gold_sentences and gold_tags need gold_tokens.")
    check_range("max_sentences", max_sentences, 1)
    check_range("limit", limit, 0)
    return ConllCorpus(**locals())


@dataclass
class ConllCorpus:
    """Examples of one sentence, mixed with runs from which boundaries can be learned.

    The settings named `gold_` say what the pipeline is given, rather than left to predict.
    `held_out` keeps only every tenth sentence if true, and only the others if false.
    The treebanks in `also` follow, cut down to this one's labels and tags, and without the
    sentences of the pipeline's dev corpus. Those of the treebanks in `exclude` are left out of all.
    If there are files of a teacher's trees in `taught`, the treebanks are mixed in among those.
    """

    path: Path | None
    max_sentences: int
    gold_tokens: bool
    gold_sentences: bool
    gold_tags: bool
    multiword_tokens: str
    encoding: str | None
    skip_invalid: bool
    held_out: bool | None
    limit: int
    augmenter: Callable | None
    also: Sequence[str]
    exclude: Sequence[str]
    taught: Sequence[str]
    masked: Sequence[str]

    def __post_init__(self) -> None:
        self.reported: set[str] = set()
        self.on_invalid = self.report if self.skip_invalid else None
        self.excluded = read_excluded(list(map(from_config, self.exclude)), self.on_invalid)

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for reference in islice(self.references(nlp), self.limit or None):
            example = Example(self.unannotated(nlp, reference), reference)
            yield from self.augmenter(nlp, example) if self.augmenter else [example]

    def references(self, nlp: Language) -> Iterator[Doc]:
        """Yield the gold Docs of the treebanks, and those of any teacher."""
        conventions = Conventions()
        for _, pipe in nlp.pipeline:
            if isinstance(pipe, NonprojParser) and pipe.is_resuming:
                conventions.note_parser(pipe.core)
        is_for_training = self.is_training_corpus(nlp)
        dev = _dev_set(nlp) if is_for_training or self.also or self.taught else {}
        unwanted = dev | self.excluded

        def conformed(path: str) -> Iterator[Pair]:
            pairs = read_treebank(from_config(path), None, self.on_invalid)
            pairs = leave_out(unwanted, pairs, str(from_config(path)))
            return filter(None, map(conventions.impose, pairs))

        def treebanks() -> Iterator[Doc]:
            if self.path is None:
                raise InputError("No corpus was given. Pass --paths.train and --paths.dev.")
            own = from_config(self.path)
            main = tenth(read_treebank(own, self.encoding, self.on_invalid), self.held_out)
            main = leave_out(self.excluded, main, str(own))
            if is_for_training and dev:
                main = without_dev(dev[IN_DEV], main, str(own))
            yield from (doc for doc, _ in self.docs(nlp, map(conventions.note, main)))
            for source, path in enumerate(self.also, 1):
                for doc, _ in self.docs(nlp, conformed(path)):
                    doc.user_data[SOURCE] = source
                    yield doc

        def taught() -> Iterator[Doc]:
            for path in self.taught:
                for doc, sentences in self.docs(nlp, conformed(path)):
                    doc.user_data[TAUGHT] = list(map(read_rivals, sentences))
                    yield doc

        yield from mix(taught(), list(treebanks())) if self.taught else treebanks()

    def is_training_corpus(self, nlp: Language) -> bool:
        """Whether the pipeline's config trains on these sentences, and is scored on others."""

        def is_read(name: str) -> bool:
            _, block = _corpus_block(nlp, name)
            path = block.get("path")
            return (path and Path(path), block.get("held_out")) == (own, self.held_out)

        own = self.path and Path(self.path)
        return is_read("train_corpus") and not is_read("dev_corpus")

    def docs(self, nlp: Language, pairs: Iterator[Pair]) -> Iterator[tuple[Doc, list[Sentence]]]:
        """Yield a gold Doc for each sentence or short run of sentences, the same in each pass."""
        for run, draw in in_runs(pairs, self.max_sentences):
            share = {"split": 0, "merged": 1, "mixed": MERGED_SHARE}[self.multiword_tokens]
            is_merged = draw < share or not self.gold_tokens
            doc = to_doc(nlp.vocab, [merge_multiword_tokens(*p) for p in run] if is_merged else run)
            sentences = [sentence for sentence, _ in run]
            add_multiword_tokens(doc, sentences, is_merged)
            for attribute in self.masked:
                write_values(doc, attribute, [""] * len(doc))
            yield doc, sentences

    def report(self, error: InvalidSentence) -> None:
        """Log a skipped sentence, in the first pass only."""
        if str(error) not in self.reported:
            self.reported.add(str(error))
            logger.warning("Skipped %s", error)

    def unannotated(self, nlp: Language, reference: Doc) -> Doc:
        """Return the Doc to predict on, which has only what the `gold_` settings allow."""
        if not self.gold_tokens:
            return nlp.make_doc(reference.text)
        words = list(map(reference.vocab.strings.__getitem__, reference.to_array("ORTH").tolist()))
        doc = Doc(nlp.vocab, words=words, spaces=reference.to_array("SPACY").astype(bool).tolist())
        if self.gold_tags:
            attrs: list[Any] = list(TAG_ATTRIBUTES)
            doc.from_array(attrs, reference.to_array(attrs))
        if self.gold_sentences:
            starts = numpy.array([token.is_sent_start for token in reference], dtype=bool)
            doc.from_array(["SENT_START"], start_values(starts))
        return doc


def _corpus_block(nlp: Language, role: str) -> tuple[Config, dict[str, Any]]:
    """Return a pipeline's filled config, and the block of its `train_corpus` or `dev_corpus`."""
    config = nlp.config.interpolate()
    name = config["training"].get(role)
    try:
        return config, dot_to_object(config, name) if name else {}
    except KeyError:
        return config, {}


def _dev_set(nlp: Language) -> HeldOut:
    """Return the sentences of the dev corpus in a pipeline's config, if that has been given one."""
    config, block = _corpus_block(nlp, "dev_corpus")
    if not block or block.get("path", "") is None or block.get("also") or block.get("taught"):
        return {}
    try:
        (corpus,) = resolve_dot_names(config, [config["training"]["dev_corpus"]])
        sentences = [s for example in corpus(nlp) for s in surface_sentences(example.reference)]
    except (OSError, ValueError) as error:  # A loaded pipeline's dev set may be long gone.
        logger.warning(
            "The dev set is not left out of training, since it cannot be read: %s", error
        )
        return {}
    return {IN_DEV: SentenceIndex(sentences)}


def in_runs(
    sentences: Iterable[T], longest: int = MAX_SENTENCES
) -> Iterator[tuple[list[T], float]]:
    """Yield the same runs in each pass, each with a random number from 0 to 1 of its own."""
    chance = random.Random(0)
    rest = iter(sentences)
    while True:
        is_single = longest < 2 or chance.random() < SINGLE_SHARE
        run = list(islice(rest, 1 if is_single else chance.randint(2, longest)))
        if not run:
            return
        yield run, chance.random()


def read_rivals(sentence: Sentence) -> Rivals:
    """Return the rivals in a sentence's comment. If it has none, its teacher was sure."""
    text = sentence.comment(COMMENT)
    try:
        return Rivals.from_json(text, len(sentence.words)) if text else Rivals()
    except ValueError as error:
        raise sentence.fault(1, str(error)) from None


def mix(taught: Iterable[Doc], treebanks: list[Doc]) -> Iterator[Doc]:
    """Yield the `taught` Docs, and between them those of the treebanks, over and over."""
    waiting: list[Doc] = []
    words_due = 0.0
    for doc in taught:
        yield doc
        words_due += len(doc) * TREEBANK_SHARE / (1 - TREEBANK_SHARE)
        while words_due > 0 and treebanks:
            waiting = waiting or random.sample(treebanks, len(treebanks))
            words_due -= max(1, len(waiting[-1]))
            yield waiting.pop()
