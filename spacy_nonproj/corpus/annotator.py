"""Writing a pipeline's parses as CoNLL: into the sentences of a file, or as new ones for text."""

from collections.abc import Sequence
from itertools import chain

from ..errors import InputError
from ..formats.annotated import CONFIDENCE, AnnotatedText
from ..formats.conll.confidence import add_confidence
from ..formats.conll.sentence import Dialect, Sentence
from ..formats.conll.tags import TAG_COLUMNS, tag_columns
from ..formats.running_text.passages import Passage
from ..model.decoding.alternatives import Alternative
from ..model.rivals import COMMENT
from ..model.tasks import fields_in, task_fields
from .alternatives import format_alternatives
from .options import ParseOptions
from .route import Route
from .text_sentences import TextSentences

STALE_ARCS = (
    "The input's DEPS, or PHEAD and PDEPREL, are copied as they were, and do not match the new "
    "heads. A score for them, such as ELAS, means nothing."
)


class Annotator:
    """A pipeline's routes, with the options of `parse`. `warnings` gathers those for the user."""

    def __init__(self, for_sentences: Route, for_text: Route, options: ParseOptions) -> None:
        self.options = options
        self.for_sentences = for_sentences
        self.for_text = for_text
        self.warnings: list[str] = []

    def parse_sentences(self, sentences: Sequence[Sentence]) -> list[str]:
        """Change the sentences' arcs, and the columns that were asked for. Return each as text."""
        if not sentences:
            return []
        self._check_columns(sentences)
        results = self.for_sentences.parse_sentences(sentences)
        columns = self._columns_to_write([parsed.text for parsed in results])
        remaining = iter(sentences)
        texts = []
        for text, alternatives, rivals in results:
            heads, labels, _ = text.arcs.as_treebank()
            values = _column_values(text, columns)
            trees = iter(alternatives)
            for number, (tokens, sentence) in enumerate(zip(text.passages, remaining)):
                if rivals:
                    sentence.add_comment(COMMENT, rivals[number].to_json())
                own = slice(tokens.start, tokens.stop)
                own_labels = labels[own]
                if self.options.keep_arcs:  # The file may give a label to a word with no head.
                    own_labels = [a or b for a, b in zip(sentence.tree().labels, own_labels)]
                sentence.set_tree([max(0, head - tokens.start) for head in heads[own]], own_labels)
                for name, column in values.items():
                    _set_column(sentence, name, column[own])
                texts.append(self._format(sentence, text, tokens, next(trees, None)))
        return texts

    def parse_passages(self, passages: Sequence[Passage]) -> tuple[list[str], int]:
        """Return the sentences of plain text as CoNLL-U, and how many words they have."""
        sentences = TextSentences(passages, self.options.offsets)
        texts = []
        n_words = 0
        for parsed in self.for_text.parse_passages(passages):
            trees = iter(parsed.alternatives)
            for sentence, tokens in sentences.of(parsed.text):
                texts.append(self._format(sentence, parsed.text, tokens, next(trees, None)))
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
            return format_alternatives(sentence, trees, confidence)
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

    def _columns_to_write(self, texts: list[AnnotatedText]) -> list[str]:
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
