"""Adds `nonproj` to spaCy's command line, which loads this through an entry point."""

import sys

from spacy.cli import app as spacy_app

from .commands import make_app
from .project_variables import escape_backslashes

app = make_app()
spacy_app.add_typer(app)
sys.argv[1:] = escape_backslashes(sys.argv[1:])
