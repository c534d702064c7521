"""The user's lexicon: a table of form, lemma and, if wanted, UPOS and features."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from hashlib import sha256
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy
from numpy import ndarray

from ..errors import InputError, quoted
from .checksums import checksum_of
from .conll.sentence import UNIVERSAL_TAGS
from .input import TextFile

COLUMNS = ("form", "lemma", "UPOS", "features")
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


def read_lexicon(path: Path, encoding: str | None = None) -> LexiconTable:
    """Read and check a file with an entry on each line, whose columns are split by tabs."""
    with closing(TextFile(path, encoding)) as file:
        lines = "".join(file).split("\n")
    first = next((i for i, line in enumerate(lines) if not _is_passed_over(line)), 0)
    if lines[first].lower().replace('"', "").split()[:2] == list(COLUMNS[:2]):
        lines[first] = ""  # the columns' names
    return _table(lines, file.name, lambda index: f"{file.name}, line {index + 1}")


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
    return _table(lines, "The lexicon", lambda index: f"The lexicon, entry {index + 1}")


def _is_passed_over(line: str) -> bool:
    """Whether a line is blank or a comment. A form may begin with #, but then a lemma follows."""
    return not line.strip() or (line[0] == "#" and "\t" not in line.rstrip())


def _table(lines: list[str], name: str, place: Callable[[int], str]) -> LexiconTable:
    """Return the table of some lines. `place` says where the line of an index is, for a message."""
    forms = []
    lemmas = []
    which = []
    # By all that follows the lemma on a line. Each different one is checked only once.
    places: dict[str, int] = {}
    analyses: list[Analysis] = []
    for line in dict.fromkeys(lines):
        form, _, rest = line.partition("\t")
        lemma, _, tags = rest.partition("\t")
        form = form.strip()
        lemma = lemma.strip()
        try:
            if not form or not lemma:
                if _is_passed_over(line):
                    continue
                _check_entry(line, form, tags)
            if (number := places.get(tags)) is None:
                number = places[tags] = len(analyses)
                analyses.append(_analysis(tags))
        except _Fault as fault:
            raise InputError(f"{place(lines.index(line))}: {fault}.") from None
        forms.append(form)
        lemmas.append("" if lemma == BLANK != form else lemma)
        which.append(number)
    if not forms:
        raise InputError(f"{name}: there are no entries.")
    if all(features in ("", BLANK) for _, features in analyses):  # Then BLANK only fills a column.
        analyses = [(tag, "") for tag, _ in analyses]
    distinct = {analysis: number for number, analysis in enumerate(dict.fromkeys(analyses))}
    numbers = numpy.array([distinct[analysis] for analysis in analyses], numpy.int32)
    return LexiconTable("\n".join(forms), "\n".join(lemmas), numbers[which], list(distinct))


def _check_entry(line: str, form: str, tags: str) -> None:
    """Refuse a line that lacks its form or its lemma, unless it has tags in place of the lemma."""
    if "\t" not in line:
        raise _Fault(f"{quoted(line)} has no tab. Put one between the form and the lemma")
    if not form:
        raise _Fault("the form is empty")
    if not tags.strip():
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
