"""What the user asks of `train`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from spacy.language import Language
from thinc.api import Config

from ...formats.lexicon import LexiconTable
from ..presets import Changes
from ..raw_text.source import RawText
from ..treebanks.data import Treebanks

# The folder, within the output, for what the stages before the last leave.
STAGES = "stages"


@dataclass
class Request:
    """The inputs of a run, read and checked.

    config: with the user's `overrides`, before any stage has changed it.
    preset: None with `--from`.
    teachers: the folders or package names of pipelines that parse the `text`.
    pretrained: the folder of a pretrained encoder. The pretraining stage sets it too.
    start: the pipeline to go on from.
    lexicon: what the last stage adds to the parser.
    keeps_finished: whether even a run of one stage is skipped, if it has been done.
    trains_teacher, transformer: for `--teacher auto`, which is not among the `teachers`.
    """

    config: Config
    overrides: Changes
    treebanks: Treebanks
    output: Path
    preset: str | None
    gpu_id: int
    text: RawText | None
    teachers: Sequence[str]
    pretrained: Path | None
    start: Language | None
    lexicon: LexiconTable | None = None
    keeps_finished: bool = False
    trains_teacher: bool = False
    transformer: str | None = None

    def stage_folder(self, name: str) -> Path:
        """Return the folder for what one stage leaves."""
        return self.output / STAGES / name
