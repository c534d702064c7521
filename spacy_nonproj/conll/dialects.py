"""Between CoNLL-U, CoNLL-U Plus and CoNLL-X."""

from .sentence import COLUMNS, COLUMNS_COMMENT, Sentence, is_number


def as_conllx(sentence: Sentence) -> tuple[Sentence, bool]:
    """Word lines only, and whether anything had to be left out."""
    rows = [list(row) for row in zip(*map(sentence.column, COLUMNS))]
    is_lossy = len(rows) < len(sentence.lines) or bool(set(sentence.columns) - set(COLUMNS))
    for word, row in enumerate(rows, 1):
        row[0] = str(word)
        if not is_number(row[8]) and row[8:] != ["_", "_"]:
            row[8:], is_lossy = ["_", "_"], True
    width = len(sentence.columns) if sentence.columns in (COLUMNS[:6], COLUMNS[:8]) else 10
    rows = [row[:width] for row in rows]
    return Sentence(list(rows), rows, COLUMNS[:width]), is_lossy


def as_conllu(sentence: Sentence) -> Sentence:
    """Ten columns, unless the file names its own."""
    if sentence.columns in (COLUMNS[:6], COLUMNS[:8]) and not any(
        isinstance(line, str) and line.startswith(COLUMNS_COMMENT) for line in sentence.lines
    ):
        sentence.require(*COLUMNS)
    return sentence
