"""The command `pretrain`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ..errors import InputError
from ..files.output import discard_folder
from ..files.terminal import say
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..training.run import TrainOptions, open_run
from ..training.stages.plan import PRETRAINING, READING
from ..training.stages.stage import bookmarks_of, do_stages
from ..training.stages.text_stages import Pretrain, ReadText
from .config import Lang, Preset
from .options import AsWritten, Dev, Exclude, SkipInvalid, TextEncoding, TextKey, write_text
from .train import parse_overrides


def pretrain(
    context: Context,
    arguments: Annotated[
        list[str], Argument(metavar="TEXT...", help="Files, folders, or - for standard input.")
    ],
    treebank: Annotated[
        Path, Option(help="The training set. The text is split and spelled as it is.")
    ],
    output: Annotated[Path, Option("--output", "-o", help="The folder for `train --pretrained`.")],
    dev: Dev = None,
    exclude: Exclude = None,
    preset: Preset = "efficiency",
    lang: Lang = "xx",
    text_key: TextKey = DEFAULT_TEXT_KEY,
    as_written: AsWritten = False,
    encoding: TextEncoding = None,
    skip_invalid: SkipInvalid = False,
) -> None:
    """Pretrain an encoder on raw text.

    Options after the files override the config, as for `train`. If it is stopped, the same command
    goes on from its last checkpoint.
    """
    n_paths = next((i for i, a in enumerate(arguments) if a.startswith("--")), len(arguments))
    if not n_paths:
        raise InputError("Name the text before any option that overrides the config.")
    overrides = parse_overrides([*arguments[n_paths:], *context.args])
    options = TrainOptions(
        treebank,
        output,
        dev,
        text=list(map(Path, arguments[:n_paths])),
        exclude=exclude or (),
        preset=preset,
        lang=lang,
        text_key=text_key,
        as_written=as_written,
        encoding=encoding,
        skip_invalid=skip_invalid,
        overrides=overrides,
    )
    options.check()
    text = ReadText(output / ".text", READING)
    encoder = Pretrain(output, PRETRAINING, text, is_required=True)
    with open_run(options) as run:
        try:
            if encoder.is_finished(run, bookmarks_of([text, encoder], run)[encoder]):
                say(f"The encoder in {output} is already pretrained on this text.")
            else:
                do_stages([text, encoder], run)
        except InputError:
            discard_folder(text.folder)
            raise
        discard_folder(text.folder)  # After an interrupt, it stays for the next run.
    write_text(f"Saved {output}\n")
