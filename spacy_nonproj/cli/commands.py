"""The list of commands, and the Typer app that is made from it."""

from collections.abc import Iterable
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

from typer import Exit, Option, Typer

from ..model.kernels.table import INSTRUCTION_SET
from .guard import guarded

# Each command, in the order of --help, with the module that has a function of the same name.
COMMANDS = {
    "treebanks": "treebanks",
    "build": "build",
    "train": "train",
    "pretrain": "pretrain",
    "config": "config",
    "parse": "parse",
    "evaluate": "evaluate",
    "compare": "compare",
    "stats": "stats",
    "show": "show",
    "trace": "trace",
    "convert": "convert",
    "projectivize": "projectivize",
    "deprojectivize": "projectivize",
}
# These commands take any option that they do not know for an override of the config.
TAKE_OVERRIDES = ("build", "train", "pretrain")
PASS_ON_UNKNOWN_OPTIONS = {"allow_extra_args": True, "ignore_unknown_options": True}


def _show_version(is_asked: bool) -> None:
    """Print the version and stop, if the option `--version` was given."""
    if is_asked:
        print(f"spacy-nonproj {version('spacy-nonproj')}, with the {INSTRUCTION_SET} kernels")
        raise Exit


ShowVersion = Annotated[
    bool,
    Option(
        "--version",
        callback=_show_version,
        is_eager=True,
        help="Show the version and the instruction set.",
    ),
]


def _before_any_command(show_version: ShowVersion = False) -> None:
    """Declare the options that come before a command's name. Typer acts on them."""


def make_app(names: Iterable[str] = COMMANDS) -> Typer:
    """Return an app that has the named commands. Only their modules are imported.

    A command's docstring is its help, and the first line of that is its entry in the list.
    """
    app = Typer(
        name="nonproj",
        help="Train, run and study a parser of crossing dependencies.",
        callback=_before_any_command,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in names:
        command = getattr(import_module(f".{COMMANDS[name]}", __package__), name)
        register = app.command(
            context_settings=PASS_ON_UNKNOWN_OPTIONS if name in TAKE_OVERRIDES else None,
            short_help=command.__doc__.partition("\n")[0],
        )
        register(guarded(command))
    return app
