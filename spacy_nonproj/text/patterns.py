"""Parts of regular expressions that hold for any script. They are for the `regex` package."""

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
