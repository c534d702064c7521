"""Writing parses as CoNLL: into the sentences of a file, or as new sentences for running text."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import Any

from ..errors import InputError
from ..formats.annotated import CONFIDENCE, Alternative, AnnotatedText
from ..formats.conll.misc import add_confidence
from ..formats.conll.new_sentences import SentenceMaker, add_to_misc
from ..formats.conll.sentence import Dialect, Sentence
from ..formats.conll.tag_columns import TAG_COLUMNS, tag_columns
from ..formats.running_text.passages import Passage
from ..model.rivals import COMMENT
from ..model.tasks import fields_in, task_fields
from .parse_options import ParseOptions

RANGE_KEY = "TokenRange"
RANK = "# parse_rank"
SCORE = "# parse_score"
# A comment that opens a file, a document or a paragraph, or that must be unique.
OPENING = re.compile(r"#\s*(global\.|newdoc|newpar|parallel_id)")
STALE_ARCS = (
    "The input's DEPS, or PHEAD and PDEPREL, are copied as they were, and do not match the new "
    "heads. A score for them, such as ELAS, means nothing."
)


class ParseWriter:
    """Writes what the options of `parse` ask for. `warnings` gathers those for the user."""

    def __init__(self, options: ParseOptions) -> None:
        self.options = options
        self.warnings: list[str] = []

    def into_sentences(
        self, sentences: Sequence[Sentence], parsed: Sequence[AnnotatedText]
    ) -> list[str]:
        """Change the sentences' arcs, and the columns that were asked for. Return each as text."""
        self._check_columns(sentences)
        columns = self._columns_to_write(parsed)
        remaining = iter(sentences)
        texts = []
        for text in parsed:
            heads, labels, _ = text.arcs.as_treebank()
            values = _column_values(text, columns)
            trees = iter(text.alternatives)
            for number, (tokens, sentence) in enumerate(zip(text.passages, remaining)):
                if text.rivals:
                    sentence.add_comment(COMMENT, text.rivals[number])
                own = slice(tokens.start, tokens.stop)
                own_labels = labels[own]
                if self.options.keep_arcs:  # The file may give a label to a word with no head.
                    own_labels = [a or b for a, b in zip(sentence.tree().labels, own_labels)]
                sentence.set_tree([max(0, head - tokens.start) for head in heads[own]], own_labels)
                for name, column in values.items():
                    _set_column(sentence, name, column[own])
                texts.append(self._format(sentence, text, tokens, next(trees, None)))
        return texts

    def as_new_sentences(
        self, passages: Sequence[Passage], parsed: Sequence[AnnotatedText]
    ) -> tuple[list[str], int]:
        """Return the sentences of running text as CoNLL-U, and how many words they have."""
        sentences = _TextSentences(passages, self.options.offsets)
        texts = []
        n_words = 0
        for text in parsed:
            trees = iter(text.alternatives)
            for sentence, tokens in sentences.of(text):
                texts.append(self._format(sentence, text, tokens, next(trees, None)))
                n_words += len(sentence.words)
        return texts, n_words

    def _format(
        self,
        sentence: Sentence,
        text: AnnotatedText,
        tokens: Sequence[int],
        trees: list[Alternative] | None,
    ) -> str:
        """Return a parsed sentence as text, with its confidence and alternatives if it has any."""
        confidence = text.word_values(CONFIDENCE, tokens) if self.options.confidence else []
        if trees:
            return _format_alternatives(sentence, trees, confidence)
        add_confidence(sentence, confidence)
        return str(sentence)

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _check_columns(self, sentences: Sequence[Sentence]) -> None:
        """Refuse options that the file has no place for, and warn of arcs that will be stale."""
        if sentences[0].dialect is Dialect.CONLLX and self.options.confidence:
            raise InputError(
                "CoNLL-X has no column for --confidence. Make it CoNLL-U first, with `convert`."
            )
        if self.options.offsets:
            self._warn("--offsets is for running text. A CoNLL file keeps the MISC that it has.")
        if self.options.lexicon and not self.options.columns:
            self._warn("--lexicon is for lemmas and tags, which CoNLL gets only with --columns.")
        others = {"DEPS", "PHEAD", "PDEPREL"}.intersection(sentences[0].columns)
        if any(set(sentence.column(name)) != {"_"} for name in others for sentence in sentences):
            self._warn(STALE_ARCS)

    def _columns_to_write(self, texts: Sequence[AnnotatedText]) -> list[str]:
        """Return the columns that the user asked for and the pipeline predicts. Warn of others."""
        asked = self.options.columns
        if not asked:
            return []
        predicted = {
            name
            for text in texts
            for name, values in _column_values(text, asked).items()
            if not {"_", ""}.issuperset(values)
        }
        # FEATS may be predicted, and yet be empty for all these words.
        if any(chain.from_iterable(text.values.get("MORPH", ()) for text in texts)):
            predicted.add("FEATS")
        if lacking := [name for name in asked if name not in predicted]:
            self._warn(
                f"The pipeline does not predict {', '.join(lacking)}: that is left as it was."
            )
        return [name for name in asked if name in predicted]


def _column_values(text: AnnotatedText, names: Sequence[str]) -> dict[str, list[str]]:
    """Return the values for each token of some of `ParseOptions.columns`."""
    if not names:
        return {}
    values = tag_columns(text, coarse_fallback=True)
    values |= {field.name.upper(): text.values[field.attribute] for field in fields_in(text)}
    return {name: values[name] for name in names if name in values}


def _set_column(sentence: Sentence, name: str, values: list[str]) -> None:
    """Write one of `ParseOptions.columns`. A task's field goes into MISC, which CoNLL-X lacks."""
    if name in TAG_COLUMNS:
        sentence.set_column(name, values)
    elif sentence.dialect is not Dialect.CONLLX:
        (field,) = (field for field in task_fields() if field.name.upper() == name)
        sentence.set_misc(field.misc_key, values)


def _format_alternatives(
    sentence: Sentence, trees: Sequence[Alternative], confidence: Sequence[Any]
) -> str:
    """Return a parsed sentence once for each tree.

    A word has its confidence in the trees that give it the same head as the parse does.
    """
    parsed_heads = sentence.column("HEAD")
    sentence.require("HEAD", "DEPREL", *(["MISC"] if confidence else []))
    comments = [x for x in sentence.lines if isinstance(x, str) and not x.startswith((RANK, SCORE))]
    rows = [line for line in sentence.lines if not isinstance(line, str)]
    texts = []
    for rank, tree in enumerate(trees, 1):
        sentence.lines = [
            *_comments_for_rank(comments, rank),
            f"{RANK} = {rank}",
            f"{SCORE} = {tree.score:.3f}",
            *rows,
        ]
        sentence.set_tree(tree.heads, tree.labels)
        heads = zip(parsed_heads, tree.heads, confidence)
        add_confidence(sentence, [value if a == str(b) else None for a, b, value in heads])
        texts.append(str(sentence))
    return "".join(texts)


def _comments_for_rank(comments: list[str], rank: int) -> list[str]:
    """Return a tree's comments. A later tree opens nothing, and has a sent_id of its own."""
    if rank == 1:
        return comments
    kept = (comment for comment in comments if not OPENING.match(comment))
    return [f"{c.rstrip()}-rank{rank}" if re.match(r"#\s*sent_id\s*=", c) else c for c in kept]


class _TextSentences:
    """Makes the sentences of running text, with the comments that say where each is from.

    The passages may have been parsed in several parts.
    """

    def __init__(self, passages: Sequence[Passage], has_offsets: bool) -> None:
        self._remaining = iter(passages)
        self._has_offsets = has_offsets
        # The id of a document that has begun, but has had no sentence yet.
        self._document: str | None = None

    def of(self, text: AnnotatedText) -> Iterator[tuple[Sentence, list[int]]]:
        """Yield the sentences of the next passages, each with the tokens of its words."""
        arcs = text.arcs
        # CoNLL-U allows one root, so a further one stays on the first.
        arcs.root_labels = {i: label for i, label in arcs.root_labels.items() if arcs.heads[i] == 0}
        maker = SentenceMaker(text, is_exact=True)
        fields = fields_in(text)
        spans = iter(arcs.sentences())
        for own, passage in zip(text.passages, self._remaining):
            if passage.document is not None:
                self._document = passage.document
            needs_places = self._has_offsets or passage.citations
            places = _places(text, own) if needs_places else {}
            count = 0
            end = own.start
            while end < own.stop:
                span = next(spans)
                end = span.stop
                if not (tokens := maker.word_tokens(span)):
                    continue
                count += 1
                sentence = maker.sentence(tokens, f"{passage.name}-{count}")
                if passage.citations:
                    _cite(sentence, passage, places[tokens[0]])
                if count == 1:
                    sentence.lines[:0] = self._openings(passage)
                for field in fields:
                    sentence.set_misc(field.misc_key, text.word_values(field.attribute, tokens))
                for row, pieces in maker.token_rows(sentence, tokens) if self._has_offsets else ():
                    start = passage.offset + places[pieces[0]]
                    stop = passage.offset + places[pieces[-1]] + len(text.texts[pieces[-1]])
                    add_to_misc(row, RANGE_KEY, f"{start}:{stop}")
                yield sentence, tokens

    def _openings(self, passage: Passage) -> list[str]:
        """Return the comments that open a document and a paragraph, as far as they are due."""
        comments = []
        if self._document is not None:
            name = "_".join(self._document.replace("\0", " ").split())
            comments.append(f"# newdoc id = {name}" if name else "# newdoc")
            self._document = None
        return [*comments, "# newpar"] if passage.starts_paragraph else comments


def _places(text: AnnotatedText, tokens: range) -> dict[int, int]:
    """Return the offset of each of a passage's tokens in that passage's text."""
    lengths = (len(text.texts[i]) + text.has_space[i] for i in tokens)
    return dict(zip(tokens, accumulate(lengths, initial=0)))


def _cite(sentence: Sentence, passage: Passage, offset: int) -> None:
    """Give a sentence the citation that holds at an offset in its passage, if there is one."""
    n_begun = bisect_right(passage.citations, offset, key=lambda item: item[0])
    if n_begun and (citation := passage.citations[n_begun - 1][1]):
        sentence.lines.insert(1, f"# citation = {citation}")
