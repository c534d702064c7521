"""Choosing between the learned tokenizer and spaCy's rules."""

from collections.abc import Callable, Sequence
from typing import Any

import spacy
from spacy.tokens import Doc

from ..errors import InputError
from ..formats.terminal import say
from ..pipeline.docs.multiword import surface_tokens
from ..pipeline.tokenizer import Tokenizer
from ..text.splitter import Splitter
from ..text.tokens import Token, in_pairs, placed_words, text_of
from .presets import LEARNED_TOKENIZER, rules_tokenizer
from .treebanks.data import Treebanks

CHOICES = ("auto", "learned", "rules")


def check_choice(choice: str) -> None:
    if choice not in CHOICES:
        raise InputError(f"Unknown tokenizer {choice!r}. Choose from: {', '.join(CHOICES)}.")


def choose_tokenizer(choice: str, treebanks: Treebanks, lang: str) -> dict[str, Any]:
    """The config of the one that was asked for, or for `auto` of the one that splits dev better."""
    check_choice(choice)
    if choice == "auto":
        try:
            rules = spacy.blank(lang)
        except ImportError:  # Some languages' rules need another package.
            return LEARNED_TOKENIZER
        learned = Tokenizer(rules.vocab)
        learned.core.splitter = Splitter.learn(in_pairs(treebanks.train_tokens), lang)
        ours, theirs = (words_f(t, treebanks.dev_tokens) for t in (learned, rules.tokenizer))
        choice = "learned" if ours >= theirs else "rules"
        say(f"Words F on dev: {ours:.1%} learned, {theirs:.1%} by spaCy's rules. Using {choice}.")
    return LEARNED_TOKENIZER if choice == "learned" else rules_tokenizer(lang)


def words_f(tokenizer: Callable[[str], Doc], sentences: Sequence[Sequence[Token]]) -> float:
    right = total = 0
    for tokens in sentences:
        gold, found = placed_words(tokens), placed_words(surface_tokens(tokenizer(text_of(tokens))))
        right, total = right + 2 * len(gold & found), total + len(gold) + len(found)
    return right / max(1, total)
