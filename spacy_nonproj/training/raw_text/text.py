"""The stages that read raw text: sifting it into shards, and pretraining on those."""

import json
import shutil
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...corpus.folders import file_digest
from ...formats.bookmark import StageFolder
from ...formats.output import PACKERS, open_output
from ...formats.progress import say
from ..pretraining import trainer as pretraining
from ..treebanks.data import Treebanks, digest
from .sentences import FOREIGN, SentenceReader, text_files
from .shards import Shards

BYTES_PER_WORD, PACKING = 6, 3
READING_SECONDS_PER_WORD = 5e-6


@dataclass
class Text:
    """Raw text for a treebank. Its shards are kept in `folder`."""

    paths: Sequence[Path]
    treebanks: Treebanks
    lang: str
    folder: Path

    def __post_init__(self) -> None:
        self.files = text_files(self.paths)

    @cached_property
    def digest(self) -> str:
        # A pipe cannot be told from the last one.
        contents = [file_digest(file) or uuid.uuid4().hex for file in self.files]
        return digest(contents, self.treebanks.digest(), self.lang)

    def guess_words(self) -> int:
        files = [file for file in self.files if file.is_file()]
        sizes = (f.stat().st_size * (PACKING if f.suffix.lower() in PACKERS else 1) for f in files)
        return sum(sizes) // BYTES_PER_WORD

    def guess_seconds(self, seconds_per_word: float, passes: float | None) -> float:
        """For reading the text and pretraining on it."""
        n_words = self.guess_words()
        n_read = pretraining.words_to_read(n_words, passes)
        return n_words * READING_SECONDS_PER_WORD + n_read * seconds_per_word

    @cached_property
    def reader(self) -> SentenceReader:
        return SentenceReader.of(self.treebanks, self.lang)

    @cached_property
    def shards(self) -> Shards:
        shards, stage = Shards(self.folder / "shards"), StageFolder(self.folder, self.digest)
        if not stage.is_finished:
            say("Reading the text.")
            stage.begin()
            shards.write(self.files, self.treebanks.encoding, self.reader)
            stage.finish()
        shards.report()
        return shards

    @property
    def is_usable(self) -> bool:
        """What is left of a text in another language is the part that happens to look alike."""
        return self.shards.n_words > max(
            pretraining.FEWEST_WORDS, self.shards.counts.get(FOREIGN, 0) / 3
        )

    def pretrain(
        self, block: dict[str, Any], folder: Path, seed: int, passes: float | None
    ) -> bool:
        """`block` is the encoder's config. False if there was too little text."""
        stage = StageFolder(folder, digest(self.digest, block, seed, passes))
        if stage.is_finished and (folder / pretraining.WEIGHTS).exists():
            say(f"The encoder in {folder} is already pretrained on this text.")
            return True
        if not self.is_usable:
            return False
        n_words = pretraining.words_to_read(self.shards.n_words, passes)
        say(f"Pretraining on {n_words:,} words.")
        if stage.begin():
            (folder / pretraining.CHECKPOINT).unlink(missing_ok=True)
        encoder = pretraining.build_encoder_from(block)
        pretraining.pretrain(encoder, self.shards, self.reader.spelling, folder, n_words, seed)
        description: dict[str, Any] = {"encoder": block, "lang": self.lang, "digest": stage.digest}
        description |= {"sources": self.sources(), "words read": n_words}
        with open_output(folder / pretraining.DESCRIPTION) as file:
            file.write(json.dumps(description, indent=1).encode())
        stage.finish()
        (folder / pretraining.CHECKPOINT).unlink(missing_ok=True)
        return True

    def sources(self) -> list[dict[str, Any]]:
        return [{"name": path.resolve().name, "role": "text"} for path in self.paths]

    def remove_shards(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
