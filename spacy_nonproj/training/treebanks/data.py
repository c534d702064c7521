"""The treebanks of a run, read and checked before anything slow begins."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...files.bookmarks import checksum_of, content_checksum
from ...files.terminal import say
from ...formats.conll.reader import OnInvalid
from ...formats.conll.sentence import Sentence
from ...sources.treebank import read_treebank, treebank_files
from ...syntax.trees.tree import Tree
from ...text.overlap import SentenceIndex
from ...text.tokenizer.splitter import Splitter
from ...text.tokens import Token, sentence_tokens
from .conventions import Pair
from .held_out import IN_DEV, HeldOut, leave_out, read_excluded, tenth, without_dev
from .paths import for_config


@dataclass
class Treebanks:
    """The main treebank, its dev set and any others. With no `dev`, a tenth is held out.

    encoding: that of `train` and `dev`. The others are UTF-8.
    exclude: treebanks whose sentences are left out of all the others but `dev`.
    tell_corrections: says whether the main treebank's sentences are corrections for a pipeline.
    splitters: by language, the one that has learned from the main treebank, for every stage.
    """

    train: Path
    dev: Path | None
    also: Sequence[Path] = ()
    encoding: str | None = None
    skip_invalid: bool = False
    exclude: Sequence[Path] = ()
    tell_corrections: Callable[[list[Sentence]], bool] | None = None
    splitters: dict[str, Splitter] = field(default_factory=dict, compare=False, repr=False)

    @property
    def on_invalid(self) -> OnInvalid:
        """What a reader is to do with an invalid sentence. The corpus reports it, later."""
        return (lambda error: None) if self.skip_invalid else None

    def _read(self, path: Path) -> Iterator[Pair]:
        """Yield all the sentences of one of the treebanks, and refuse it if it has none."""
        encoding = self.encoding if path in (self.train, self.dev) else None
        pairs = read_treebank(path, encoding, self.on_invalid)
        if (first := next(pairs, None)) is None:
            raise InputError(f"{path}: there are no sentences, so there is no usable arc.")
        return chain([first], pairs)

    def _main_tokens(self, held_out: bool | None) -> list[list[Token]]:
        """Return the tokens of a part of the main treebank, less what is not to be learned."""
        pairs = tenth(self._read(self.train), held_out)
        kept = leave_out(self._excluded, pairs, str(self.train), always_tell=True)
        if not held_out and (self.dev or self.holds_out):
            kept = without_dev(self.held_out[IN_DEV], kept, str(self.train), always_tell=True)
        if tokens := [sentence_tokens(sentence) for sentence, _ in kept]:
            return tokens
        part = "stand in for a dev set" if held_out else "train on"
        raise InputError(f"{self.train}: after --exclude, no sentence is left to {part}.")

    @cached_property
    def _excluded(self) -> HeldOut:
        return read_excluded(self.exclude, self.on_invalid)

    @cached_property
    def held_out(self) -> HeldOut:
        """The sentences that are left out of other treebanks and of raw text."""
        return {IN_DEV: SentenceIndex(self.dev_tokens)} | self._excluded

    @cached_property
    def corrections(self) -> list[Sentence]:
        """The main treebank's sentences if they are corrections, and else none."""
        if not self.tell_corrections:
            return []
        sentences = [sentence for sentence, _ in self._read(self.train)]
        return sentences if self.tell_corrections(sentences) else []

    @cached_property
    def holds_out(self) -> bool:
        """Whether a part of the main treebank stands in for a dev set."""
        needs_dev = self.dev is None and not self.corrections
        return needs_dev and any(tenth(self._read(self.train), held_out=True))

    @cached_property
    def train_tokens(self) -> list[list[Token]]:
        """The tokens of each training sentence."""
        return self._main_tokens(held_out=False if self.holds_out else None)

    @cached_property
    def dev_tokens(self) -> list[list[Token]]:
        """The tokens of each dev sentence."""
        if self.dev:
            return [sentence_tokens(sentence) for sentence, _ in self._read(self.dev)]
        return self._main_tokens(held_out=True) if self.holds_out else self.train_tokens

    def dev_trees(self) -> Iterator[Tree]:
        """Yield the trees of the dev set."""
        pairs = tenth(self._read(self.dev or self.train), held_out=self.holds_out or None)
        return (tree for _, tree in pairs)

    def check(self) -> None:
        """Read all the treebanks, so that a fault in one is found at once."""
        _ = self.train_tokens, self.dev_tokens, self.also_words
        if self.holds_out:
            say("No --dev was given, so a tenth of the sentences is held out as the dev set.")
        elif self.dev is None and not self.corrections:
            say("No --dev was given, and there is one sentence, so it is the dev set too.")

    @cached_property
    def n_words(self) -> int:
        """The number of words to train on in the main treebank."""
        return sum(len(token.words) for tokens in self.train_tokens for token in tokens)

    @cached_property
    def also_words(self) -> list[int]:
        """The number of words to train on in each of the other treebanks."""
        kept = (
            leave_out(self.held_out, self._read(x), str(x), always_tell=True) for x in self.also
        )
        return [sum(len(sentence.words) for sentence, _ in pairs) for pairs in kept]

    @property
    def all_words(self) -> int:
        """The number of words to train on, with those of the other treebanks."""
        return self.n_words + sum(self.also_words)

    def config_changes(self) -> dict[str, Any]:
        """Return the config values that make training read the main treebank and its dev set."""
        changes: dict[str, Any] = {"paths.train": for_config(self.train)}
        changes["paths.dev"] = for_config(self.dev or self.train)
        for corpus in ("train", "dev"):
            changes[f"corpora.{corpus}.encoding"] = self.encoding
            changes[f"corpora.{corpus}.skip_invalid"] = self.skip_invalid
            if self.holds_out:
                changes[f"corpora.{corpus}.held_out"] = corpus == "dev"
            if self.exclude and (corpus == "train" or self.dev is None):
                changes[f"corpora.{corpus}.exclude"] = list(map(for_config, self.exclude))
        return changes

    @cached_property
    def checksum(self) -> str:
        """A checksum of the main treebank and of what is held out, and of how they are read."""
        paths = [self.train, self.dev, *self.exclude]
        contents = [path and treebank_checksum(path) for path in paths]
        return checksum_of(contents, self.encoding, self.skip_invalid)


def treebank_checksum(path: Path) -> str:
    """Return a checksum of a treebank's file, or of its files if it is a folder."""
    return checksum_of(list(map(content_checksum, treebank_files(path))))
