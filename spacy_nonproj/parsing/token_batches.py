"""The way in from a file to the model, and the way out again, with no Docs."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy
from numpy import ndarray
from spacy.vocab import Vocab

from ..formats.annotated import FINE_TAG, AnnotatedText
from ..formats.conll.sentence import Sentence
from ..formats.conll.tag_columns import TAG_ATTRIBUTES, read_fine_tags
from ..formats.running_text.passages import Passage
from ..model.batch import CONTINUES, OPEN, TokenBatch, number_texts
from ..model.decoding.annotations import Annotations
from ..pipeline.docs.to_doc import tag_keys
from ..syntax.trees.arcs import Arcs
from ..text.tokenizer.split_text import SplitText


class SentenceBatch(TokenBatch):
    """CoNLL sentences as the model's input. The parser sees their tags only if it `reads_tags`."""

    def __init__(self, sentences: Sequence[Sentence], reads_tags: bool) -> None:
        self.sentences = sentences
        forms = [form for sentence in sentences for form in sentence.column("FORM")]
        texts, types = number_texts(forms)
        super().__init__(
            texts=texts,
            types=types,
            is_space=numpy.zeros(len(forms), dtype=bool),
            has_space=numpy.ones(len(forms), dtype=bool),
            presets=numpy.full(len(forms), CONTINUES),
            passage_starts=list(accumulate((len(s.words) for s in sentences), initial=0)),
            contractions={},
        )
        self._tags: ndarray | None = None
        if reads_tags:
            self._vocab = Vocab()
            self._tags = tag_keys(self._vocab, sentences)

    def attributes(self, names: Sequence[str]) -> ndarray:
        if self._tags is None:
            return super().attributes(names)
        return self._tags[:, list(map(TAG_ATTRIBUTES.index, names))]

    def string(self, key: int) -> str:
        return super().string(key) if self._tags is None else self._vocab.strings[key]

    def arcs(self) -> Arcs:
        return Arcs.of_trees(sentence.tree() for sentence in self.sentences)

    def given_values(self) -> dict[str, list[str]]:
        """Return the tags that the parser reads, as `AnnotatedText.values` has them."""
        if self._tags is None:
            return {}
        columns = (list(map(self.string, keys)) for keys in self._tags.T.tolist())
        return dict(zip(TAG_ATTRIBUTES, columns)) | {FINE_TAG: read_fine_tags(self.sentences)}


class PassageBatch(TokenBatch):
    """Passages of plain text as the model's input. `pieces` is as in AnnotatedText."""

    def __init__(self, passages: Sequence[tuple[Passage, SplitText]]) -> None:
        splits = [split for _, split in passages]
        texts, types = number_texts(list(chain.from_iterable(split.texts for split in splits)))
        starts = list(accumulate((len(split.texts) for split in splits), initial=0))
        presets = [CONTINUES if passage.is_one_sentence else OPEN for passage, _ in passages]
        is_space = numpy.zeros(len(types), dtype=bool)
        is_space[[start + i for split, start in zip(splits, starts) for i in split.blanks]] = True
        has_space = chain.from_iterable(split.has_space for split in splits)
        self.pieces = _by_token([split.pieces for split in splits], starts)
        super().__init__(
            texts=texts,
            types=types,
            is_space=is_space,
            has_space=numpy.fromiter(has_space, bool, len(types)),
            presets=numpy.repeat(presets, numpy.diff(starts)),
            passage_starts=starts,
            contractions=_by_token([split.contractions for split in splits], starts),
            read_as=_by_token([split.read_as for split in splits], starts),
        )


def _by_token(parts: list[dict[int, Any]], starts: list[int]) -> dict[int, Any]:
    """Join a dict by token for each passage into one for the batch."""
    return {start + i: value for part, start in zip(parts, starts) for i, value in part.items()}


def annotated_tokens(batch: TokenBatch, annotations: Annotations) -> AnnotatedText:
    """Return a batch's tokens with all that the parser says about them, as a Doc would have it."""
    values = {column.attribute: column.to_list(batch) for column in annotations.columns}
    # A word keeps the tag that it came with if the parser gives it none.
    for name, given in batch.given_values().items() if isinstance(batch, SentenceBatch) else ():
        values[name] = [new or old for new, old in zip(values.get(name, given), given)]
    # A contraction that was parsed as one word still has the forms that the tokenizer gave it.
    unparsed = {i: [{"form": form} for form in x] for i, x in batch.contractions.items()}
    return AnnotatedText(
        texts=numpy.array(batch.texts, dtype=object)[batch.types].tolist(),
        passages=list(map(range, batch.passage_starts, batch.passage_starts[1:])),
        is_space=batch.is_space.tolist(),
        has_space=batch.has_space.tolist(),
        arcs=annotations.arcs(),
        values=values,
        pieces=batch.pieces if isinstance(batch, PassageBatch) else {},
        contractions=unparsed | annotations.contractions,
        head_words=annotations.head_words,
        read_as=batch.read_as,
    )
