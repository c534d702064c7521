"""Learning to split text into words as one treebank does."""

import random
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy
from numpy import ndarray

from ..habits import Habits
from ..spelling import TreebankSpelling, is_invisible
from ..tokens import Token, text_of
from .contractions import Contractions
from .gaps import STRETCH_LIMIT, Gap, GapClassifier, Kind, character_code
from .unseen_words import Exceptions, UnseenWords

EPOCHS = 8
# This share of the texts is learned in capitals as well.
CAPITALS_SHARE = 0.05
# Some treebanks put a space before every mark. People do not, so it is learned both ways.
CLOSING = frozenset(".,;:!?)]") | {"..."}
OPENING = frozenset("([")
SPACED_OUT = 0.9
CLOSED_SHARE = 0.5


@dataclass
class Splitter:
    """All that the tokenizer has learned. Its `classifier` makes the first cuts in a text.

    inner_marks: the characters, other than letters and digits, that the treebank's words hold.
    words, split_words: its words, and the runs of letters that it splits at least once.
    unseen: what is known about words that it lacks, which prevails over the classifier.
    """

    spelling: TreebankSpelling
    contractions: Contractions
    inner_marks: list[str]
    words: list[str]
    split_words: list[str]

    def __post_init__(self) -> None:
        self.classifier = self._classifier()
        self.classifier.add_words(self.words)
        self.habits = Habits(self.spelling, self.words)
        self.unseen = UnseenWords.restore(self.habits, self.spelling.folds, {})

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).restore, self.state()

    def _classifier(self) -> GapClassifier:
        """Return a new classifier with no weights, which knows only the `split_words`."""
        classifier = GapClassifier(self._describe, any(" " in word for word in self.words))
        classifier.add_split_words(self.split_words)
        return classifier

    @classmethod
    def learn(
        cls, texts: Sequence[Sequence[Token]], lang: str, listed: Exceptions | None = None
    ) -> "Splitter":
        """Learn from a treebank's texts. With none, it splits at spaces and around punctuation.

        listed: the exceptions of spaCy's tokenizer for the language.
        """
        counts = Counter(word for tokens in texts for token in tokens for word in token.words)
        counts.update(token.text for tokens in texts for token in tokens if token.is_contraction)
        spelling = TreebankSpelling.learn(counts, lang)
        chance = random.Random(0)
        words = sorted(
            {piece for token in {t for ts in texts for t in ts} for piece in token.pieces}
        )
        inner = {c for w in map(spelling.decompose, words) if len(w) > 1 for c in w}
        splitter = cls(
            spelling,
            Contractions.learn(spelling, texts),
            sorted(character for character in inner if not character.isalnum()),
            words,
            sorted({run for tokens in texts for run in _split_runs(tokens)}),
        )
        splitter.unseen = UnseenWords.learn(splitter.habits, spelling.folds, texts, listed or {})
        if _is_spaced_out(texts):
            texts = [
                _closed_up(tokens) if chance.random() < CLOSED_SHARE else tokens for tokens in texts
            ]
        texts = [_in_capitals(t) if chance.random() < CAPITALS_SHARE else t for t in texts]
        trainee = splitter._classifier()
        for fold, tokens in enumerate(texts):
            trainee.add_words((piece for token in tokens for piece in token.pieces), fold)
        order = [i for _ in range(EPOCHS) for i in chance.sample(range(len(texts)), len(texts))]
        trainee.train(map(text_of, texts), map(_gold_gaps, texts), order)
        splitter.classifier.weights[:] = trainee.weights
        return splitter

    def _describe(self, character: str) -> tuple[int, int]:
        """Return a character's code and Kind. Characters that are read alike share a code."""
        if character.isspace():
            return 0, Kind.BLANK
        parts = self.spelling.fold(self.spelling.decompose(character)).lower().replace("ς", "σ")
        if parts not in self.inner_marks:
            parts = self.spelling.stand_ins.get(parts, parts)
        code = sum(map(character_code, parts))
        if is_invisible(character) and not parts:
            return 0, Kind.INVISIBLE
        # These vowels and final consonants join the Korean syllable before them.
        is_jamo_tail = "\u1160" <= character <= "\u11ff"
        if unicodedata.category(character) in ("Mn", "Mc", "Me", "Cf") or is_jamo_tail:
            return code, Kind.ACCENT
        if parts[:1].isalpha():
            if character.isupper():
                return code, Kind.UPPER
            return code, Kind.LOWER if character.islower() else Kind.CASELESS
        if parts[:1].isnumeric():
            return character_code("0"), Kind.DIGIT
        return code, Kind.INNER_MARK if parts in self.inner_marks else Kind.LONE_MARK

    def state(self) -> tuple[dict[str, Any], dict[str, ndarray]]:
        """Return what `restore` needs: what JSON can hold, and the weights that are not 0."""
        plain = {name: getattr(self, name) for name in ("inner_marks", "words", "split_words")}
        tables = {
            name: getattr(self.contractions, name) for name in ("whole", "endings", "weights")
        }
        places = numpy.flatnonzero(self.classifier.weights).astype("int32")
        arrays = {"places": places, "weights": self.classifier.weights.ravel()[places]}
        parts = {"spelling": self.spelling.state(), "contractions": tables}
        return plain | parts | {"unseen": self.unseen.state()}, arrays

    @classmethod
    def restore(cls, plain: dict[str, Any], arrays: dict[str, ndarray]) -> "Splitter":
        """Return the splitter whose `state` this is."""
        spelling = TreebankSpelling(**plain["spelling"])
        parts: dict[str, Any] = {
            "spelling": spelling,
            "contractions": Contractions(spelling, **plain["contractions"]),
        }
        plain = dict(plain)
        unseen = plain.pop("unseen")
        splitter = cls(**plain | parts)
        splitter.unseen = UnseenWords.restore(splitter.habits, spelling.folds, unseen)
        splitter.classifier.weights.ravel()[arrays["places"]] = arrays["weights"]
        return splitter


def _gold_gaps(tokens: Sequence[Token]) -> dict[int, Gap]:
    """Return the Gap before each word, by the offset at which the word starts in the text."""
    gaps = {}
    start = 0
    for token in tokens:
        for i, piece in enumerate(token.pieces):
            gaps[start] = Gap.PIECE if i else Gap.SPLIT
            start += len(piece)
        start += token.has_space
    return gaps


def _split_runs(tokens: Sequence[Token]) -> Iterable[str]:
    """Yield each run of letters that has the end of a word inside it."""
    gaps = _gold_gaps(tokens)
    start = 0
    for is_letter, group in groupby(text_of(tokens), _is_letter):
        run = "".join(group)
        if (
            is_letter
            and len(run) <= STRETCH_LIMIT
            and any(start + i in gaps for i in range(1, len(run)))
        ):
            yield run
        start += len(run)


def _is_letter(character: str) -> bool:
    return character.isalpha() or unicodedata.category(character)[0] == "M"


def _is_spaced_out(texts: Sequence[Sequence[Token]]) -> bool:
    """Whether a treebank puts a space before nearly every closing mark."""
    spaces = [a.has_space for ts in texts for a, b in zip(ts, ts[1:]) if b.text in CLOSING]
    return sum(spaces) > SPACED_OUT * len(spaces)


def _closed_up(tokens: Sequence[Token]) -> list[Token]:
    """Return the tokens without the spaces inside brackets and quotes, or before other marks."""
    closed = list(tokens)
    is_open = False
    for i, token in enumerate(tokens):
        is_open ^= token.text == '"'
        if token.text in OPENING or (token.text == '"' and is_open):
            closed[i] = token._replace(has_space=False)
        elif i and (token.text in CLOSING or token.text == '"'):
            closed[i - 1] = closed[i - 1]._replace(has_space=False)
    return closed


def _in_capitals(tokens: Sequence[Token]) -> list[Token]:
    return [Token(t.text.upper(), t.has_space, tuple(map(str.upper, t.words))) for t in tokens]
