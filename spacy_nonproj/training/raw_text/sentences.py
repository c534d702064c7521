"""Raw text as sentences of words, split as a treebank is, less what is not worth learning from."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import regex

from ...errors import InputError
from ...files.input import TextFile
from ...files.terminal import say
from ...formats.chunks import Chunk
from ...formats.conll.reader import read_chunk
from ...formats.conll.sentence import Sentence
from ...formats.running_text.passages import DEFAULT_TEXT_KEY, TextOptions, documents
from ...formats.running_text.readers import TextChunk, read_any_format
from ...formats.typography import BREAK_HYPHENS, HYPHENS
from ...text.characters import SENTENCE_ENDS
from ...text.spans import forms_of
from ...text.spelling import is_mark
from ...text.tokenizer.text_tokenizer import TextTokenizer
from ...text.tokenizer.word_counts import WordCounts
from ..tokenizers import learn_splitter
from ..treebanks.data import Treebanks
from ..treebanks.held_out import causes
from .language import CommonWords, LetterModel

# In words. A longer sentence is cut, and a shorter one is passed over.
LONGEST_SENTENCE = 100
FEWEST_WORDS = 2
# In characters, as in Cn.
LONGEST_INITIAL = 2
# These stay with the sentence whose last mark they follow.
CLOSING = regex.compile(r"[\p{Pe}”’]+")
# So many words' descriptions are kept, and so many letters of each are scored.
MAX_REMEMBERED = 300_000
SCORED_LETTERS = 40
# These are replaced before the text is read, or their brackets would be taken for an editor's.
MARKUP = re.compile(
    r"<(?:/\w+|[a-zA-Z]+(?: [^<>]{0,200}=[^<>]{0,200}| ?/)|(?i:p|br|hr|li|ul|td|tr|div|span))>"
    r"|&\w{1,20};|\{\{|\[\["  # HTML, and wiki markup
)
# Control characters, bytes that were not text, what stands for markup, and web addresses.
DIRT = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufffd]|://")
LINE_ENDS_SENTENCE = re.compile(r"[^\w\s,-] *$", re.MULTILINE)
# Where a line begins, unless a word is broken there.
LINE_START = re.compile(rf"(?<=\n)(?<![{HYPHENS}{BREAK_HYPHENS}]\n)")
KEPT = "kept"
DIRTY = "not running text"
FOREIGN = "in another language"


class TextReading(NamedTuple):
    """What the user asks of the reading of raw text."""

    text_key: str = DEFAULT_TEXT_KEY
    as_written: bool = False
    encoding: str | None = None


class _Word(NamedTuple):
    """What is known of a word of the text, for judging its sentence."""

    key: str  # as the model reads it, in lower case; empty unless it is a word of letters
    is_mark: bool
    ends_sentence: bool
    excess: float  # how much better its letters fit the language than they must


class _Sentence(NamedTuple):
    """A sentence's words, and unless it is from CoNLL, its bounds in its line or paragraph."""

    forms: list[str]
    is_dirty: bool
    place: tuple[str, int, int] | None = None


class _Damaged:
    """The records or other parts of a file that cannot be read."""

    count = 0
    first: InputError | None = None

    def note(self, error: InputError) -> None:
        self.count += 1
        self.first = self.first or error


class SentenceReader:
    """Reads raw text as sentences of words, and passes over those not worth learning from.

    counts: the number of words that were kept, and that were passed over for each cause.
    """

    def __init__(self, treebanks: Treebanks, lang: str, reading: TextReading) -> None:
        """It splits as the main treebank does, and keeps nothing that is held out."""
        self.tokenizer = TextTokenizer(learn_splitter(treebanks, lang), {}, reading.as_written)
        self.spelling = self.tokenizer.splitter.spelling
        self.text_key = reading.text_key
        self.counts = Counter[str]()
        words = (
            word for tokens in treebanks.train_tokens for token in tokens for word in token.words
        )
        forms = [self.spelling.read(word).form for word in words]
        self.letters = LetterModel(forms)
        self.common_words = CommonWords(forms)
        self._words: dict[str, _Word] = {}
        self.held_out = treebanks.held_out

    def _word(self, text: str) -> _Word:
        """Describe a word, and remember the description."""
        form = self.spelling.key(text)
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

    def read(self, file: TextFile, word_counts: WordCounts | None = None) -> Iterator[list[str]]:
        """Yield the words of each sentence that is kept, and add its strings to any counts."""
        damaged = _Damaged()
        for chunk in read_any_format(file, TextOptions("auto", self.text_key, damaged.note)):
            sentences = list(self._sentences(chunk))
            known = self._words
            texts = list(chain.from_iterable(sentence.forms for sentence in sentences))
            keys = ((known.get(text) or self._word(text)).key for text in set(texts))
            is_foreign = self.common_words.are_lacking_in(keys, len(texts))
            held_out = causes(self.held_out, [sentence.forms for sentence in sentences])
            for (forms, is_dirty, place), cause in zip(sentences, held_out):
                verdict = cause or (DIRTY if is_dirty else self._judge(forms))
                verdict = FOREIGN if is_foreign and verdict == KEPT else verdict
                self.counts[verdict] += len(forms)
                if verdict == KEPT:
                    if place and word_counts is not None:
                        word_counts.add(*place)
                    yield forms
        if damaged.count:
            more = f" So were {damaged.count - 1:,} more records." * (damaged.count > 1)
            say(f"Passed over {damaged.first}{more}")

    def _sentences(self, chunk: Chunk | TextChunk) -> Iterator[_Sentence]:
        """Yield each sentence of a chunk."""
        if isinstance(chunk, Chunk):
            for block in read_chunk(chunk):
                if isinstance(block, Sentence):
                    yield _Sentence(block.column("FORM"), is_dirty=False)
                else:
                    yield _Sentence(block.text.split(), is_dirty=True)
            return
        for paragraphs in documents(chunk.passages):
            texts = [MARKUP.sub(" \ufffd ", paragraph) for paragraph in paragraphs]
            is_by_line = _has_sentence_lines("".join(texts))
            if is_by_line:
                texts = [line for text in texts for line in LINE_START.split(text) if line]
            for edited in self.tokenizer.edit(texts):
                yield from self._divide(" ".join(edited.text.split()), is_by_line)

    def _divide(self, text: str, is_line: bool) -> Iterator[_Sentence]:
        """Yield the sentences of a line or a paragraph. A short line is one sentence."""
        spans, contractions = self.tokenizer.find_words(text)
        forms = forms_of(text, spans)
        ends = [len(forms)]
        if not is_line or len(forms) > LONGEST_SENTENCE // 2:
            ends = self._sentence_ends(forms)
        for first, end in zip([0, *ends], ends):
            if end > first:
                own = forms[first:end]
                if contractions:
                    own = [w for i, x in enumerate(own, first) for w in contractions.get(i, [x])]
                bounds = (spans[first].start, spans[end - 1].end)
                yield _Sentence(own, bool(DIRT.search(text, *bounds)), (text, *bounds))

    def _sentence_ends(self, forms: list[str]) -> list[int]:
        """Return the index after each sentence's last word, going by punctuation."""
        ends = [0]
        known = self._words
        has_ended = False
        for i, form in enumerate(forms):
            is_final = (known.get(form) or self._word(form)).ends_sentence
            if (has_ended and not is_final and not CLOSING.fullmatch(form)) or (
                i - ends[-1] == LONGEST_SENTENCE
            ):
                ends.append(i)
                has_ended = False
            has_ended |= is_final and not (form == "." and _is_abbreviation(forms, i - 1))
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


def _is_abbreviation(forms: list[str], i: int) -> bool:
    """Whether a word that has a full stop after it is likelier to be cut short than to be last.

    It must be short. Then it is an initial, or what follows the stop begins no sentence.
    """
    after = "".join(forms[i + 2 : i + 3])[:1]
    is_short = i >= 0 and len(forms[i]) <= LONGEST_INITIAL and forms[i].isalnum()
    return is_short and (forms[i].istitle() or after.islower() or after.isdigit())


def _has_sentence_lines(text: str) -> bool:
    """Whether each line is a sentence, and not a paragraph or a part of one that was wrapped.

    With no punctuation at all, the lines are the best guess at the sentences.
    """
    n_lines = sum(map(bool, map(str.strip, text.split("\n"))))
    return 2 * len(LINE_ENDS_SENTENCE.findall(text)) > n_lines or SENTENCE_ENDS.isdisjoint(text)
