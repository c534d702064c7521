from collections.abc import Iterable
from importlib import import_module

from typer import Typer

from .guard import guarded

# Each is a function in the module of its name. The two transforms share one.
COMMANDS = (
    *("train", "config", "parse", "evaluate", "compare", "stats", "show", "trace", "convert"),
    *("projectivize", "deprojectivize"),
)
OVERRIDES = {"allow_extra_args": True, "ignore_unknown_options": True}


def make_app(names: Iterable[str] = COMMANDS) -> Typer:
    app = Typer(
        name="nonproj",
        help="Train, run and study a parser of crossing dependencies.",
        callback=lambda: None,  # so that a lone command still needs its name
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in names:
        module = import_module(f".{name.removeprefix('de')}", __package__)
        settings = OVERRIDES if name == "train" else None
        app.command(context_settings=settings)(guarded(getattr(module, name)))
    return app
