"""Apostrophes and quotes in words, typed as another character than the treebank has for them."""

from collections.abc import Iterator, Set

import regex

from ..characters import LETTER
from ..habits import Habits
from ..spelling import BREATHING
from .edits import Attachment, Edit

USUAL_APOSTROPHES = "'’"
OTHER_APOSTROPHES = "ʼʻʽʹ´`′᾽᾿΄ꞌ՚׳＇\u0315"
GERSHAYIM = "״"
CHARACTERS = USUAL_APOSTROPHES + OTHER_APOSTROPHES + GERSHAYIM
# An opening quote is looked for among so many characters before an apostrophe.
REACH = 300

UNUSUAL = regex.compile(rf"[{OTHER_APOSTROPHES}{GERSHAYIM}](?<={LETTER}.)")
AFTER_GREEK = regex.compile(
    rf"[{USUAL_APOSTROPHES}{OTHER_APOSTROPHES}](?<=(?P<word>[\p{{Greek}}\p{{M}}]{{1,40}}).)"
)
OPEN_QUOTE = regex.compile(rf"(?r)(?<!{LETTER})[‘']{LETTER}[^‘’']*$")
# A Greek word that is not elided ends in one of these, with any accents.
GREEK_ENDING = regex.compile(r"[αεηιουωνρςξψ\u1f00-\u1ffcάέήίόύώ]\p{M}*$", regex.IGNORECASE)


def find_apostrophes(text: str, notable: Set[str], habits: Habits) -> Iterator[Edit]:
    """Yield edits that write them as the treebank does. They are not in order.

    notable: has any of CHARACTERS that the text has.
    """
    if habits.elides_with_breathing:
        for match in AFTER_GREEK.finditer(text):
            if not _closes_quote(match, habits):
                yield Edit(*match.span(), Attachment.WITHIN, BREATHING)
    if notable.isdisjoint(OTHER_APOSTROPHES + GERSHAYIM):
        return
    for match in UNUSUAL.finditer(text):
        if match[0] not in habits.characters:
            if match[0] == GERSHAYIM:
                yield Edit(*match.span(), Attachment.WITHIN, '"')
            elif habits.has_apostrophes:
                yield Edit(*match.span(), Attachment.WITHIN, "'")


def _closes_quote(match: regex.Match, habits: Habits) -> bool:
    """Whether an apostrophe after a Greek word is the end of a quotation, and not an elision."""
    word = match["word"]
    if habits.has_word(word + BREATHING) and not habits.has_word(word):
        return False
    is_open = OPEN_QUOTE.match(match.string, max(0, match.start() - REACH), match.start())
    return bool(is_open and GREEK_ENDING.search(word))
