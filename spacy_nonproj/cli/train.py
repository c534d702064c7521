"""The command `train`, with the options and the overrides that `build` and `pretrain` share."""

import re
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import spacy
from spacy.cli._util import parse_config_overrides
from typer import Argument, Context, Option

from ..errors import InputError
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..pipeline.loading import load_pipeline
from ..training import tokenizers
from ..training.further import Knowledge, describe_changes
from ..training.presets import DEFAULT_PRESET, PRESETS
from ..training.run import TrainOptions, open_run
from ..training.stages.loop import BEST
from ..training.stages.plan import correcting_stages, training_stages
from ..training.stages.stage import do_stages
from ..training.stages.teacher import Teacher
from .options import (
    AsWritten,
    Dev,
    Exclude,
    GpuId,
    Lexicon,
    SkipInvalid,
    SystemName,
    TextKey,
    write_text,
)

Also = Annotated[list[Path] | None, Option(help="Another treebank to learn from. Repeatable.")]
Teachers = Annotated[
    list[str] | None,
    Option(
        "--teacher",
        help="A pipeline whose parses of the text to learn from, or auto to train one. Repeatable.",
    ),
]
Transformer = Annotated[
    str | None,
    Option(metavar="NAME", help="The Hub name or the folder of the teacher's transformer."),
]
Pretrained = Annotated[Path | None, Option(help="The output of `pretrain`.")]
Start = Annotated[str | None, Option("--from", help="A trained pipeline to go on from.")]
Preset = Annotated[
    str | None, Option(help=f"The kind of model: {', '.join(PRESETS)}. Default: {DEFAULT_PRESET}.")
]
TokenizerChoice = Annotated[str, Option(help=f"The tokenizer: {', '.join(tokenizers.CHOICES)}.")]


def train(
    context: Context,
    treebank: Annotated[
        Path, Argument(metavar="TRAIN", help="The training set: a CoNLL file, or a folder.")
    ],
    output: Annotated[Path, Option("--output", "-o", help="The folder for model-best.")],
    dev: Dev = None,
    text: Annotated[
        list[Path] | None, Option(help="Raw text to learn from too. Repeatable.")
    ] = None,
    also: Also = None,
    exclude: Exclude = None,
    teachers: Teachers = None,
    pretrained: Pretrained = None,
    start: Start = None,
    lexicon: Lexicon = None,
    system: SystemName = None,
    preset: Preset = None,
    transformer: Transformer = None,
    lang: Annotated[str | None, Option(help="spaCy's code for the language. Default: xx.")] = None,
    tokenizer: TokenizerChoice = "auto",
    text_key: TextKey = DEFAULT_TEXT_KEY,
    as_written: AsWritten = False,
    encoding: Annotated[
        str | None,
        Option(
            help="If it is not UTF-8, the encoding of --text, or with none, of TRAIN and --dev."
        ),
    ] = None,
    skip_invalid: SkipInvalid = False,
    gpu_id: GpuId = -1,
) -> None:
    """Train a parser on a treebank.

    Further options override the config, as in --training.max_epochs 5.
    """
    options = train_options(locals(), context)
    options.check()
    trained = [Teacher(name, gpu_id) for name in options.trained_teachers]
    # A teacher is for the sake of the new treebank, however small that is.
    with open_run(options, trained, may_correct=not teachers) as run:
        is_correcting = bool(run.treebanks.corrections)
        stages = (
            correcting_stages(options) if is_correcting else training_stages(options, run.config)
        )
        before = Knowledge.of(run.start, run.config, run.treebanks) if run.start else None
        # A finished run of one stage, from nothing but the treebank, is simply done again.
        do_stages(stages, run, skips=len(stages) > 1 or bool(pretrained or start))
        changes = ""
        if before:
            after = Knowledge.of(load_pipeline(str(output / BEST)), run.config, run.treebanks)
            changes = describe_changes(before, after)
    write_text(f"{changes}Saved {output / BEST}{_dev_scores(output / BEST)}\n")


def train_options(arguments: dict[str, Any], context: Context) -> TrainOptions:
    """Return those of a command's arguments that are options of `train`, and its overrides."""
    names = (field.name for field in fields(TrainOptions))
    given = {name: arguments[name] for name in names if arguments.get(name) is not None}
    return TrainOptions(**given, overrides=parse_overrides(context.args))


def _dev_scores(model: Path) -> str:
    """Return a trained pipeline's main scores on the dev set, as a remark for the user."""
    scores = spacy.util.load_meta(model / "meta.json").get("performance", {})
    names = {"las": "LAS", "nonproj_f": "crossing-arc F"}
    found = [
        f"{name} {scores[key]:.1%}" for key, name in names.items() if scores.get(key) is not None
    ]
    return f" (on dev: {', '.join(found)})" if found else ""


def parse_overrides(arguments: Sequence[str]) -> dict[str, Any]:
    """Return the values of options such as `--training.max_epochs 5`, by their dotted paths.

    spaCy reads them, and adds those in SPACY_CONFIG_OVERRIDES. Any other option is refused first.
    """
    may_be_value = False
    for argument in arguments:
        if may_be_value and not argument.startswith("--"):
            may_be_value = False
        elif re.match(r"--[\w-]+\.", argument):
            may_be_value = "=" not in argument
        else:
            raise InputError(
                f"Unknown option {argument}. An override is like --training.max_epochs 5."
            )
    return parse_config_overrides(list(arguments))
