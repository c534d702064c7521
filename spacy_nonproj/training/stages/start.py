"""From what the user asks of `train` to a trained pipeline."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from spacy.language import Language
from thinc.api import Config

from ...errors import InputError
from ...formats.lexicon import read_lexicon
from ...formats.ownership import own_folder
from ...formats.running_text.passages import DEFAULT_TEXT_KEY
from ...formats.terminal import say
from ...pipeline.loading import load_pipeline, use_gpu
from .. import tokenizers
from ..changes import Knowledge, describe_changes
from ..config import new_config, pretraining_passes
from ..corrections import are_corrections
from ..further import load_trained
from ..presets import DEFAULT_PRESET, PARSER, TEACHER, TRANSFORMER_NAMES, Changes, change
from ..pretraining.encoder import adopt_encoder
from ..raw_text.sentences import TextReading
from ..raw_text.source import RawText
from ..scaling import checkpoint_weights, scaled_settings
from ..treebanks.checking import checked_treebanks
from .auto_teacher import is_auto
from .loop import BEST
from .output import refuse_foreign_models
from .plan import do_stages
from .request import STAGES, Request


@dataclass(frozen=True)
class TrainOptions:
    """The options of `train`, as they were given. The command's help describes each.

    start: the value of `--from`.
    """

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
        return any(map(is_auto, self.teachers))

    @property
    def trained_teachers(self) -> list[str]:
        """The teachers that are pipelines already."""
        return [teacher for teacher in self.teachers if not is_auto(teacher)]

    def check(self, has_text: bool) -> None:
        """Refuse wrong values, and options that do not go together."""
        pretraining_passes(self.overrides)  # refuses a wrong number, even if there is no text
        tokenizers.check_choice(self.tokenizer)
        if self.teachers and not has_text:
            raise InputError("--teacher needs --text, for the teacher to parse.")
        if self.transformer and self.preset not in TRANSFORMER_NAMES and not self.trains_teacher:
            raise InputError(
                "--transformer is for --teacher auto, and for the presets teacher and transformer."
            )
        if self.trains_teacher and self.preset == TEACHER:
            raise InputError("--teacher auto trains the preset teacher itself. Give only one.")
        if has_text and not self.teachers and (self.pretrained or self.start):
            raise InputError(
                "With --pretrained or --from, --text is only for a --teacher to parse."
            )
        if self.start and (
            self.pretrained or self.system or self.preset or self.tokenizer != "auto"
        ):
            raise InputError("--from keeps the pipeline's encoder, system, preset and tokenizer.")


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


def train_pipeline(
    treebank: Path, output: Path, options: TrainOptions, is_for_build: bool = False
) -> str:
    """Check the inputs, do the stages, and leave model-best and model-last in the output folder.

    Returns what has changed in the pipeline that it went on from, if there is one.
    """
    options.check(has_text=bool(options.text))
    with own_folder(output), ExitStack() as stack:
        refuse_foreign_models(output)
        use_gpu(options.gpu_id)
        start, config = first_config(options)
        if start and "paths.vectors" in options.overrides:
            say("Warning: --from keeps the pipeline's vectors, so paths.vectors is not read.")
        lang = config["nlp"]["lang"]
        lexicon = None
        if options.lexicon:
            lexicon = read_lexicon(options.lexicon)
        # A build or a teacher is for the sake of the new treebank, however small that is.
        tell_corrections = None
        if start and not is_for_build and not options.teachers:
            tell_corrections = partial(are_corrections, start)
        treebanks = stack.enter_context(
            checked_treebanks(
                treebank,
                options.dev,
                also=options.also,
                exclude=options.exclude,
                encoding=None if options.text else options.encoding,
                skip_invalid=options.skip_invalid,
                tell_corrections=tell_corrections,
            )
        )
        reading = TextReading(options.text_key, options.as_written, options.encoding)
        shards = output / STAGES / "text"
        text = (
            RawText(options.text, treebanks, lang, output, shards, reading)
            if options.text
            else None
        )
        change(config, treebanks.config_changes())
        change(config, checkpoint_weights(config, treebanks, options.overrides))
        preset = None if start else options.preset or DEFAULT_PRESET
        if preset:
            change(config, scaled_settings(preset, treebanks.n_words, options.overrides))
        if not start and not any(key.startswith("nlp.tokenizer") for key in options.overrides):
            tokenizer = tokenizers.choose_tokenizer(options.tokenizer, treebanks, lang)
            config["nlp"]["tokenizer"] = tokenizer
        request = Request(
            config=config,
            overrides=options.changes,
            treebanks=treebanks,
            output=output,
            preset=preset,
            gpu_id=options.gpu_id,
            text=text,
            teachers=options.trained_teachers,
            trains_teacher=options.trains_teacher,
            transformer=options.transformer,
            pretrained=options.pretrained,
            start=start,
            lexicon=lexicon,
            keeps_finished=is_for_build,
        )
        before = Knowledge.of(start, config, treebanks) if start else None
        do_stages(request)
        if before is None:
            return ""
        after = Knowledge.of(load_pipeline(str(output / BEST)), config, treebanks)
        return describe_changes(before, after)
