"""`spacy nonproj`, which is also `python -m spacy_nonproj`."""

import typer
from spacy.cli._util import app as spacy_app

from .compare import compare
from .config import config
from .convert import convert
from .evaluate import evaluate
from .guard import guarded
from .parse import parse
from .projectivize import deprojectivize, projectivize
from .show import show
from .stats import stats
from .trace import trace
from .train import train

app = typer.Typer(
    name="nonproj",
    help="Train, run and study a parser of crossing dependencies.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
OVERRIDES = {"allow_extra_args": True, "ignore_unknown_options": True}
app.command(context_settings=OVERRIDES)(guarded(train))
for command in (config, parse, evaluate, compare, stats, show, trace, convert):
    app.command()(guarded(command))
for transform in (projectivize, deprojectivize):
    app.command()(guarded(transform))

spacy_app.add_typer(app)
