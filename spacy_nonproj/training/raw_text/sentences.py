"""Raw text as sentences of words, split as a treebank is, less what is not worth learning from."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ...formats.chunks import Chunk, read_chunks
from ...formats.conll.reader import read_chunk
from ...formats.conll.sentence import Sentence
from ...formats.input import TextFile
from ...text.marks import SENTENCE_ENDS
from ...text.spelling import is_mark
from ...text.splitter import Splitter
from ...text.tokens import Token, in_pairs
from ..treebanks.data import Treebanks
from ..treebanks.held_out import HeldOut, causes
from .language import CommonWords, LetterModel

# In words. A longer sentence is cut, and a shorter one is passed over.
LONGEST_SENTENCE = 100
FEWEST_WORDS = 2
# So many words' descriptions are kept, and so many letters of each are scored.
MAX_REMEMBERED = 300_000
SCORED_LETTERS = 40
DIRT = re.compile(
    r"[\x00-\x08\x0e-\x1f\x7f\ufffd]"  # control characters, and bytes that were not text
    r"|</?[a-zA-Z]+( [^<>]{0,200}=[^<>]{0,200}| ?/)?>(?!\w)|</\w+>|&\w+;"  # HTML
    r"|\{\{|\[\[|://"  # wiki markup, and web addresses
)
LINE_ENDS_SENTENCE = re.compile(r"[^\w\s,-] *$", re.MULTILINE)
KEPT = "kept"
DIRTY = "not running text"
FOREIGN = "in another language"


class _Word(NamedTuple):
    """What is known of a word of the text, for judging its sentence."""

    key: str  # as the model reads it, in lower case; empty unless it is a word of letters
    is_mark: bool
    ends_sentence: bool
    excess: float  # how much better its letters fit the language than they must


class SentenceReader:
    """Reads raw text as sentences of words, and passes over those not worth learning from.

    counts: the number of words that were kept, and that were passed over for each cause.
    """

    def __init__(self, treebank: Sequence[Sequence[Token]], held_out: HeldOut, lang: str) -> None:
        self.splitter = Splitter.learn(treebank, lang)
        self.spelling = self.splitter.spelling
        self.counts = Counter[str]()
        words = (word for tokens in treebank for token in tokens for word in token.words)
        forms = [self.spelling.read(word).form for word in words]
        self.letters = LetterModel(forms)
        self.common_words = CommonWords(forms)
        self._words: dict[str, _Word] = {}
        self.held_out = held_out

    @classmethod
    def of(cls, treebanks: Treebanks, lang: str) -> "SentenceReader":
        """Return a reader that splits as the main treebank does, and keeps nothing held out."""
        return cls(in_pairs(treebanks.train_tokens), treebanks.held_out, lang)

    def _word(self, text: str) -> _Word:
        """Describe a word, and remember the description."""
        form = self.spelling.read(text).form.lower()
        key = form if any(map(str.isalpha, form)) else ""
        mark = is_mark(form)
        excess = sum(
            self.letters.score(part) - self.letters.least * (len(part) + 1)
            for part in key[:SCORED_LETTERS].split()
            if part.isalpha()
        )
        if len(self._words) > MAX_REMEMBERED:
            self._words = {}
        word = _Word(key, mark, mark and not SENTENCE_ENDS.isdisjoint(form), excess)
        return self._words.setdefault(text, word)

    def read(self, file: TextFile) -> Iterator[list[str]]:
        """Yield the words of each sentence that is kept."""
        for chunk in read_chunks(file, "auto"):
            sentences = list(self._sentences(chunk))
            known = self._words
            texts = list(chain.from_iterable(forms for forms, _ in sentences))
            keys = ((known.get(text) or self._word(text)).key for text in set(texts))
            is_foreign = self.common_words.are_lacking_in(keys, len(texts))
            held_out = causes(self.held_out, [forms for forms, _ in sentences])
            for (forms, is_dirty), cause in zip(sentences, held_out):
                verdict = cause or (DIRTY if is_dirty else self._judge(forms))
                verdict = FOREIGN if is_foreign and verdict == KEPT else verdict
                self.counts[verdict] += len(forms)
                if verdict == KEPT:
                    yield forms

    def _sentences(self, chunk: Chunk) -> Iterator[tuple[list[str], bool]]:
        """Yield the words of each sentence in a chunk, and whether it has markup or damage."""
        if chunk.layout.format == "conll":
            for block in read_chunk(chunk):
                is_valid = isinstance(block, Sentence)
                yield (
                    block.column("FORM") if isinstance(block, Sentence) else block.text.split(),
                    not is_valid,
                )
            return
        lines = [line for line in chunk.text.split("\n") if line.strip()]
        # Where lines are not sentences, they are wrapped, or paragraphs, or have no punctuation.
        is_by_line = 2 * len(LINE_ENDS_SENTENCE.findall(chunk.text)) > len(lines)
        is_by_line |= SENTENCE_ENDS.isdisjoint(chunk.text)
        for text in lines if is_by_line else re.split(r"\n\s*\n", chunk.text):
            yield from self._divide(" ".join(text.split()), is_by_line)

    def _divide(self, text: str, is_line: bool) -> Iterator[tuple[list[str], bool]]:
        """Yield what `_sentences` does for a line or a paragraph. A short line is one sentence."""
        spans = self.splitter.split(text)
        forms = [text[start:end] for start, end in zip(spans[0::3], spans[1::3])]
        ends = [len(forms)]
        if not is_line or len(forms) > LONGEST_SENTENCE // 2:
            ends = self._sentence_ends(forms)
        for first, end in zip([0, *ends], ends):
            if end > first:
                own = forms[first:end]
                for i, words in reversed(self.splitter.contractions.expand(own).items()):
                    own[i : i + 1] = words
                yield own, bool(DIRT.search(text, spans[3 * first], spans[3 * end - 2]))

    def _sentence_ends(self, forms: list[str]) -> list[int]:
        """Return the index after each sentence's last word, going by punctuation."""
        ends = [0]
        known = self._words
        for i, form in enumerate(forms, 1):
            # A stop after a letter or two is likelier to be an abbreviation's.
            is_end = (known.get(form) or self._word(form)).ends_sentence and len(forms[i - 2]) > 2
            if is_end or i - ends[-1] == LONGEST_SENTENCE:
                ends.append(i)
        return [*ends[1:], len(forms)]

    def _judge(self, forms: list[str]) -> str:
        """Return KEPT, or the cause for which a sentence is passed over.

        In running text two thirds of what is not punctuation has letters, and there are at most two
        marks to a word.
        """
        known = self._words
        words = [known.get(form) or self._word(form) for form in forms]
        keys, marks, _, excesses = zip(*words) if words else ((), (), (), ())
        n_words = len(keys) - keys.count("")
        if (
            n_words < FEWEST_WORDS
            or 3 * n_words < 2 * (len(keys) - sum(marks))
            or sum(marks) > 2 * n_words
        ):
            return DIRTY
        return FOREIGN if sum(excesses) < 0 else KEPT
