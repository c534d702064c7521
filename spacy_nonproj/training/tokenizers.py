"""Choosing between the learned tokenizer and spaCy's rules, and teaching the learned one."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from ..errors import InputError
from ..files.terminal import say
from ..pipeline.defaults import LEARNED_TOKENIZER
from ..pipeline.docs.multiword_tokens import surface_tokens
from ..pipeline.tokenizer import Tokenizer, language_exceptions
from ..text.tokenizer.splitter import Splitter
from ..text.tokenizer.text_tokenizer import TextTokenizer
from ..text.tokenizer.word_counts import WordCounts
from ..text.tokens import Token, placed_words, text_of
from .presets import rules_tokenizer
from .treebanks.corpus import in_runs
from .treebanks.data import Treebanks

CHOICES = ("auto", "learned", "rules")


def check_choice(choice: str) -> None:
    """Refuse a value of `--tokenizer` that is not among CHOICES."""
    if choice not in CHOICES:
        raise InputError(f"Unknown tokenizer {choice!r}. Choose from: {', '.join(CHOICES)}.")


def choose_tokenizer(choice: str, treebanks: Treebanks, lang: str) -> dict[str, Any]:
    """Return the config of the tokenizer that was asked for. `auto` takes the better on dev."""
    if choice == "auto":
        try:
            rules = spacy.blank(lang)
        except ImportError:  # Some languages' rules need another package.
            return LEARNED_TOKENIZER
        learned = Tokenizer(rules.vocab)
        learned.core = TextTokenizer(learn_splitter(treebanks, lang), as_written=True)
        ours = words_f(learned, treebanks.dev_tokens)
        theirs = words_f(rules.tokenizer, treebanks.dev_tokens)
        choice = "learned" if ours >= theirs else "rules"
        say(f"Words F on dev: {ours:.1%} learned, {theirs:.1%} by spaCy's rules. Using {choice}.")
    return LEARNED_TOKENIZER if choice == "learned" else rules_tokenizer(lang)


def learn_splitter(treebanks: Treebanks, lang: str) -> Splitter:
    """Return a splitter that has learned from the main treebank. It is shared: do not change it."""
    if lang not in treebanks.splitters:
        # The runs are those of the corpus, so that `spacy train` makes the same tokenizer.
        texts = [list(chain(*run)) for run, _ in in_runs(treebanks.train_tokens)]
        treebanks.splitters[lang] = Splitter.learn(texts, lang, language_exceptions(lang))
    return treebanks.splitters[lang]


def teach_tokenizer(nlp: Language, treebanks: Treebanks, counts: Callable[[], WordCounts]) -> None:
    """Let a pipeline's tokenizer learn from the counts of raw text, if it is the learned one."""
    if isinstance(nlp.tokenizer, Tokenizer):
        nlp.tokenizer.core.splitter.unseen.learn_from_text(counts(), treebanks.train_tokens)


def words_f(tokenizer: Callable[[str], Doc], sentences: Sequence[Sequence[Token]]) -> float:
    """Return the F, from 0 to 1, with which a tokenizer finds the sentences' words."""
    right = 0
    total = 0
    for tokens in sentences:
        gold = placed_words(tokens)
        found = placed_words(surface_tokens(tokenizer(text_of(tokens))))
        right += 2 * len(gold & found)
        total += len(gold) + len(found)
    return right / max(1, total)
