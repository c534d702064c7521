"""The command `train`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import spacy
from typer import Argument, Context, Option

from ..errors import InputError
from ..formats.ownership import own_folder
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..formats.terminal import say
from ..pipeline.loading import use_gpu
from ..training import tokenizers
from ..training.config import new_config, pretraining_passes
from ..training.further import load_trained
from ..training.presets import PARSER, PRESETS, change
from ..training.pretraining.encoder import adopt_encoder
from ..training.raw_text.sentences import TextReading
from ..training.raw_text.source import RawText
from ..training.stages.loop import BEST
from ..training.stages.plan import do_stages
from ..training.stages.request import STAGES, Request
from ..training.stages.teacher import load_teachers
from ..training.treebanks.checking import checked_treebanks
from .options import (
    AsWritten,
    Dev,
    Encoding,
    Exclude,
    GpuId,
    SkipInvalid,
    SystemName,
    TextKey,
    write_text,
)
from .overrides import parse_overrides

Paths = list[Path] | None


def train(
    context: Context,
    treebank: Annotated[Path, Argument(metavar="TRAIN", help="A CoNLL file, or a folder.")],
    output: Annotated[Path, Option("--output", "-o", help="The folder for model-best.")],
    dev: Dev = None,
    text: Annotated[Paths, Option(help="Raw text to learn from too. Repeatable.")] = None,
    also: Annotated[Paths, Option(help="Another treebank to learn from. Repeatable.")] = None,
    exclude: Exclude = None,
    teachers: Annotated[
        list[str] | None,
        Option("--teacher", help="A pipeline whose parses of the text to learn from. Repeatable."),
    ] = None,
    pretrained: Annotated[Path | None, Option(help="The output of `pretrain`.")] = None,
    start: Annotated[str | None, Option("--from", help="A trained pipeline to go on from.")] = None,
    system: SystemName = None,
    preset: Annotated[
        str | None, Option(help=f"One of: {', '.join(PRESETS)}. Default: efficiency.")
    ] = None,
    lang: Annotated[str | None, Option(help="spaCy's code for the language. Default: xx.")] = None,
    tokenizer: Annotated[str, Option(help=f"One of: {', '.join(tokenizers.CHOICES)}.")] = "auto",
    text_key: TextKey = DEFAULT_TEXT_KEY,
    as_written: AsWritten = False,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
    gpu_id: GpuId = -1,
) -> None:
    """Train a parser on a treebank.

    Further options override the config, as in --training.max_epochs 5.
    """
    overrides = parse_overrides(context.args)
    if as_written:
        overrides[f"{PARSER}.as_written"] = True
    nlp = None
    pretraining_passes(overrides)  # refuses a wrong number, even if there is no text
    tokenizers.check_choice(tokenizer)
    if teachers and not text:
        raise InputError("--teacher needs --text, for the teacher to parse.")
    if text and not teachers and (pretrained or start):
        raise InputError("With --pretrained or --from, --text is only for a --teacher to parse.")
    with own_folder(output), ExitStack() as stack:
        use_gpu(gpu_id)
        if start:
            if pretrained or system or preset or tokenizer != "auto":
                raise InputError(
                    "--from keeps the pipeline's encoder, system, preset and tokenizer."
                )
            nlp, config = load_trained(start, overrides)
            if "paths.vectors" in overrides:
                say("Warning: --from keeps the pipeline's vectors, so paths.vectors is not read.")
            if lang not in (None, nlp.lang):
                raise InputError(f"{start}: this pipeline's language is {nlp.lang}, not {lang}.")
        else:
            preset = preset or "efficiency"
            config = new_config(system, preset, lang or "xx", overrides)
            if pretrained:
                adopt_encoder(config, pretrained)
        lang = config["nlp"]["lang"]
        load_teachers(teachers or [])  # so that a wrong one is refused before hours of work
        treebanks = stack.enter_context(
            checked_treebanks(
                treebank,
                dev,
                also=also or (),
                exclude=exclude or (),
                encoding=encoding,
                skip_invalid=skip_invalid,
                has_text=bool(text),
            )
        )
        reading = TextReading(text_key, as_written)
        shards = output / STAGES / "text"
        raw = RawText(text, treebanks, lang, output, shards, reading) if text else None
        change(config, treebanks.config_changes())
        if not start and not any(key.startswith("nlp.tokenizer") for key in overrides):
            config["nlp"]["tokenizer"] = tokenizers.choose_tokenizer(tokenizer, treebanks, lang)
        request = Request(
            config=config,
            overrides=overrides,
            treebanks=treebanks,
            output=output,
            preset=preset,
            gpu_id=gpu_id,
            text=raw,
            teachers=teachers or (),
            pretrained=pretrained,
            start=nlp,
        )
        do_stages(request)
    write_text(f"Saved {output / BEST}{_dev_scores(output / BEST)}\n")


def _dev_scores(model: Path) -> str:
    """Return a trained pipeline's main scores on the dev set, as a remark for the user."""
    scores = spacy.util.load_meta(model / "meta.json").get("performance", {})
    names = {"las": "LAS", "nonproj_f": "crossing-arc F"}
    found = [
        f"{name} {scores[key]:.1%}" for key, name in names.items() if scores.get(key) is not None
    ]
    return f" (on dev: {', '.join(found)})" if found else ""
