"""The command `pretrain`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ..errors import InputError
from ..formats.ownership import own_folder
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..formats.terminal import say
from ..training.config import new_config
from ..training.estimate import describe_time
from ..training.pretraining.stage import FEWEST_WORDS, Pretraining
from ..training.raw_text.sentences import TextReading
from ..training.raw_text.source import RawText, guess_words
from ..training.treebanks.checking import checked_treebanks
from .config import Lang, Preset
from .options import AsWritten, Dev, Exclude, SkipInvalid, TextEncoding, TextKey, write_text
from .overrides import parse_overrides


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
    config = new_config(None, preset, lang, overrides)
    pretraining = Pretraining(config, overrides)
    opened = checked_treebanks(
        treebank,
        dev,
        also=(),
        exclude=exclude or (),
        encoding=None,
        skip_invalid=skip_invalid,
    )
    with own_folder(output), opened as treebanks:
        paths = list(map(Path, arguments[:n_paths]))
        text = RawText(
            paths,
            treebanks,
            lang,
            output,
            output / ".text",
            TextReading(text_key, as_written, encoding),
        )
        seconds = pretraining.guess_seconds(guess_words(text.files))
        say(f"Pretrain the encoder on the text: {describe_time(seconds)}.")
        is_done = pretraining.run(text, output)
        text.remove_shards()
    if not is_done:
        raise InputError(
            f"Pretraining needs over {FEWEST_WORDS:,} usable words in the treebank's language."
        )
    write_text(f"Saved {output}\n")
