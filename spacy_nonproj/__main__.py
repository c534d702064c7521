"""`python -m spacy_nonproj`: the commands of `spacy nonproj`, with a quicker start."""

import sys

from .cli.signals import exit_on_signals

if __name__ == "__main__":
    exit_on_signals()
    from .cli.commands import COMMANDS, make_app

    # Only the command that is asked for is imported, since several need no spaCy.
    asked = [name for name in sys.argv[1:2] if name in COMMANDS]
    make_app(asked or COMMANDS)(prog_name="python -m spacy_nonproj")
