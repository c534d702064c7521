"""An editor's brackets and cruces, and Markdown's emphasis. The words in them are still read."""

from collections.abc import Iterator

import regex

from ..characters import LETTER, SPACED_LETTER, UNSPACED
from ..habits import Habits
from ..spelling import script_of
from .edits import Attachment, Edit

# An opening bracket's partner is looked for among so many characters.
REACH = 400
OPENING = "[{⟨\u2329\u3008⟦〚⌈⌊⸢⸤"
CLOSING = "]}⟩\u232a\u3009⟧〛⌉⌋⸣⸥"
CRUCES = "†‡"
# Leaves that part an inscription's words, or a book's sections.
ORNAMENTS = "❦❧☙"
CHARACTERS = OPENING + CLOSING + CRUCES + ORNAMENTS + "(<*_`~·"

ANY = regex.compile(f"[{regex.escape(CHARACTERS)}]")
# Text that is lost or left out: [...], <***>, [- - -].
LACUNA = regex.compile(r"[\[<⟨] ?[-–—.…*·][-–—.…*· ]{0,80}[\]>⟩]")
# Angle brackets are also signs of comparison, arrows, and parts of markup.
ANGLED = regex.compile(rf"<(?![-/\s])[^<>=@/]{{1,{REACH}}}+(?<![-\s])>")
# Round brackets are an editor's only where they fill out a word: Imp(erator), (h)abere.
EXPANSION = regex.compile(
    rf"(?<={SPACED_LETTER})\({SPACED_LETTER}{{1,40}}\)"
    rf"|\({SPACED_LETTER}{{1,40}}\)(?={SPACED_LETTER})"
)
EMPHASIS = regex.compile(
    rf"(?<![^\W{UNSPACED}]|[*`~])(\*{{1,3}}+|_{{1,3}}+|`|~~)(?=[^\s.])"
    rf"[^*_`~]{{1,{REACH}}}+(?<=\S)(\1)(?![^\W{UNSPACED}]|[*`~])"
)
IN_WORD = regex.compile(rf"(?<={SPACED_LETTER}).{SPACED_LETTER}")
# Inscriptions part their words with dots, with a space on each side or with none. A spaced dot with
# no other within two words is punctuation, such as the end of a Greek clause.
FEW_WORDS = r"\s{1,40}(?:\S{1,40}\s{1,40}){0,2}"
SPACED_INTERPUNCT = regex.compile(rf"(?<!\S)(?:·{FEW_WORDS}·|(?<=(?<!\S)·{FEW_WORDS})·)(?!\S)")
INTERPUNCT = regex.compile(rf"(?<={SPACED_LETTER})·{SPACED_LETTER}")
# In Chinese, Japanese and Korean these angle brackets go around a title.
IN_TITLE = rf"[{UNSPACED}\p{{Hangul}}]"
TITLE_MARK = regex.compile(rf"\u3008{IN_TITLE}|(?<={IN_TITLE})\u3009")
WORD = regex.compile(rf"{LETTER}+")
ONE_WORD = regex.compile(r".[^\s/@]*.")


def find_brackets(text: str, habits: Habits) -> Iterator[Edit]:
    """Yield an edit for each mark that the model is to read past. They are not in order."""
    # For each kind of bracket, the offset of the one that is open.
    open_at: dict[int, int] = {}
    for found in ANY.finditer(text):
        mark = found[0]
        offset = found.start()
        if mark in "[<⟨" and (match := LACUNA.match(text, offset)):
            yield Edit(*match.span(), Attachment.PREVIOUS)
        elif mark == "(":
            if (match := EXPANSION.match(text, offset)) and _is_expansion(match, habits):
                yield from _pair(offset, match.end() - 1)
        elif mark == "<":
            if (match := ANGLED.match(text, offset)) and not _counts(text, *match.span(), habits):
                yield from _pair(offset, match.end() - 1)
        elif mark in "*_`~":
            if match := EMPHASIS.match(text, offset):
                yield from _pair(offset, match.start(2), len(match[1]))
        elif mark == "·":
            if INTERPUNCT.match(text, offset) and mark not in habits.characters:
                yield Edit(offset, offset + 1, Attachment.PREVIOUS, " ")
            elif SPACED_INTERPUNCT.match(text, offset) and not habits.spelling.has_mark(mark):
                yield Edit(offset, offset + 1, Attachment.PREVIOUS)
        elif mark in ORNAMENTS:
            yield Edit(offset, offset + 1, Attachment.PREVIOUS, " ")
        elif mark in CRUCES:
            is_opening = WORD.match(text, offset + 1, offset + 2)
            yield Edit(offset, offset + 1, Attachment.NEXT if is_opening else Attachment.PREVIOUS)
        elif TITLE_MARK.match(text, offset):
            continue
        elif mark in OPENING:
            if (earlier := open_at.get(OPENING.index(mark))) is not None:
                yield from _alone(text, earlier, Attachment.NEXT, habits)
            open_at[OPENING.index(mark)] = offset
        elif (opening := open_at.pop(CLOSING.index(mark), None)) is None:
            yield from _alone(text, offset, Attachment.PREVIOUS, habits)
        elif offset - opening > REACH:
            yield from _alone(text, opening, Attachment.NEXT, habits)
            yield from _alone(text, offset, Attachment.PREVIOUS, habits)
        elif not _counts(text, opening, offset + 1, habits):
            yield from _pair(opening, offset)
    for offset in open_at.values():
        yield from _alone(text, offset, Attachment.NEXT, habits)


def _pair(opening: int, closing: int, length: int = 1) -> tuple[Edit, Edit]:
    """Return the edits for two marks at these offsets."""
    return (
        Edit(opening, opening + length, Attachment.NEXT, partner=closing),
        Edit(closing, closing + length, Attachment.PREVIOUS, partner=opening),
    )


def _alone(text: str, offset: int, side: Attachment, habits: Habits) -> Iterator[Edit]:
    """Yield the edit for a bracket whose partner is missing or far off, unless it counts."""
    if IN_WORD.match(text, offset) or not habits.spelling.has_mark(text[offset]):
        yield Edit(offset, offset + 1, side)


def _counts(text: str, start: int, end: int, habits: Habits) -> bool:
    """Whether a pair of brackets, with these bounds, is punctuation that the model should see.

    Several words in square brackets are an aside in modern prose, and an editor's in an edition.
    """
    if IN_WORD.match(text, start) or IN_WORD.match(text, end - 1):
        return habits.has_inner_brackets and text[start] in habits.characters
    if ONE_WORD.fullmatch(text, start, end):
        return False
    has_asides = text[start] == "[" and habits.has_figures and habits.spelling.has_mark("(")
    return has_asides or habits.spelling.has_mark(text[start])


def _is_expansion(match: regex.Match, habits: Habits) -> bool:
    """Whether letters in round brackets go on with the word that they touch, and are no aside."""
    letters = match[0][1:-1]
    before = match.string[match.start() - 1 : match.start()]
    after = match.string[match.end() : match.end() + 1]
    if habits.has_inner_brackets and "(" in habits.characters:
        return False
    # Letters of another script translate the word.
    if {script_of(before), script_of(after)} - {None, script_of(letters)}:
        return False
    if letters.islower() or not before.isalpha():
        return letters.lower() != letters.upper() or not habits.spelling.has_mark("(")
    if letters.isupper():
        return before.isupper() and not habits.has_figures
    # A script with no capitals gives no hint, and Korean writes an aside with no space before it.
    return letters.lower() == letters.upper() and not habits.spelling.has_mark("(")
