from collections.abc import Iterable
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

from typer import Exit, Option, Typer

from ..model.kernels.table import INSTRUCTION_SET
from .guard import guarded

# Each is a function in the module of its name. The two transforms share one.
COMMANDS = (
    *(
        "train",
        "pretrain",
        "config",
        "parse",
        "evaluate",
        "compare",
        "stats",
        "show",
        "trace",
        "convert",
    ),
    *("projectivize", "deprojectivize"),
)
OVERRIDES = {"allow_extra_args": True, "ignore_unknown_options": True}


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"spacy-nonproj {version('spacy-nonproj')}, with the {INSTRUCTION_SET} kernels")
        raise Exit


def _main(
    show_version: Annotated[
        bool,
        Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the instruction set.",
        ),
    ] = False,
) -> None:
    """Train, run and study a parser of crossing dependencies."""


def make_app(names: Iterable[str] = COMMANDS) -> Typer:
    app = Typer(
        name="nonproj",
        help=_main.__doc__,
        callback=_main,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in names:
        module = import_module(f".{name.removeprefix('de')}", __package__)
        settings = OVERRIDES if name in ("train", "pretrain") else None
        command = getattr(module, name)
        summary = command.__doc__.partition("\n")[0]
        app.command(context_settings=settings, short_help=summary)(guarded(command))
    return app
