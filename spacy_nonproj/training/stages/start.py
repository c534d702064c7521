"""From what the user asks of `train` to a trained pipeline."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from spacy.language import Language
from thinc.api import Config

from ...errors import InputError
from ...formats.charsets import for_several
from ...formats.lexicon import read_lexicon
from ...formats.ownership import own_folder
from ...formats.running_text.passages import DEFAULT_TEXT_KEY
from ...formats.terminal import say
from ...pipeline.loading import use_gpu
from .. import tokenizers
from ..config import new_config, pretraining_passes
from ..further import load_trained
from ..presets import PARSER, Changes, change
from ..pretraining.encoder import adopt_encoder
from ..raw_text.sentences import TextReading
from ..raw_text.source import RawText
from ..treebanks.checking import checked_treebanks
from .plan import do_stages
from .request import STAGES, Request
from .teacher import load_teachers

DEFAULT_PRESET = "efficiency"


@dataclass(frozen=True)
class TrainOptions:
    """The options of `train`, as they were given. docs/training.md describes each.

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
        return self.overrides | ({f"{PARSER}.as_written": True} if self.as_written else {})

    def check(self, has_text: bool) -> None:
        """Refuse wrong values, and options that do not go together."""
        pretraining_passes(self.overrides)  # refuses a wrong number, even if there is no text
        tokenizers.check_choice(self.tokenizer)
        if self.teachers and not has_text:
            raise InputError("--teacher needs --text, for the teacher to parse.")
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
    treebank: Path, output: Path, options: TrainOptions, keeps_finished: bool = False
) -> None:
    """Check the inputs, do the stages, and leave model-best and model-last in the output folder."""
    options.check(has_text=bool(options.text))
    with own_folder(output), ExitStack() as stack:
        use_gpu(options.gpu_id)
        start, config = first_config(options)
        if start and "paths.vectors" in options.overrides:
            say("Warning: --from keeps the pipeline's vectors, so paths.vectors is not read.")
        lang = config["nlp"]["lang"]
        load_teachers(options.teachers)  # so that a wrong one is refused before hours of work
        lexicon = None
        if options.lexicon:
            lexicon = read_lexicon(options.lexicon, for_several(options.encoding))
        treebanks = stack.enter_context(
            checked_treebanks(
                treebank,
                options.dev,
                also=options.also,
                exclude=options.exclude,
                encoding=options.encoding,
                skip_invalid=options.skip_invalid,
                has_other_files=bool(options.text or lexicon),
            )
        )
        reading = TextReading(options.text_key, options.as_written)
        shards = output / STAGES / "text"
        text = (
            RawText(options.text, treebanks, lang, output, shards, reading)
            if options.text
            else None
        )
        change(config, treebanks.config_changes())
        if not start and not any(key.startswith("nlp.tokenizer") for key in options.overrides):
            tokenizer = tokenizers.choose_tokenizer(options.tokenizer, treebanks, lang)
            config["nlp"]["tokenizer"] = tokenizer
        request = Request(
            config=config,
            overrides=options.changes,
            treebanks=treebanks,
            output=output,
            preset=None if start else options.preset or DEFAULT_PRESET,
            gpu_id=options.gpu_id,
            text=text,
            teachers=options.teachers,
            pretrained=options.pretrained,
            start=start,
            lexicon=lexicon,
            keeps_finished=keeps_finished,
        )
        do_stages(request)
