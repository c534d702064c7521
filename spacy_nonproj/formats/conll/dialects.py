"""Between CoNLL-U, CoNLL-U Plus and CoNLL-X."""

from dataclasses import replace
from typing import IO

from ...errors import InputError, quoted
from .sentence import COLUMNS, COLUMNS_COMMENT, Dialect, Row, Sentence

# CoNLL-U and CoNLL-X agree on so many columns, from ID to DEPREL.
N_SHARED = 8


def as_conllx(sentence: Sentence) -> tuple[Sentence, bool]:
    """Return a sentence as CoNLL-X, which has word lines only, and whether anything was lost."""
    is_own = sentence.dialect is Dialect.CONLLX
    names = COLUMNS if is_own else (*COLUMNS[:N_SHARED], "PHEAD", "PDEPREL")
    rows = [list(row) for row in zip(*map(sentence.column, names))]
    dropped = (sentence.column(name) for name in sentence.columns if name not in names)
    is_lossy = len(rows) < len(sentence.lines) or any(set(values) - {"_"} for values in dropped)
    for word, row in enumerate(rows, 1):
        row[0] = str(word)
        if any(" " in field for field in row):
            row[:] = [field.replace(" ", "_") for field in row]
            is_lossy = True
    width = len(sentence.columns) if is_own else len(COLUMNS)
    rows = [row[:width] for row in rows]
    return Sentence(list(rows), rows, COLUMNS[:width], dialect=Dialect.CONLLX), is_lossy


def as_conllu(sentence: Sentence, number: int) -> tuple[Sentence, bool]:
    """Return a CoNLL-X sentence as CoNLL-U, and whether anything was lost.

    `number` becomes its sent_id. A sentence of any other dialect stays as it is.
    """
    if sentence.dialect is not Dialect.CONLLX or not sentence.words:
        return sentence, False
    sentence.require(*COLUMNS)
    is_lossy = any(row[N_SHARED:] != ["_", "_"] for row in sentence.words)
    for row in sentence.words:
        row[N_SHARED:] = "_", "_"
    needed = {"sent_id": number, "text": " ".join(sentence.column("FORM"))}
    comments = [f"# {key} = {value}" for key, value in needed.items() if not sentence.comment(key)]
    return replace(sentence, lines=[*comments, *sentence.lines], dialect=Dialect.CONLLU), is_lossy


class Writer:
    """Writes sentences from anywhere as one file, which has the columns of the first."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.columns: tuple[str, ...] | None = None

    def write(self, sentence: Sentence) -> None:
        """Write a sentence. CoNLL-U Plus names its columns once, above the first."""
        lines = [
            x for x in sentence.lines if not (isinstance(x, str) and x.startswith(COLUMNS_COMMENT))
        ]
        if self.columns is None:
            self.columns = sentence.columns
            if len(lines) < len(sentence.lines):
                lines = sentence.lines
            elif sentence.dialect is Dialect.PLUS:
                lines.insert(0, f"{COLUMNS_COMMENT} = {' '.join(self.columns)}")
        elif sentence.columns != self.columns:
            lines = [x if isinstance(x, str) else self._rearranged(x, sentence) for x in lines]
        if lines:
            self.file.write(str(replace(sentence, lines=lines)).encode())

    def _rearranged(self, row: Row, sentence: Sentence) -> Row:
        """Return a row in the file's columns, or refuse it if that would lose a value."""
        values = dict(zip(sentence.columns, row))
        columns = self.columns or ()
        if lost := [name for name, value in values.items() if name not in columns and value != "_"]:
            raise InputError(
                f"The sentence that begins {quoted(sentence.column('FORM')[0])} has the column "
                f"{lost[0]}, which the first sentence lacks. Write them to separate files."
            )
        if "ID" not in values and "ID" in columns:
            values["ID"] = str(1 + [word is row for word in sentence.words].index(True))
        return [values.get(name, "_") for name in columns]
