"""The user's lexicon: a table of form, lemma and, if wanted, UPOS and features."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from hashlib import sha256
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy
from numpy import ndarray

from ..errors import InputError, quoted
from ..files.bookmarks import checksum_of
from ..files.input import TextFile
from .conll.sentence import UNIVERSAL_TAGS
from .lexicon_rows import split_rows

COLUMNS = ("form", "lemma", "UPOS", "features")
# A first line that names the columns, and one that names them the other way round.
HEADER = re.compile(r'[# "]*(form|word|token)[" ]*\t[" ]*lemma\b', re.IGNORECASE)
REVERSED_HEADER = re.compile(r'[# "]*lemma[" ]*\t[" ]*(form|word|token)\b', re.IGNORECASE)
FEATURES = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")
# As in CoNLL-U, this stands for no value.
BLANK = "_"
# A coarse tag and the features. What is empty is left to the model, and BLANK is no features.
Analysis = tuple[str, str]
Entries = Iterable[Sequence[str | None]] | Mapping[str, str]


class LexiconTable(NamedTuple):
    """A lexicon's entries, in their order. It is a few large objects, however many there are.

    forms, lemmas: with a line for each entry. An empty lemma is left to the model.
    which: each entry's place in `analyses`.
    """

    forms: str
    lemmas: str
    which: ndarray
    analyses: list[Analysis]

    def updated(self, newer: "LexiconTable") -> "LexiconTable":
        """Return it with a newer table's entries, which replace all its own for the same forms."""
        replaced = set(newer.forms.split("\n"))
        forms = self.forms.split("\n")
        is_kept = [form not in replaced for form in forms]
        analyses = list(dict.fromkeys(self.analyses + newer.analyses))
        places = {analysis: place for place, analysis in enumerate(analyses)}
        newer_places = numpy.array([places[analysis] for analysis in newer.analyses], numpy.int32)
        return LexiconTable(
            "\n".join([*compress(forms, is_kept), newer.forms]),
            "\n".join([*compress(self.lemmas.split("\n"), is_kept), newer.lemmas]),
            numpy.concatenate([self.which[is_kept], newer_places[newer.which]]),
            analyses,
        )

    def checksum(self) -> str:
        """Return a checksum of its entries."""
        return checksum_of([sha256(array.data).hexdigest() for array in self.to_arrays().values()])

    def to_arrays(self) -> dict[str, ndarray]:
        """Return it as arrays, in which its texts are UTF-8."""
        analyses = "\n".join(map("\t".join, self.analyses))
        texts = {"forms": self.forms, "lemmas": self.lemmas, "analyses": analyses}
        arrays = {name: numpy.frombuffer(text.encode(), "uint8") for name, text in texts.items()}
        return arrays | {"which": self.which}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, ndarray]) -> "LexiconTable":
        """Return the table that `to_arrays` was called on."""
        forms, lemmas, lines = (
            arrays[n].tobytes().decode() for n in ("forms", "lemmas", "analyses")
        )
        parted = (line.partition("\t") for line in lines.split("\n"))
        return cls(forms, lemmas, arrays["which"].copy(), [(tag, rest) for tag, _, rest in parted])


class _Fault(Exception):
    """What is wrong with an entry."""


def read_lexicon(path: Path) -> LexiconTable:
    """Read and check a file with an entry on each line, whose columns are split by tabs."""
    with closing(TextFile(path)) as file:
        return _Reader(file.name, "line").read(file)


def lexicon_of(entries: Entries) -> LexiconTable:
    """Check and return the user's rows of two to four values, or lemmas by form."""
    if not isinstance(entries, Iterable):
        raise InputError(f"A lexicon is a path or some rows, not {quoted(str(entries))}.")
    lines = []
    for number, row in enumerate(entries.items() if isinstance(entries, Mapping) else entries, 1):
        try:
            line = "\t".join(["" if value is None else value for value in row])
            is_sound = line.count("\t") == len(row) - 1 > 0 and not isinstance(row, str)
            line.encode()
        except (TypeError, UnicodeError):
            is_sound = False
        if not is_sound or "\n" in line or "\r" in line or not line.strip():
            raise InputError(
                f"The lexicon, entry {number}: {quoted(str(row))} is not a form and a lemma, and "
                "perhaps UPOS and features, as strings with no tab or line end."
            )
        lines.append(line)
    return _Reader("The lexicon", "entry").read(["\n".join(lines)])


class _Reader:
    """Makes a table of lines. A message begins with `name`, and calls a line a `unit`."""

    def __init__(self, name: str, unit: str) -> None:
        self.name = name
        self.unit = unit
        self.n_lines = 0
        self.analyses: list[Analysis] = []
        # By all that follows the lemma on a line, so that each is checked only once.
        self.numbers: dict[str, int] = {}

    def read(self, pieces: Iterable[str]) -> LexiconTable:
        """Return the table of a text that comes in pieces of whole lines."""
        parts = []
        for piece in pieces:
            if len((part := split_rows(piece, self.numbers, self._check))[-1]):
                parts.append(part)
            self.n_lines += piece.count("\n")
        if not parts:
            raise InputError(f"{self.name}: there are no entries.")
        forms, lemmas, which = zip(*parts)
        analyses = self.analyses
        if all(features in ("", BLANK) for _, features in analyses):  # BLANK only fills a column.
            analyses = [(tag, "") for tag, _ in analyses]
        distinct = {analysis: number for number, analysis in enumerate(dict.fromkeys(analyses))}
        numbers = numpy.array([distinct[analysis] for analysis in analyses], numpy.int32)
        return LexiconTable(
            "\n".join(forms), "\n".join(lemmas), numbers[numpy.concatenate(which)], list(distinct)
        )

    def _check(self, index: int, line: str, rest: str) -> bool:
        """Return whether a line is an entry, and number what follows its lemma."""
        # A form may begin with #, but then a lemma follows.
        is_comment = line.startswith("#") and "\t" not in line.rstrip()
        if not line.strip() or is_comment or (not self.analyses and HEADER.match(line)):
            return False
        try:
            if not self.analyses and REVERSED_HEADER.match(line):
                raise _Fault("the form must be the first column, and the lemma the second")
            _check_entry(line, rest)
            if rest not in self.numbers:
                self.analyses.append(_analysis(rest))
                self.numbers[rest] = len(self.numbers)
        except _Fault as fault:
            place = f"{self.name}, {self.unit} {self.n_lines + index + 1}"
            raise InputError(f"{place}: {fault}.") from None
        return True


def _check_entry(line: str, rest: str) -> None:
    """Refuse a line that lacks its form, or has neither a lemma nor tags."""
    if "\t" not in line:
        raise _Fault(f"{quoted(line)} has no tab. Put one between the form and the lemma")
    form, lemma, *_ = map(str.strip, line.split("\t"))
    if not form:
        raise _Fault("the form is empty")
    if not lemma and not rest.strip():
        raise _Fault(f"{quoted(form)} has no lemma")


def _analysis(tags: str) -> Analysis:
    """Check and return the columns after the lemma. A spreadsheet may have put quotes on them."""
    fields = [field.strip().strip('"') for field in tags.rstrip().split("\t")]
    if len(fields) > len(COLUMNS[2:]):
        raise _Fault(f"{len(fields) + 2} columns, where the most are {', '.join(COLUMNS)}")
    tag, features, *_ = [*fields, ""]
    if tag not in ("", BLANK, *UNIVERSAL_TAGS):
        raise _Fault(f"{quoted(tag)} is not a universal tag, such as NOUN or VERB")
    if features not in ("", BLANK) and not FEATURES.fullmatch(features):
        raise _Fault(f"the features {quoted(features)} are not like Case=Nom|Number=Sing")
    names = [feature.partition("=")[0] for feature in features.split("|")]
    if len(set(names)) < len(names):
        raise _Fault(f"{quoted(features)} has a feature twice. Join its values with a comma")
    return "" if tag == BLANK else tag, "|".join(sorted(features.split("|")))
