"""The treebanks of a run, read and checked before anything slow begins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...corpus.treebank import read_treebank, treebank_files
from ...errors import InputError
from ...formats.checksums import checksum_of, content_checksum
from ...formats.conll.sentence import Sentence
from ...formats.terminal import say
from ...text.tokens import Token, sentence_tokens
from .paths import for_config
from .reader import is_held_out


@dataclass
class Treebanks:
    """The main treebank, its dev set and any others. With no `dev`, a tenth is held out."""

    train: Path
    dev: Path | None
    also: Sequence[Path] = ()
    encoding: str | None = None
    skip_invalid: bool = False

    def read(self, path: Path) -> Iterator[Sentence]:
        """Yield the sentences of one of the treebanks."""
        on_invalid = (lambda error: None) if self.skip_invalid else None
        return (sentence for sentence, _ in read_treebank(path, self.encoding, on_invalid))

    @cached_property
    def _all_tokens(self) -> list[list[Token]]:
        tokens = list(map(sentence_tokens, self.read(self.train)))
        if not tokens:
            raise InputError(f"{self.train}: there are no sentences, so there is no usable arc.")
        return tokens

    @property
    def holds_out(self) -> bool:
        """Whether a part of the main treebank stands in for a dev set."""
        return self.dev is None and len(self._all_tokens) > 1

    @cached_property
    def train_tokens(self) -> list[list[Token]]:
        """The tokens of each training sentence."""
        return [
            s for i, s in enumerate(self._all_tokens) if not is_held_out(i) or not self.holds_out
        ]

    @cached_property
    def dev_tokens(self) -> list[list[Token]]:
        """The tokens of each dev sentence."""
        if self.dev is None:
            return [s for i, s in enumerate(self._all_tokens) if is_held_out(i)] or self._all_tokens
        tokens = list(map(sentence_tokens, self.read(self.dev)))
        if not tokens:
            raise InputError(f"{self.dev}: there are no sentences.")
        return tokens

    def check(self) -> None:
        """Read all the treebanks, so that a fault in one is found at once."""
        _ = self.train_tokens, self.dev_tokens, self.also_words
        if self.holds_out:
            say("No --dev was given, so a tenth of the sentences is held out as the dev set.")
        elif self.dev is None:
            say("No --dev was given, and there is one sentence, so it is the dev set too.")

    @cached_property
    def n_words(self) -> int:
        """The number of words to train on in the main treebank."""
        return sum(len(token.words) for tokens in self.train_tokens for token in tokens)

    @cached_property
    def also_words(self) -> list[int]:
        """The number of words in each of the other treebanks."""
        counts = [sum(len(sentence.words) for sentence in self.read(path)) for path in self.also]
        if 0 in counts:
            raise InputError(f"{self.also[counts.index(0)]}: there are no sentences.")
        return counts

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
        return changes

    @cached_property
    def checksum(self) -> str:
        """A checksum of the main treebank and its dev set, and of how they are read."""
        paths = [self.train, *([self.dev] if self.dev else [])]
        return checksum_of(list(map(treebank_checksum, paths)), self.encoding, self.skip_invalid)


def treebank_checksum(path: Path) -> str:
    """Return a checksum of a treebank's file, or of its files if it is a folder."""
    return checksum_of(list(map(content_checksum, treebank_files(path))))
