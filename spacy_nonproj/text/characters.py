"""Classes of characters that hold for any script, and the parts that punctuation marks play.

The patterns are for the `regex` package.
"""

from collections.abc import Container

import regex

# Many scripts write their vowels as combining marks, so those count as letters.
LETTER = r"[\p{L}\p{M}]"
LETTER_OR_DIGIT = r"[\p{L}\p{M}\d]"
# What goes in a character class for the scripts that put no spaces between their words.
UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=Complex_Context}\u3001-\u303f\u30fc"
# A letter of such a script, or its full-width punctuation.
WIDE = rf"[{UNSPACED}\uff01-\uff60]"
SPACED_LETTER = rf"[^\W\d\p{{Pc}}{UNSPACED}]"
# Whitespace within a line, and the end of a line.
BLANK = r"[^\S\n\r\u2028\u2029]"
LINE_END = r"(?>\r\n|[\n\r\u2028])"
HAS_BLANK_LINE = regex.compile(rf"{LINE_END}{BLANK}*+{LINE_END}|\u2029").search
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
