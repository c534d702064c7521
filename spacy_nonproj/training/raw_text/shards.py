"""The split and sifted text: small files with a sentence a line, and tabs between words."""

import json
import math
import random
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...files.input import TextFile
from ...files.terminal import Progress, say
from ...text.tokenizer.word_counts import WordCounts
from .sentences import FOREIGN, KEPT, SentenceReader

SHARD_WORDS = 50_000
# So many shards, from all over the text, are in memory at once and shuffled together.
GROUP_SIZE = 10
SUMMARY = "counts.json"
WORD_COUNTS = "words.json"


@dataclass
class Shards:
    """A folder of sifted text, in files of about SHARD_WORDS words."""

    folder: Path

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of words that were kept and passed over, as in SentenceReader."""
        return json.loads((self.folder / SUMMARY).read_text(encoding="utf-8"))

    @property
    def n_words(self) -> int:
        """The number of words in the shards."""
        return self.counts.get(KEPT, 0)

    def word_counts(self) -> WordCounts:
        """Return the counts of the strings in the text, as it was before it was split."""
        stored = json.loads((self.folder / WORD_COUNTS).read_bytes())
        return WordCounts(**{name: Counter(counts) for name, counts in stored.items()})

    def write(self, files: Sequence[Path], encoding: str | None, reader: SentenceReader) -> None:
        """Replace the folder with the sentences that the reader keeps from the files."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        lines = list[str]()
        n_words = 0
        n_shards = 0
        word_counts = WordCounts()
        with Progress(files) as progress:
            for number, path in enumerate(files):
                file = TextFile(path, encoding, is_lenient=True)
                for forms in reader.read(file, word_counts):
                    lines.append("\t".join(forms))
                    n_words += len(forms)
                    if n_words >= SHARD_WORDS:
                        self._write_shard(n_shards, lines)
                        progress.advance(number, file.bytes_read, n_words)
                        lines = []
                        n_words = 0
                        n_shards += 1
        if lines:
            self._write_shard(n_shards, lines)
        (self.folder / WORD_COUNTS).write_text(json.dumps(vars(word_counts)), "utf-8")
        (self.folder / SUMMARY).write_text(json.dumps(reader.counts), encoding="utf-8")

    def _write_shard(self, number: int, lines: list[str]) -> None:
        (self.folder / f"{number:06}.tsv").write_bytes("\n".join(lines).encode())

    def report(self) -> None:
        """Tell the user how much of the text is usable, and why the rest is not."""
        counts = self.counts
        passed = ", ".join(f"{n:,} {cause}" for cause, n in counts.items() if cause != KEPT)
        say(f"The text has {self.n_words:,} usable words.{passed and f' Passed over: {passed}.'}")
        if counts.get(FOREIGN, 0) > self.n_words:
            say("Warning: most of the text does not look like the treebank's language.")

    def groups(self, seed: str) -> list[list[Path]]:
        """Return all the shards in groups, shuffled by the seed."""
        paths = sorted(self.folder.glob("*.tsv"))
        random.Random(seed).shuffle(paths)
        n_groups = math.ceil(len(paths) / GROUP_SIZE)
        return [paths[i::n_groups] for i in range(n_groups)]

    def lines(self) -> Iterator[list[str]]:
        """Yield the lines of each shard, in the order of the text."""
        return map(_read_lines, sorted(self.folder.glob("*.tsv")))

    def sentences(self, seed: str) -> Iterator[list[str]]:
        """Yield the words of each sentence once, in an order that depends on the seed."""
        for group in self.groups(seed):
            yield from read_group(group, seed)


def _read_lines(path: Path) -> list[str]:
    return path.read_bytes().decode().split("\n")


def read_group(paths: Iterable[Path], seed: str) -> list[list[str]]:
    """Return the sentences of some shards, shuffled by the seed."""
    lines = [line for path in paths for line in _read_lines(path)]
    random.Random(seed).shuffle(lines)
    return [line.split("\t") for line in lines]
