"""The parts that punctuation marks play, and which mark stands in for one that a treebank lacks."""

from collections.abc import Container

# Each string has the marks that play one part in various scripts, the commonest first.
STOPS = ".。।۔։።။។॥"
QUESTION_MARKS = "?؟፧"
CLAUSE_MARKS = ";:؛፤፥፦"
COMMAS = ",،、፣၊՝"
DASHES = "—-"
QUOTES = "\"'"
# Greek ends a clause with a raised dot. Elsewhere that parts names, so it stands in for nothing.
RAISED_DOTS = "·∙⋅‧"
SENTENCE_ENDS = frozenset(STOPS + QUESTION_MARKS + "!")


def stand_ins(known: Container[str], scripts: Container[str]) -> dict[str, str]:
    """For marks that are not among a treebank's `known` ones, return the nearest that is."""
    clause_marks = CLAUSE_MARKS
    question_marks = QUESTION_MARKS
    if "GREEK" in scripts:  # Its semicolon is its question mark.
        clause_marks = RAISED_DOTS + CLAUSE_MARKS.replace(";", "")
        question_marks += ";"
    # Some marks, and what may stand in for them, the best first.
    choices = [
        (STOPS, STOPS),
        (question_marks, question_marks + STOPS),
        ("!", STOPS),
        (RAISED_DOTS, RAISED_DOTS + clause_marks + COMMAS),
        (clause_marks, clause_marks + COMMAS),
        (COMMAS, COMMAS),
        ("—", DASHES + COMMAS),
        ("-", DASHES),
        (QUOTES, QUOTES),
        ("[{⟨〈", "("),
        ("]}⟩〉", ")"),
    ]
    return {
        mark: stand_in
        for marks, candidates in choices
        if (stand_in := next((other for other in candidates if other in known), None))
        for mark in marks
        if mark not in known
    }
