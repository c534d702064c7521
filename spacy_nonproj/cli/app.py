"""Adds `nonproj` to spaCy's command line, which loads this through an entry point."""

from spacy.cli import app as spacy_app

from .commands import make_app

app = make_app()
spacy_app.add_typer(app)
