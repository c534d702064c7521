"""Pretraining as `pretrain` and `train --text` do it: from raw text to a folder, resumably."""

from pathlib import Path
from typing import Any

from thinc.api import Config

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.terminal import say
from ..config import pretraining_passes, seed_of
from ..estimate import seconds_per_word
from ..presets import Changes
from ..raw_text.sentences import FOREIGN
from ..raw_text.source import RawText
from .encoder import DESCRIPTION, WEIGHTS, build_encoder_from, pretraining_block, save
from .trainer import train_encoder

CHECKPOINT = "checkpoint.npz"
# It reads so many words, in at most so many passes. A longer text is read once.
WORDS = 16_000_000
MOST_PASSES = 8
# From less than this there is nothing to learn.
FEWEST_WORDS = 20_000
# With this many times more text in another language, what was kept only happens to look alike.
MOST_FOREIGN_RATIO = 3
READING_SECONDS_PER_WORD = 10e-6


class Pretraining:
    """The pretraining of a config's encoder. Making one refuses an encoder that is unfit."""

    def __init__(self, config: Config, overrides: Changes) -> None:
        self.config = config
        self.block = pretraining_block(config, overrides)
        self.passes = pretraining_passes(overrides)
        build_encoder_from(self.block)

    def _words_to_read(self, n_words: int) -> int:
        if self.passes:
            return int(n_words * self.passes)
        return max(n_words, min(WORDS, MOST_PASSES * n_words))

    def guess_seconds(self, n_words: int) -> float:
        """Guess the time for reading a text of so many words, and pretraining on it."""
        cost = seconds_per_word(self.config, is_pretraining=True)
        return n_words * READING_SECONDS_PER_WORD + self._words_to_read(n_words) * cost

    def run(self, text: RawText, folder: Path) -> bool:
        """Leave a pretrained encoder in the folder. Return False if there is too little text."""
        seed = seed_of(self.config)
        bookmark = Bookmark(folder / BOOKMARK, text.checksum, self.block, seed, self.passes)
        results = (folder / WEIGHTS, folder / DESCRIPTION)
        if bookmark.is_finished(*results):
            say(f"The encoder in {folder} is already pretrained on this text.")
            (folder / CHECKPOINT).unlink(missing_ok=True)
            return True
        shards = text.shards
        if shards.n_words <= max(FEWEST_WORDS, shards.counts.get(FOREIGN, 0) / MOST_FOREIGN_RATIO):
            return False
        n_words = self._words_to_read(shards.n_words)
        say(f"Pretraining on {n_words:,} words.")
        if bookmark.read() is None:  # Any checkpoint is from other text or other settings.
            (folder / CHECKPOINT).unlink(missing_ok=True)
            bookmark.write()
        encoder = build_encoder_from(self.block)
        train_encoder(encoder, shards, text.reader.spelling, folder / CHECKPOINT, n_words, seed)
        description: dict[str, Any] = {
            "encoder": self.block,
            "lang": text.lang,
            "sources": text.sources(),
            "words read": n_words,
        }
        save(folder, encoder, description)
        bookmark.finish(*results)
        (folder / CHECKPOINT).unlink(missing_ok=True)
        return True
