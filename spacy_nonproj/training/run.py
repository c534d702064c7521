"""What the user asks of a run, and the inputs that all its stages share."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from spacy.language import Language
from thinc.api import Config

from ..errors import InputError
from ..files.input import TextFile, codec_name
from ..files.locks import own_folder
from ..files.terminal import say
from ..formats.lexicon_table import LexiconTable, read_lexicon
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..model.encoder.transformer.embedding import require_libraries
from ..pipeline.loading import use_gpu
from . import tokenizers
from .corrections import are_corrections
from .further import load_trained
from .presets import DEFAULT_PRESET, PARSER, TEACHER, TRANSFORMER_NAMES, Changes, change
from .pretraining.encoder import adopt_encoder
from .raw_text.sentences import TextReading
from .raw_text.text_files import RawText
from .run_config import (
    encoder_block,
    model_block,
    new_config,
    pretraining_passes,
    scaled_settings,
    score_weights,
    seed_of,
)
from .stages.teacher import Teacher
from .treebanks.data import Treebanks

AUTO = "auto"


@dataclass(frozen=True)
class TrainOptions:
    """The options of `train`, as they were given. The command's help describes each.

    start: the value of `--from`.
    """

    treebank: Path
    output: Path
    dev: Path | None = None
    text: Sequence[Path] = ()
    also: Sequence[Path] = ()
    exclude: Sequence[Path] = ()
    teachers: Sequence[str] = ()
    pretrained: Path | None = None
    start: str | None = None
    lexicon: Path | None = None
    system: str | None = None
    preset: str | None = None
    transformer: str | None = None
    lang: str | None = None
    tokenizer: str = "auto"
    text_key: str = DEFAULT_TEXT_KEY
    as_written: bool = False
    encoding: str | None = None
    skip_invalid: bool = False
    gpu_id: int = -1
    overrides: Changes = field(default_factory=dict)

    @property
    def changes(self) -> Changes:
        """The overrides of the config, with those that other options stand for."""
        changes = dict(self.overrides)
        if self.as_written:
            changes[f"{PARSER}.as_written"] = True
        if self.transformer and self.preset in TRANSFORMER_NAMES:
            changes[TRANSFORMER_NAMES[self.preset]] = self.transformer
        return changes

    @property
    def trains_teacher(self) -> bool:
        """Whether a teacher is to be trained first."""
        return any(map(_is_auto, self.teachers))

    @property
    def trained_teachers(self) -> list[str]:
        """The teachers that are pipelines already."""
        return [teacher for teacher in self.teachers if not _is_auto(teacher)]

    def check(self) -> None:
        """Refuse wrong values, and options that do not go together."""
        if self.encoding:
            codec_name(self.encoding)
        pretraining_passes(self.overrides)  # refuses a wrong number, even if there is no text
        tokenizers.check_choice(self.tokenizer)
        if self.teachers and not self.text:
            raise InputError("--teacher needs --text, for the teacher to parse.")
        if self.transformer and self.preset not in TRANSFORMER_NAMES and not self.trains_teacher:
            raise InputError(
                "--transformer is for --teacher auto, and for the presets teacher and transformer."
            )
        if self.trains_teacher and self.preset == TEACHER:
            raise InputError("--teacher auto trains the preset teacher itself. Give only one.")
        if self.text and not self.teachers and (self.pretrained or self.start):
            raise InputError(
                "With --pretrained or --from, --text is only for a --teacher to parse."
            )
        if self.start and (
            self.pretrained or self.system or self.preset or self.tokenizer != "auto"
        ):
            raise InputError("--from keeps the pipeline's encoder, system, preset and tokenizer.")
        if self.trains_teacher:
            require_libraries()


def _is_auto(teacher: str) -> bool:
    """Whether a value of `--teacher` asks for a new teacher, and is not a pipeline's folder."""
    return teacher == AUTO and not Path(teacher, "config.cfg").exists()


def first_config(options: TrainOptions) -> tuple[Language | None, Config]:
    """Return the pipeline to go on from, if there is one, and the config before any stage."""
    if not options.start:
        preset = options.preset or DEFAULT_PRESET
        config = new_config(options.system, preset, options.lang or "xx", options.changes)
        if options.pretrained:
            adopt_encoder(config, options.pretrained)
        return None, config
    nlp, config = load_trained(options.start, options.changes)
    if options.lang not in (None, nlp.lang):
        raise InputError(
            f"{options.start}: this pipeline's language is {nlp.lang}, not {options.lang}."
        )
    return nlp, config


def auto_teacher_config(options: TrainOptions, student: Config) -> Config:
    """Return the preset `teacher`, with the student's language and seed."""
    changes: Changes = {"system.seed": seed_of(student)}
    if options.transformer:
        changes[TRANSFORMER_NAMES[TEACHER]] = options.transformer
    config = new_config(None, TEACHER, student["nlp"]["lang"], changes)
    if shares_encoder(options, student):
        model_block(config)["beside"]["tok2vec"] = deepcopy(encoder_block(student))
    return config


def shares_encoder(options: TrainOptions, student: Config) -> bool:
    """Whether a new student's encoder can stand beside a transformer, and so serve both."""
    embed = (encoder_block(student) or {}).get("embed", {})
    return not options.start and embed.get("attrs") == [] and not embed["include_static_vectors"]


@dataclass(frozen=True)
class Run:
    """The inputs of a run, read and checked. No stage changes them.

    config: the user's, fitted to the treebanks.
    start: the pipeline of `--from`, as it was before the run.
    teachers: those that are pipelines already.
    """

    options: TrainOptions
    config: Config
    treebanks: Treebanks
    text: RawText | None
    lexicon: LexiconTable | None
    start: Language | None
    teachers: Sequence[Teacher]

    @cached_property
    def teacher_config(self) -> Config:
        """The config of the teacher that `--teacher auto` trains, fitted to the treebanks."""
        config = auto_teacher_config(self.options, self.config)
        change(config, self.treebanks.config_changes())
        change(config, score_weights(config, self.treebanks, {}))
        return config

    @cached_property
    def tokenizer(self) -> dict[str, Any]:
        """The config of the tokenizer for new pipelines. Choosing one takes seconds."""
        nlp = self.config["nlp"]
        if any(key.startswith("nlp.tokenizer") for key in self.options.overrides):
            return nlp["tokenizer"]
        return tokenizers.choose_tokenizer(self.options.tokenizer, self.treebanks, nlp["lang"])


@contextmanager
def open_run(
    options: TrainOptions, teachers: Sequence[Teacher] = (), may_correct: bool = False
) -> Iterator[Run]:
    """Own the output folder, and read the inputs, so that a fault in one is found at once.

    may_correct: whether a small treebank is taken for corrections to the pipeline of `--from`.
    """
    with own_folder(options.output), ExitStack() as stack:
        use_gpu(options.gpu_id)
        start, config = first_config(options)
        if start and "paths.vectors" in options.overrides:
            say("Warning: --from keeps the pipeline's vectors, so paths.vectors is not read.")
        lexicon = read_lexicon(options.lexicon) if options.lexicon else None
        treebanks = Treebanks(
            train=_rereadable(options.treebank, stack),
            dev=options.dev and _rereadable(options.dev, stack),
            also=[_rereadable(path, stack) for path in options.also],
            encoding=None if options.text else options.encoding,
            skip_invalid=options.skip_invalid,
            exclude=[_rereadable(path, stack) for path in options.exclude],
            tell_corrections=partial(are_corrections, start) if start and may_correct else None,
        )
        treebanks.check()
        text = None
        if options.text:
            reading = TextReading(options.text_key, options.as_written, options.encoding)
            text = RawText(options.text, treebanks, config["nlp"]["lang"], options.output, reading)
        change(config, treebanks.config_changes())
        change(config, score_weights(config, treebanks, options.overrides))
        if not start:
            preset = options.preset or DEFAULT_PRESET
            change(config, scaled_settings(preset, treebanks.n_words, options.overrides))
        yield Run(options, config, treebanks, text, lexicon, start, teachers)


def _rereadable(path: Path, stack: ExitStack) -> Path:
    """Return a path that can be read several times: a pipe is copied to a temporary file."""
    if str(path) != "-" and not path.is_fifo():
        return path
    copy = Path(stack.enter_context(TemporaryDirectory()), "treebank")
    with open(copy, "wb") as file:
        file.writelines(TextFile(path).blocks())
    return copy
