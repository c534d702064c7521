"""The command `build`."""

from pathlib import Path
from typing import Annotated

from spacy.util import load_meta
from typer import Argument, Context, Option

from ..building.build_plan import make_plan
from ..building.build_stages import CARD, TEST_SCORES
from ..building.builder import build_pipeline
from ..building.scoring import SCORE_NAMES
from ..building.wheel import package_name, wheel_name
from ..display.build_summary import describe_plan
from ..display.tables import Table
from ..errors import InputError
from ..files.terminal import say
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..sources.ud.choice import open_source
from ..training.stages.loop import BEST
from ..training.stages.stage import describe_stages
from .options import (
    AsWritten,
    Exclude,
    GpuId,
    Lexicon,
    SkipInvalid,
    SystemName,
    TextEncoding,
    TextKey,
    write_text,
)
from .train import (
    Also,
    Preset,
    Pretrained,
    Start,
    Teachers,
    TokenizerChoice,
    Transformer,
    train_options,
)


def build(
    context: Context,
    name: Annotated[
        str, Argument(metavar="NAME", help="A language, or a treebank such as la_perseus.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", help="The folder for the model, wheel and card.")
    ] = None,
    release: Annotated[
        str | None,
        Option(metavar="TAG", help="The UD release, such as r2.17. Default: the newest known."),
    ] = None,
    ud_source: Annotated[
        str | None,
        Option(metavar="PLACE", help="A mirror's URL, or a folder, that has UD's repositories."),
    ] = None,
    no_also: Annotated[
        bool, Option("--no-also", help="Leave out the language's other treebanks.")
    ] = False,
    no_text: Annotated[bool, Option("--no-text", help="Learn from no raw text.")] = False,
    text: Annotated[
        list[Path] | None, Option(help="Raw text, in place of a download. Repeatable.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the plan, and stop.")] = False,
    dev: Annotated[Path | None, Option(help="A dev set, in place of the treebank's.")] = None,
    also: Also = None,
    exclude: Exclude = None,
    teachers: Teachers = None,
    pretrained: Pretrained = None,
    start: Start = None,
    lexicon: Lexicon = None,
    system: SystemName = None,
    preset: Preset = None,
    transformer: Transformer = None,
    lang: Annotated[str | None, Option(help="spaCy's code, in place of the treebank's.")] = None,
    tokenizer: TokenizerChoice = "auto",
    text_key: TextKey = DEFAULT_TEXT_KEY,
    as_written: AsWritten = False,
    encoding: TextEncoding = None,
    skip_invalid: SkipInvalid = False,
    gpu_id: GpuId = -1,
) -> None:
    """Download, train, score and package a parser for a UD language.

    Further options override the config, as for `train`. A rerun skips finished work.
    """
    arguments = locals()
    if output is None and not dry_run:
        raise InputError("Name a folder with --output, or see the plan with --dry-run.")
    output = output or Path()
    # The treebank's own path is known only once it has been downloaded.
    options = train_options(arguments | {"treebank": Path(), "output": output}, context)
    source = open_source(ud_source, release)
    plan = make_plan(name, source, options, with_also=not no_also, with_text=not no_text)
    write_text(describe_plan(plan))
    if dry_run:
        write_text(f"\n{describe_stages(plan.stages())}\n")
        return
    for warning in build_pipeline(plan).warnings:
        say(f"Warning: {warning}")
    meta = load_meta(output / BEST / "meta.json")
    scores = meta["nonproj"][TEST_SCORES]
    wheel = output / wheel_name(meta)
    header = [SCORE_NAMES[key] for key in scores]
    table = Table("On the test set, from plain text", header, [list(scores.values())])
    write_text(
        f"\n{table}\nSaved {output / BEST}, the card {output / CARD} and the wheel {wheel}\n"
        f'Install the wheel with pip, and then use spacy.load("{package_name(meta)}").\n'
    )
