"""Things that are one token whatever the treebank: addresses, emoji, and the like.

Nor is a grapheme cluster ever cut (Unicode Standard Annex 29): what a reader sees as one character.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import attrgetter

import regex

from ..characters import LETTER, SPACED_LETTER, UNSPACED
from ..habits import Habits
from ..spans import WordSpan, impose

# Any two small letters may be a country's domain or a kind of file. These are the longer ones.
DOMAINS = "com org net edu gov mil int info biz name pro app dev xyz online site blog shop cat eus"
FILE_KINDS = (
    "pdf txt doc docx odt rtf xls xlsx ods csv tsv ppt pptx odp htm html xml json jsonl yaml yml"
    " toml cfg ini log tex bib conll conllu epub jpg jpeg png gif svg webp tif tiff bmp mp3 mp4 wav"
    " ogg avi mov mkv zip rar tar tgz bz2 zst exe dll msi dmg iso apk php asp aspx css cpp java sql"
)
ENDINGS = frozenset(f"{DOMAINS} {FILE_KINDS}".split())
# A name is looked for among so many characters on each side of the mark that gives it away.
REACH = 400
# A quote's partner is looked for among so many characters on each side.
QUOTE_REACH = 100

CHARACTER = rf"[^\W{UNSPACED}]"
PART = rf"{CHARACTER}(?:{CHARACTER}|-(?={CHARACTER}))*+"
PATH = rf"[^\s<>\[\]\"“”«»’¹²³⁰-⁹{UNSPACED}\uff01-\uff60]{{1,{REACH}}}(?<=[\w/])"
NAME = regex.compile(
    rf"(?<!{CHARACTER}|[@#+])(?:"
    rf"(?i:[a-z]{{2,8}}://|www\.){PATH}"
    rf"|{CHARACTER}(?:{CHARACTER}|[.+-]){{0,63}}+@{PART}(?:\.{PART})++"  # a mail address
    rf"|@{CHARACTER}++(?:\.{PART})*+(?:@{PART}(?:\.{PART})++)?"  # a handle
    rf"|#(?=\d*+{LETTER}){CHARACTER}++"  # a hashtag
    rf"|(?P<stem>{PART}(?:\.{PART})*)\.(?P<ending>[a-zA-Z][a-zA-Z\d]{{1,5}}+)(?!{CHARACTER})"
    rf"(?::\d{{2,5}})?(?:/{PATH}|/)?"  # a domain with any path, or a file
    rf")"
)
# Numbers may be longer than this, as where a treebank keeps a full stop on a date.
NUMBER = regex.compile(
    r"(?<![\w.:])(?:[vV]\d+(?:\.\d+)+|\d+(?:\.\d+){2,})(?:-?(?:alpha|beta|rc|dev|[ab])\.?\d*\b)?"
    r"(?::\d{2,5})?"
    r"|(?<![\w:])(?=[\da-f:]*(?:::|(?::[\da-f]+){7}))(?=[a-f:]*\d)[\da-f]{1,4}(?:::?[\da-f]{1,4})+\b"
)
EMOTICON = regex.compile(
    r"(?:(?<![\d:;=])[:;=]['’]?-?(?:\)++|\(++)|(?<!\S)(?:[:;=]-?[DPpOo/\\|*]|[:;]-?[\[\]]|<3++"
    r"|\^_*+\^|-_+-|>_<|[oO]_[oO]|T_T))(?=\s|$|[.,!?](?!\w))"
)
INNER_QUOTE = regex.compile(rf"(?<={SPACED_LETTER})[\"“”״](?P<rest>{SPACED_LETTER}+)")
QUOTE = regex.compile(
    rf"(?<!{SPACED_LETTER})[\"“”„]|[\"“”](?!{SPACED_LETTER})"  # one that is not within a word
)
# Each of the above has one of these marks. Looking for them first is much quicker.
TELLTALE = re.compile(r'[.@#:;=<^_"“”״](?:(?<=\w\.)\w|(?<=[@#])\w|(?<=[:;=<^_])\S|(?<=\w["“”״])\w)')
RUN_START = regex.compile(r"(?r)\S*$")
RUN_END = regex.compile(r"\S*")
# A cluster of several characters has one of these, as its first or as a later one.
CLUSTER_PART = (
    r"[\p{GCB=Extend}\p{GCB=ZWJ}\p{GCB=SpacingMark}\p{GCB=Regional_Indicator}\p{GCB=Prepend}"
    r"\p{GCB=L}\p{GCB=V}\p{GCB=T}]"
)
# None is among the plain letters of Latin, Greek, Cyrillic, Hebrew, Arabic or Chinese. Ruling those
# out first is quicker.
PLAIN = r"\0-\u02ff\u0370-\u0482\u05d0-\u05f4\u0620-\u064a\u4e00-\u9fff"
MAY_CONTINUE_CLUSTER = regex.compile(rf"[^{PLAIN}](?<={CLUSTER_PART})").search
# Whether a place may lie within a cluster. After a vowel sign or the like, a comma never does.
MAY_BE_IN_CLUSTER = regex.compile(
    rf"{CLUSTER_PART}|(?<={CLUSTER_PART})(?:[^\s\p{{P}}]|\p{{ExtPict}}|(?<=\p{{GCB=Prepend}})\S)"
).match
CLUSTER = regex.compile(r"\X")
# In characters. A longer token is not added to, which keeps the time linear.
LONGEST_TOKEN = 500
LONGEST_CLUSTER = 64


def may_have_whole_tokens(text: str) -> bool:
    """Whether `keep_whole` could change any spans of this text."""
    return bool(TELLTALE.search(text) or (not text.isascii() and MAY_CONTINUE_CLUSTER(text)))


def keep_whole(text: str, spans: list[WordSpan], habits: Habits) -> list[WordSpan]:
    """Return the spans, with no cut in anything that is one token."""
    stretches = []
    for run in _telltale_runs(text):
        for start, end in _names_in(text, *run, habits):
            # A case ending may follow a hyphen, and the splitter knows whether that is cut off.
            has_ending = text[end : end + 1] == "-"
            stretches.append((start, _word_end(spans, end) if has_ending else end))
        for start, end in _uncut_in(text, *run):
            first = max(0, bisect_right(spans, start, key=attrgetter("start")) - 1)
            stretches.append((min(start, spans[first].start), _word_end(spans, end)))
    if stretches:
        spans = impose(text, spans, _merged(stretches))
    return spans if text.isascii() else join_clusters(text, spans)


def find_names(text: str, habits: Habits) -> Iterator[tuple[int, int]]:
    """Yield the bounds of each address, file name, handle, hashtag and emoticon, in order."""
    for run in _telltale_runs(text):
        yield from sorted(_names_in(text, *run, habits))


def is_name(word: str) -> bool:
    """Whether a word is an address, a file name or the like, which is not inflected."""
    if len(word) > REACH or not TELLTALE.search(word):
        return False
    match = NAME.fullmatch(word)
    return bool(EMOTICON.fullmatch(word) or (match and (not match["stem"] or _has_ending(match))))


def may_cut(word: str, pieces: Sequence[str]) -> bool:
    """Whether a word may be cut into these pieces: it is no name, and its clusters stay whole."""
    if word.isalpha():  # the usual case, quickly
        return True
    n_clusters = sum(len(CLUSTER.findall(piece)) for piece in pieces)
    return n_clusters == len(CLUSTER.findall(word)) and not is_name(word)


def _telltale_runs(text: str) -> Iterator[tuple[int, int]]:
    """Yield the bounds of each run of characters with no space that has a telltale mark."""
    end = 0
    while match := TELLTALE.search(text, end):
        before = RUN_START.match(text, max(end, match.start() - REACH), match.start())
        after = RUN_END.match(text, match.start(), match.start() + REACH)
        assert before and after
        end = after.end()
        yield before.start(), end


def _names_in(text: str, start: int, end: int, habits: Habits) -> Iterator[tuple[int, int]]:
    for match in NAME.finditer(text, start, end):
        if not match["stem"] or (_has_ending(match) and not _is_two_words(match, habits)):
            yield match.span()
    for match in EMOTICON.finditer(text, start, end):
        # In "(as follows:)" the bracket closes another.
        before = text[max(0, match.start() - REACH) : match.start()]
        if match.start() == start or before.rfind("(") <= before.rfind(")"):
            yield match.span()


def _has_ending(match: regex.Match) -> bool:
    """Whether what a match of NAME has after its last dot is a domain or a kind of file."""
    ending = match["ending"]
    if ending.lower() in ENDINGS:
        return not ending.istitle()
    # Abbreviations such as "z.B." and "i.sz." have short parts.
    return len(ending) == 2 and ending.islower() and max(map(len, match["stem"].split("."))) > 2


def _is_two_words(match: regex.Match, habits: Habits) -> bool:
    """Whether what looks like a domain is two words with no space after a full stop."""
    is_plain = len(match["ending"]) == 2 and match.end("ending") == match.end()
    return is_plain and habits.has_word(match["ending"]) and habits.has_word(match["stem"])


def _uncut_in(text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Yield the bounds of what is not to be cut, though the token may be longer."""
    yield from (match.span() for match in NUMBER.finditer(text, start, end))
    for match in INNER_QUOTE.finditer(text, start, end):
        # A Hebrew abbreviation has its quote before the last letter. A quotation has two quotes.
        is_abbreviation = len(match["rest"]) == 1 and not match["rest"].islower()
        may_be_quotation = QUOTE.search(
            text, max(0, match.start() - QUOTE_REACH), match.end() + QUOTE_REACH
        )
        if is_abbreviation or not may_be_quotation:
            yield match.start() - 1, match.start() + 2


def _word_end(spans: list[WordSpan], offset: int) -> int:
    """Return the first end of a word at or after an offset."""
    i = bisect_left(spans, offset, key=attrgetter("end"))
    return spans[i].end if i < len(spans) else offset


def _merged(stretches: list[tuple[int, int]]) -> list[list[int]]:
    """Return the stretches in order, with those that overlap made one."""
    merged: list[list[int]] = []
    for start, end in sorted(stretches):
        if merged and start < merged[-1][1]:
            merged[-1][1] = max(end, merged[-1][1])
        else:
            merged.append([start, end])
    return merged


def join_clusters(text: str, spans: list[WordSpan]) -> list[WordSpan]:
    """Return the spans, with no word that ends inside a cluster."""
    if not MAY_CONTINUE_CLUSTER(text):
        return spans
    ends = (span.end for span in spans)
    doubtful = {end for end in ends if text[end : end + 1] != " " and MAY_BE_IN_CLUSTER(text, end)}
    if not doubtful:
        return spans
    joined: list[WordSpan] = []
    for span in spans:
        first = span
        if joined and span.start < joined[-1].end:
            if span.end <= joined[-1].end:
                continue
            first = joined.pop()
        end = _cluster_end(text, first.start, span.end) if span.end in doubtful else span.end
        joined.append(WordSpan(first.start, end, first.is_piece))
    return joined


def _cluster_end(text: str, start: int, end: int) -> int:
    """Return the end of the cluster that has the last character of a word with these bounds."""
    if end - start < LONGEST_TOKEN:
        for cluster in CLUSTER.finditer(text[start : end + LONGEST_CLUSTER]):
            if start + cluster.end() >= end:
                return start + len(cluster.string[: cluster.end()].rstrip())
    return end
