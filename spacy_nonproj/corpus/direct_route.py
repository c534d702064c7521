"""The route with no Docs, for a pipeline that is only our parser and perhaps our tokenizer."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy
from numpy import ndarray

from ..formats.annotated import FINE_TAG, AnnotatedText
from ..formats.conll.sentence import Sentence
from ..formats.conll.tags import TAG_ATTRIBUTES, read_fine_tags
from ..formats.running_text.passages import Passage, documents
from ..model.batch import CONTINUES, OPEN, TokenBatch, number_texts
from ..model.decoding.alternatives import best_trees
from ..model.decoding.annotations import annotate
from ..model.decoding.distributions import find_rivals
from ..model.decoding.scripts import ScriptWatch
from ..model.parser import Parser
from ..pipeline.batches import DOCS_PER_BATCH, TOKENS_PER_BATCH, in_batches, look_ahead
from ..syntax.trees.arcs import Arcs
from ..text.split_text import SplitText
from ..text.tokenizer import TextTokenizer
from .options import ParseOptions
from .route import Parsed

# Work on a word's form is done once in each batch. So a chunk of text is one batch as a rule,
# unless there are threads to share it.
TOKENS_AT_ONCE = 16_384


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
            # Stored weights depend on spaCy's integers for tags, so only now is spaCy needed.
            from spacy.vocab import Vocab

            from ..pipeline.docs.to_doc import tag_keys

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


class TextBatch(TokenBatch):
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


class DirectRoute:
    """Gives a file's words straight to the parser. Plain text needs the `tokenizer`."""

    def __init__(
        self,
        parser: Parser,
        name: str,
        tokenizer: TextTokenizer | None,
        options: ParseOptions,
        reads_tags: bool,
    ) -> None:
        """`name` is that of the parser's component."""
        self.parser = parser
        self.scripts = ScriptWatch(name)
        self.tokenizer = tokenizer
        self.n_best = options.n_best
        self.with_rivals = options.rivals
        self.reads_tags = reads_tags

    def parser_input(self, sentence: Sentence) -> TokenBatch:
        return SentenceBatch([sentence], self.reads_tags)

    def parse_sentences(self, sentences: Sequence[Sentence]) -> list[Parsed]:
        batch = SentenceBatch(sentences, self.reads_tags)
        parsed = self._parse(batch)
        values = parsed.text.values
        # As in a Doc, a word keeps the tag that it came with if the parser gives it none.
        for name, given in batch.given_values().items():
            values[name] = [new or old for new, old in zip(values.get(name, given), given)]
        return [parsed]

    def parse_passages(self, passages: Sequence[Passage]) -> list[Parsed]:
        assert self.tokenizer
        by_document = map(self.tokenizer.split_passages, documents(passages))
        splits = zip(passages, chain.from_iterable(by_document))
        n_threads = self.parser.settings.n_threads
        max_tokens = TOKENS_AT_ONCE if n_threads == 1 else TOKENS_PER_BATCH
        groups = in_batches(splits, DOCS_PER_BATCH, max_tokens, lambda pair: len(pair[1].texts))
        results = []
        for batch, get in look_ahead(self._parse, map(TextBatch, groups), n_threads):
            results.append(get())
            results[-1].text.pieces = batch.pieces
        return results

    def _parse(self, batch: TokenBatch) -> Parsed:
        core = self.parser
        alternatives = best_trees(core, batch, self.n_best) if self.n_best else []
        annotations = annotate(core, batch)
        self.scripts.check(annotations.words)
        # A contraction that was parsed as one word still has the forms that the tokenizer gave it.
        unparsed = {i: [{"form": form} for form in x] for i, x in batch.contractions.items()}
        text = AnnotatedText(
            texts=numpy.array(batch.texts, dtype=object)[batch.types].tolist(),
            passages=list(map(range, batch.passage_starts, batch.passage_starts[1:])),
            is_space=batch.is_space.tolist(),
            has_space=batch.has_space.tolist(),
            arcs=annotations.arcs(),
            values={column.attribute: column.to_list(batch) for column in annotations.columns},
            contractions=unparsed | annotations.contractions,
            head_words=annotations.head_words,
            read_as=batch.read_as,
        )
        if not self.with_rivals:
            return Parsed(text, alternatives)
        rivals = find_rivals(core, annotations.encoded, annotations.prediction)
        return Parsed(text, alternatives, rivals)
