"""Prints each runtime dependency at the lowest version that is declared."""

import re
from importlib.metadata import requires

for requirement in requires("spacy-nonproj") or ():
    if "extra ==" not in requirement:
        print(re.sub(r"([\w.-]+)[^;]*>=([\d.]+)[^;]*", r"\1==\2", requirement))
