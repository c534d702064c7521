"""The stages that learn from raw text alone: reading it, and pretraining an encoder on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...files.bookmarks import Bookmark
from ...files.output import discard_folder
from ...files.terminal import say
from ..checkpoints import Checkpoint
from ..pretraining.encoder import DESCRIPTION, WEIGHTS, build_encoder_from, pretraining_block, save
from ..pretraining.trainer import train_encoder
from ..raw_text.sentences import FOREIGN
from ..raw_text.shards import Shards
from ..raw_text.text_files import RawText
from ..run import Run
from ..run_config import pretraining_passes, seed_of
from .stage import Stage

# It reads so many words, in at most so many passes. A longer text is read once.
WORDS = 16_000_000
MOST_PASSES = 8
# From less than this there is nothing to learn.
FEWEST_WORDS = 20_000
# With this many times more text in another language, what was kept only happens to look alike.
MOST_FOREIGN_RATIO = 3


@dataclass(frozen=True, eq=False)
class ReadText(Stage):
    """Splits and sifts the run's raw text, and leaves its usable sentences as shards."""

    @property
    def shards(self) -> Shards:
        """What it leaves."""
        return Shards(self.folder / "shards")

    def settings(self, run: Run) -> Any:
        return raw_text(run).checksum

    def results(self, run: Run) -> Sequence[Path]:
        return [self.shards.folder]

    def do(self, run: Run, bookmark: Bookmark) -> None:
        text = raw_text(run)
        self.shards.write(text.files, text.reading.encoding, text.reader)
        self.shards.report()


@dataclass(frozen=True, eq=False)
class Pretrain(Stage):
    """Leaves a pretrained encoder. If it is stopped, it goes on from its last checkpoint.

    is_for_teacher: whether the encoder is that of `--teacher auto`, and not the user's own.
    is_required: whether too little text is an error. Otherwise it just leaves no encoder.
    """

    text: ReadText
    is_for_teacher: bool = False
    is_required: bool = False

    @property
    def reads(self) -> Sequence[Stage]:
        return [self.text]

    @property
    def encoder(self) -> Path | None:
        """Once it is done, the folder of the encoder, if there was enough text for one."""
        return self.folder if (self.folder / DESCRIPTION).exists() else None

    def settings(self, run: Run) -> Any:
        return self._block(run), seed_of(run.config), pretraining_passes(run.options.overrides)

    def results(self, run: Run) -> Sequence[Path]:
        return self.folder / WEIGHTS, self.folder / DESCRIPTION

    def check(self, run: Run) -> None:
        build_encoder_from(self._block(run))

    def do(self, run: Run, bookmark: Bookmark) -> None:
        shards = self.text.shards
        if shards.n_words <= max(FEWEST_WORDS, shards.counts.get(FOREIGN, 0) / MOST_FOREIGN_RATIO):
            self._leave_out()
            return
        block, seed, passes = self.settings(run)
        usual = max(shards.n_words, min(WORDS, MOST_PASSES * shards.n_words))
        n_words = int(shards.n_words * passes) if passes else usual
        say(f"Pretraining on {n_words:,} words.")
        checkpoint = Checkpoint(self.folder, bookmark.made_from)
        text = raw_text(run)
        encoder = build_encoder_from(block)
        train_encoder(encoder, shards, text.reader.spelling, checkpoint, n_words, seed)
        facts = {"lang": text.lang, "sources": text.sources(), "words read": n_words}
        save(self.folder, encoder, {"encoder": block} | facts)
        checkpoint.remove()

    def _block(self, run: Run) -> Any:
        """Return the config of the encoder."""
        if self.is_for_teacher:
            return pretraining_block(run.teacher_config, {})
        return pretraining_block(run.config, run.options.overrides)

    def _leave_out(self) -> None:
        if self.is_required:
            raise InputError(
                f"Pretraining needs over {FEWEST_WORDS:,} usable words in the treebank's language."
            )
        say("Warning: there is too little usable text to pretrain on, so it is left out.")
        discard_folder(self.folder)  # It may have the encoder of an earlier run.


def raw_text(run: Run) -> RawText:
    """Return the raw text of a run that is known to have some."""
    assert run.text
    return run.text
