"""The model's output, and the last step of parsing: from the words back to the tokens.

A contraction's token stands for its top word, and records keep all its words.
"""

from dataclasses import dataclass

import numpy
from numpy import ndarray

from ...formats.annotated import WordRecord, record_key
from ...syntax.trees.arcs import Arcs
from ...syntax.trees.deps import FALLBACK, ROOT, USUAL_ROOT_LABEL, further_root_dep
from ...syntax.trees.tree import MISSING, count_through, renumber
from ..batch import TokenBatch
from ..parser import Parser
from ..tasks.task import Column
from ..words import Words
from .encoding import Encoded
from .hidden import attach_hidden, hidden_numbers, mark_label, token_starts
from .prediction import Prediction
from .running import run_model

# A hidden number has the values of a hidden mark, except for these.
NUMBER_VALUES = {"DEP": FALLBACK, "POS": "X"}


@dataclass
class Annotations:
    """All that the parser says about a batch. Arrays and columns have an item for each token.

    encoded, prediction: the results of the earlier steps, which are by word.
    heads, deps, root_labels, starts: as in `Arcs`.
    columns: the output of the word tasks, and the confidence if that was asked for.
    contractions: the words of each token that was parsed as several.
    head_words: for a token whose head is a contraction, which of its words, if not the top one.
    """

    encoded: Encoded
    prediction: Prediction
    heads: ndarray
    deps: Column
    root_labels: dict[int, str]
    starts: ndarray
    columns: list[Column]
    contractions: dict[int, list[WordRecord]]
    head_words: dict[int, int]

    @property
    def words(self) -> Words:
        """What the model saw of the batch, which is `words.batch`."""
        return self.encoded.words

    def arcs(self) -> Arcs:
        """Return the arcs, with a string for each token's dep."""
        return Arcs(self.heads, self.deps.to_list(self.words.batch), self.root_labels, self.starts)


def annotate(parser: Parser, batch: TokenBatch) -> Annotations:
    """Parse a batch: find its sentences, its trees, and its words' tags and lemmas."""
    encoded, prediction, columns = run_model(parser, batch)
    words = encoded.words
    heads = count_through(prediction.heads, encoded.lengths)
    deps, root_labels = _name_labels(parser, encoded, prediction)
    starts = token_starts(words, encoded.lengths)
    if words.is_tokens:
        _keep_layout_out(columns, batch)
        return Annotations(encoded, prediction, heads, deps, root_labels, starts, columns, {}, {})

    # A token that the model saw stands for one word: its only one, or a contraction's top one.
    tops = top_words(words, heads)
    contractions, head_words = describe_words(words, heads, tops, [deps, *columns])
    token_heads = numpy.zeros(len(batch), dtype=int)
    token_heads[words.tokens[tops]] = renumber(heads[tops], words.tokens + 1)
    numbers = hidden_numbers(words)
    deps, *columns = (_by_token(column, words, tops, numbers) for column in (deps, *columns))
    _keep_layout_out(columns, batch)
    if words.has_hidden:
        hidden_roots, on_contractions = attach_hidden(words, heads, token_heads, starts)
        for token, word in on_contractions.items():
            head_words[token] = word - words.contractions[int(words.tokens[word])][0]
        deps.which[hidden_roots] = len(deps.values)
        deps.values = [*deps.values, ROOT]
    is_top = set(tops.tolist()) if root_labels else ()
    root_labels = {int(words.tokens[i]): x for i, x in root_labels.items() if i in is_top}
    return Annotations(
        encoded,
        prediction,
        token_heads,
        deps,
        root_labels,
        starts,
        columns,
        contractions,
        head_words,
    )


def _name_labels(
    parser: Parser, encoded: Encoded, prediction: Prediction
) -> tuple[Column, dict[int, str]]:
    """Return each word's dep, and the `root_labels` of an Arcs by word. A fixed label prevails."""
    labels = parser.labels
    names = list(labels.deps)
    numbers = prediction.labels.copy()
    with_root_label = labels.has_root_label[numbers].nonzero()[0].tolist()
    root_labels = {word: labels.deprels[numbers[word]] for word in with_root_label}
    if fixed := encoded.fixed:
        for word in numpy.flatnonzero(fixed.heads != MISSING).tolist():
            label = fixed.labels[word]
            is_root = prediction.heads[word] == 0
            if label or not is_root:
                root_labels.pop(word, None)
            if label and (fixed.is_further_root[word] or (is_root and label != USUAL_ROOT_LABEL)):
                root_labels[word] = label
                label = further_root_dep(label)
            if label and not is_root:
                numbers[word] = len(names)
                names.append(label)
    mark = mark_label(parser) if len(encoded.words.marks) else ""
    return Column("DEP", names, numbers, whitespace=FALLBACK, mark=mark), root_labels


def _by_token(column: Column, words: Words, tops: ndarray, numbers: list[int]) -> Column:
    """Turn a column with an item for each word into one with an item for each token.

    numbers: the indices of the hidden tokens that are numbers.
    """
    if not words.has_hidden:
        return Column(column.attribute, column.values, column.which[tops])
    n_values = len(column.values)
    which = numpy.full(len(words.batch), n_values, dtype=numpy.intc)
    which[words.marks] = n_values + 1
    if numbers:
        which[numbers] = n_values + 2
    which[words.tokens[tops]] = column.which[tops]
    of_number = NUMBER_VALUES.get(column.attribute, column.mark)
    return Column(
        column.attribute, [*column.values, column.whitespace, column.mark, of_number], which
    )


def _keep_layout_out(columns: list[Column], batch: TokenBatch) -> None:
    """Where a value is its token's own text, as a lemma may be, make it the text that was read."""
    for column in columns if batch.read_as else ():
        values = column.values = list(column.values)
        for token, read in batch.read_as.items():
            if read.text and values[column.which[token]] is None:
                column.which[token] = len(values)
                values.append(read.text)


def top_words(words: Words, heads: ndarray) -> ndarray:
    """For each token that is not hidden, return the index of its word that is nearest the root.

    `heads` are counted through the batch.
    """
    is_top = numpy.ones(len(words), dtype=bool)
    all_heads = heads.tolist() if words.contractions else []
    for first, forms in words.contractions.values():
        own = range(first, first + len(forms))
        outward = [word for word in own if all_heads[word] - 1 not in own]
        if len({all_heads[word] for word in outward}) > 1:
            outward.sort(key=lambda word: _depth(all_heads, word))
        is_top[first : own.stop] = False
        is_top[outward[0]] = True
    return numpy.flatnonzero(is_top)


def _depth(heads: list[int], word: int) -> int:
    """Return the number of arcs between the word at this index and its sentence's root word."""
    depth = 0
    while heads[word]:
        word = heads[word] - 1
        depth += 1
    return depth


def describe_words(
    words: Words, heads: ndarray, tops: ndarray, columns: list[Column]
) -> tuple[dict[int, list[WordRecord]], dict[int, int]]:
    """Return the `contractions` and the `head_words` of the Annotations, from arrays by word."""
    if not words.contractions:
        return {}, {}
    tokens = words.tokens.tolist()
    all_heads = heads.tolist()
    is_top = numpy.zeros(len(words), dtype=bool)
    is_top[tops] = True
    fields = [(record_key(c.attribute), c.values, c.which.tolist()) for c in columns]

    def place(word: int) -> int:
        """Return a word's place among the words of its token."""
        return word - words.contractions.get(tokens[word], (word,))[0]

    described: dict[int, list[WordRecord]] = {}
    for token, (first, forms) in words.contractions.items():
        described[token] = []
        for word, form in enumerate(forms, first):
            found = ((key, values[which[word]]) for key, values, which in fields)
            record: WordRecord = {key: form if value is None else value for key, value in found}
            # A record follows spaCy, where the root word is its own head.
            head = all_heads[word] - 1 if all_heads[word] else word
            record.update(form=form, is_top=bool(is_top[word]))
            record["head"] = [tokens[head] - token, place(head)]
            described[token].append(record)
    dependents = tops[heads[tops] > 0]
    on_lower_word = dependents[~is_top[heads[dependents] - 1]].tolist()
    return described, {tokens[word]: place(all_heads[word] - 1) for word in on_lower_word}
