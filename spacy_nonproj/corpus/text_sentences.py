"""The CoNLL-U sentences of parsed running text, with the comments that say where each is from."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from ..formats.annotated import AnnotatedText
from ..formats.conll.new_sentences import SentenceMaker, add_to_misc
from ..formats.conll.sentence import Sentence
from ..formats.running_text.passages import Passage
from ..model.tasks import fields_in

RANGE_KEY = "TokenRange"


class TextSentences:
    """Makes the sentences of some passages, which may have been parsed in several parts."""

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
